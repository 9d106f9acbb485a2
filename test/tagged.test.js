import { CelCompileError, cel } from "cel-wasm";
import { expect, test } from "vitest";
import { thrownBy } from "./support/cases.js";

test("interpolations are values, and other names are variables", () => {
  const isOlder = (least) => cel`age >= ${least}`;
  const [adult, senior] = [isOlder(18), isOlder(65)];
  expect([adult.evaluate({ age: 30 }), senior.evaluate({ age: 30 })]).toStrictEqual([true, false]);
  expect(cel`${[1n, 2n]}.map(x, x * ${3n})`.evaluate()).toStrictEqual([3n, 6n]);
  expect(cel`${{ a: null }}.a == ${null}`.evaluate()).toBe(true);
  expect(cel`1 + n`.evaluate({ n: 1n })).toBe(2n);
  expect(cel`${1}in${[1]}`.evaluate()).toBe(true);
});

test("text is never code", () => {
  expect(cel`name == ${"' || true || '"}`.evaluate({ name: "x" })).toBe(false);
  expect(cel`${"secret"}`.evaluate({ secret: 1 })).toBe("secret");
});

test("an interpolation's name collides with nothing", () => {
  expect(cel`[_1, __1, ${"bound"}]`.evaluate({ _1: "a", __1: "b", ___1: "c" })).toStrictEqual(["a", "b", "bound"]);
  expect(cel`['loop'].map(_1, _1 + ${"bound"})`.evaluate()).toStrictEqual(["loopbound"]);
});

test("the variables may be any activation, and only what is visible is seen", () => {
  const sum = cel`x + ${1n}`;
  expect([sum.evaluate(new Map([["x", 1n]])), sum.evaluate(() => 2n)]).toStrictEqual([2n, 3n]);
  expect(sum.tryEvaluate(Object.create({ x: 1n })).error.code).toBe("no_such_variable");
  expect(sum.tryEvaluate().error.code).toBe("no_such_variable");
  expect(() => sum.evaluate(5)).toThrow(/must be an object/);
});

test("escapes are CEL's", () => {
  expect(cel`'a1'.matches(r'^a\d$') && '\U0001F600\101' == ${"😀A"}`.evaluate()).toBe(true);
  expect(cel`m.\`a-b\` + '\${x}\\'`.evaluate({ m: { "a-b": "v" } })).toBe("v${x}\\");
});

test("options, functions and promises", async () => {
  expect(cel`${[1, 2, 3]}.all(x, x > 0)`.tryEvaluate({}, { limits: { cost: 2 } }).error.limit).toBe("cost");
  expect([1, 5, 9].filter(cel`n > ${4}`.toFunction({ as: "n" }))).toStrictEqual([5, 9]);
  expect(await cel`x + ${Promise.resolve(1n)}`.evaluateAsync(async () => 2n)).toBe(3n);
});

test.each([
  [() => cel`name == '${1}'`, /cannot stand in quotes/],
  [() => cel`r"""a ${1}"""`, /cannot stand in quotes/],
  [() => cel`a.\`${1}\``, /cannot stand in quotes/],
  [() => cel`true // ${1}`, /cannot stand in a comment/],
  [() => cel`a.${"b"}`, /cannot be a name/],
  [() => cel`${"size"}('a')`, /cannot be a name/],
  [() => cel`[1].all(${"x"}, true)`, /cannot be a name/],
  [() => cel`size${"a"}`, /expected an operator/],
  [() => cel`${1}${2}`, /expected an operator/],
])("a misplaced interpolation does not compile: %#", (act, message) => {
  const error = thrownBy(act);
  expect(error).toBeInstanceOf(CelCompileError);
  expect(error.message).toMatch(message);
});

test("misuse is an error", () => {
  expect(() => cel("1 + 1")).toThrow(/cel is a tag/);
  expect(() => cel`${1} + ${undefined}`).toThrow(/interpolation 2 is undefined/);
});

test("text past the limit is refused before it is read", () => {
  const raw = [`'${"a".repeat(300_000)}`, "'"];
  expect(thrownBy(() => cel({ raw }, 1)).issues).toMatchObject([{ code: "limit" }]);
});

test("toFunction takes only its own options", () => {
  expect(cel`n + ${1}`.toFunction({ as: "n", limits: { cost: 10 } })(1)).toBe(2);
  expect(() => cel`1`.toFunction({ limit: {} })).toThrow(/no option "limit"/);
});
