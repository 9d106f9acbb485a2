import { Env, compile } from "cel-wasm";
import { load } from "cel-wasm/runtime";
import { describe, expect, test } from "vitest";
import { Matcher } from "../assembly/shared/layout.js";
import { RunnableProgram } from "../bindings/program.js";
import { cases, fails, rejected } from "./support/cases.js";
import { explosive, matching, simulating } from "./support/patterns.js";

/** A stored program has no re2js, so only the VM can be matching. */
const loaded = (source) => load(compile(source).serialize());
const inVm = (pattern) => loaded(matching(pattern));

function isLastSimulated(program) {
  const { value } = RunnableProgram.imageOf(program).statics.findLast(({ kind }) => kind === "matcher");
  return value[Matcher.StepCount] > 0;
}

test.each([
  ["", ["", "a"], []],
  ["b+", ["abbc"], ["ac"]],
  ["^a.c$", ["abc", "a😀c", "a\ud800c"], ["abc\n", "a\nc", "xabc", "a😀😀c"]],
  ["(?s)^a.c$", ["a\nc"], ["ac"]],
  ["(?m)^b$", ["a\nb\nc", "b"], ["ab", "b\r\n"]],
  ["\\Aa\\z", ["a"], ["a\n", "\na"]],
  ["\\bcat\\b", ["a cat.", "écaté"], ["cats", "_cat"]],
  ["\\B", ["", "ab"], ["a"]],
  ["(?i)^straße$", ["STRAẞE", "ſtraße"], ["STRASSE"]],
  ["(?i)^[k-l]σ$", ["\u212aς", "LΣ"], ["ms"]],
  ["(?i)\u{10400}", ["\u{10428}"], ["\u{10401}"]],
  ["^\\p{Greek}+\\PL$", ["αβγ1"], ["αβγ", "abc1"]],
  ["^\\d\\w\\s$", ["1_ "], ["٣_ ", "1é ", "1_\u00a0"]],
  ["^[[:xdigit:]]{2,3}$", ["aF", "a0F"], ["a", "abcd"]],
  ["^[^a]$", ["\n", "\u0000", "\u{10ffff}"], ["a", ""]],
  ["^(?P<n>a|)(?:b*?)*\\Q.\\E$", ["abb.", "."], ["abbx"]],
  ["[^\\x00-\\x{10ffff}]", [], ["", "a"]],
])("%j, as a DFA and simulated", (pattern, matches, others) => {
  const programs = [inVm(pattern), loaded(simulating(pattern))];
  expect(programs.map(isLastSimulated)).toEqual([false, true]);
  for (const program of programs) {
    expect([...matches, ...others].filter((s) => program.evaluate({ s }))).toEqual(matches);
  }
});

describe("calls", () => {
  cases({}, [
    ["matches(s, '^a') && s.matches('b$')", true, { s: "ab" }],
    ["s.matches(p)", true, { s: "ab", p: "^a" }],
    ["['ab', 'b'].filter(s, s.matches('^a'))", ["ab"]],
    ["s.matches('a')", fails("no_such_overload", /matches takes \(double, string\)/), { s: 1 }],
    ["s.matches('(')", fails("host_function", /missing closing \)/), { s: "" }],
    ["true || s.matches('(')", true],
    ["s.matches('(?=a)')", fails("host_function"), { s: "a" }],
    ["s.matches(r'(a)\\1')", fails("host_function"), { s: "aa" }],
    [`s.matches('${"a{1000}".repeat(30)}')`, rejected("limit", /limits.regexSize/)],
    ["s.matches(p)", fails("limit", /limits.regexSize/), { s: "", p: "a{1000}".repeat(30) }],
  ]);
});

describe("work", () => {
  const costOf = (program, s) => program.tryEvaluate({ s }).cost;

  test.each(["(a+)+$", "(a|aa)*b", "(.*a){20}b", `(a*)*b|${explosive(20)}`])("%s is linear in the text", (pattern) => {
    const program = inVm(pattern);
    const [short, long] = [10_000, 100_000].map((length) => `${"a".repeat(length)}!`);
    expect(program.evaluate({ s: long })).toBe(false);
    expect(costOf(program, long) / costOf(program, short)).toBeCloseTo(10, 0);
  });

  test("a 5 MB string fits the defaults", () => {
    expect(inVm("^[a-z ]+é$").evaluate({ s: `${"text ".repeat(1e6)}é` })).toBe(true);
  });

  test("a simulated pattern is stopped by limits.cost", () => {
    expect(inVm(explosive(900)).tryEvaluate({ s: "x".repeat(1e6) }).error.limit).toBe("cost");
  });

  test("a simulated pattern gives its memory back after each text", () => {
    const program = compile(`texts.all(s, !s.matches('${explosive(900)}'))`);
    expect(program.evaluate({ texts: Array(1000).fill("xy") }, { limits: { memory: 200_000 } })).toBe(true);
  });

  test("a large pattern that is used many times is linked once", () => {
    const expensive = [20, 21].map((count) => `s.matches('${explosive(count)}')`).join(" || ");
    const env = new Env({ constants: { large: "a{1000}".repeat(15) } });
    const program = env.compile(expensive + " || s.matches(large)".repeat(4000));
    const rules = env.compileRules({ ...Array(500).fill(`${expensive} || s.matches(large)`) });
    const before = process.memoryUsage().arrayBuffers;
    expect([program.evaluate({ s: "a" }), rules.match({ s: "a" }).matched]).toEqual([false, []]);
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(30e6);
  });
});
