// What `limits.regexSize` lets through, and what the host charges for a pattern.
import { Env } from "cel-wasm";
import { regex } from "cel-wasm/ext";
import { RE2JS } from "re2js";
import { describe, expect, test } from "vitest";
import { compileProgram } from "../src/library/regex/program.js";
import { sizeOfPattern } from "../src/library/regex/size.js";
import { thrownBy } from "./support/cases.js";
import { matching } from "./support/patterns.js";

const joined = (count, make, separator = "") => Array.from({ length: count }, (_, i) => make(i)).join(separator);
const nested = (count, open, inner, close = ")") => open.repeat(count) + inner + close.repeat(count);
const largeClass = (count) => `[${joined(count, (i) => String.fromCodePoint(0x30000 - 2 * i))}]`;
const withSize = (regexSize) => new Env({ limits: { regexSize } });

const ORDINARY = [
  "",
  "^[a-z]+-[0-9]{1,4}$",
  String.raw`(?i)^(\w+)@(?:example|test)\.org\b`,
  "a{2,5}?b{3,}(c*)*^*",
  String.raw`\Qa|b\E{3}x{01}\101`,
  "(|ab||cd)()",
];

test.each(ORDINARY)("%j is measured exactly", (pattern) => {
  expect(sizeOfPattern(pattern).instructions).toBe(RE2JS.compile(pattern).re2().prog.inst.length);
});

test.each([
  ["a range from a leading ]", `(?i)${"[]-\u{1e942}]".repeat(3)}`],
  ["a range from a - after a set", `(?i)${"[\\d--\u{1e942}]".repeat(3)}`.replaceAll("\u{1e942}", "\\x{1e942}")],
  ["folded ASCII sets", `(?i)[${"\\w".repeat(30_000)}]`],
  ["a count with a leading zero, which is text", `(?:a{${"0".repeat(100)}}){1000}`],
  ["stars on what may be empty", "(?:^*$*){1000}".repeat(4)],
  ["empty groups", "(?:()()){1000}".repeat(4)],
  ["counts whose product is infinite", nested(120, "(", "a", "){1000}")],
  ["a class that each group sorts again", nested(2000, "(?:", largeClass(5000))],
  ["a sequence that each group copies", nested(5000, "(?:.", "")],
  ["a long common prefix", `${".".repeat(5000)}a|${".".repeat(5000)}b`],
  ["class names that never end", `[${"[:x".repeat(20_000)}]`],
])("%s is too large, as a literal and computed", (_, pattern) => {
  const env = new Env();
  expect(thrownBy(() => env.compile(matching(pattern))).message).toMatch(/too large: limits.regexSize/);
  expect(env.compile("''.matches(pattern)").tryEvaluate({ pattern }).error.limit).toBe("regexSize");
});

test.each([
  ["ranges after the group that folds", `(?i:a)${"[B-\u{1e942}]".repeat(50)}`],
  ["ranges after folding is turned off", `(?i)a(?-i)${"[B-\u{1e942}]".repeat(50)}`],
  ["folded ranges that have every letter", `(?i)${"[\\x00-\\x{10ffff}]".repeat(50)}`],
  ["thousands of words in a few groups", `^(?:(?:${joined(2500, (i) => `w${i}`, "|")}))$`],
])("%s fit the default", (_, pattern) => {
  expect(new Env().compile(matching(pattern)).evaluate({ s: "" })).toBe(false);
});

describe("the literal patterns of one expression", () => {
  const several = (count, pattern) => joined(count, (i) => matching(`${pattern}${i}`), " || ");

  test("share three times regexSize, be it low or high", () => {
    for (const [regexSize, pattern] of [
      [100, "a{90}"],
      [30_000, "a{999}".repeat(29)],
    ]) {
      expect(withSize(regexSize).compile(several(3, pattern)).evaluate({ s: "" })).toBe(false);
      const source = several(4, pattern);
      expect(thrownBy(() => withSize(regexSize).compile(source)).issues).toMatchObject([
        { code: "limit", start: source.lastIndexOf('"a'), summary: expect.stringMatching(/together.*regexSize/) },
      ]);
    }
  });

  test("count only their instructions against a low limit, and a repeated one once", () => {
    expect(withSize(100).compile(several(30, "^ab")).evaluate({ s: "ab29" })).toBe(true);
    expect(
      withSize(100)
        .compile(joined(50, () => matching("a{90}"), " || "))
        .evaluate({ s: "" }),
    ).toBe(false);
  });
});

describe("re2js's program", () => {
  const listing = ({ prog, cond }) => [prog.start, cond, prog.inst.map(({ op, out, arg }) => [op, out, arg])];

  test.each([...ORDINARY, "ab|cd|^e", String.raw`[^\s\S]`, String.raw`[^\s\S]|^a$`])(
    "for %j has no trace of the decoy",
    (pattern) => {
      expect(listing(compileProgram(pattern))).toEqual(listing(RE2JS.compile(pattern).re2()));
    },
  );

  test.each(["(a", "a)", "*a", "(?i)+", "[a", "a\\"])("fails for %j in re2js's words", (pattern) => {
    expect(thrownBy(() => compileProgram(pattern)).message).toBe(thrownBy(() => RE2JS.compile(pattern)).message);
  });

  test("has no one-pass matcher, which copies a class for each instruction", () => {
    expect(RE2JS.compile("^[a-c]{9}$").re2().onepass).not.toBe(null);
    expect(compileProgram("^[a-c]{9}$")).toMatchObject({ onepass: null, prefilter: null });
  });
});

test("a pattern that the host compiles counts against limits.memory, cached or not", () => {
  const program = new Env({ extensions: [regex] }).compile("regex.extract('', pattern).hasValue()");
  const run = (memory) => program.tryEvaluate({ pattern: "b{1000}" }, { limits: { memory } });
  expect([run(1e5).error.limit, run(1e6).value, run(1e5).error.limit]).toEqual(["memory", false, "memory"]);
});

test("a search costs more with a large class, and the same in any case", () => {
  const program = new Env().compile("s.matches(pattern)");
  const costOf = (pattern) => program.tryEvaluate({ s: "σ".repeat(10_000), pattern }).cost;
  expect(costOf("\\pL{50}!") / costOf("[α-ω]{50}!")).toBeCloseTo(2, 1);
  expect(costOf("(?i)Σ{50}!") / costOf("σ{50}!")).toBeCloseTo(1, 1);
});
