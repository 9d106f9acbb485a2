import { CelEvalError, Env, Timestamp, Uint, compile } from "cel-wasm";
import { helpers } from "cel-wasm/ext";
import { describe, expect, test } from "vitest";
import { RunnableProgram } from "../bindings/program.js";
import { cases, fails, rejected, thrownBy } from "./support/cases.js";

const inner = compile("s + string(n)");

describe("calls to the host", () => {
  const functions = {
    "geo.distance(double, double): double": (a, b) => Math.abs(a - b),
    "shout(this string): string": (s) => s.toUpperCase(),
    "head<T>(list(T)): T": { id: "head_list", impl: (list) => list[0] },
    "total(int, ...int): int": (...numbers) => numbers.reduce((sum, n) => sum + n),
    "kind(int): string": () => "int",
    "kind(double): string": () => "double",
    "kind(string): string": () => "string",
    "count(string): int": (s) => s.length,
    "epoch(): timestamp": () => new Date(0),
    "wrong(): int": () => "one",
    "mixed(): list(int)": () => [1, "a"],
    "nothing(): dyn": () => undefined,
    "fail(): bool": () => {
      throw new Error("boom");
    },
    "nested(string, int): string": (s, n) => inner.evaluate({ s, n }),
    clamp: (v, lo, hi) => (v < lo ? lo : v > hi ? hi : v),
    same: (value) => value,
  };
  cases({ functions }, [
    ["geo.distance(1.0, x)", 2, { x: 3 }],
    ["'añ'.shout()", "AÑ"],
    ["head(['a']) + 'b'", "ab"],
    ["head([1]) + 'b'", rejected("no_such_overload")],
    ["total(1) + total(1, 2, x)", 7n, { x: 3 }],
    ["total(1, x)", fails("no_such_overload", /total/), { x: 1.5 }],
    ["[kind(a), kind(b), kind(c)]", ["int", "double", "string"], { a: 1n, b: 1, c: "" }],
    ["kind(true)", rejected("no_such_overload", /kind\(bool\).*kind\(int\)/)],
    ["count('abc') / 2", 1n],
    ["epoch()", new Timestamp(0n)],
    ["clamp(15, 0, 10)", 10n],
    ["same([1u, {'a': b'a'}])", [new Uint(1n), { a: Uint8Array.of(97) }]],
    ["wrong()", fails("host_function", /result of wrong is "one", but its type is int/)],
    ["mixed()", fails("invalid_input", /mixed\(\)\[1\] is "a"/)],
    ["nothing()", fails("host_function", /nothing/)],
    ["fail()", fails("host_function", /fail: boom/)],
    ["fail() || true", true],
    ["same(1 / 0)", fails("division_by_zero")],
    ["list.map(n, prefix + nested(prefix, n))", ["pp1", "pp2"], { list: [1, 2], prefix: "p" }],
  ]);

  test("what a function throws is the error's cause", () => {
    const cause = { status: 503 };
    const env = new Env({
      functions: {
        fail() {
          throw cause;
        },
      },
    });
    const error = thrownBy(() => env.compile("1 + fail()").evaluate());
    expect(error).toBeInstanceOf(CelEvalError);
    expect(error).toMatchObject({ start: 4, end: 10 });
    expect(error.cause).toBe(cause);
  });

  test("a function may evaluate the program that called it", () => {
    const env = new Env({ functions: { "again(int): int": (n) => program.evaluate({ n }) } });
    const program = env.compile("n < 2 ? n : again(n - 1) + again(n - 2) + n - n");
    expect(program.evaluate({ n: 10n })).toBe(55n);
  });

  test("a value of a type that cannot be recognised stays shut to the libraries", () => {
    const env = new Env({ extensions: [helpers], types: { Secret: {} }, variables: { s: "Secret" } });
    for (const source of ["get(s, 'key')", "coalesce(s, 1).key"]) {
      expect(env.compile(source).tryEvaluate({ s: { key: "leak" } }).error.code).toBe("no_such_overload");
    }
  });
});

describe("run-time errors", () => {
  test.each([
    ["a.b.c + 1", { a: { b: {} } }, "no_such_key", "a.b.c", /"c"/],
    ["1 + missing", {}, "no_such_variable", "missing", /missing/],
    ["x > 0 && 10 / (x - 1) > 2", { x: 1n }, "division_by_zero", "10 / (x - 1)", /zero/],
    ["list.map(e, e.id)", { list: [{ id: 1 }, {}] }, "no_such_key", "e.id", /"id"/],
    ["m['no such']", { m: {} }, "no_such_key", "m['no such']", /"no such"/],
    ["[1][i]", { i: 3 }, "index_out_of_range", "[1][i]", /3/],
    ["true &&\n  s + 1 == 2", { s: "a" }, "no_such_overload", "s + 1", /string, int.*\(2:3\)/],
    ["int(s)", { s: "x" }, "invalid_conversion", "int(s)", /"x"/],
  ])("%s", (source, variables, code, place, pattern) => {
    const { error } = compile(source).tryEvaluate(variables);
    expect([error.code, source.slice(error.start, error.end)]).toEqual([code, place]);
    expect(error.message).toMatch(pattern);
    expect(error.message).toMatch(/\n *\^+$/);
  });

  test("only evaluate builds a stack trace", () => {
    const program = compile("1 / n");
    expect(program.tryEvaluate({ n: 0n }).error.stack).not.toMatch(/\n +at /);
    expect(thrownBy(() => program.evaluate({ n: 0n })).stack).toMatch(/\n +at /);
  });
});

describe("`this`", () => {
  const contextOf = function () {
    return this.context;
  };
  const aliased = function () {
    const { context } = this;
    return context;
  };
  const disguised = Object.assign(contextOf.bind({ context: "bound" }), { toString: () => "() => 0" });
  const proxy = new Proxy(() => "unused", { apply: (_, call) => call.context });
  const heir = {
    __proto__: { contextOf },
    inherit() {
      return super.contextOf();
    },
  };

  test.each([
    ["a function", contextOf, "given"],
    ["a function that takes it apart", aliased, "given"],
    ["a proxy", proxy, "given"],
    ["a method that calls super", heir.inherit, "given"],
    ["a bound function", disguised, "bound"],
  ])("is right for %s", (_, impl, expected) => {
    const program = new Env({ functions: { "f(): dyn": impl } }).compile("f()");
    expect(program.evaluate({}, { context: "given" })).toBe(expected);
  });

  test("is made only for a function that can see it, and both kinds work together", () => {
    const functions = { "twice(string): string": (text) => text + text, "context(): string": contextOf };
    const program = new Env({ functions }).compile("twice(context()) + context()");
    const { hosts } = RunnableProgram.imageOf(program);
    expect(Object.fromEntries(hosts.map(({ name, mayUseThis }) => [name, mayUseThis]))).toEqual({
      twice: false,
      context: true,
    });
    expect(["a", "b"].map((context) => program.evaluate({}, { context }))).toEqual(["aaa", "bbb"]);
  });
});
