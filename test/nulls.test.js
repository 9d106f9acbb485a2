import { Env, Optional, Timestamp, Uint } from "cel-wasm";
import { optionals } from "cel-wasm/ext";
import { load } from "cel-wasm/runtime";
import { describe, expect, test } from "vitest";
import { cases, fails, rejected } from "./support/cases.js";

/** The outcomes of a program cold, hot, stored, and on JSON text. */
function onEveryRoute(options, source, input) {
  const program = new Env(options).compile(source);
  const outcomes = [program.tryEvaluate(input), program.tryEvaluateJson(JSON.stringify(input))];
  for (let i = 0; i < 3000; i++) program.tryEvaluate(input);
  const stored = load(program.serialize(), { extensions: options.extensions });
  outcomes.push(program.tryEvaluate(input), stored.tryEvaluate(input), stored.tryEvaluateJson(JSON.stringify(input)));
  expect(String(stored.type)).toBe(String(program.type));
  return outcomes.map((outcome) => (outcome.ok ? outcome.value : outcome.error.summary));
}

function expectOnEveryRoute(options, source, input, expected) {
  for (const value of onEveryRoute(options, source, input)) expect(value).toEqual(expected);
}

describe("T?", () => {
  const types = { User: { fields: { name: "string", boss: "User?" } } };
  const variables = {
    row: { at: "timestamp?", n: "int?", tags: "list(string?)?", by: "map(string, int)?", user: "User?", ok: "bool?" },
  };
  const options = { types, variables };
  const empty = { row: { at: null, n: null, tags: null, by: null, user: null, ok: null } };
  const user = { name: "a", boss: null, secret: 1 };
  const full = { row: { at: "1970-01-01T00:00:01Z", n: 5, tags: ["a", null], by: { a: 1 }, user, ok: true } };

  test.each([
    ["row.at", null, new Timestamp(1n)],
    ["row.n == null ? 0 : row.n / 2", 0n, 2n],
    ["row.tags", null, ["a", null]],
    ["row.by != null && row.by.a == 1", false, true],
    ["row.user", null, { name: "a", boss: null }],
    ["row.user != null && 'secret' in dyn(row.user)", false, false],
    ["row.tags == null || row.tags.exists(t, t == null)", true, true],
    ["row.ok == true", false, true],
    ["[row.n, 1, null]", [null, 1n, null], [5n, 1n, null]],
  ])("%s", (source, whenNull, otherwise) => {
    expectOnEveryRoute(options, source, empty, whenNull);
    expectOnEveryRoute(options, source, full, otherwise);
  });

  test("is printed as it is written", () => {
    const env = new Env(options);
    const typeOf = (source) => String(env.check(source).type);
    expect(["row.tags", "true ? row.n : 1", "row.n + 1"].map(typeOf)).toEqual(["list(string?)?", "int?", "int"]);
  });

  test("a null in a rule set fails only the rule that uses it", () => {
    const rules = new Env(options).compileRules({ a: "row.n == null", b: "row.n > 1", c: "row.ok" });
    const { matched, errors } = rules.match(empty);
    expect([matched, errors.map(({ id }) => id)]).toEqual([["a"], ["b", "c"]]);
  });

  cases(
    {
      ...options,
      functions: {
        "label(string?): string": (text) => text ?? "none",
        "half(int): int?": (n) => (n % 2n ? null : n / 2n),
        "either<T>(T?, T): T": (a, b) => a ?? b,
      },
    },
    [
      ["[label(null), label('a')]", ["none", "a"]],
      ["[half(3), half(4)]", [null, 2n]],
      ["either(row.n, 7) + 1", 8n, empty],
      ["row.n + 'a'", rejected("no_such_overload")],
      ["row.n", fails("invalid_input", /row\.n is "x", but its type is int\?/), { row: { n: "x" } }],
    ],
  );
});

describe("optional_type(T) takes plain values and null", () => {
  const options = {
    variables: { row: { n: "optional_type(int)", user: "optional_type(User)", all: "list(optional_type(string))" } },
    types: { User: { fields: { name: "string" } } },
    extensions: [optionals],
  };
  test.each([
    ["row.n.orValue(7) / 2", { n: null }, 3n],
    ["row.n.orValue(7) / 2", { n: 5 }, 2n],
    ["row.n", { n: "x" }, 'row.n is "x", but its type is int'],
    ["row.user.name", { user: { name: "a" } }, Optional.of("a")],
    ["row.user", { user: { name: "a", secret: 1 } }, Optional.of({ name: "a" })],
    ["row.user.name", { user: null }, Optional.none()],
    ["row.all.unwrapOpt()", { all: ["a", null, "b"] }, ["a", "b"]],
  ])("%s of %j", (source, row, expected) => expectOnEveryRoute(options, source, { row }, expected));

  cases({ ...options, functions: { "find(int): optional_type(string)": (n) => ["a", null][Number(n)] } }, [
    ["[find(0), find(1), find(2)]", [Optional.of("a"), Optional.none(), Optional.none()]],
    ["row.n", Optional.of(1n), { row: { n: Optional.of(1) } }],
  ]);
});

describe('nulls: "absent"', () => {
  const options = { nulls: "absent", extensions: [optionals] };
  const input = { a: { b: null, c: { d: null, e: 0 }, list: [null, 1] }, none: null };
  const rows = [
    ["[has(a.b), has(a.b.x), has(a.c), has(a.c.e), has(a.x), has(none.x)]", [false, false, true, true, false, false]],
    ["[a.?b.hasValue(), a.?b.?x.hasValue(), none.?x.hasValue(), a[?'b'].hasValue()]", [false, false, false, false]],
    ["[a.?c.d.orValue(1), a.?c['d'].orValue(1), a.?c.e.orValue(1), a.?b.x.orValue(1)]", [1n, 1n, 0, 1n]],
    ["[a.list[?0].hasValue(), a.list[?1].hasValue(), a.b[?0].hasValue(), has(a.?c.d)]", [false, true, false, false]],
    ["{?'b': a.?b, ?'e': a.c.?e}", { e: 0 }],
    ["[a.b, 'b' in a, size(a)]", [null, true, 3n]],
    ["has(a.x.y)", 'no such key: "x"'],
  ];
  test.each(rows)("%s", (source, expected) => {
    expectOnEveryRoute(options, source, input, expected);
    const outcome = new Env(options).compile(source, { check: false }).tryEvaluate(input);
    expect(outcome.ok ? outcome.value : outcome.error.summary).toEqual(expected);
  });

  test("a declared field may be null, as it may be missing", () => {
    const declared = {
      ...options,
      variables: { row: { note: "string", address: { city: "string" }, user: "User", by: "map(string, int)" } },
      types: { User: { fields: { name: "string", nick: "optional_type(string)" } } },
    };
    const row = { note: null, address: null, user: { name: null, nick: null }, by: { a: null } };
    const source = "[has(row.note), has(row.address.city), has(row.user.name), has(row.user.nick), has(row.by.a)]";
    expectOnEveryRoute(declared, source, { row }, [false, false, false, false, false]);
    const program = new Env(declared).compile("row.user.?name.orValue('none')");
    expect(String(program.type)).toBe("string");
    expect(load(program.serialize(), { types: declared.types }).evaluate({ row })).toBe("none");
  });

  test("holds in partial evaluation, explanations and rule sets, and is inherited", () => {
    const env = new Env(options).extend({});
    const program = env.compile("has(a.b) || has(u.b)");
    const residual = env.compile(program.partial(input, { unknown: ["u"] }).residual);
    expect([null, 1].map((b) => residual.evaluate({ u: { b } }))).toEqual([false, true]);
    expect(program.explain({ ...input, u: { b: null } }).value).toBe(false);
    expect(env.compileRules({ b: "has(a.b)", c: "has(a.c)" }).match(input).matched).toEqual(["c"]);
  });

  test("is off by default, and takes no other value", () => {
    expect(new Env().compile("has(a.b)").evaluate(input)).toBe(true);
    expect(() => new Env({ nulls: true })).toThrow(/nulls must be "value" or "absent"/);
  });
});

describe("number and boolean", () => {
  const variables = { price: "number", on: "boolean", all: "list(number)", tip: "number?" };
  const input = { price: 5, on: true, all: [1, 2.5], tip: null };

  test.each(["adaptive", "strict", "whole"])("a number is read as an undeclared one is, under %s", (numbers) => {
    const sources = [
      "price",
      "price * 2",
      "price / 2.0",
      "-price % 2",
      "price == 5 && on",
      "all[price - 4]",
      "type(price)",
    ];
    for (const source of [...sources, "all.map(x, x + x)", "tip == null ? price : 0", "int(price)"])
      expect(onEveryRoute({ numbers, variables }, source, input), source).toEqual(
        onEveryRoute({ numbers }, source, input),
      );
  });

  cases({ variables, functions: { "half(number): number": (n) => n / 2, "not(boolean): boolean": (b) => !b } }, [
    ["price + 'a'", rejected("no_such_overload", /\(number, string\)/)],
    ["price * 2 + 'a'", rejected("no_such_overload")],
    ["price.size()", rejected("no_such_overload")],
    ["price", fails("invalid_input", /price is "5", but its type is number/), { price: "5" }],
    ["[price + 1, all[0]]", [6n, new Uint(1n)], { price: 5n, all: [new Uint(1n)] }],
    ["[half(3), half(3u), half(3.0), half(price) * 2]", [1.5, 1.5, 1.5, 5], input],
    ["half(9007199254740993)", fails("overflow", /the type number/)],
    ["not(on)", false, input],
  ]);

  test("expect: number gives a JavaScript number", () => {
    expect(new Env().compile("size('ab')", { expect: "number" }).evaluate()).toBe(2);
    expect(new Env().compile("x", { expect: "number" }).tryEvaluate({ x: "a" }).error.code).toBe("type_mismatch");
  });

  test("a user's type of either name wins, and variables may have those names", () => {
    const env = new Env({ types: { number: { fields: { digits: "string" } } }, variables: { number: "number" } });
    expect(env.compile("number.digits").evaluate({ number: { digits: "12" } })).toBe("12");
    expect(new Env().compile("number + boolean").evaluate({ number: 1, boolean: 2 })).toBe(3);
  });
});
