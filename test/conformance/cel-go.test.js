// cel-go's own parser and checker tests: the same expressions are accepted, and they have the same types.
import { getTestRegistry } from "@bufbuild/cel-spec/testdata/registry.js";
import { getCheckingSuite, getParsingSuite } from "@bufbuild/cel-spec/testdata/tests.js";
import { CelCompileError, Env } from "cel-wasm";
import { protobuf } from "cel-wasm/protobuf";
import { describe, expect, test } from "vitest";
import { declarationsOf } from "./declarations.js";

const REJECTED = "rejected";

// The tests were recorded with a recursion limit of 32, without optional syntax, and with these declarations.
const base = new Env({
  numbers: "strict",
  limits: { depth: 32 },
  extensions: [protobuf(getTestRegistry())],
  variables: { is: "string", ii: "int", iu: "uint", iz: "bool", id: "double", ix: "null", ib: "bytes" },
  functions: { "fg_s(): string": () => "", "fi_s_s(this string): string": () => "" },
});

/** cel-go has its own copy of the suite's messages, in another package and with one field named differently. */
const renamed = (text) =>
  text
    .replace(/google\.expr\.proto(\d)\.test/g, "cel.expr.conformance.proto$1")
    .replace("google.expr.proto3", "cel.expr.conformance")
    .replace(/^test\./, "proto3.")
    .replace("nested_id", "single_id");

const comparisons = (operator) =>
  ["1 ? 1.0", "1u ? 1.0", "1.0 ? 1", "1.0 ? 1u", "1 ? 1u", "1u ? 1"].join(" && ").replaceAll("?", operator);

/** What cel-wasm gives where it differs on purpose. docs/conformance.md has the reasons. */
const CHECKED_DIFFERENTLY = new Map([
  ...["<", "<=", ">", ">="].map((operator) => [comparisons(operator), "bool"]),
  ["[].map(x, [].map(y, x in y && y in x))", "list(list(bool))"],
  ["{}.map(c,[c,type(c)])", "list(list(type(dyn)))"],
]);

/** The recording had back quotes and optional syntax turned off. Here the parser always reads both. */
const usesSyntaxTurnedOff = ({ error = "" }) =>
  error.match(/^ERROR.*/gm)?.every((line) => /unsupported syntax/.test(line));

function parses(source) {
  try {
    base.parse(source);
    return true;
  } catch (thrown) {
    if (thrown instanceof CelCompileError) return false;
    throw thrown;
  }
}

function typeOf({ expr, typeEnv, container }) {
  const { variables, functions, types } = declarationsOf(typeEnv);
  // A variable has no type parameters: one that is left open is dyn.
  const specs = Object.entries(variables).map(([name, spec]) => [name, renamed(spec).replace(/\bT\b/g, "dyn")]);
  const signatures = Object.entries(functions).map(([signature, row]) => [renamed(signature), row]);
  let env;
  try {
    env = base.extend({
      variables: Object.fromEntries(specs),
      functions: Object.fromEntries(signatures),
      types,
      container: renamed(container),
    });
  } catch (thrown) {
    if (/unknown type "[\w.]+Proto2Message"/.test(thrown.message)) return REJECTED;
    throw thrown;
  }
  return String(env.check(renamed(expr)).type ?? REJECTED);
}

const suites = { parser: getParsingSuite().tests, checker: getCheckingSuite().tests };

describe.each(Object.entries(suites))("cel-go's %s tests", (_, tests) => {
  test.each(tests.map((each) => [each.original.expr.slice(0, 80), each]))("%j", (_, each) => {
    const { original, ast, type = REJECTED } = each;
    expect(parses(original.expr)).toBe(ast !== undefined || usesSyntaxTurnedOff(each) === true);
    expect(typeOf(original)).toBe(CHECKED_DIFFERENTLY.get(original.expr) ?? renamed(type));
  });
});

test("all the tests are here, and each listed difference is one", () => {
  expect([suites.parser.length, suites.checker.length]).toEqual([194, 135]);
  for (const [source, ours] of CHECKED_DIFFERENTLY) {
    const recorded = suites.checker.find(({ original }) => original.expr === source);
    expect(recorded.type ?? REJECTED).not.toBe(ours);
  }
});

describe("differences that those tests do not reach", () => {
  const env = new Env({ numbers: "strict" });
  const run = (source, variables) => env.compile(source).evaluate(variables);

  test("a large double is written without an exponent", () => {
    expect(run("string(1234567.0)")).toBe("1234567");
  });

  test("a static type is true of every result", () => {
    expect(String(env.check("[1] + dyn(x)").type)).toBe("list(dyn)");
    expect(run("[1] + dyn(x)", { x: ["a"] })).toEqual([1n, "a"]);
  });

  test("double negations are checked and run", () => {
    expect(env.check("!!1").issues[0].code).toBe("no_such_overload");
    expect(() => run("--x", { x: -(2n ** 63n) })).toThrow(/overflow/);
  });

  test("without declared variables, the name of a type is a variable where a type would not do", () => {
    expect(run("type == 'pod' && bytes > 1", { type: "pod", bytes: 2n })).toBe(true);
    expect(run("type(b'') == bytes")).toBe(true);
  });
});
