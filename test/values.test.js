import { runInNewContext } from "node:vm";
import { CelType, Duration, Env, Optional, Timestamp, Uint, compile, evaluate, toJson } from "cel-wasm";
import { optionals } from "cel-wasm/ext";
import { describe, expect, test } from "vitest";
import { cases, fails, rejected } from "./support/cases.js";

const bytes = (...values) => Uint8Array.of(...values);

describe("each kind of value, in and out", () => {
  cases({ extensions: [optionals] }, [
    ["x + 1", 9223372036854775807n, { x: 9223372036854775806n }],
    ["x + 1", fails("overflow"), { x: 9223372036854775807n }],
    ["x", fails("invalid_input", /x is 9223372036854775808, which is out of range/), { x: 2n ** 63n }],
    ["x + 1u", new Uint(2n ** 64n - 1n), { x: new Uint(2n ** 64n - 2n) }],
    ["[x, !b, n]", [-0, false, null], { x: -0, b: true, n: null }],
    ["s + '!'", "añ😀\ud800!", { s: "añ😀\ud800" }],
    ["size(s)", 3000n, { s: "añ😀".repeat(1000) }],
    ["b + b'\\xff'", bytes(1, 255), { b: Buffer.from([1]) }],
    ["t + duration('1ns')", new Timestamp(-1n, 999_000_001), { t: new Date(-1) }],
    ["t - t", new Duration(0n), { t: new Timestamp(5n, 7) }],
    ["t", fails("invalid_input", /^t /), { t: new Date(NaN) }],
    ["d + d", new Duration(-3n), { d: new Duration(-1n, -500_000_000) }],
    ["[o.value(), none.hasValue()]", [1n, false], { o: Optional.of(1n), none: Optional.none() }],
    ["optional.of([1])", Optional.of([1n])],
    ["type(1) == t", true, { t: new CelType("int") }],
    ["type([1])", new CelType("list")],
    ["{'a': 1, 'b': [2]}", { a: 1n, b: [2n] }],
    [
      "{1: 'a', 'b': true}",
      new Map([
        [1n, "a"],
        ["b", true],
      ]),
    ],
    [
      "m[1] + m[2u] + m[true] + m.k",
      "abcd",
      {
        m: new Map([
          [1, "a"],
          [2n, "b"],
          [true, "c"],
          ["k", "d"],
        ]),
      },
    ],
    ["a.b[1].f", fails("invalid_input", /a\.b\[1\]\.f is a function/), { a: { b: [0, { f() {} }] } }],
    ["a.s", fails("invalid_input", /a\.s is a symbol/), { a: { s: Symbol() } }],
    ["size(s)", fails("invalid_input", /s is an instance of WeakSet/), { s: new WeakSet() }],
    ["[has(a.u), 'u' in a, size(a)]", [false, false, 1n], { a: { u: undefined, n: null } }],
    [
      "[x.a[0], x.m.k, x.d.getFullYear(), size(x.b)]",
      [1, 2, 1970n, 3n],
      { x: runInNewContext("({ a: [1], m: new Map([['k', 2]]), d: new Date(0), b: new Uint8Array(3) })") },
    ],
  ]);

  test("a map whose static key type is not string is a Map, even when empty", () => {
    const env = new Env({ variables: { m: "map(int, string)" } });
    expect(env.compile("m").evaluate({ m: new Map() })).toStrictEqual(new Map());
  });

  test("a Map finds a Uint key by value", () => {
    expect(evaluate("{1u: 'a'}").get(new Uint(1n))).toBe("a");
  });

  test("__proto__ and constructor are ordinary keys", () => {
    const result = evaluate("{'__proto__': x.__proto__, 'constructor': x.constructor}", {
      x: JSON.parse('{"__proto__": {"a": 1}, "constructor": 2}'),
    });
    expect(Object.entries(result)).toEqual([
      ["__proto__", { a: 1 }],
      ["constructor", 2],
    ]);
    expect(Object.getPrototypeOf(result)).toBe(Object.prototype);
  });

  test("what is only passed through comes back as the same object", () => {
    const users = [
      { active: true, tags: [] },
      { active: false },
      Object.assign(new (class User {})(), { active: true }),
    ];
    const kept = evaluate("users.filter(u, u.active)", { users });
    expect(kept).toHaveLength(2);
    expect(kept[0]).toBe(users[0]);
    expect(kept[1]).toBe(users[2]);
    expect(evaluate("true ? users : []", { users })).toBe(users);
    expect(evaluate("{'t': users[0].tags}", { users }).t).toBe(users[0].tags);
  });

  test("a result is the caller's to change", () => {
    const program = compile("[[1], b'a']");
    const [list, blob] = program.evaluate();
    list.push(2n);
    blob[0] = 0;
    expect(program.evaluate()).toStrictEqual([[1n], bytes(97)]);
  });
});

describe("declared types", () => {
  const variables = {
    i: "int",
    u: "uint",
    d: "double",
    t: "timestamp",
    span: "duration",
    l: "list<int>",
    w: "wrapper(int)",
    r: { a: "int", inner: { b: "string" } },
    accounts: "list(Account)",
  };
  cases({ variables, types: { Account: { fields: { quota: "int" } } } }, [
    ["[i / 2, u / 2u, d / 2.0]", [2n, new Uint(2n), 2.5], { i: 5, u: 5, d: 5 }],
    ["i", fails("invalid_input", /i is 1\.5, but its type is int/), { i: 1.5 }],
    ["i", fails("invalid_input"), { i: 2 ** 53 }],
    ["u", fails("invalid_input"), { u: -1 }],
    ["t + span", new Timestamp(90n), { t: "1970-01-01T00:00:00Z", span: "90s" }],
    ["t", fails("invalid_input", /t is "noon"/), { t: "noon" }],
    ["l", [1n, 2n], { l: [1, 2] }],
    ["l.all(n, n > 0)", fails("invalid_input", /l\[1\] is "2"/), { l: [1, "2"] }],
    ["l[0]", 1n, { l: [1, "2"] }],
    ["w == null", true, { w: null }],
    ["r", { a: 1n, inner: { b: "x" } }, { r: { a: 1, secret: 2, inner: { b: "x", secret: 3 } } }],
    ["[has(r.a), has(r.inner), 'secret' in dyn(r), size(r)]", [true, false, false, 1n], { r: { a: 1, secret: 2 } }],
    ["dyn(r).secret", fails("no_such_key"), { r: { secret: 2 } }],
    ["r.secret", rejected("no_such_field")],
    ["dyn(accounts).filter(a, a.quota > 1)", [{ quota: 2n }], { accounts: [{ quota: 1 }, { quota: 2, secret: 3 }] }],
    ["i", fails("no_such_variable", /\bi\b/), {}],
  ]);

  test("a class's getters are seen only where its type lists them", () => {
    class Account {
      get quota() {
        return 3;
      }
      get secret() {
        return 4;
      }
    }
    const env = new Env({ variables: { a: "Account", any: "dyn" }, types: { Account: { fields: { quota: "int" } } } });
    const vars = { a: new Account(), any: new Account() };
    expect(env.compile("[a.quota, has(dyn(a).secret)]").evaluate(vars)).toEqual([3n, false]);
    expect(() => env.compile("has(any.quota)").evaluate(vars)).toThrow(/any.quota .* undeclared getter/);
  });

  test("a filter can return 100,000 records of ten fields at the default limits", () => {
    const names = Array.from({ length: 10 }, (_, i) => `f${i}`);
    const each = (value) => Object.fromEntries(names.map((name) => [name, value]));
    const env = new Env({ variables: { rows: "list(Row)" }, types: { Row: { fields: each("int") } } });
    const rows = Array.from({ length: 100_000 }, (_, i) => (i === 99_998 ? { f0: 1 } : each(i)));
    const kept = env.compile("rows.filter(row, row.f0 >= 0)").evaluate({ rows });
    expect(kept.slice(-2)).toEqual([{ f0: 1n }, each(99_999n)]);
  });

  test("with expect, a dyn result is checked when it runs", () => {
    const program = compile("x", { expect: "int" });
    expect(String(program.type)).toBe("int");
    expect(program.evaluate({ x: 3 })).toBe(3n);
    expect(program.tryEvaluate({ x: "3" }).error.code).toBe("type_mismatch");
  });
});

describe("numbers", () => {
  const x = { x: 5 };
  const wrong = fails("no_such_overload");
  describe.each([
    ["adaptive", [6, 2.5, 1n, "double"]],
    ["strict", [wrong, wrong, wrong, "double"]],
    ["whole", [6n, 2n, 1n, "int"]],
  ])("%s", (numbers, [sum, half, rest, type]) => {
    cases({ numbers }, [
      ["x + 1", sum, x],
      ["x / 2", half, x],
      ["x % 2", rest, x],
      ["type(x)", new CelType(type), x],
      ["1.5 * 4", rejected("no_such_overload")],
      ["1 < 2.0 && x == 5 && x in [5u]", true, x],
    ]);
  });

  describe("a large whole number", () => {
    cases({ numbers: "whole" }, [
      ["x + 1", 1_000_000_000_000_000_001n, { x: 1e18 }],
      ["x + 1", -(2n ** 63n) + 1n, { x: -(2 ** 63) }],
      ["x", 2 ** 63, { x: 2 ** 63 }],
    ]);

    test("in JSON", () => {
      expect(new Env({ numbers: "whole" }).compile("[x, y]").evaluateJson('{"x": 1e18, "y": 1e19}')).toEqual([
        10n ** 18n,
        1e19,
      ]);
    });
  });

  describe("an adaptive number", () => {
    cases({}, [
      ["price * count + 1", 6, { price: 2.5, count: 2n }],
      ["-x + 1u", -4, x],
      ["x + 1.5 + 1", 7.5, x],
      ["['a', 'b'][i]", "b", { i: 1 }],
      ["x % 2", wrong, { x: 1.5 }],
      ["string(x)", "1234567", { x: 1234567 }],
    ]);
  });

  describe("ints as numbers", () => {
    cases({ ints: "number" }, [
      ["[1, {'a': 2}]", [1, { a: 2 }]],
      ["9007199254740993", fails("overflow", /no exact number/)],
    ]);
  });
});

test("toJson follows the spec's mapping", () => {
  const value = evaluate("[1, 9007199254740993, 2u, 1.0 / 0.0, b'hi', timestamp(0), duration('1.5s'), {'a': null}]");
  expect(toJson(value)).toEqual([
    1,
    "9007199254740993",
    2,
    "Infinity",
    "aGk=",
    "1970-01-01T00:00:00Z",
    "1.5s",
    { a: null },
  ]);
});
