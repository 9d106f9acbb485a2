import { CelLimitError, Duration, Env, Timestamp, Uint } from "cel-wasm";
import * as shipped from "cel-wasm/ext";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { cases, fails, rejected, thrownBy } from "../support/cases.js";
import { at, examples, refusals, wrong } from "../support/libraries.js";

const { transforms, optionals, network } = shipped;
const options = { extensions: [transforms] };

examples(transforms);

refusals(options, [
  ...["toLower", "toUpper", "toLowerCase", "toUpperCase"].map((name) => `x.${name}()`),
  ...["flatten", "parseInt", "parseFloat", "jsonDecode", "parse_json", "parseTimestamp"].map((name) => `${name}(x)`),
  ...["max(x, 1)", "min(1, x)", "obj(x, 1)", "merge(x, {})", "merge({}, x)"],
  "formatTimestamp(x, '2006')",
  "formatTimestamp(timestamp(0), x)",
]);

describe("text", () =>
  cases(options, [
    ["'ΟΔΟΣ Iİ'.toLower()", "οδος ii\u0307"],
    ["s.toUpperCase()", "ÀI𐐀SS😀", { s: "ài𐐨ß😀" }],
    ["'𐐀'.toLowerCase() + ''.toUpper()", "𐐨"],
    ["'ñ😀' in 'añ😀b'", true],
    ["'' in ''", true],
    ["[a in b, b in a, 'é' in b, a in 'x']", [true, false, true, false], { a: "é", b: "café" }],
    ["['a' in l, 'a' in m, 'ab' in l]", [true, true, false], { l: ["a", "abc"], m: { a: 1 } }],
    ["x in 'abc'", fails("no_such_overload", /'in' takes \(null, string\)/), { x: null }],
    ["'a' in x", fails("no_such_overload", /'in' takes \(string, null\)/), { x: null }],
    ["1 in 'abc'", rejected("no_such_overload")],
    ["[parseInt('+7'), parseInt('-0'), parseInt('0000000000000000000000012')]", [7n, 0n, 12n]],
    ["parseInt('9223372036854775807')", 2n ** 63n - 1n],
    ["parseInt('-0009223372036854775808')", -(2n ** 63n)],
    ["parseInt('-9007199254740993')", -9007199254740993n],
    ["parseInt('9223372036854775808')", wrong(/parseInt: .* out of range/)],
    ...["2.5", "", " 1", "1 ", "1\\n", "0x10", "1e3", "1_000", "１２", "-"].map((text) => [
      `parseInt('${text}')`,
      wrong(/parseInt: .* is not a whole number/),
    ]),
    ["parseInt(x)", fails("no_such_overload"), { x: 2.5 }],
    ["[parseFloat('2'), parseFloat('-.5'), parseFloat('1E-2')]", [2, -0.5, 0.01]],
    ...["", "1.5x", " 1", "1,5", "٣"].map((text) => [`parseFloat('${text}')`, wrong(/parseFloat: .* not a number/)]),
    ["parseFloat('1e999')", wrong(/out of range/)],
  ]));

describe("toString", () => {
  const scalars = [1n, new Uint(2), 1.5, -0, 1e21, NaN, true, "é😀", new Date(5), new Duration(-1, -5)];
  cases({ extensions: [transforms, optionals, network] }, [
    ...[...scalars, Uint8Array.of(195, 169)].map((x) => ["toString(x) == string(x)", true, { x }]),
    ["toString(x)", "null", { x: null }],
    ["toString(x)", '{"a":[1,"é"],"b":null}', { x: { b: null, a: [1, "é"] } }],
    ["toString(ip('::1')) + toString(cidr('10.0.0.0/8'))", "::110.0.0.0/8"],
    ["toString(toString(x) + toString([toString(x)]))", '1["1"]', { x: 1 }],
    ["toString(b'\\xff')", wrong(/toString: .* UTF-8/)],
    ["toString(optional.none())", wrong(/toString: an optional has no text/)],
    ["toString(x)", fails("no_such_variable")],
  ]);
});

describe("toString, with the host's own types", () => {
  class Money {}
  class Secret {
    key = "k";
  }
  const types = { Money: { instanceOf: Money }, Secret: { instanceOf: Secret } };
  cases({ ...options, types, functions: { "string(Money): string": () => "€5" } }, [
    ["toString(x)", "€5", { x: new Money() }],
    ["toString(x)", wrong(/toString: a value of type Secret has no JSON form/), { x: new Secret() }],
  ]);
});

describe("maps and lists", () =>
  cases(options, [
    ["obj()", {}],
    ["obj('é', null, 'a', [1], 'é', 2.5)", { é: 2.5, a: [1n] }],
    ["obj('__proto__', x)", { ["__proto__"]: { a: 1 } }, { x: { a: 1 } }],
    ["obj('a', 1, 'b')", wrong(/obj: the last key has no value/)],
    ["obj(1, 2)", wrong(/obj: a key must be a string, not 1/)],
    ["flatten(l)", [1, "é", [null], null, {}], { l: [[1], [], ["é", [null]], null, {}] }],
    ["merge(a, {'n': {'y': 2}, 'é': null})", { k: 1, n: { y: 2n }, é: null }, { a: { k: 1, n: { x: 1 }, é: 1 } }],
    ["merge({1: 'a', true: 'b'}, {1u: 'c'})", new Map().set(1n, "c").set(true, "b")],
    ["merge(a, {2: 'b'})", new Map().set(2n, "b"), { a: new Map().set(2, "a").set("gone", undefined) }],
    ["merge(a, {})", wrong(/merge: a map's key must be/), { a: new Map().set(1.5, 1) }],
    ["merge([], {})", wrong(/merge: each argument must be a map, not a list/)],
  ]));

describe("choosing", () => {
  cases(options, [
    ["[default(null, 1), default(x, 2), default(1 / 0, 3), default([][0], 'é')]", [1n, 2n, 3n, "é"]],
    ["[default('', 1), default(0, 1), default(false, 1), default([], 1 / 0)]", ["", 0n, false, []]],
    ["default(null, 1 / 0)", fails("division_by_zero")],
    ["default(m.a.b, null)", null, { m: { a: null } }],
    ["default(x, 0) + 1", 2.5, { x: 1.5 }],
    ["first_non_empty(null, '', [], {}, m, x, 1 / 0, 'é', 1)", "é", { m: { a: undefined } }],
    ["[first_non_empty(0, 1), first_non_empty(false, 1), first_non_empty(' ', 1)]", [0n, false, " "]],
    ["first_non_empty(x, null)", null],
    ["[max(1, 2), min(1, 2), max(1.5, 2.5), min(1u, 2u), max(1, 2.5), max(7)]", [2n, 1n, 2.5, new Uint(1), 2.5, 7n]],
    ["max(9007199254740992.0, 9007199254740993, 1u)", 9007199254740993n],
    ["[max(l), min(l), max(l[0], l[1]), min(l[0], 0, 9)]", [3, -1.5, 3, 0n], { l: [2, 3, -1.5] }],
    ["[max('～', '😀'), min(['é', 'z'])]", ["😀", "z"]],
    ["max(l)", at("2031-01-01"), { l: [new Date("2031-01-01"), new Date(0)] }],
    ["min(duration('1s'), duration('-1ms')) == duration('-1ms')", true],
    ["max([])", wrong(/max: the list is empty/)],
    ["min()", wrong(/min: there is no argument/)],
    ["max(null)", wrong(/max: null has no order/)],
    ["max(1, 'a')", wrong(/max: 1 and "a" have no order/)],
    ["min([1], [2])", wrong(/min: a list has no order/)],
    ["max([1.0, 0.0 / 0.0])", wrong(/no order/)],
  ]);

  test.each(["default", "first_non_empty"])("%s catches no limit error, and hides no need to await", (name) => {
    const env = new Env({ ...options, functions: { later: async () => 1 }, limits: { cost: 1000 } });
    const costly = env.compile(`${name}(l.map(a, l.map(b, b)), 1)`);
    expect(thrownBy(() => costly.evaluate({ l: Array(100).fill(0) }))).toBeInstanceOf(CelLimitError);
    expect(env.compile(`${name}(later(), 2)`).tryEvaluate().error.code).toBe("needs_async");
  });
});

describe("JSON", () => {
  cases({ extensions: [transforms, optionals] }, [
    ["jsonEncode(null)", "null"],
    ["jsonEncode([9223372036854775807, 18446744073709551615u])", "[9223372036854775807,18446744073709551615]"],
    ["jsonEncode(x)", '{"10":1,"9":2,"a":3,"～":4,"😀":5}', { x: { "😀": 5, "～": 4, a: 3, 9: 2, 10: 1 } }],
    ["jsonEncode(x)", '"<é\\"\\\\\\n\\u0000😀"', { x: '<é"\\\n\0😀' }],
    ["jsonEncode({2: 1.0, true: 0.0 / 0.0})", '{"2":1,"true":"NaN"}'],
    ["jsonEncode([b'hi', timestamp(0), duration('1.5s'), int])", '["aGk=","1970-01-01T00:00:00Z","1.5s","int"]'],
    ["jsonEncode([optional.of([{}]), optional.none(), []])", "[[{}],null,[]]"],
    ["jsonEncode({1: 0, '1': 0})", wrong(/jsonEncode: .* two keys/)],
    ["jsonEncode(x)", wrong(/jsonEncode: a value is a function/), { x: { f() {} } }],
    ["jsonEncode(x)", wrong(/jsonEncode: .*WeakSet/), { x: [new WeakSet()] }],
    ["jsonDecode(' [1, 1.0, 1e0, -0, -0.0, null, true, false] ')", [1n, 1, 1, 0n, -0, null, true, false]],
    [
      "parse_json('[9223372036854775807, 9223372036854775808, -9223372036854775808, -9223372036854775809]')",
      [2n ** 63n - 1n, "9223372036854775808", -(2n ** 63n), "-9223372036854775809"],
    ],
    ["parse_json(s)", { é: "😀\n/", ["__proto__"]: {} }, { s: '{"é":1,"é":"\\ud83d\\ude00\\n\\/","__proto__":{}}' }],
    ["jsonDecode('[1.5]')[0] * 2", 3],
    ["jsonDecode('\"😀\" x')", wrong(/jsonDecode: unexpected "x" at position 4/)],
    ["jsonDecode('1e999')", wrong(/out of range/)],
    ...["", "01", "1.", "+1", "[1,]", "[,1]", "[1 2]", "[}", "{]", '{"a"}', '{"a":1,}', "{a:1}", '"a', '"\n"', '"\\x"']
      .concat("nul", "NaN", "{} {}", "[[]", "[]]", "\u00a01")
      .map((s) => ["jsonDecode(s)", wrong(/jsonDecode: .* at position \d+/), { s }]),
  ]);

  const env = new Env(options);
  test("gives any JSON value back", () => {
    const program = env.compile("jsonEncode(jsonDecode(s))");
    const property = fc.property(fc.json({ stringUnit: "binary" }), (s) => {
      fc.pre(!/\d{19}/.test(s));
      expect(JSON.parse(program.evaluate({ s }))).toEqual(JSON.parse(s));
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test("accepts just what JSON.parse does", () => {
    const program = env.compile("jsonDecode(s)");
    const token = fc.constantFrom(..."[]{},: 01-.", '"a"', '"', "\\", "null", "[]", '{"a":');
    const isJson = (s) => {
      try {
        return JSON.parse(s) !== undefined;
      } catch {
        return false;
      }
    };
    const property = fc.property(fc.string({ unit: token, maxLength: 6 }), (s) => {
      expect(program.tryEvaluate({ s }).ok).toBe(isJson(s));
    });
    fc.assert(property, { seed: 2, numRuns: 3000 });
  });
});

describe("times", () => {
  const noDates = ["2031-02-29", "13/01/2031", "Foo 9, 2031", "2031-04-09T24:00:00", "2031-04-09T00:00:00+24:00", "９"];
  cases(options, [
    ...["2031-04-09", "04/09/2031", "4/9/2031", "Apr 9, 2031", "APR 09, 2031", "2031-04-09T02:00:00+02:00"].map(
      (text) => [`parseTimestamp('${text}')`, at("2031-04-09")],
    ),
    ["parseTimestamp('2031-04-09T08:30:00')", at("2031-04-09T08:30:00Z")],
    ["parseTimestamp('1970-01-01t00:00:01.1234567899z')", new Timestamp(1, 123456789)],
    ["[parseTimestamp('0004-02-29'), parseTimestamp('02/29/2032')]", [at("0004-02-29T00:00Z"), at("2032-02-29")]],
    ...noDates.map((text) => [`parseTimestamp('${text}')`, wrong(/parseTimestamp: .* is not a date/)]),
    ["parseTimestamp('0000-01-01')", wrong(/years 1 to 9999/)],
    ...[
      ["2006-01-02 15:04:05", "2031-02-03 16:05:06"],
      ["Monday, January 2 06", "Monday, February 3 31"],
      ["Mon Jan _2 3:4:5PM 03pm MST", "Mon Feb  3 4:5:6PM 04pm UTC"],
      ["1/2 002 __2 _2006", "2/3 034  34 _2031"],
      ["05.000 05,000000 05.999 05.9", "06.070 06,070000 06.07 06"],
      ["Z07:00 Z0700 -07:00 -0700 -07 -07:00:00 -070000", "Z Z +00:00 +0000 +00 +00:00:00 +000000"],
      ["02.01.2006 20060102", "03.02.2031 20310203"],
      ["2006年1月2日 😀 Janet Month", "2031年2月3日 😀 Janet Month"],
      ["", ""],
    ].map(([layout, text]) => [`formatTimestamp(t, '${layout}')`, text, { t: new Date("2031-02-03T16:05:06.07Z") }]),
    ["formatTimestamp(timestamp('0001-01-01T00:00:00Z'), '2006 3PM pm .999')", "0001 12AM am "],
  ]);
});

describe("the Env's options", () => {
  const source = "[toString(type(max(m.l)) == int), jsonEncode(m), parseInt('4'), jsonDecode('5'), merge(m, {}).l[0]]";
  const m = { l: [1, 2] };
  const json = '{"l":[1,2]}';
  cases({ ...options, numbers: "whole" }, [[source, ["true", json, 4n, 5n, 1n], { m }]]);
  cases({ ...options, numbers: "whole", ints: "number" }, [[source, ["true", json, 4, 5, 1], { m }]]);
  cases({ ...options, numbers: "strict" }, [
    [source, ["false", json, 4n, 5n, 1], { m }],
    ["jsonDecode('1.5') + 1", fails("no_such_overload")],
  ]);

  const user = { name: "Zoë", age: 3, secret: "s" };
  cases({ ...options, variables: { user: { name: "string", age: "int" } } }, [
    ["jsonEncode([user]) + toString(user)", '[{"age":3,"name":"Zoë"}]{"age":3,"name":"Zoë"}', { user }],
    ["[merge(user, {}), default(user, 1), first_non_empty(user)]", Array(3).fill({ name: "Zoë", age: 3n }), { user }],
  ]);

  test("from evaluateJson", () => {
    const program = new Env({ ...options, numbers: "whole" }).compile("jsonEncode(merge(m, obj('top', max(m.l))))");
    expect(program.evaluateJson('{"m": {"l": [1, 9007199254740993], "é": {}}}')).toBe(
      '{"l":[1,9007199254740993],"top":9007199254740993,"é":{}}',
    );
  });
});
