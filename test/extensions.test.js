import { fileURLToPath } from "node:url";
import { inspect } from "node:util";
import { CelEvalError, CelLimitError, Env, defineExtension } from "cel-wasm";
import { optionals, regex, strings } from "cel-wasm/ext";
import { load } from "cel-wasm/runtime";
import ts from "typescript";
import { describe, expect, test, vi } from "vitest";
import { cases, fails, rejected, thrownBy } from "./support/cases.js";

const extension = (name, functions, rest) => defineExtension({ name, functions, ...rest });
const run = (extensions, source) => new Env({ extensions }).compile(source).evaluate();

class Money {
  constructor(cents) {
    this.cents = cents;
  }
}

describe("ids and merging", () => {
  const ints = extension("ints", { "twice(int): int": { id: "twice_int", impl: (n) => 2n * n } });
  const texts = extension("texts", { "twice(string): string": (s) => s + s });

  test("a clash of ids fails when the Env is built, and names both sides", () => {
    const other = extension("other", { "half(int): int": { id: "twice_int", impl: (n) => n / 2n } });
    expect(() => new Env({ extensions: [ints, other] })).toThrow(
      /"twice_int".*twice\(int\) in ints.*half\(int\) in other/,
    );
  });

  test("one extension cannot declare an overload twice", () => {
    const twice = extension("twice", { "f(list<int>): int": () => 1, "f(list(int)): bool": () => true });
    expect(() => new Env({ extensions: [twice] })).toThrow(/twice declares f\(list\(int\)\) twice/);
  });

  test("a stored program links by id, whatever the order and the name", () => {
    const bytes = new Env({ extensions: [ints, texts] }).compile("[twice(2), twice('a')]").serialize();
    const renamed = extension("renamed", { "doubled(int): int": { id: "twice_int", impl: (n) => n + n } });
    expect(load(bytes, { extensions: [texts, renamed] }).evaluate()).toEqual([4n, "aa"]);
    expect(() => load(bytes, { extensions: [texts] })).toThrow(/twice_int/);
  });

  cases({ extensions: [ints, texts, ints] }, [
    ["[2, 'a'].map(x, twice(x))", [4n, "aa"]],
    ["twice(true)", rejected("no_such_overload")],
    ["twice(x)", fails("no_such_overload"), { x: true }],
  ]);

  test("a later extension replaces an overload of the same signature, and only that", () => {
    const later = extension("later", { "twice(int): int": () => 0n });
    expect(run([ints, texts, later], "[twice(2), twice('a')]")).toEqual([0n, "aa"]);
    expect(run([later, ints], "twice(2)")).toBe(4n);
    const parent = new Env({ extensions: [ints] });
    expect([parent.extend({ extensions: [later] }), parent].map((env) => env.compile("twice(2)").evaluate())).toEqual([
      0n,
      4n,
    ]);
  });

  cases({ extensions: [strings, extension("mine", { "trim(this string): string": () => "mine" })] }, [
    ["[' a '.trim(), x.trim()]", ["mine", "mine"], { x: " a " }],
  ]);

  test("requires brings in what is needed, first and once", () => {
    const middle = extension("middle", { "twice(int): int": () => 0n }, { requires: [ints, texts] });
    const top = extension("top", {}, { requires: [middle, ints] });
    expect(run([top, ints], "[twice(2), twice('a')]")).toEqual([0n, "aa"]);
    expect(run([regex], "[1][?3].orValue(0)")).toBe(0n);
    expect(
      new Env({ extensions: [optionals] }).extend({ extensions: [regex, optionals] }).check("[?optional.of(1)]").issues,
    ).toEqual([]);
  });

  cases({ extensions: [{ name: "declares", variables: { size: "int" }, constants: { most: 9n } }] }, [
    ["size < most", true, { size: 3 }],
    ["size + 'a'", rejected("no_such_overload")],
  ]);

  test("what is no extension is refused", () => {
    expect(() => new Env({ extensions: [() => ints] })).toThrow(/An extension is an object with a name/);
    expect(() => new Env({ extensions: [extension("bad", { "f(Nope): int": () => 1 })] })).toThrow(
      /unknown type "Nope"/,
    );
  });
});

describe("overloads of built-ins and operators", () => {
  const money = defineExtension({
    name: "money",
    types: { Money: { instanceOf: Money, equals: (a, b) => a.cents === b.cents } },
    functions: {
      "money(int): Money": (cents) => new Money(cents),
      "string(Money): string": ({ cents }) => `${cents}c`,
      "size(this Money): int": ({ cents }) => cents,
      "_+_(Money, Money): Money": (a, b) => new Money(a.cents + b.cents),
      "_*_(int, Money): Money": (n, { cents }) => new Money(n * cents),
      "-_(Money): Money": ({ cents }) => new Money(-cents),
      "_<_(Money, Money): bool": (a, b) => a.cents < b.cents,
      "_[_](Money, string): int": ({ cents }, unit) => (unit === "whole" ? cents / 100n : cents),
      "@in(Money, string): bool": ({ cents }, text) => text.includes(cents),
    },
  });
  const x = new Money(250n);
  cases({ extensions: [money] }, [
    ["string(-(money(1) + 2 * money(2)))", "-5c"],
    ["[x, 1, 'a'].map(v, string(v + v))", ["500c", "2", "aa"], { x }],
    ["[x.size(), x['whole'], 'ab'.size()]", [250n, 2n, 2n], { x }],
    ["[money(1) < x, x < x, x in 'a 250', 1 in [1], 1 < 2]", [true, false, true, true, true], { x }],
    ["money(1) + 1", rejected("no_such_overload")],
    ["x + 1", fails("no_such_overload", /Money/), { x }],
  ]);
});

describe("non-strict, pure and priced overloads", () => {
  const functions = {
    "codeOf(dyn): string": { nonStrict: true, impl: (value) => (value instanceof CelEvalError ? value.code : "none") },
    "first(...dyn): dyn": { nonStrict: true, impl: (value) => value },
    "strict(dyn): bool": () => true,
  };
  cases({ functions }, [
    ["[codeOf(1 / 0), codeOf({}.a), codeOf(1)]", ["division_by_zero", "no_such_key", "none"]],
    ["first(1, 1 / 0)", 1n],
    ["first(1 / 0, 1)", fails("division_by_zero")],
    ["strict(1 / 0)", fails("division_by_zero")],
  ]);

  test.each([
    [true, 1, 1],
    [false, 0, 2],
  ])("with pure: %s, a constant call runs %i times when compiled and %i in all", (pure, early, total) => {
    const impl = vi.fn((n) => n);
    const program = new Env({ functions: { "f(int): int": { pure, impl } } }).compile("f(1 + 1)");
    expect(impl).toHaveBeenCalledTimes(early);
    expect([program.evaluate(), program.evaluate()]).toEqual([2n, 2n]);
    expect(impl).toHaveBeenCalledTimes(total);
  });

  test("a cost is charged, and before the call", () => {
    const impl = vi.fn(() => true);
    const costOf = (row) => new Env({ functions: { "f(int): bool": row } }).compile("f(70)").tryEvaluate().cost;
    const charging = function () {
      this.charge(30);
      return true;
    };
    const extras = [{ impl, cost: 500 }, { impl, cost: Number }, charging].map((row) => costOf(row) - costOf(impl));
    expect(extras).toEqual([500, 70, 30]);

    impl.mockClear();
    const program = new Env({ functions: { "f(): bool": { impl, cost: 1e9 } } }).compile("f() || true");
    expect(thrownBy(() => program.evaluate())).toBeInstanceOf(CelLimitError);
    expect(impl).not.toHaveBeenCalled();
  });
});

describe("macros", () => {
  const macros = {
    "my.ratio(a, b)": (macro) => macro.call("_/_", ...macro.args),
    "square(value)": (macro) => {
      const name = macro.uniqueName();
      return macro.bind(name, macro.args[0], macro.call("_*_", macro.ident(name), macro.ident(name)));
    },
    "total(this, x, value)": (macro) => {
      const accumulator = macro.uniqueName();
      return macro.reduce({
        range: macro.target,
        variables: [macro.nameOf(macro.args[0])],
        accumulator,
        initial: macro.literal(0n),
        step: macro.call("_+_", macro.ident(accumulator), macro.args[1]),
      });
    },
    "nameOf(value)": (macro) => (macro.args[0].kind === "ident" ? macro.literal(macro.args[0].name) : undefined),
    "pairs(...values)": (macro) =>
      macro.args.length % 2 === 0 ? macro.list(macro.args) : macro.issue("this has no partner", macro.args.at(-1)),
    "broken()": () => {
      throw new Error("out of order");
    },
  };
  const options = { extensions: [extension("macros", { "nameOf(dyn): string": () => "a call" }, { macros })] };
  const env = new Env(options);

  cases(options, [
    ["square(square(x) + 1)", 25n, { x: 2n }],
    ["[[1, 2], [3]].total(x, x.total(x, x * 2))", 12n],
    ["[nameOf(absent), nameOf(1 + 1)]", ["absent", "a call"]],
    ["[pairs(), pairs(1, 2)]", [[], [1n, 2n]]],
    ["[1].total(1, 2)", rejected("invalid_macro", /simple name/)],
    ["broken()", rejected("invalid_macro", /broken failed: out of order/)],
    ["square(1, 2)", rejected("invalid_macro", /written square\(value\)/)],
  ]);

  test("errors in what they build point at the call", () => {
    const shown = (source, { start, end }) => source.slice(start, end);
    const failing = "1 + my.ratio(1, 0) + 1";
    expect(shown(failing, env.compile(failing).tryEvaluate().error)).toBe("my.ratio(1, 0)");
    for (const [source, place] of [
      ["1 + my.ratio('a', 2)", "my.ratio('a', 2)"],
      ["pairs(1, 2, 'odd')", "'odd'"],
    ])
      expect(shown(source, env.check(source).issues[0])).toBe(place);
  });

  test("they run while parsing", () => {
    expect(env.parse("nameOf(a)")).toMatchObject({ kind: "macro", expansion: { kind: "literal", value: "a", end: 9 } });
  });
});

describe("host types", () => {
  class Pair {
    constructor(left, right) {
      Object.assign(this, { left, right, secret: 1 });
    }
  }
  const types = {
    "Pair(A, B)": {
      is: (value) => value instanceof Pair,
      fields: { left: "A" },
      equals: (a, b) => a.left === b.left && a.right === b.right,
    },
    Money: { instanceOf: Money },
  };
  const functions = {
    "pair<A, B>(A, B): Pair(A, B)": (a, b) => new Pair(a, b),
    "right<A, B>(this Pair(A, B)): B": (pair) => pair.right,
    "money(): Money": () => new Money(1n),
    "forged(): Money": () => ({ cents: 1n }),
    "upTo(int): list(int)": (n) => Array.from({ length: Number(n) }, (_, i) => i),
    "byId(): map(int, Money)": () => new Map([[7n, new Money(1n)]]),
    anything: (kind) => (kind === "list" ? [{ a: 1n }, { a: 2n }] : { p: 1, q: 2 }),
  };
  const options = { extensions: [{ name: "host", types, functions }] };

  cases(options, [
    ["pair(1, 'a').right() + 'b'", "ab"],
    ["pair(1, 'a').left + 1", 2n],
    ["pair(1, 'a').right() + 1", rejected("no_such_overload")],
    ["[pair(1, 2) == pair(1, 2), pair(1, 2) != pair(1, 3), pair(1, 2) in [pair(1, 2)]]", [true, true, true]],
    ["[money() == money(), x == x, x == pair(1, 2)]", [false, true, false], { x: new Money(1n) }],
    ["type(money()) == Money && type(x) == Pair", true, { x: new Pair(1, 2) }],
    ["x.secret", fails("no_such_field"), { x: new Pair(1, 2) }],
    ["forged()", fails("host_function", /result of forged/)],
    ["upTo(4).filter(n, n % 2 == 1).map(n, n * 2)", [2n, 6n]],
    ["byId().map(id, [id, type(byId()[id]) == Money])", [[7n, true]]],
    ["[anything('list').map(e, e.a), anything('map').filter(k, k != 'p')]", [[1n, 2n], ["q"]]],
  ]);

  test("a value comes back as itself, and its static type has its parameters", () => {
    const env = new Env(options);
    const x = new Pair(1, 2);
    expect(env.compile("[x][0]").evaluate({ x })).toBe(x);
    expect(String(env.compile("pair(1, ['a'])").type)).toBe("Pair(int, list(string))");
  });
});

describe("context", () => {
  const context = { token: "s3cret" };
  const functions = {
    "knows(string): bool"(guess) {
      return this.context?.token === guess;
    },
    "refuse(): bool"() {
      throw new Error(`no, for ${Object.keys(this.context).length} reason`);
    },
  };
  const env = new Env({ functions });

  test("each evaluation has its own, also inside another", () => {
    const program = env.compile("knows(guess)");
    const guess = "s3cret";
    expect(
      [{ context }, { context: { token: "other" } }, undefined].map((each) => program.evaluate({ guess }, each)),
    ).toEqual([true, false, false]);
    const outer = env.extend({ functions: { "inner(): bool": () => program.evaluate({ guess }) } });
    expect(outer.compile("[inner(), knows('s3cret')]").evaluate({}, { context })).toEqual([false, true]);
  });

  test.each(["context", "token", "this.context", "refuse()"])("%s gives an error that does not hold it", (source) => {
    const { error } = env.compile(source).tryEvaluate({}, { context });
    expect(inspect(error, { showHidden: true, depth: 10 })).not.toContain("s3cret");
    expect(error).toBeInstanceOf(CelEvalError);
  });

  test("it leaves no trace in a result or in stored bytecode", () => {
    const program = env.compile("knows('a')");
    const before = program.serialize();
    expect(Object.keys(program.tryEvaluate({}, { context }))).toEqual(["ok", "value", "cost"]);
    expect(program.serialize()).toEqual(before);
  });
});

describe("leaving out", () => {
  cases({ exclude: ["matches", "%", "map", "has"], functions: { "has(int): bool": (n) => n > 0n } }, [
    ["'a'.matches('a')", rejected("undeclared_reference", /matches/)],
    ["5 % 2", rejected("undeclared_reference", /%/)],
    ["[1].map(x, x)", rejected("undeclared_reference", /map/)],
    ["[1].filter(x, has(x))", [1n]],
  ]);

  test("a child Env leaves out what its parent does, and a wrong name is refused", () => {
    expect(new Env({ exclude: ["size"] }).extend({ extensions: [strings] }).check("size('a')").issues).toHaveLength(1);
    expect(() => new Env({ exclude: ["sise"] })).toThrow(/no function or macro "sise"/);
  });
});

test("TypeScript infers an implementation's parameters from its signature", () => {
  const file = fileURLToPath(new URL("support/inference.ts", import.meta.url));
  const program = ts.createProgram([file], { strict: true, module: ts.ModuleKind.NodeNext, types: [] });
  const source = program.getSourceFile(file);
  const problems = [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)];
  const lineOf = (start) => source.getLineAndCharacterOfPosition(start).line + 1;
  expect(
    problems.map(({ start, messageText }) => `${lineOf(start)}: ${ts.flattenDiagnosticMessageText(messageText, " ")}`),
  ).toEqual([]);
});
