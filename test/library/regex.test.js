import { Env } from "cel-wasm";
import { regex } from "cel-wasm/ext";
import fc from "fast-check";
import { RE2JS } from "re2js";
import { describe, expect, test } from "vitest";
import { cases, fails } from "../support/cases.js";

const refused = (pattern) => fails("host_function", pattern);

describe.each([{}, { numbers: "whole", ints: "number" }])("regex with %o", (options) => {
  cases({ ...options, extensions: [regex] }, [
    ["regex.replace('a-b-c', '-', '+')", "a+b+c"],
    ["regex.replace('a-b-c', '-', '+', n)", "a+b-c", { n: 1 }],
    ["regex.replace('a-b-c', '-', '+', -7)", "a+b+c"],
    ["regex.replace('a-b-c', '-', '+', 9223372036854775807)", "a+b+c"],
    ["regex.replace('a-b-c', '(', '+', 0)", "a-b-c"],
    [String.raw`regex.replace('ñu 😀x', r'(\S)(\S)', r'\2\1')`, "uñ x😀"],
    [String.raw`regex.replace('ab', 'a', r'[\0\\\0]')`, String.raw`[a\a]b`],
    [String.raw`regex.replace('ab', '(x)?(a)', r'<\1|\2>')`, "<|a>b"],
    [String.raw`regex.replace('ab', '(?P<first>a)', r'\10')`, "a0b"],
    ["regex.replace('ab', '(a)', '$1$&')", "$1$&b"],
    ["regex.replace('a😀', '', '-')", "-a-😀-"],
    ["regex.replace('baac', 'a*', '-')", "-b-c-"],
    ["regex.replace('', '^$', 'x')", "x"],
    ["regex.replace('aaa', '^a', 'x')", "xaa"],
    [String.raw`regex.replace('a\nb', '(?m)^|$', '|')`, "|a|\n|b|"],
    [String.raw`regex.replace('to é_1', r'\b', '|')`, "|to| é|_1|"],
    ["regex.replace('É', '(?i)é', 'e')", "e"],
    [String.raw`regex.replace('ab', '(a)', r'\2')`, refused(/regex\.replace: .*group 2, but the pattern has 1/)],
    [String.raw`regex.replace('ab', 'a', r'\n')`, refused(/followed by a digit/)],
    [String.raw`regex.replace('ab', 'a', '\\')`, refused(/followed by a digit/)],
    [String.raw`regex.replace('ab', 'x', r'\2')`, "ab"],
    ["regex.replace('ab', '(', '')", refused(/missing closing \)/)],
    [String.raw`regex.replace('aa', r'(a)\1', '')`, refused(/invalid escape/)],
    ["regex.extract('añb', 'a.').value()", "añ"],
    ["regex.extract('k=😀', 'k=(.)').value()", "😀"],
    ["regex.extract('ab', 'x').hasValue()", false],
    ["regex.extract('ab', 'x*').value()", ""],
    ["regex.extract('ab ax', 'a(x*)').hasValue()", false],
    ["regex.extract('ab', '(?:a)(b)').value()", "b"],
    ["regex.extract('ab', '(a)(b)')", refused(/has 2 capturing groups/)],
    ["regex.extractAll('ab', 'x')", []],
    ["regex.extractAll('a1b', '[0-9]*')", ["", "1", ""]],
    ["regex.extractAll('k= k=é k=😀', 'k=([^ ]*)')", ["é", "😀"]],
    ["regex.extractAll('', '(a)(b)')", refused(/has 2 capturing groups/)],
  ]);
});

test("a search costs the same whether or not its pattern is cached, and after a limit", () => {
  const program = new Env({ extensions: [regex] }).compile("regex.extractAll(text, 'c[ao]+ched?').size()");
  const costOf = (options) => program.tryEvaluate({ text: "cached ".repeat(1000) }, options).cost;
  const first = costOf();
  costOf({ limits: { cost: first / 2 } });
  expect([costOf(), costOf()]).toEqual([first, first]);
});

test("the metered search finds what re2js finds", () => {
  const atom = fc.constantFrom(
    "a",
    "b",
    ".",
    "😀",
    "[^a]",
    "\\b",
    "\\B",
    "^",
    "$",
    "(?m:^)",
    "(?m:$)",
    "(?:a|ab)",
    "|",
  );
  const piece = fc.tuple(atom, fc.constantFrom("", "", "*", "+", "?", "*?")).map(([a, b]) => (a === "|" ? a : a + b));
  const patterns = fc.array(piece, { maxLength: 4 }).map((pieces) => pieces.join(""));
  const texts = fc.string({ unit: fc.constantFrom("a", "b", " ", "\n", "😀"), maxLength: 8 });
  const program = new Env({ extensions: [regex] }).compile("regex.extractAll(text, pattern)");
  const property = fc.property(patterns, texts, (pattern, text) => {
    expect(program.evaluate({ text, pattern })).toEqual(RE2JS.compile(pattern).re2().findAll(text, -1) ?? []);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
