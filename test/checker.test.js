import { Env, Uint } from "cel-wasm";
import { optionals } from "cel-wasm/ext";
import { describe, expect, test } from "vitest";
import { cases, fails, rejected } from "./support/cases.js";

const options = {
  variables: {
    user: "User",
    tags: "list(string)",
    counts: "map(string, int)",
    request: { size: "int", origin: { region: "string" } },
    "acme.v1.limit": "int",
    maybe: "wrapper(int)",
    when: "timestamp",
    any: "dyn",
  },
  types: { User: { fields: { name: "string", admin: "bool", boss: "User" } } },
  constants: { maxSize: 1024n, regions: ["eu", "us"] },
  functions: {
    "head<T>(list(T)): T": (list) => list[0],
    "geo.distance(double, double): double": (a, b) => Math.abs(a - b),
    "total(...int): int": (...values) => values.reduce((a, b) => a + b, 0n),
  },
};
const env = new Env(options);

describe("types", () => {
  test.each([
    ["user.boss.boss.name", "string"],
    ["request.origin", "{region: string}"],
    ["request['size']", "int"],
    ["tags.map(t, t.size())", "list(int)"],
    ["counts.filter(k, counts[k] > 0)", "list(string)"],
    ["[1, 'a']", "list(dyn)"],
    ["[[], [1]]", "list(list(int))"],
    ["[]", "list(dyn)"],
    ["[] + tags", "list(string)"],
    ["{'a': [1u]}", "map(string, list(uint))"],
    ["head([tags])", "list(string)"],
    ["head(any)", "dyn"],
    ["total(1, 2, any)", "int"],
    ["geo.distance(1.0, any)", "double"],
    ["true ? user : null", "User"],
    ["true ? maybe : 1", "wrapper(int)"],
    ["true ? any : 1", "dyn"],
    ["maybe + 1", "int"],
    ["when - when", "google.protobuf.Duration"],
    ["type(tags)", "type(list(string))"],
    ["1 < 2.0", "bool"],
    ["regions", "list(string)"],
    ["any.a[0].b", "dyn"],
  ])("%s is %s", (source, type) => {
    expect(env.check(source).issues).toEqual([]);
    expect(String(env.compile(source).type)).toBe(type);
  });

  test("arithmetic on dyn is dyn only where a number may be adaptive", () => {
    expect(String(env.check("any + 1").type)).toBe("dyn");
    expect(String(env.extend({ numbers: "strict" }).check("any + 1").type)).toBe("int");
  });
});

describe("issues", () => {
  test.each([
    ["usr.name", "undeclared_reference", "usr", /did you mean 'user'\?/],
    ["maxsize", "undeclared_reference", "maxsize", /did you mean 'maxSize'\?/],
    ["True", "undeclared_reference", "True", /did you mean 'true'\?/],
    ["None", "undeclared_reference", "None", /CEL writes null/],
    ["tags.all(tag, tga == '')", "undeclared_reference", "tga", /did you mean 'tag'\?/],
    ["acme.v1.limt.x", "undeclared_reference", "acme.v1.limt.x", /did you mean 'acme\.v1\.limit'\?/],
    ["acme.elsewhere", "undeclared_reference", "acme.elsewhere", /name 'acme\.elsewhere'$/],
    ["zzz", "undeclared_reference", "zzz", /'zzz'$/],
    ["size", "undeclared_reference", "size", /it is a function/],
    ["'a'.startswith('a')", "undeclared_reference", "'a'.startswith('a')", /did you mean 'startsWith'\?/],
    ["geo.distanse(1.0, 2.0)", "undeclared_reference", "geo.distanse(1.0, 2.0)", /'geo\.distance'\?/],
    ["tags.includes('a')", "undeclared_reference", "tags.includes('a')", /x in list/],
    ["Usr{}", "undeclared_reference", "Usr", /did you mean 'User'\?/],
    ["user.nmae", "no_such_field", "nmae", /User has no field 'nmae'; did you mean 'name'\?/],
    ["request['sise']", "no_such_field", "'sise'", /did you mean 'size'\?/],
    ["has(user.age)", "no_such_field", "has(user.age)", /no field 'age'/],
    ["tags.length", "no_such_field", "length", /size\(x\)/],
    ["tags.size", "no_such_field", "size", /write size\(\)/],
    ["User{nme: ''}", "no_such_field", "nme", /did you mean 'name'\?/],
    ["1.5 * 4", "no_such_overload", "1.5 * 4", /\(double, int\); it takes \(int, int\), .*double\(x\)/],
    ["'n' + 1", "no_such_overload", "'n' + 1", /string\(x\)/],
    ["1 == 'a'", "no_such_overload", "1 == 'a'", /one type/],
    ["user.name != null", "no_such_overload", "user.name != null", /never null/],
    ["when > '2020'", "no_such_overload", "when > '2020'", /\(timestamp, string\).*timestamp\(x\)/],
    ["'a' in user.name", "no_such_overload", "'a' in user.name", /contains/],
    ["head(1)", "no_such_overload", "head(1)", /head\(int\); it takes head\(list\(T\)\)/],
    ["total(1, '')", "no_such_overload", "total(1, '')", /total\(\.\.\.int\)/],
    ["true ? 1 : 'a'", "no_such_overload", "true ? 1 : 'a'", /int and string/],
    ["tags && true", "type_mismatch", "tags", /must be bool, not list\(string\)/],
    ["tags.exists(t, t)", "type_mismatch", "t", /condition of exists/],
    ["user.name.all(c, true)", "type_mismatch", "user.name", /a list or a map/],
    ["User{name: 1}", "type_mismatch", "1", /must be string, not int/],
    ["tags.all(t)", "invalid_macro", "tags.all(t)", /value\.all\(x, test\)/],
  ])("%s", (source, code, place, advice) => {
    const { type, issues } = env.check(source);
    expect(type).toBeUndefined();
    expect(issues).toMatchObject([{ code, summary: expect.stringMatching(advice) }]);
    expect(source.slice(issues[0].start, issues[0].end)).toBe(place);
  });

  test("all are found at once, in order, and one mistake gives one", () => {
    const { issues } = env.check("usr.a.b + 1 > 2 && user.nmae.size() == 1 && 1 + '' == 2 && nope(tgs)");
    expect(issues.map(({ code }) => code)).toEqual([
      "undeclared_reference",
      "no_such_field",
      "no_such_overload",
      "undeclared_reference",
      "undeclared_reference",
    ]);
  });

  test.each([
    ["'a'.trim()", "strings"],
    ["math.abs(1)", "math"],
    ["tags.sort()", "lists"],
    ["sets.contains(tags, tags)", "sets"],
    ["base64.encode(b'')", "encoders"],
    ["cel.bind(x, 1, x)", "bindings"],
    ["tags.all(i, t, i < 3)", "comprehensions"],
    ["user.?name", "optionals"],
    ["tags[?0]", "optionals"],
    ["[?any]", "optionals"],
    ["isIP('::1')", "network"],
    ["proto.hasExt(any, a.b)", "protobuf"],
    ["google.protobuf.Empty{}", "protobuf"],
  ])("%s needs %s", (source, extension) => {
    const summary = expect.stringContaining(`the ${extension} extension`);
    expect(env.check(source).issues).toMatchObject([{ code: "missing_extension", summary }]);
  });
});

describe("containers", () => {
  const variables = { "a.b.x": "int", "a.x": "int", x: "int", "a.y": "int", "m.k": "int", m: "map(string, int)" };
  const input = { "a.b.x": 1, "a.x": 2, x: 3, "a.y": 4, "m.k": 5, m: { k: 6, j: 7 } };
  cases({ container: "a.b", variables, constants: { "a.c": 8n }, functions: { "a.f(): int": () => 9 } }, [
    ["[x, a.x, .x, y, b.x, c, f(), .a.f()]", [1n, 2n, 3n, 4n, 1n, 8n, 9n, 9n], input],
    ["[m.k, m['k'], m.j]", [5n, 6n, 7n], input],
    ["[0].map(x, [x, .x])", [[0n, 3n]], input],
    ["[{'k': 0}].map(m, m.k)", [0n], input],
    [".y", rejected("undeclared_reference")],
  ]);
  cases({}, [["user.admin", false, { "user.admin": true, user: { admin: false } }]]);
});

describe("records and constants", () => {
  const request = { size: 5, origin: { region: "eu", secret: 1 }, secret: 2 };
  cases({ ...options, extensions: [optionals] }, [
    ["request.size < maxSize && request.origin.region in regions", true, { request }],
    ["request", { size: 5n, origin: { region: "eu" } }, { request }],
    ["[has(request.size), has(request.origin)]", [true, false], { request: { size: 1 } }],
    ["request.?origin.region.orValue('none')", "none", { request: {} }],
    ["'secret' in request", false, { request }],
    ["dyn(request).secret", fails("no_such_key"), { request }],
    ["User{name: 'Ada', boss: User{admin: true}}", { name: "Ada", boss: { admin: true } }],
    ["maxSize", 1024n, { maxSize: 1n }],
    ["[1].map(maxSize, maxSize)", [1n]],
  ]);

  test("a name is a variable or a constant, not both", () => {
    expect(() => env.extend({ constants: { user: 1 } })).toThrow(/both as a variable and as a constant/);
  });
});

describe("expect", () => {
  test("refuses another static type", () => {
    expect(env.check("tags", { expect: "bool" }).issues).toMatchObject([
      { code: "type_mismatch", summary: "the result must be bool, not list(string)" },
    ]);
  });

  test("checks and converts a dyn result when it runs", () => {
    const program = env.compile("any", { expect: "list(uint)" });
    expect(String(program.type)).toBe("list(uint)");
    expect(program.evaluate({ any: [new Uint(1n)] })).toEqual([new Uint(1n)]);
    expect(program.tryEvaluate({ any: ["a"] }).error.code).toBe("type_mismatch");
  });

  test("names a type that does not exist", () => {
    expect(() => env.compile("1", { expect: "integer" })).toThrow(/unknown type "integer"/);
  });
});

describe("check: false", () => {
  const outcome = (source, variables) => env.compile(source, { check: false }).tryEvaluate(variables);

  test.each([
    ["1 + 'a'", "no_such_overload"],
    ["nope(1)", "no_such_overload"],
    ["usr", "no_such_variable"],
  ])("%s fails only when it is reached", (source, code) => {
    expect(outcome(source).error.code).toBe(code);
    expect(outcome(`${source} || true`).value).toBe(true);
  });

  test("compares across types, reads undeclared names, and still refuses bad syntax", () => {
    expect(outcome("1 == 1.0 && extra", { extra: true }).value).toBe(true);
    expect(() => outcome("1 +")).toThrow(/expression ends/);
  });
});

describe("exclude", () => {
  cases({ exclude: ["matches", "map", "+"] }, [
    ["'a'.matches('a')", rejected("undeclared_reference", /matches is left out/)],
    ["[1].map(x, x)", rejected("undeclared_reference", /map is left out/)],
    ["1 + 1", rejected("undeclared_reference", /'\+' is left out/)],
    ["[2 - 1].filter(x, true)", [1n]],
  ]);

  test("holds without checking, and for an Env that extends this one", () => {
    const child = new Env({ exclude: ["size"] }).extend({});
    expect(child.check("size('a')").issues).toHaveLength(1);
    expect(child.compile("size('a')", { check: false }).tryEvaluate().ok).toBe(false);
  });

  test("refuses a name that is not there", () => {
    expect(() => new Env({ exclude: ["mathces"] })).toThrow(/no function or macro "mathces"/);
  });
});
