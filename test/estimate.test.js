import { Env, compile } from "cel-wasm";
import * as ext from "cel-wasm/ext";
import { describe, expect, test } from "vitest";
import { collidingInts } from "./support/keys.js";

const extensions = Object.values(ext);
const variables = {
  items: "list(Item)",
  numbers: "list(int)",
  words: "list(string)",
  labels: "map(string, string)",
  grid: "list(list(int))",
  s: "string",
  n: "int",
  at: "timestamp",
  any: "dyn",
};
const env = new Env({
  extensions,
  variables,
  types: { Item: { fields: { name: "string", price: "double" } } },
  macros: {
    "fold(this, sum, x, start, step)": (macro) => {
      const [sum, x, initial, step] = macro.args;
      const names = { accumulator: macro.nameOf(sum), variables: [macro.nameOf(x)] };
      return macro.reduce({ range: macro.target, ...names, initial, step });
    },
  },
  functions: {
    "shout(string): string": { impl: (text) => text.toUpperCase(), cost: 50 },
    "weigh(string): int": { impl: (text) => text.length, cost: (text) => text.length },
  },
});

const HINTS = {
  items: 50,
  "items.*.name": 40,
  numbers: 50,
  words: 50,
  "words.*": 40,
  labels: 50,
  "labels.**": 40,
  grid: 50,
  "grid.*": 50,
  s: 400,
  any: 50,
  "any.*.name": 40,
  "shout()": 400,
};
const fifty = (make) => Array.from({ length: 50 }, (_, i) => make(i));
const word = (i) => "😀".repeat(39) + String.fromCodePoint(0x1f600 + i);
const LARGEST = {
  items: fifty((i) => ({ name: word(i), price: i + 0.5 })),
  numbers: fifty((i) => 50 - i),
  words: fifty(word),
  labels: Object.fromEntries(fifty((i) => [word(i), word(i)])),
  grid: fifty(() => fifty((i) => i)),
  s: "😀".repeat(400),
  n: 7,
  at: new Date(0),
  any: fifty((i) => ({ name: word(i) })),
};
const SMALLEST = { ...LARGEST, items: [], numbers: [], words: [], labels: {}, grid: [], s: "", any: [] };

describe("the cost lies within the estimate, which is not far above it", () => {
  test.each([
    ["n > 1 && n < 10", 1],
    ["n in [1, 2, 7]", 1],
    ["n > 1 ? s + s : s", 1],
    ["s.contains('x')", 1],
    ["s.matches('^[a-z]+$')", 1],
    ["s.matches('(a|b)*a(a|b){20}$')", 130],
    ["s.upperAscii().trim().reverse()", 1.1],
    ["size(s.split(''))", 7],
    ["s.replace('😀', 'ab')", 4],
    ["strings.quote(s)", 2],
    ["items.all(i, i.price >= 0.0)", 1],
    ["items.filter(i, i.price > 0.0).map(i, i.name)", 1],
    ["items.sortBy(i, i.name)", 2],
    ["items == items", 1.7],
    ["any.filter(i, i.name.endsWith('x') || true)", 4],
    ["numbers.all(a, numbers.exists_one(b, a == b))", 1],
    ["numbers.map(a, a * 2).sort()", 2],
    ["numbers.fold(sum, a, 0, sum + a)", 2.5],
    ["words.fold(all, w, '', all + w)", 1.5],
    ["words.join(', ')", 1.1],
    ["words.distinct()", 1.1],
    ["sets.equivalent(words, words)", 1.1],
    ["s.substring(0, 40) in words", 2.2],
    ["labels.all(k, v, k == v)", 1],
    ["labels.transformMap(k, v, v + k)", 1.1],
    ["labels.transformMapEntry(k, v, {v: k})", 1.2],
    ["'%s and %s'.format([labels, words])", 200],
    ["'%.3f'.format([double(n)])", 4],
    ["grid.flatten()", 1.1],
    ["grid.distinct()", 100],
    ["lists.range(size(numbers)).map(i, [i])", 1.1],
    ["cel.bind(both, numbers + numbers, size(both) + size(both))", 1.2],
    ["labels.?missing.orValue(s)", 1.2],
    ["{'name': s, 'alias': s}", 1.2],
    ["{'1023': n, '2047': n}", 1.1],
    ["numbers.transformMapEntry(i, a, {string(a + 1000): i})", 1.6],
    ["bytes(s).size() + string(bytes(s)).size()", 1.3],
    ["s.substring(0, 24) < s", 1.1],
    ["at.getHours('Europe/Paris')", 1.1],
    ["string(at)", 1.3],
    ["shout(s)", 3.5],
  ])("%s", (source, slack) => {
    for (const optimize of [true, false]) {
      const program = env.extend({ optimize }).compile(source);
      const { min, max } = program.estimateCost(HINTS);
      const [least, most] = [SMALLEST, LARGEST].map((input) => program.tryEvaluate(input));
      expect(most.error).toBeUndefined();
      expect(most.cost).toBeLessThanOrEqual(max);
      expect(min).toBeLessThanOrEqual(least.ok ? least.cost : most.cost);
      if (optimize) expect(max).toBeLessThanOrEqual(most.cost * slack);
    }
  });
});

test.each([
  ["size(items) > 3", true],
  ["s == 'admin' || s.startsWith('root')", true],
  ["items[0].price > 1.0 && has(labels.team)", true],
  ["any.a.b > 3", true],
  ["any == [1, 2]", true],
  ["s.contains('x')", false],
  ["items.all(i, i.price > 0.0)", false],
  ["lists.range(n)", false],
])("without hints, whether %s has a bound", (source, isBounded) => {
  expect(env.compile(source).estimateCost().max < Infinity).toBe(isBounded);
});

test("integer keys that share a hash cost no more than their estimate", () => {
  const keys = collidingInts(300);
  const program = new Env({ extensions, variables: { keys: "list(int)" } }).compile(
    "keys.transformMapEntry(i, k, {k: i})",
  );
  const { cost } = program.tryEvaluate({ keys });
  expect(cost).toBeGreaterThan(program.tryEvaluate({ keys: keys.map((_, i) => i) }).cost + 20_000);
  expect(cost).toBeLessThanOrEqual(program.estimateCost({ keys: 300 }).max);
});

test("a set of class instances is searched one by one, and estimated so", () => {
  class Point {
    constructor(x) {
      this.x = x;
    }
  }
  const program = new Env({ extensions, variables: { points: "list(dyn)", words: "list(string)" } }).compile(
    "sets.intersects(points, words)",
  );
  const { value, cost } = program.tryEvaluate({ points: fifty((i) => new Point(i)), words: fifty(String) });
  expect([value, cost > 50 * 50]).toEqual([false, true]);
  expect(cost).toBeLessThanOrEqual(program.estimateCost({ points: 50, "points.**": 1, words: 50, "words.*": 2 }).max);
});

test("a host function's result and computed cost are unbounded until they are known", () => {
  expect(env.compile("shout(s)").estimateCost({ "*": 10 }).max).toBe(Infinity);
  expect(env.compile("weigh(s)").estimateCost({ "*": 10 }).max).toBe(Infinity);
});

test("the spellings of a path agree, and the most specific hint wins", () => {
  const program = env.compile("items.all(i, i.name.contains('x'))");
  const expected = program.estimateCost({ items: 10, "items.*.name": 100 });
  for (const hints of [
    { items: 10, "items[*].name": 100 },
    { items: 10, 'items[]["name"]': 100 },
    { items: 10, "items.@items.name": 100 },
    { items: 10, "items.**": 100, "*": 5000 },
    { items: 10, "*": 100 },
    { "**": 10, "items.*.*": 7, "items.*.name": 100 },
  ]) {
    expect(program.estimateCost(hints)).toEqual(expected);
  }
});

test("a variable that has the name of a type takes its hint", () => {
  const program = compile("type == 'click'");
  const { max } = program.estimateCost({ type: 20, "type.*": 0 });
  expect(max).toBeLessThan(10_000);
  expect(max).toBeGreaterThanOrEqual(program.tryEvaluate({ type: "click" }).cost);
});

test("a qualified variable takes the hint of its whole name", () => {
  const program = new Env({ variables: { "a.b": "list(int)" } }).compile("a.b.all(x, x > 0)");
  expect(program.estimateCost({ "a.b": 10 }).max).toBeLessThan(100);
});

test("the minimum counts the loops that must run", () => {
  const program = compile("[1, 2, 3, 4].map(i, i + n).size() > 0");
  const { min } = program.estimateCost();
  expect(min).toBe(program.tryEvaluate({ n: 1 }).cost);
});

test.each([
  [{ items: -1 }, /"items" must be a number from 0 to Infinity, not -1/],
  [{ items: "9" }, /must be a number/],
  [{ "items..name": 1 }, /is not a path/],
  [null, /an object of sizes by path/],
])("refuses the hints %j", (hints, message) => {
  expect(() => env.compile("n").estimateCost(hints)).toThrow(message);
});

test("an expression that explodes is estimated above the limit", () => {
  for (const source of [
    `[n]${".map(x, [x, x])".repeat(40)}`,
    `[s]${".map(x, x + x)".repeat(40)}`,
    `${"numbers.fold(a, x, [0], a + ".repeat(30)}a${")".repeat(30)}`,
  ]) {
    expect(env.compile(source).estimateCost(HINTS).max).toBeGreaterThan(1e7);
  }
});

test("the example of every shipped function costs what its estimate allows", () => {
  const unfolded = new Env({ extensions, optimize: false });
  const examples = extensions.flatMap(({ functions = {} }) => Object.values(functions).map(({ example }) => example));
  const outside = [...new Set(examples)].filter(Boolean).filter((source) => {
    const program = unfolded.compile(source);
    const { ok, cost } = program.tryEvaluate();
    const { min, max } = program.estimateCost();
    return cost > max || (ok && cost < min);
  });
  expect(outside).toEqual([]);
});
