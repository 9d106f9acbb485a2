import { Env, evaluate, parse, unparse } from "cel-wasm";
import fc from "fast-check";
import { expect, test } from "vitest";
import { trees, withoutSpans } from "./support/trees.js";

const literal = (type, value) => ({ kind: "literal", type, value });
const ident = (name) => ({ kind: "ident", name });
const call = (name, ...args) => ({ kind: "call", name, args });

test.each([
  ["((a))", "a"],
  ["(a+b)*c+(d*e)", "(a + b) * c + d * e"],
  ["(a-b)-(c-d)", "a - b - (c - d)"],
  ["(a&&b)&&(c&&d)||(e&&f)", "a && b && (c && d) || e && f"],
  ["(a<b)==(c in d)", "a < b == (c in d)"],
  ["(a?b:c)?(d?e:f):(g?h:i)", "(a ? b : c) ? (d ? e : f) : g ? h : i"],
  ["-(1)", "-(1)"],
  ["(-1)", "-1"],
  ["-(-1)", "--1"],
  ["-(-(1.5))", "--(1.5)"],
  ["-(1u)", "-1u"],
  ["-(1).f()", "-(1.f())"],
  ["-(x.y)", "-x.y"],
  ["(-x).y", "(-x).y"],
  ["!(-x)", "!(-x)"],
  ["-(!x)", "-(!x)"],
  ["!(!(x))", "!!x"],
  ["a-(-1)", "a - -1"],
  ["-9223372036854775808", "-9223372036854775808"],
  ["[0x10, 1e3, .5, 1e21, -0.0, 0xFFu]", "[16, 1000.0, 0.5, 1e+21, -0.0, 255u]"],
  [String.raw`'a"b\'\\\n\x00é😀'`, String.raw`"a\"b'\\\n\x00é😀"`],
  [String.raw`'\u202e\u00a0\U000e0001'`, String.raw`"\u202e\u00a0\U000e0001"`],
  [String.raw`r'\d'`, String.raw`"\\d"`],
  [String.raw`b'é"\377\t'`, String.raw`b"\xc3\xa9\"\xff\t"`],
  ["a.`b`.`c-d`.`in`.if", "a.b.`c-d`.`in`.if"],
  ["has((a+b).`c d`)", "has((a + b).`c d`)"],
  ["a.?b[?0]+[?c,]+{?d:e}", "a.?b[?0] + [?c] + {?d: e}"],
  [".a.M{f:1,?`g-h`:.b}", ".a.M{f: 1, ?`g-h`: .b}"],
  ["(a+b).map(x,x>0,x).all(i,v,i<v)", "(a + b).map(x, x > 0, x).all(i, v, i < v)"],
  ["cel.bind(x,1,x) // note", "cel.bind(x, 1, x)"],
  ["l.sortBy(e,e.n)[?0].optMap(e,math.greatest(e,1))", "l.sortBy(e, e.n)[?0].optMap(e, math.greatest(e, 1))"],
  ["cel.@block([1],@index0)", "cel.@block([1], @index0)"],
  ["l.all(cel.iterVar(0,0),cel.iterVar(0,0))", "l.all(cel.iterVar(0, 0), cel.iterVar(0, 0))"],
])("%s is written %s", (source, expected) => {
  expect(unparse(parse(source))).toBe(expected);
  expect(withoutSpans(parse(expected))).toStrictEqual(withoutSpans(parse(source)));
});

test("a user's macro is written as its call", () => {
  const env = new Env({ macros: { "twice(x)": (macro) => macro.call("_+_", macro.args[0], macro.args[0]) } });
  expect(unparse(env.parse("twice(a) * 3"))).toBe("twice(a) * 3");
});

test.each([NaN, Infinity, -Infinity])("the double %s is written as a call that gives it", (value) => {
  expect(evaluate(unparse(call("-_", literal("double", value))))).toBe(-value);
});

test.each([
  [ident("a b"), /"a b" cannot be the name of a variable/],
  [ident("x || true"), /name of a variable/],
  [ident("while"), /name of a variable/],
  [call("f() || g"), /name of a function/],
  [{ ...call("in"), target: ident("a") }, /name of a method/],
  [{ kind: "select", operand: ident("a"), field: "é" }, /name of a field; use an index/],
  [call("_+_", ident("a")), /_\+_ cannot have 1 operand/],
  [literal("int", 2n ** 63n), /not a literal of the type "int"/],
  [literal("int", "1 + 1"), /not a literal/],
  [literal("string", "\ud800"), /surrogate/],
  [{ kind: "reduce" }, /reduce node has no syntax/],
  [call("f", undefined), /undefined is not a node/],
  ["a + b", /is not a node/],
])("what has no source form is an error: %#", (ast, message) => {
  expect(() => unparse(ast)).toThrow(message);
});

test("a tree that contains itself is an error", () => {
  const loop = call("f");
  loop.args.push(loop);
  expect(() => unparse(loop)).toThrow(/contains itself/);
});

test("the deepest tree that parses can be written", () => {
  const source = `${"[".repeat(249)}1${"]".repeat(249)}`;
  expect(unparse(parse(source))).toBe(source);
});

test("any tree comes back from its text", () => {
  fc.assert(
    fc.property(trees, (tree) => {
      expect(withoutSpans(parse(unparse(tree)))).toStrictEqual(tree);
    }),
    { seed: 6, numRuns: 500 },
  );
});
