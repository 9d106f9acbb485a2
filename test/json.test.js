import { CelEvalError, Duration, Env, Timestamp, Uint, compile } from "cel-wasm";
import { describe, expect, test } from "vitest";
import { thrownBy } from "./support/cases.js";

const utf8 = (text) => new TextEncoder().encode(text);
const typed = (type, text, options) =>
  new Env({ variables: { x: type }, ...options }).compile("x").tryEvaluateJson(text, { as: "x" });

describe("documents", () => {
  test("are text, bytes, a view or an ArrayBuffer", () => {
    const text = '{"user": {"name": "Zoë"}}';
    const view = utf8(`[${text}]`).subarray(1, -1);
    for (const document of [text, utf8(text), Buffer.from(text), utf8(text).buffer, view]) {
      expect(compile("user.name").evaluateJson(document)).toBe("Zoë");
    }
    expect(() => compile("x").evaluateJson({ x: 1 })).toThrow(/string or a Uint8Array, not an object/);
  });

  test("are left as they were", () => {
    const bytes = utf8('{"a": "\\u0041"}');
    compile("a").evaluateJson(bytes);
    expect(bytes).toEqual(utf8('{"a": "\\u0041"}'));
  });

  test("may be any value with `as`, and must be an object without", () => {
    expect(compile("rows.map(r, r.n)").evaluateJson('[{"n": 1}, {"n": 2}]', { as: "rows" })).toEqual([1, 2]);
    expect(compile("x").evaluateJson("null", { as: "x" })).toBe(null);
    expect(compile("a").tryEvaluateJson('{"a": 1}', { as: "x" }).error.code).toBe("no_such_variable");
    expect(compile("true").tryEvaluateJson("[1]").error.message).toMatch(/must be an object.*`as`/);
  });

  test("may start with a byte-order mark, once", () => {
    for (const form of [String, utf8]) {
      expect(compile("a").evaluateJson(form('\ufeff{"a": "\ufeff"}'))).toBe("\ufeff");
      expect(compile("a").tryEvaluateJson(form('\ufeff\ufeff{"a": 1}')).error.code).toBe("invalid_json");
    }
  });

  test("leave nothing for the next evaluation", () => {
    const program = compile("has(a.b) ? a.b : 'none'");
    expect(program.evaluateJson('{"a": {"b": "first"}}')).toBe("first");
    expect(program.tryEvaluateJson('{"a": {"b": "second"},').ok).toBe(false);
    expect(program.evaluateJson('{"a": {}}')).toBe("none");
    expect(program.tryEvaluate({}).error.code).toBe("no_such_variable");
  });

  test("may be read inside a host function, while another is open", () => {
    const inner = compile("n[0]");
    const env = new Env({ functions: { first: (text) => inner.evaluateJson(text) } });
    const outer = JSON.stringify({ texts: ['{"n": [1]}', '{"n": [2]}'], more: { list: [3] } });
    expect(env.compile("texts.map(t, first(t)) + more.list").evaluateJson(outer)).toEqual([1, 2, 3]);
  });
});

test.each([
  ["a.b", '{"\\u0061": {"\\u0062": 1}}'],
  ["a['\\n/é😀']", '{"a": {"\\n\\/\\u00e9\\ud83d\\ude00": 1}}'],
  ["a", '{"a": 1, "a": 2}'],
  ["has(a.b)", '{"a": {"b": 1}, "a": {"c": 1}}'],
  ["[a.size(), a.map(k, k)]", '{"a": {"x": 1, "y": 2, "\\u0078": 3}}'],
  ["a.map(k, [k, a[k]])", '{"a": {"z": 1, "10": 2, "01": 3, "4294967295": 4, "9": 5, "": 6, "4294967294": 7, "0": 8}}'],
  ["a.map(e, e.b)", '{"a": [{"b": 1, "b": [2]}]}'],
  ["[a.__proto__, has(a.constructor)]", '{"a": {"__proto__": {"b": 1}}}'],
  ["a", '{"a": {"__proto__": {"b": 1}}}'],
  ["[a + '', size(a)]", '{"a": "\\ud800 \\udc00\\ud800 \\u0000"}'],
  ["[a + '', size(a)]", '{"a": "\ud800 \u007f"}'],
  ["a.map(n, n * 1.0)", '{"a": [0.1, -0, 1e23, 5e-324, 1e999, 9007199254740993, 2.2250738585072011e-308]}'],
  ["a.filter(u, u.on)", '{"a": [{"on": true, "more": [1, {"b": null}]}, {"on": false}]}'],
  ["a == b", '{"a": {"x": [1, {}], "y": null}, "b": {"y": null, "x": [1.0, {}]}}'],
])("%s on %s is as after JSON.parse", (source, text) => {
  expect(compile(source).evaluateJson(text)).toStrictEqual(compile(source).evaluate(JSON.parse(text)));
});

describe("declared types", () => {
  test.each([
    ["int", "1e2", 100n],
    ["uint", "7", new Uint(7n)],
    ["double", "7", 7],
    ["timestamp", '"1970-01-01T00:01:00.5Z"', new Timestamp(60n, 5e8)],
    ["duration", '"1m30s"', new Duration(90n)],
    ["wrapper(int)", "null", null],
    ["map(string, list(int))", '{"a": [1]}', { a: [1n] }],
    [{ id: "int" }, '{"id": 1, "secret": 2}', { id: 1n }],
  ])("%j takes %s", (type, text, value) => {
    expect(typed(type, text).value).toStrictEqual(value);
  });

  test.each([
    ["int", "1.5", /^x is .*1\.5, but its type is int/],
    ["uint", "-1", /^x is .*-1, but its type is uint/],
    ["string", "null", /^x is null, but its type is string/],
    ["list(int)", '[1, "2"]', /^x\[1\] is .*"2", but its type is int/],
    [{ "a b": { c: "bool" } }, '{"z": [{}], "a b": {"c": []}}', /^x\["a b"\]\.c is .*, but its type is bool/],
  ])("%j refuses %s, by its path", (type, text, message) => {
    expect(typed(type, text).error).toMatchObject({ code: "invalid_input", message: expect.stringMatching(message) });
  });

  test("an opaque type is asked about the parsed data", () => {
    const types = { Point: { is: (value) => typeof value?.x === "number", fields: { x: "double" } } };
    const env = new Env({ types, variables: { points: "list(Point)" } });
    const text = '\ufeff{"points": [{"x": 1}, {"y": 2}]}';
    expect(env.compile("points[0].x").evaluateJson(utf8(text))).toBe(1);
    expect(env.compile("points[0]").evaluateJson('[{"x": 1}]', { as: "points" })).toEqual({ x: 1 });
    expect(env.compile("points[1].x").tryEvaluateJson(text).error.message).toMatch(/^points\[1\] is an object/);
    expect(env.compile("points").tryEvaluateJson("{]").error).toMatchObject({ code: "invalid_json", column: 2 });
    expect(env.compileRules({ first: "points[0].x == 1.0" }).matchJson(text).matched).toEqual(["first"]);
  });

  test("a value that does not fit counts only if it is used", () => {
    const program = new Env({ variables: { a: "bool", n: "int" } }).compile("a || n > 0");
    expect(program.evaluateJson('{"a": true, "n": "text"}')).toBe(true);
  });
});

describe("an integer beyond 2^53", () => {
  test.each([
    ["int", "9007199254740993", 9007199254740993n],
    ["int", "-9223372036854775808", -(2n ** 63n)],
    ["uint", "18446744073709551615", new Uint(2n ** 64n - 1n)],
    ["list(int)", "[9007199254740993]", [9007199254740993n]],
    ["dyn", "9007199254740993", 9007199254740992],
  ])("as %s, %s", (type, text, value) => {
    expect(typed(type, text).value).toStrictEqual(value);
  });

  test.each([
    ["int", "9223372036854775808"],
    ["uint", "18446744073709551616"],
    ["uint", "-9007199254740993"],
    ["int", "9007199254740993.5"],
  ])("is no %s when it is %s", (type, text) => {
    expect(typed(type, text).error.code).toBe("invalid_input");
  });

  test('is exact under numbers: "whole", inside a result too', () => {
    const whole = (text) => typed("dyn", text, { numbers: "whole" }).value;
    expect(whole("9007199254740993")).toBe(9007199254740993n);
    expect(whole('{"id": [9007199254740993, 1, 0.5]}')).toEqual({ id: [9007199254740993n, 1, 0.5] });
    expect(whole("9223372036854775808")).toBe(2 ** 63);
  });
});

describe("bad JSON", () => {
  test.each([
    ["", 1, 1, "unexpected end"],
    ['{"a": 1', 1, 8, "unexpected end"],
    ['{"a": "text', 1, 12, "unexpected end"],
    ['{"a": 1,\n  "b": [1, 2,]}', 2, 14, 'unexpected "]"'],
    ['{"a": 1,\r\n"é😀": tru}', 2, 8, 'unexpected "t"'],
    ['{"a": 01}', 1, 8, 'unexpected "1"'],
    ['{"a": 1.}', 1, 9, 'unexpected "}"'],
    ["{'a': 1}", 1, 2, `unexpected "'"`],
    ['{"a": 1} x', 1, 10, 'unexpected "x"'],
    ['{"a": 1}\u0000', 1, 9, 'unexpected "\\u0000"'],
    ['{"a": 1, "b": "\\x"}', 1, 16, "bad escape in a string"],
    ['{"a": 1, "b": "\t"}', 1, 16, "control character in a string"],
    ['{"a": 1, "b": {"c": [}]}', 1, 22, 'unexpected "}"'],
  ])("%j fails at %i:%i, though the program reads none of it", (text, line, column, reason) => {
    for (const document of [text, utf8(text)]) {
      const error = thrownBy(() => compile("true || a == 1").evaluateJson(document));
      expect(error).toBeInstanceOf(CelEvalError);
      expect(error).toMatchObject({ code: "invalid_json", line, column, summary: `invalid JSON: ${reason}` });
    }
  });

  test.each([[[0xff]], [[0xc0, 0x80]], [[0xed, 0xa0, 0x80]], [[0xf4, 0x90, 0x80, 0x80]], [[0xe2, 0x82]]])(
    "the bytes %j are not UTF-8",
    (bad) => {
      const { error } = compile("true").tryEvaluateJson(Uint8Array.of(...utf8('{"é": "'), ...bad, ...utf8('"}')));
      expect(error).toMatchObject({ code: "invalid_json", column: 8, summary: expect.stringMatching(/not UTF-8/) });
    },
  );

  test("the message shows a short piece of a long line", () => {
    const { error } = compile("true").tryEvaluateJson(`{"a": [${"1,".repeat(100_000)}?${",1".repeat(100_000)}]}`);
    expect(error.column).toBe(200_008);
    expect(error.message.length).toBeLessThan(400);
  });
});

describe("large documents", () => {
  const deep = (levels) => `{"a": 1, "deep": ${'[{"k":'.repeat(levels)}0${"}]".repeat(levels)}}`;

  test("any depth is skipped, and checked", () => {
    expect(compile("a").evaluateJson(deep(500_000))).toBe(1);
    expect(compile("a").tryEvaluateJson(deep(500_000).replace("}]}]}]}", "}]]}}]}")).error.code).toBe("invalid_json");
  });

  test("comparing is bound by limits.dataDepth", () => {
    expect(compile("deep == deep").evaluateJson(deep(400))).toBe(true);
    expect(compile("deep == deep").tryEvaluateJson(deep(600)).error.limit).toBe("dataDepth");
  });

  test("the document counts against limits.memory, and what is skipped costs nothing", () => {
    const large = JSON.stringify({ a: 1, rest: Array(100_000).fill({ b: "text" }) });
    expect(compile("a").tryEvaluateJson(large, { limits: { memory: 1e6 } }).error.limit).toBe("memory");
    expect(compile("a").tryEvaluateJson(large).cost).toBe(compile("a").tryEvaluateJson('{"a": 1}').cost);
  });

  test("skipped keys with escapes take no memory", () => {
    const text = `{${'"\\n":1,'.repeat(100_000)}"\\u0061":2}`;
    expect(compile("a").evaluateJson(text, { limits: { memory: 1e6 } })).toBe(2);
  });

  test("a filter over 100,000 records fits the defaults", () => {
    const rows = Array.from({ length: 100_000 }, (_, id) => ({ id, name: `row ${id}`, tags: ["a"] }));
    expect(compile("rows.filter(r, r.id >= 99998)").evaluateJson(JSON.stringify({ rows }))).toEqual(rows.slice(-2));
  });
});

test("a value of the wrong type is pointed at, as it is in an object", () => {
  const program = new Env({ variables: { rows: "list(Row)" }, types: { Row: { fields: { n: "double" } } } }).compile(
    "rows.all(r, r.n + 1.0 > 0.0)",
  );
  const text = '{"rows": [{"n": true}]}';
  expect(program.tryEvaluateJson(text).error.message).toBe(program.tryEvaluate(JSON.parse(text)).error.message);
});
