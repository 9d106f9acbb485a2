import { CelCompileError, Env, Uint, parse } from "cel-wasm";
import { describe, expect, test } from "vitest";
import { cases, rejected, thrownBy } from "./support/cases.js";

const issuesOf = (source) => thrownBy(() => parse(source)).issues;
const textOf = (source, { start, end }) => source.slice(start, end);
const bytes = (...values) => Uint8Array.from(values);

describe("literals", () => {
  cases({}, [
    ["0x1F + 010", 41n],
    ["-0x10", -16n],
    ["-9223372036854775808", -(2n ** 63n)],
    ["18446744073709551615U", new Uint(2n ** 64n - 1n)],
    ["0xFFu", new Uint(255n)],
    ["[.5, 1e3, 1.5E-2, 2e+1, -0.0, 1e-400]", [0.5, 1000, 0.015, 20, -0, 0]],
    ["[true, false, null]", [true, false, null]],
    [String.raw`'\a\b\f\n\r\t\v\\\?\"\''`, "\x07\b\f\n\r\t\v\\?\"'"],
    ["'\\`'", "`"],
    [String.raw`'\x41\X42\103\u00e9\U0001F600'`, "ABCé😀"],
    [String.raw`'\xff\377'`, "ÿÿ"],
    [String.raw`r'\n' + R"\d"`, "\\n\\d"],
    [String.raw`r'\'`, "\\"],
    [`'''a\n'b'\n''' + """"c" """`, `a\n'b'\n"c" `],
    ["r'''\\n\n'''", "\\n\n"],
    [String.raw`b'\xff\377é'`, bytes(255, 255, 0xc3, 0xa9)],
    [String.raw`br'\x' + BR"\x" + b'''a'''`, bytes(92, 120, 92, 120, 97)],
    ["'// no comment' // a comment", "// no comment"],
    ["// first\r\n1 +\f\t// second\n2", 3n],
    ["[[1, 2,], [,], {'a': 1,}, {,}]", [[1n, 2n], [], { a: 1n }, {}]],
    ["{'a-b.c/d e': 1}.`a-b.c/d e`", 1n],
    ["{'if': 1}.if", 1n],
    [".x", "root", { x: "root" }],
    ["9223372036854775808", rejected("invalid_literal", /out of range for int/)],
    ["-9223372036854775809", rejected("invalid_literal", /out of range for int/)],
    ["18446744073709551616u", rejected("invalid_literal", /out of range for uint/)],
    ["1e999", rejected("invalid_literal", /out of range for double/)],
    ["9".repeat(50_000), rejected("invalid_literal")],
    [String.raw`'\d'`, rejected("invalid_literal", /raw string/)],
    [String.raw`'\400'`, rejected("invalid_literal")],
    [String.raw`'\ud800'`, rejected("invalid_literal", /not a Unicode character/)],
    [String.raw`'\U00110000'`, rejected("invalid_literal", /not a Unicode character/)],
    [String.raw`b'\u0041'`, rejected("invalid_literal", /bytes literal/)],
    ["'\ud800'", rejected("invalid_literal", /surrogate/)],
    ["'a\nb'", rejected("syntax", /triple quotes/)],
  ]);
});

describe("precedence", () => {
  cases({}, [
    ["1 + 2 * 3 - 8 / 2 % 3", 6n],
    ["10 - 3 - 2", 5n],
    ["true || false && false", true],
    ["1 < 2 == true", true],
    ["1 + 1 in [2]", true],
    ["!true == false", true],
    ["-[2][0] - -1", -1n],
    ["false ? 1 : true ? 2 : 3", 2n],
    ["false || true ? 1 : 2", 1n],
  ]);
});

describe("spans", () => {
  function spanned(source, node, found = []) {
    if (typeof node?.kind === "string") found.push(textOf(source, node));
    if (typeof node === "object" && node !== null) for (const part of Object.values(node)) spanned(source, part, found);
    return found;
  }

  test.each([
    [" a.b + f( 1 ) ", ["a.b + f( 1 )", "a.b", "a", "f( 1 )", "1"]],
    ["(a + b) * -1", ["(a + b) * -1", "a + b", "a", "b", "-1"]],
    [
      "!a[0] ? '😀' : {k: [v]}",
      ["!a[0] ? '😀' : {k: [v]}", "!a[0]", "a[0]", "a", "0", "'😀'", "{k: [v]}", "k", "[v]", "v"],
    ],
    ["a || b || c", ["a || b || c", "a", "b", "c"]],
    ["l.all(x, has(x.y))", ["l.all(x, has(x.y))", "l", "has(x.y)", "x"]],
    [".a.B{c: d.?e}", [".a.B{c: d.?e}", "d.?e", "d"]],
  ])("%s", (source, parts) => {
    expect(spanned(source, parse(source))).toEqual(parts);
  });

  test("an issue has offsets in UTF-16 units, a line, a column and a caret", () => {
    const error = thrownBy(() => parse("'😀' +\n  x = 1"));
    expect(error).toBeInstanceOf(CelCompileError);
    expect(error.issues).toMatchObject([{ code: "syntax", start: 11, end: 12, line: 2, column: 5 }]);
    const [line, caret] = error.message.split("\n").slice(-2);
    expect(line[caret.indexOf("^")]).toBe("=");
  });
});

describe("recovery", () => {
  test.each([
    ["[1 +, 2 *, 3 -]", [",", ",", "]"]],
    ["a = 1 and b === 2 or c", ["=", "and", "===", "or"]],
    ["f(1 2, g(, 3), {'a' 4})", ["2", ",", "4"]],
    [String.raw`'\d' + 99999999999999999999 + has(a)`, ["\\d", "99999999999999999999", "a"]],
    ["a += 1", ["="]],
    ["l.all(x, x >)", [")"]],
  ])("%s", (source, places) => {
    expect(issuesOf(source).map((issue) => textOf(source, issue))).toEqual(places);
  });

  test("stops at a hundred issues", () => {
    expect(issuesOf(`[${"1 +, ".repeat(5000)}]`)).toHaveLength(100);
  });
});

describe("slips", () => {
  test.each([
    ["a = 1", "=", /write '=='/],
    ["a !== 1", "!==", /as '!='/],
    ["a <> 1", "<>", /as '!='/],
    ["a AND b", "AND", /as '&&'/],
    ["a or b", "or", /as '\|\|'/],
    ["a & b", "&", /write '&&'/],
    ["not a", "not", /as '!'/],
    ["a not in b", "not", /!\(x in list\)/],
    ["a is null", "is", /write '=='/],
    ["a == “b”", "“b”", /curly quotes/],
    ["a == ‘b’", "‘b’", /curly quotes/],
    ["x.in([1])", "in", /write x in \[a, b\]/],
    ["x.in ([1])", "in", /write x in \[a, b\]/],
    ["x.null", "null", /back quotes/],
    ["has(m['k'])", "m['k']", /'k' in m/],
    ["a?.b", "?.", /as '\.\?'/],
    ["a ?? b", "?", /orValue/],
    ["a ** 2", "*", /no '\*\*'/],
    ["a << 2", "<", /bitShiftLeft/],
    ["a =~ 'b'", "=~", /matches/],
    ["a.matches(/b/)", "/", /is a string/],
    ["l.map(x => x)", "=>", /list\.map\(x, x \+ 1\)/],
    ["l.map(x -> x)", ">", /list\.map\(x, x \+ 1\)/],
    ["l.map(x.y, 1)", "x.y", /simple name/],
    ["l[1:2]", ":", /slice/],
    ["l.0", ".0", /list\[0\]/],
    ["if a", "if", /condition \? a : b/],
    ["a ? b ? c : d : e", "?", /parentheses/],
    ["1_000", "_000", /malformed/],
    ["# note", "#", /begins with \/\//],
    ["/* note */ a", "/", /begins with \/\//],
    ["a /* note */", "*", /begins with \/\//],
    ["a;", ";", /no statements/],
    ["`text`", "`text`", /a string takes/],
    ["a)", ")", /closes nothing/],
    ["a\u00a0+ b", "\u00a0", /U\+00A0/],
  ])("%s", (source, place, advice) => {
    const [issue] = issuesOf(source);
    expect(issue.summary).toMatch(advice);
    expect(textOf(source, issue)).toBe(place);
  });
});

describe("unfinished input", () => {
  test("every beginning of a valid expression parses, or is only incomplete", () => {
    const source = `a.b(1.5, [x, ?y], {'k': """v\\n"""}).\`c-d\`[?0] >= -2 && !(M{f: b'\\x00'} == null || z == 3u) ? p : q`;
    expect(parse(source).kind).toBe("call");
    for (let length = 0; length < source.length; length++) {
      const codes = new Env().check(source.slice(0, length)).issues.map(({ code }) => code);
      expect(codes, source.slice(0, length)).not.toContain("syntax");
    }
  });

  test.each(["", "// note", "(1", "[1,", "{'a':", "f(", "a.", "a ? b", "a &", "a &&", "'abc", "'''a\nb", "a.`b"])(
    "%j",
    (source) => expect(issuesOf(source).at(-1).code).toBe("incomplete"),
  );

  test.each(["1 2", "(1]", "[1 2", "a..", "f(1,)"])("%j cannot be finished", (source) => {
    expect(issuesOf(source)[0].code).toBe("syntax");
  });
});

describe("limits", () => {
  test.each([
    ["brackets", "(".repeat(20_000)],
    ["lists", "[".repeat(20_000)],
    ["negations", `${"!".repeat(20_000)}a`],
    ["sums", `a${"+a".repeat(20_000)}`],
    ["fields", `a${".a".repeat(20_000)}`],
    ["conditionals", `${"a?a:".repeat(20_000)}a`],
  ])("deep %s", (_, source) => {
    expect(issuesOf(source)).toMatchObject([{ code: "limit", summary: expect.stringContaining("limits.depth") }]);
  });

  test("a flat chain is not nesting", () => {
    expect(parse(`a${"||a".repeat(20_000)}`).args).toHaveLength(20_001);
  });

  test("length is counted in code points", () => {
    const env = new Env({ limits: { sourceLength: 4 } });
    expect(env.check("'😀😀'").issues).toEqual([]);
    expect(env.check("'abc'").issues[0].summary).toMatch(/limits\.sourceLength is 4/);
  });
});
