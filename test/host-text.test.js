// Strings that stay on the host. property/text.js compares every operation with a model; these tests pin down the route.
import { Env } from "cel-wasm";
import * as ext from "cel-wasm/ext";
import { describe, expect, test, vi } from "vitest";
import { observe } from "./support/crossings.js";
import { generatedBy } from "./support/generated.js";
import { longKeys } from "./support/keys.js";
import { retainedBy } from "./support/retained.js";

const env = new Env({ extensions: Object.values(ext) });
const run = (source, variables, limits) => observe(env.compile(source), variables, { limits });
const range = (length, make = (i) => i) => Array.from({ length }, (_, i) => make(i));
const MEGABYTE = 2 ** 20;
const [HIGH, LOW] = ["\ud83d", "\ude00"];

describe("a megabyte of text needs no room in the VM", () => {
  const body = "é".repeat(MEGABYTE);
  const variables = { s: `<${body}>`, twin: ["<", body, ">"].join(""), later: `<${body}?` };

  test.each([
    ["s == twin && s != later", true, "textEquals"],
    ["s < later", true, "compareText"],
    ["s.startsWith('<é') && s.endsWith('é>')", true, "hasAffix"],
    ["size(s)", BigInt(MEGABYTE + 2), "countCodePoints"],
    ["s.substring(0, 2)", "<é", "sliceText"],
    ["s.trim() == s", true, "trimText"],
  ])("%s", (source, expected, route) => {
    const { value, calls } = run(source, variables, { memory: 4096 });
    expect(value).toBe(expected);
    expect(calls).toHaveProperty(route);
    expect(calls).not.toHaveProperty("encodeText");
  });

  test("to be returned", () => {
    const { value, calls } = run("{'text': [s][0]}", variables, { memory: 4096 });
    expect(value.text === variables.s).toBe(true);
    expect(calls).toEqual({});
  });

  test("until a pattern needs its bytes, which are made once", () => {
    expect(run("s.matches('>$')", variables, { memory: 4096 }).error.limit).toBe("memory");
    const { value, calls } = run("[1, 2, 3].all(i, s.matches('>$'))", variables);
    expect([value, calls.encodeText]).toEqual([true, 1]);
  });
});

describe("half a surrogate pair", () => {
  const variables = { s: "😀", high: HIGH, low: LOW };

  test.each([
    ["s.contains(high) || s.contains(low)", false, "findText"],
    ["s.startsWith(high) || s.endsWith(low)", false, "hasAffix"],
    ["s.split(low)", ["😀"], "countMatches"],
    ["s.replace(high, 'x')", "😀", "countMatches"],
    ["s.indexOf(low)", -1n, "hasSurrogates"],
    ["(s + high).contains(high)", true, "findText"],
  ])("does not match inside a character: %s", (source, expected, route) => {
    const { value, calls } = run(source, variables);
    expect(value).toEqual(expected);
    expect(calls).toHaveProperty(route);
  });

  test.each([
    ["high + low", "concatText"],
    ["[high, low].join()", "joinText"],
    ["(high + '-' + low).replace('-', '')", "replaceText"],
  ])("makes one character with the other half, on either side: %s", (joined, route) => {
    const program = env.compile(`cel.bind(t, ${joined}, [t, size(t), t == s, t.matches('^.$')])`);
    const { value, calls } = observe(program, variables);
    expect(value).toEqual(["😀", 1n, true, true]);
    expect(calls).toHaveProperty(route);
    expect(program.evaluateJson(JSON.stringify(variables))).toEqual(value);
  });

  test("does not decide the order, which is by code point", () => {
    const { value, calls } = run("[last < s, high < last, high + last < s]", { ...variables, last: "\uffff" });
    expect(value).toEqual([true, true, true]);
    expect(calls.compareText).toBe(3);
  });
});

describe("a rope counts against the memory limit when it is made", () => {
  const s = "x".repeat(50_000);

  test.each([
    ["s + s", "concatText"],
    ["[s, s].join()", "joinText"],
    ["s.replace('y', 'z')", "replaceText"],
  ])("%s", (rope, route) => {
    const source = `lists.range(n).map(i, ${rope}).size()`;
    const limits = { memory: MEGABYTE };
    const { value, calls } = run(source, { s: s.slice(0, 5000), n: 5 }, limits);
    expect([value, calls[route], calls.encodeText]).toEqual([5n, 5, undefined]);
    expect(run(source, { s, n: 25 }, limits).error.limit).toBe("memory");
  });

  test("so doubling ends at that limit, and not at V8's", () => {
    const { error, calls } = run(`[s]${".map(t, t + t)".repeat(40)}`, { s }, { cost: Infinity });
    expect(error.limit).toBe("memory");
    expect(calls.concatText).toBeLessThan(12);
  });
});

describe("host text that meets the VM's text in a loop", () => {
  const words = range(30, (i) => HIGH.repeat(46) + (10 + i));
  const looping = (body) =>
    `cel.bind(v, words[0].reverse().reverse(), cel.bind(table, {${range(10, (i) => `words[${i}]: 1`)}},
      lists.range(n).all(i, words.all(w, dyn(${body}) != null))))`;
  const encodings = ({ calls }) => (calls.encodeShortText ?? 0) + (calls.encodeText ?? 0);

  test.each(["w == v", "w < v", "w in table", "w.lowerAscii()"])("is not encoded again and again: %s", (body) => {
    const outcome = run(looping(body), { words, n: 8000 }, { cost: 1e8 });
    expect(outcome.value).toBe(true);
    expect(outcome.calls.encodeShortText ?? 0).toBeLessThan(100_000);
  });

  test.each([
    ["s.startsWith(high)", true],
    ["s.endsWith(high)", true],
    ["'q'.indexOf(s) + 'q'.lastIndexOf(s)", -2n],
    ["'q'.replace(s, s)", "q"],
    ["'q'.split(s)", ["q"]],
  ])("is not encoded where its length is not charged: %s", (source, expected) => {
    const outcome = run(source, { s: HIGH.repeat(20_000), high: HIGH });
    expect([outcome.value, encodings(outcome)]).toEqual([expected, 0]);
  });

  test("is sorted by its bytes", () => {
    const { value, calls } = run("words.sort()", { words: words.toReversed() });
    expect(value).toEqual(words);
    expect(calls).not.toHaveProperty("compareText");
  });
});

describe("the host's search, which may be quadratic,", () => {
  const s = "a".repeat(20_000);

  test("takes a short needle", () => {
    const { value, calls } = run("s.contains(t)", { s, t: "aab" });
    expect([value, calls.findText, calls.encodeText]).toEqual([false, 1, undefined]);
  });

  test("is not given a long one, whose near misses the VM charges", () => {
    const { value, calls, cost } = run("s.contains(t)", { s, t: `${"a".repeat(800)}b${"a".repeat(800)}` });
    expect([value, calls.findText]).toEqual([false, undefined]);
    expect(cost).toBeGreaterThan(1_000_000);
  });

  test("has an allowance for each evaluation, whose end changes no cost", () => {
    const program = env.compile("lists.range(n).exists(i, s.contains(t))");
    const variables = { s, t: `${"a".repeat(15)}b${"a".repeat(15)}`, n: 500 };
    const [first, second] = [observe(program, variables), observe(program, variables)];
    expect(first.value).toBe(false);
    expect(first.calls.findText).toBeLessThan(100);
    expect(second).toEqual(first);
    expect(program.tryEvaluateJson(JSON.stringify(variables)).cost).toBe(first.cost);
  });
});

test.each([
  ["s.substring(5, 45)", "sliceText"],
  ["s.trim()", "trimText"],
  [`s${range(10, (i) => `.substring(0, ${MEGABYTE >> (i + 1)})`).join("")}.substring(0, 40)`, "sliceText"],
  ["s.split(' ', 2)[0]", "encodeText"],
  ["s.substring(0, 100000).split('|')[0]", "splitText"],
])("a small part does not keep its parent alive: %s", (source, route) => {
  const program = env.compile(source);
  const parts = [];
  const retained = retainedBy(() => {
    for (let i = 0; i < 20; i++) {
      const { value, calls } = observe(program, { s: `${i}${"word".repeat(10)}|`.padEnd(MEGABYTE) });
      expect(calls).toHaveProperty(route);
      parts.push(value);
    }
  });
  expect(parts.every((part) => part.length >= 40 && part.length < 50)).toBe(true);
  expect(retained).toBeLessThan(8);
});

describe("text on the host needs no more memory than it would in the VM", () => {
  const docs = (length) => range(12, (i) => ({ text: String(i).padEnd(length, "x") }));
  const limits = { memory: MEGABYTE };

  test.each(["!d.text.startsWith(p)", "d.text < p"])("so the shorter operand is the one that moves: %s", (test) => {
    const source = `cel.bind(p, '%s'.format([prefix]), lists.range(200).all(i, docs.all(d, ${test})))`;
    const { value, calls } = run(source, { docs: docs(20_000), prefix: "p".repeat(50) }, limits);
    expect([value, calls.decodeText, calls.encodeText]).toEqual([true, 1, undefined]);
  });

  test.each([300, 512, 513, 1000, 20_000])("so %i units that a loop matches again are not copied again", (length) => {
    const source = "lists.range(400).all(i, docs.all(d, !d.text.matches('^y')))";
    const { value, calls } = run(source, { docs: docs(length) }, limits);
    expect(value).toBe(true);
    expect(calls).toHaveProperty(length > 512 ? "encodeText" : "encodeShortText");
  });

  test.each([
    ["lists.range(50).all(i, s.split(',').size() > 0)", "ab,".repeat(500), "splitText"],
    ["lists.range(12000).all(i, s.charAt(1) + s.charAt(0) != '')", "ab", "sliceText"],
  ])("so the VM takes over when the host has made many small strings: %s", (source, s, route) => {
    const { value, calls, cost } = run(source, { s }, limits);
    expect(value).toBe(true);
    expect(Object.keys(calls)).toEqual(expect.arrayContaining([route, "encodeText"]));
    expect(cost).toBe(run(source, { s }).cost);
  });
});

describe("strings that V8 hashes by their length alone", () => {
  const keys = longKeys(40);

  test("are hashed by their bytes in the VM's own maps", () => {
    const { value, calls } = run("(keys + keys).distinct().size()", { keys });
    expect(value).toBe(40n);
    expect(calls).toHaveProperty("encodeText");
    expect(calls).not.toHaveProperty("textEquals");
  });

  test.each([
    ["looked up on the host", "keys.all(k, !(k in table))"],
    ["the keys of a result", "keys.transformMapEntry(i, k, {k: i})"],
  ])("cost 1 for each unit when they are %s", (_, source) => {
    const costOf = (length) => run(source, { keys: keys.map((key) => key.slice(-length)), table: { a: 1 } }).cost;
    // A shorter key costs 1 for every four units.
    expect(costOf(16_384) - costOf(16_383)).toBeGreaterThanOrEqual(40 * 16_384 * (3 / 4));
  });
});

test("the cost depends neither on where text is nor on generated code", () => {
  const source = "rows.filter(r, r.a < r.b && r.b.contains('😀é')).map(r, (r.a + r.b).upperAscii().split('é'))";
  const variables = { rows: range(30, (i) => ({ a: "é😀".repeat(i * i), b: "é😀".repeat(i * i + 2) })) };
  const cold = observe(env.compile(source), variables);
  const program = env.extend({ generateAccessors: 1 }).compile(source);
  expect(generatedBy(() => program.evaluate(variables))).toHaveLength(2);
  const hot = observe(program, variables);
  expect(hot.calls).toHaveProperty("concatText", 30);
  for (const { value, cost } of [hot, program.tryEvaluateJson(JSON.stringify(variables))])
    expect({ value, cost }).toEqual({ value: cold.value, cost: cold.cost });
});

describe("text that the host's code makes at each read", () => {
  const limits = { memory: 1 << 20 };
  const source = "lists.range(5000).all(i, docs[0].text != '')";
  const outcomeOf = (options, doc) =>
    new Env({ extensions: [ext.lists], limits, ...options }).compile(source).tryEvaluate({ docs: [doc] });

  test.each([400, 100_000])("counts against the memory limit, at %i units", (length) => {
    let reads = 0;
    const doc = {
      get text() {
        return String(reads++).padEnd(length, "x");
      },
    };
    expect(outcomeOf({}, doc).error.limit).toBe("memory");
    expect(reads * length).toBeLessThan(2 * limits.memory);
  });

  test("is kept once if it is long and stays the same", () => {
    const doc = {
      get text() {
        return "x".repeat(100_000);
      },
    };
    expect(outcomeOf({}, doc).value).toBe(true);
  });

  test("is made once by an adapter", () => {
    class Text {}
    const read = vi.fn(() => "x".repeat(100_000));
    expect(outcomeOf({ adapters: [{ instanceOf: Text, read }] }, { text: new Text() }).value).toBe(true);
    expect(read).toHaveBeenCalledTimes(1);
  });
});
