import { Env } from "cel-wasm";
import { workflow } from "cel-wasm/ext";
import { load } from "cel-wasm/runtime";
import { expect, test } from "vitest";
import { examples, refusals } from "../support/libraries.js";

const options = { extensions: [workflow] };
const env = new Env(options);
const completed = { status: "completed" };
const safeError = { code: "E1", user_message: "Désolé", retryable: true };
const data = { rows: [{ 名: "é" }], none: [], space: " ", zero: 0, nothing: null };
const context = {
  steps: [
    { data, status: 200, executionContext: completed },
    {
      data: { rows: [1] },
      status: 500,
      headers: "secret",
      executionContext: { status: "failed", error: "secret", safeError: { ...safeError, stack: "secret" } },
    },
    { executionContext: completed },
    { status: null, executionContext: { ...completed, safeError: null } },
    { status: 201, executionContext: completed },
    { status: "200", executionContext: completed },
    { status: 200 },
    null,
  ],
  tools: { búsqueda: { limit: 3 } },
  execution: { id: "run-1" },
  root: { input: [1] },
  token: "secret",
};

examples(workflow);

refusals(options, [
  ...["step(x)", "step_ok(x)", "step_data(x)", "step_data(0, x)", "step_error(x)", "getTool(x)"],
  ...["step_has_content(x, 'a')", "step_has_content(0, x)"],
]);

test.each([
  ["step(0)", context.steps[0]],
  ["step(1)", { data: { rows: [1] }, status: 500, executionContext: { status: "failed", safeError } }],
  ["[step(-1), step(7), step(8)]", [null, null, null]],
  ["[-1, 0, 1, 2, 3, 4, 5, 6, 7, 8].filter(n, step_ok(n))", [0n, 2n, 3n]],
  ["[step_data(1), step_data(2), step_data(8)]", [{ rows: [1] }, null, null]],
  ["[step_data(0, 'rows.0.名'), step_data(0, 'rows.1'), step_data(0, 'nothing', 1)]", ["é", null, null]],
  ["[step_data(0, 'a.b', 'é'), step_data(2, 'a', 1), step_data(8, 'a', 2)]", ["é", 1n, 2n]],
  ["[step_error(0), step_error(1), step_error(3), step_error(8)]", [null, safeError, null, null]],
  ["['rows.0.名', 'none', 'space', 'zero', 'nothing', 'a'].filter(p, step_has_content(0, p))", ["rows.0.名", "zero"]],
  ["step_has_content(1, 'rows')", false],
  ["[getContext(), getRoot(), getTool('búsqueda')]", [context.execution, context.root, { limit: 3 }]],
  ["['other', 'constructor', '__proto__', 'búsqueda.limit'].map(name, getTool(name))", [null, null, null, null]],
  ["[has(context), has(steps), has(token)]", [false, false, false]],
])("%s", (source, expected) => {
  const program = env.compile(source);
  for (const each of [program, env.extend({ optimize: false }).compile(source), load(program.serialize(), options)])
    expect(each.evaluate({}, { context })).toStrictEqual(expected);
});

test.each([undefined, null, 5, "text", {}, { steps: "abc", tools: 1 }])("a context of %j has nothing", (context) => {
  const program = env.compile("[step(0), step_data(0), step_error(0), getContext(), getRoot(), getTool('0')]");
  expect(program.evaluate({}, { context })).toEqual(Array(6).fill(null));
});

test("each evaluation reads its own context, which may be an instance of a class", () => {
  class Run {
    get root() {
      return "second";
    }
  }
  const program = env.compile("getRoot()");
  const contexts = [{ root: "first" }, new Run()];
  expect(contexts.map((context) => program.evaluate({}, { context }))).toEqual(["first", "second"]);
});

test.each([
  [{ numbers: "adaptive" }, 3],
  [{ numbers: "strict" }, 3],
  [{ numbers: "whole" }, 3n],
  [{ numbers: "whole", ints: "number" }, 3],
])("under %j, and from evaluateJson", (more, limit) => {
  const program = env.extend(more).compile("step_ok(n) ? getTool(name).limit : null");
  expect(program.evaluate({ n: 0, name: "búsqueda" }, { context })).toBe(limit);
  expect(program.evaluateJson('{"n": 0, "name": "búsqueda"}', { context })).toBe(limit);
});
