// No cache holds more than it counts, or keeps a large input alive through a slice of it.
import { Env, compile, evaluate } from "cel-wasm";
import { helpers, regex } from "cel-wasm/ext";
import { describe, expect, test } from "vitest";
import { BoundedCache } from "../bindings/base/bounded-cache.js";
import { LineIndex, positionOf } from "../bindings/base/source.js";
import { retainedBytes } from "../src/api/retained-bytes.js";
import { retainedBy } from "./support/retained.js";

const times = (count, act) => {
  for (let i = 0; i < count; i++) act(i);
};

/** The text, as a slice of a new string of 20 MB. */
const sliced = (text) => (text + "-".repeat(20e6)).slice(0, text.length);

describe("BoundedCache", () => {
  function cacheOf(capacity) {
    const cache = new BoundedCache(capacity);
    const made = [];
    return { cache, made, get: (key, weight) => cache.get(key, weight, () => made.push(key) && key) };
  }

  test("drops the oldest entries once their weights pass its capacity", () => {
    const { get, made } = cacheOf(6);
    for (const key of ["aa", "bb", "aa", "ccc", "bb", "aa"]) get(key, (value) => value.length);
    expect(made).toEqual(["aa", "bb", "ccc", "aa"]);
  });

  test("does not make room for an entry that cannot fit", () => {
    const { get, made } = cacheOf(6);
    for (const key of ["a", "large", "large", "a"]) get(key, key === "a" ? 1 : 7);
    expect(made).toEqual(["a", "large", "large"]);
  });

  test("counts what an entry comes to hold", () => {
    const { cache, get, made } = cacheOf(6);
    for (const key of ["a", "b"]) get(key, 1);
    cache.addWeight("b", 5);
    for (const key of ["b", "a"]) get(key, 0);
    expect(made).toEqual(["a", "b", "a"]);
  });
});

describe("a slice of a large input", () => {
  const env = new Env({ extensions: [regex, helpers] });
  const run = (source, s) => env.compile(source).evaluate({ s });

  test("does keep its parent alive, which the next tests rely on", () => {
    const kept = [];
    expect(retainedBy(() => times(2, () => kept.push(sliced("a slice of some length"))))).toBeGreaterThan(30);
  });

  test.each([
    ["a computed pattern", (i) => run("'a'.matches(s)", sliced(`aaaaaaaaaaaaaaaa${i}`))],
    ["a pattern with a named group", (i) => run("regex.extract('a', s)", sliced(`(?P<a_name_of_some_length>${i})`))],
    ["a literal pattern", (i) => env.compile(sliced(`s.matches('bbbbbbbbbbbbbbbb${i}')`))],
    ["a pattern that is not valid", (i) => env.compile(sliced(`s.matches('(bbbbbbbbbbbbbbbb${i}')`))],
    ["the source given to evaluate", (i) => evaluate(sliced(`'cccccccccccccccc' + '${i}'`))],
    ["a source with an error", (i) => env.check(sliced(`${"\n".repeat(1000)}${i} +`))],
    ["a locale", (i) => run("format_currency(1, 'EUR', s)", sliced(`de-DE-x-private${i}`))],
  ])("is not kept as %s", (_, act) => {
    act(-1);
    positionOf(" ".repeat(1000), 1000);
    // V8 itself keeps the subject of the latest match of any RegExp.
    const forgetLastMatch = () => /^/.test("");
    forgetLastMatch();
    expect(retainedBy(() => (times(3, act), forgetLastMatch()))).toBeLessThan(10);
  });
});

describe("what stays cached is bounded", () => {
  /** The DFA of this text has a state and a column for each letter, and takes over 100 KB. */
  const LETTERS = Array.from({ length: 160 }, (_, i) => String.fromCodePoint(0x100 + i)).join("");

  test.each([
    ["folded bytes", `[x${", lists.range(60).map(i, bytes(string(i)))".repeat(10)}]`],
    ["folded strings", `[x${", lists.range(300).map(i, 'xxxxxxxxxxxxxxxxxxxx').join()".repeat(6)}]`],
    ["many paths", `[${Array.from({ length: 300 }, (_, i) => `v${i}.a.b`)}]`],
    ["a large DFA", `x.matches('${LETTERS}#')`],
  ])("since a program with %s weighs about what it holds", (_, source) => {
    const programs = [];
    const add = (i) => programs.push(compile(source.replace("#", i)));
    add(-1);
    const held = (retainedBy(() => times(30, add)) * 2 ** 20) / 30;
    expect(held).toBeGreaterThan(30_000);
    expect(held).toBeLessThan(1.5 * retainedBytes(programs[0]));
  });

  test("for short patterns with large DFAs", () => {
    expect(retainedBy(() => times(100, (i) => compile(`s.matches('${LETTERS}-${i}')`)))).toBeLessThan(6);
  });

  test("for computed patterns that are long but have few instructions", () => {
    const program = compile("'a'.matches(s)");
    const act = (i) => program.evaluate({ s: `\\x{${"0".repeat(150_000)}61}${i}` });
    expect(retainedBy(() => times(120, act))).toBeLessThan(12);
  });
});

describe("positions", () => {
  test("are the same counted, indexed and in a text too long to index", () => {
    const start = "a\r\nb\rc\n\n".repeat(50);
    const index = new LineIndex(start);
    expect([0, 2, 3, 5, 8, 400].map((offset) => Object.values(index.positionOf(offset)).join(":"))).toEqual([
      "1:1",
      "1:3",
      "2:1",
      "3:1",
      "5:1",
      "201:1",
    ]);
    for (const text of [start, start + " ".repeat(200_000)])
      times(start.length, (offset) => expect(positionOf(text, offset)).toEqual(index.positionOf(offset)));
  });

  test("in a huge text leave no line table", () => {
    expect(retainedBy(() => positionOf("\n".repeat(5e6), 5e6))).toBeLessThan(4);
  });

  test("in a huge bad document are found without decoding it", () => {
    const head = `{"a": [${'"é😀",\r\n'.repeat(500_000)}"${"😀".repeat(300)}", `;
    const document = new TextEncoder().encode(`${head}oops]}`);
    const program = compile("a");
    const { error } = program.tryEvaluateJson(document);
    expect(error).toMatchObject({ line: 500_001, column: 605, start: head.length, end: head.length + 1 });
    expect(error.message).toMatch(
      /^invalid JSON: unexpected "o" \(500001:605\)\n {2}…\ufffd?(?:😀)+", oops\]\}\n +\^$/u,
    );

    const errors = [];
    expect(retainedBy(() => times(4, () => errors.push(program.tryEvaluateJson(document).error)))).toBeLessThan(4);
  });
});

test("the path of a mismatch in a document is cut short, however long its keys", () => {
  const program = new Env({ variables: { m: "map(string, list(int))" } }).compile("m");
  const document = JSON.stringify({ m: { "a,:[": [1], ["é".repeat(1e6)]: [1, 2, "x"] } });
  expect(program.tryEvaluateJson(document).error.summary).toMatch(/^m\["é{59}…"\]\[2\] /);
});
