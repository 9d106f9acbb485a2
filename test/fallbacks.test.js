// With adaptive numbers, a rule that works on a number also works on the fallback that stands for it.
import { Env } from "cel-wasm";
import { bindings, helpers, kubernetes, math, optionals, transforms } from "cel-wasm/ext";
import { describe, expect, test } from "vitest";
import { cases, fails, rejected } from "./support/cases.js";

const options = {
  extensions: [optionals, math, kubernetes, transforms, helpers, bindings],
  functions: { "tax(double): double": (n) => n / 4, "nth(int): string": (n) => `#${n}` },
};
const missing = { cart: {}, prices: [], rate: 0.5 };
const present = { cart: { fee: 6, options: { fee: 6 } }, prices: [6], rate: 0.5 };

/** Each gives 6 for `present`, and the fallback 2 for `missing`. */
const withFallback = (two) => [
  `cart.?fee.orValue(${two})`,
  `cart.?fee.or(optional.of(${two})).value()`,
  `cart.?options.orValue({'fee': ${two}, 'name': 'x'}).fee`,
  `cart.?fee.optMap(f, f * 1).orValue(${two})`,
  `(has(cart.fee) ? cart.fee : ${two})`,
  `(!has(cart.fee) ? ${two} : cart.fee)`,
  `coalesce(get(cart, 'fee'), ${two})`,
  `get(cart, 'fee', ${two})`,
  `default(cart.fee, ${two})`,
  `math.greatest(size(prices) * rate * 12, ${two})`,
  `math.greatest(size(prices) * rate * 12, ${two}, 1)`,
  `[prices, [${two}]].filter(l, l != [])[0][0]`,
  `[cart].map(c, c.?fee.orValue(${two}))[0]`,
  `cel.bind(fee, cart.?fee.orValue(${two}), fee)`,
  `math.abs(-cart.?fee.orValue(${two}))`,
];
const uses = [
  [(x) => `${x} * 1.5`, (n) => n * 1.5],
  [(x) => `0.5 + ${x}`, (n) => n + 0.5],
  [(x) => `(${x} + 1) * 1.5`, (n) => (n + 1) * 1.5],
  [(x) => `${x} * double('1.5') - 1`, (n) => n * 1.5 - 1],
  [(x) => `${x} * cart.?none.orValue(1.5)`, (n) => n * 1.5],
  [(x) => `${x} % 4`, (n) => n % 4],
  [(x) => `math.ceil(${x}) / 4`, (n) => n / 4],
  [(x) => `tax(${x})`, (n) => n / 4],
  [(x) => `size(nth(${x}))`, () => 2],
  [(x) => `[${x}, 1.5].sum()`, (n) => n + 1.5],
];

describe.each([{}, { check: false }])("compiled with %j", (how) => {
  const env = new Env(options);
  test.each([...withFallback("2"), ...withFallback("2.0"), "(prices.sum() + (prices == [] ? 2 : 0))"])(
    "%s",
    (fallback) => {
      for (const [use, expected] of uses) {
        const program = env.compile(use(fallback), how);
        const results = [missing, present].map((input) => program.tryEvaluate(input));
        expect(
          results.map(({ value, error }) => error?.summary ?? Number(value)),
          program.source,
        ).toEqual([expected(2), expected(6)]);
      }
    },
  );
});

cases(options, [
  ["prices.sum() * 1.5", 0, missing],
  ["[(prices + [2])[0] * 1.5, (prices + [2.0])[0] * 2]", [3, 4], missing],
  ["math.round(price * 100) / 100", 1.23, { price: 1.234 }],
  ["math.round(price * 100.0) * 0.5 / 100", 0.615, { price: 1.234 }],
  ["[math.floor(price) == 1, math.sqrt(price * 0) + 1, ['a', 'b'][math.trunc(price)]]", [true, 1, "b"], { price: 1.2 }],
  ["price > 0 ? math.ceil(price) : 0", 2, { price: 1.2 }],

  // What had a result keeps it, with its type.
  ["cart.?fee.orValue(0)", 0n, missing],
  ["cart.?fee.orValue(7) / 2", 3n, missing],
  ["[prices.sum(), prices.map(p, math.round(p)).sum()]", [0n, 0], missing],
  ["type(cart.?fee.orValue(0)) == int", true, missing],

  ["1.5 * 4", rejected("no_such_overload")],
  ["math.round(1.5) / 2", rejected("no_such_overload")],
  ["double(price) / 2", rejected("no_such_overload")],
  ["dyn(1) * 1.5", fails("no_such_overload")],
  ["count * 1.5", fails("no_such_overload"), { count: 2n }],
]);

test("only adaptive numbers have this", () => {
  for (const numbers of ["strict", "whole"]) {
    const env = new Env({ ...options, numbers });
    expect(env.compile("cart.?fee.orValue(0) * 1.5").tryEvaluate(missing).error.code).toBe("no_such_overload");
    expect(env.check("math.round(price) / 100").issues).toHaveLength(1);
  }
});

test("it holds for declared numbers, and for an expected double", () => {
  const env = new Env({ ...options, variables: { cart: { fee: "number" }, prices: "list(number)", rate: "double" } });
  expect(env.compile("cart.?fee.orValue(2) * rate + prices.sum() * 1.5").evaluate(missing)).toBe(1);
  expect(env.compile("cart.?fee.orValue(2)", { expect: "double" }).evaluate(missing)).toBe(2);
});

test("the tools see the expression as it was written", () => {
  const env = new Env(options);
  const program = env.compile("math.round(cart.?fee.orValue(2.0) * 3) / count + extra");
  const { residual, bindings } = program.partial({ count: 4, extra: 1 }, { unknown: ["cart"] });
  expect(env.compile(residual).evaluate({ ...bindings, cart: {} })).toBe(2.5);
  expect(program.explain({ cart: {}, count: 4, extra: 1 }).value).toBe(2.5);
  expect(String(env.check("math.round(price)").type)).toBe("double");
});
