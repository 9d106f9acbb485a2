// Map literals with constant keys, whose objects are built by generated code once they are hot.
import { Env } from "cel-wasm";
import { describe, expect, test } from "vitest";
import { RunnableProgram } from "../bindings/program.js";

const buildersOf = (program) => RunnableProgram.executableOf(program).builders.map((state) => typeof state);

function coldAndHot(source, input, options) {
  const program = new Env({ generateAccessors: 3 }).compile(source, options);
  const outcomes = Array.from({ length: 6 }, () => program.tryEvaluate(input));
  expect(buildersOf(program)).not.toContain("number");
  expect(buildersOf(program)).toContain("function");
  expect(outcomes.at(-1)).toEqual(outcomes[0]);
  return outcomes.at(-1);
}

describe("a hot shape gives what a cold one does, at the same cost", () => {
  test("for values of every kind", () => {
    const { value } = coldAndHot("{'s': s, 'n': 1, 'l': [s], 'm': {'none': null, 's': s}}", { s: "a" });
    expect(JSON.stringify({ ...value, n: String(value.n) })).toBe(
      '{"s":"a","n":"1","l":["a"],"m":{"none":null,"s":"a"}}',
    );
  });

  test("for keys that look like code", () => {
    const key = '"];throw 1;//`${0}`';
    expect(coldAndHot(`{${JSON.stringify(key)}: s}`, { s: "a" }).value).toEqual({ [key]: "a" });
  });

  test("for a value that is not of the expected type", () => {
    const { error } = coldAndHot("{'a': s}", { s: "a" }, { expect: "map(string, int)" });
    expect(error.message).toMatch(/string/);
  });
});

test("no builder is generated where accessors are not", () => {
  const program = new Env({ generateAccessors: false }).compile("{'a': s}");
  expect(program.evaluate({ s: "a" })).toEqual({ a: "a" });
  expect(buildersOf(program)).toEqual(["undefined"]);
});
