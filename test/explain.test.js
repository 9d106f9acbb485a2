import { Env, compile } from "cel-wasm";
import { optionals } from "cel-wasm/ext";
import fc from "fast-check";
import { expect, test } from "vitest";
import { envOf, expressions } from "./property/expressions.js";

const range = (length) => Array.from({ length }, (_, i) => i);
const tree = (source, variables, options) => String(compile(source).explain(variables, options));

function stepsOf(source, variables) {
  const { steps } = compile(source).explain(variables);
  return steps.map(({ start, end, depth, value, error }) => [depth, source.slice(start, end), error?.code ?? value]);
}

test("the steps are the evaluated subexpressions, each before its parts", () => {
  expect(stepsOf("a.n + 1 > 2 * 3 && b || 1 / z == 0", { a: { n: 1n }, z: 0n })).toEqual([
    [0, "a.n + 1 > 2 * 3 && b || 1 / z == 0", "division_by_zero"],
    [1, "a.n + 1 > 2 * 3 && b", false],
    [2, "a.n + 1 > 2 * 3", false],
    [3, "a.n + 1", 2n],
    [4, "a.n", 1n],
    [3, "2 * 3", 6n],
    [1, "1 / z == 0", "division_by_zero"],
    [2, "1 / z", "division_by_zero"],
    [3, "z", 0n],
  ]);
});

test("steps in a loop carry their iteration", () => {
  const { steps } = compile("l.map(x, x)").explain({ l: ["a", "b"] });
  expect(steps.slice(2)).toEqual([
    { start: 9, end: 10, depth: 1, iteration: 0, value: "a" },
    { start: 9, end: 10, depth: 1, iteration: 1, value: "b" },
  ]);
});

test.each([
  [
    "age >= 18 && active",
    { age: 17 },
    ["age >= 18 && active  →  false", "├─ age >= 18  →  false", "│  └─ age  →  17", "└─ active  (not evaluated)"],
  ],
  ["a ? 'x' : b", { a: true }, [`a ? 'x' : b  →  "x"`, "├─ a  →  true", `├─ 'x'  →  "x"`, "└─ b  (not evaluated)"]],
  [
    "m.all(k, v, v)",
    { m: { a: true, b: false, c: false } },
    [
      "m.all(k, v, v)  →  false",
      '├─ m  →  {"a": true, "b": false, "c": false}',
      '├─ #1: "b", false',
      "│  └─ v  →  false",
      "└─ … 1 other iteration",
    ],
  ],
  [
    "l.exists(x, x.a)",
    { l: [{ a: false }, {}] },
    [
      'l.exists(x, x.a)  →  error: no such key: "a"',
      '├─ l  →  [{"a": false}, {}]',
      "├─ #1: {}",
      '│  └─ x.a  →  error: no such key: "a"',
      "└─ … 1 other iteration",
    ],
  ],
  [
    "l.filter(x, x)",
    { l: [false, true] },
    [
      "l.filter(x, x)  →  [true]",
      "├─ l  →  [false, true]",
      "├─ #1: true",
      "│  └─ x  →  true",
      "└─ … 1 other iteration",
    ],
  ],
  [
    "m.?a.optMap(v, -v)",
    { m: {} },
    ["m.?a.optMap(v, -v)  →  optional.none()", "├─ m.?a  →  optional.none()", "└─ -v  (not evaluated)"],
  ],
  ["cel.bind(n, a, 1)", {}, ["cel.bind(n, a, 1)  →  1", "└─ a  (not evaluated)"]],
  [
    "[\n  at,\n  b'\\x00a'\n]",
    { at: new Date(0) },
    [/^\[ at, b'\\x00a' \] {2}→ {2}\[timestamp\("1970.*, b"\\x00a"\]$/, /at/],
  ],
])("the tree of %j", (source, variables, lines) => {
  const expected = lines.map((line) => (line instanceof RegExp ? expect.stringMatching(line) : line));
  expect(tree(source, variables).split("\n")).toEqual(expected);
});

test("a long loop shows the iteration that decided it", () => {
  const explanation = compile("l.all(x, l2.all(y, x + y != 30007))").explain({ l: range(40_000), l2: range(9) });
  expect(String(explanation)).toMatch(/#29999: 29999\n.*\n.*\n.*#8: 8/);
  expect(String(explanation).length).toBeLessThan(1000);
  expect(explanation.steps.length).toBeLessThan(6000);
});

test("a long chain shows the operand that decided it", () => {
  const source = range(3000).map((i) => `x != ${i}`);
  const text = tree(source.join(" && "), { x: 2000 });
  expect(text).toMatch(/… 1997 other operands\n├─ x != 2000 {2}→ {2}false\n.*\n├─ x != 2001 {2}\(not evaluated\)/);
});

test("large and circular values are cut short", () => {
  const circle = { text: "é".repeat(1e6) };
  circle.self = circle;
  const explanation = compile("size(l.map(x, x)) + size(c.text + '!') + size(c) + size(r)").explain({
    l: range(50_000),
    c: circle,
    r: [[circle.self]],
  });
  expect(explanation.value).toBe(1_050_004n);
  expect(explanation.steps.find(({ truncated }) => truncated).value).toEqual(range(100));
  expect(String(explanation).length).toBeLessThan(2500);
});

test("control characters in the source and in values are made printable", () => {
  const text = tree("s == '\u001b[2J' || m[s]", { s: "\u009b\u202e\u2028\n", m: { "\u0007": 1 } });
  expect(text.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\u202e\u2028]/u);
  expect(text.split("\n")).toHaveLength(6);
});

test("the host is called as often as in a plain evaluation, and the context stays private", () => {
  const calls = [];
  const env = new Env({
    functions: {
      "next(): int": { impl: () => BigInt(calls.push("next")), cost: 7 },
      "twice(int): int": { impl: (n) => (calls.push("twice"), 2n * n), pure: true },
      "allowed(): bool"() {
        calls.push("allowed");
        throw new Error(this.context.token ? "denied" : "no context");
      },
    },
  });
  const program = env.compile("allowed() || l.all(x, next() < twice(2) + n) || true || next() == 0");
  const resolve = (name) => (calls.push(name), name === "l" ? range(9) : 1n);
  const options = { context: { token: "s3cret" } };
  calls.length = 0;
  const outcome = program.tryEvaluate(resolve, options);
  const plainCalls = calls.splice(0);
  const explanation = program.explain(resolve, options);
  expect(calls).toEqual(plainCalls);
  expect(explanation).toMatchObject(outcome);
  expect(String(explanation)).toMatch(/allowed\(\) {2}→ {2}error: allowed: denied[^]*next\(\) {2}→ {2}5/);
  expect(String(explanation) + JSON.stringify(explanation, (_, v) => (typeof v === "bigint" ? 0 : v))).not.toMatch(
    "s3cret",
  );
});

test("what a type hides stays hidden", () => {
  const env = new Env({
    variables: { user: { name: "string" }, key: "Key" },
    types: { Key: { is: (value) => "secret" in value } },
  });
  const variables = { user: { name: "a", password: "hidden" }, key: { secret: "hidden" } };
  const text = String(env.compile("[dyn(user), key].size() == 0").explain(variables));
  expect(text).toMatch('user  →  {"name": "a"}');
  expect(text).not.toMatch("hidden");
});

test("a limit shows where the evaluation stood", () => {
  const explanation = compile("a || l.all(x, x >= 0)").explain({ a: false, l: range(1e5) }, { limits: { cost: 500 } });
  expect(explanation.error.limit).toBe("cost");
  expect(String(explanation)).toMatch(/├─ a {2}→ {2}false\n└─ l\.all\(x, x >= 0\) {2}→ {2}error: the evaluation costs/);
});

test("the deepest expression can be explained", () => {
  expect(compile(`${"-(".repeat(240)}x${")".repeat(240)}`).explain({ x: 1n }).steps).toHaveLength(241);
});

test("bad variables are refused", () => {
  expect(() => compile("a").explain(5)).toThrow(/must be an object/);
});

test("the outcome is that of tryEvaluate, and the steps agree with it", () => {
  const property = fc.property(expressions(), (it) => {
    const { value, error, cost } = envOf(it).compile(it.source).tryEvaluate(it.variables);
    const source = `[${it.source}].size() + size([data])`;
    const explanation = envOf(it).compile(it.source).explain(it.variables);
    expect([explanation.value, explanation.error?.message, explanation.cost]).toEqual([value, error?.message, cost]);
    expect(String(explanation)).toMatch("→");
    const { steps } = envOf(it).compile(source).explain(it.variables);
    expect(steps[1].error?.code).toBe(steps[0].error?.code);
  });
  fc.assert(property, { seed: 6, numRuns: 150 });
});

test("the tree shows the shipped opaque values, and no field names as steps", () => {
  expect(String(compile("ip(a) == ip(b)").explain({ a: "1.1.1.1", b: "2.2.2.2" }))).toContain('net.IP("2.2.2.2")');
  const source = "Point{x: n}";
  const { steps } = new Env({ types: { Point: { fields: { x: "int" } } } }).compile(source).explain({ n: 1n });
  expect(steps.map(({ start, end }) => source.slice(start, end))).not.toContain("x");
});

test("tracing ends before it takes long, and the outcome is still right", () => {
  const program = compile("l.all(a, l.all(b, a + b >= 0))");
  const { value, steps } = program.explain({ l: Array(800).fill(1) });
  expect([value, steps[0].value]).toEqual([true, true]);
  expect(steps.filter((step) => step.truncated && !("value" in step)).length).toBeGreaterThan(0);
  expect(steps.some((step) => step.error)).toBe(false);
});

test("a number that the checker makes adaptive is no step or function of its own", () => {
  const program = new Env({ extensions: [optionals], variables: { cart: "dyn", rate: "double" } }).compile(
    "cart.?fee.orValue(0) * rate + cart.?fee.orValue(1) * (1.0 / 4.0)",
  );
  const { value, steps } = program.explain({ cart: {}, rate: 1.5 });
  expect([value, steps.at(-1).value]).toEqual([0.25, 0.25]);
  expect(new Set(steps.map(({ start, end }) => `${start}:${end}`)).size).toBe(steps.length);
  expect(program.references.functions).toEqual(["orValue"]);
});
