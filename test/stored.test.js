import { fileURLToPath } from "node:url";
import { runInNewContext } from "node:vm";
import { CelLimitError, CelLoadError, Env, compile } from "cel-wasm";
import { encoders, lists, math, optionals } from "cel-wasm/ext";
import { re2 } from "cel-wasm/re2";
import { load } from "cel-wasm/runtime";
import { build } from "esbuild";
import { describe, expect, test } from "vitest";
import { Builtin } from "../assembly/shared/builtins.js";
import { Code, Form } from "../bindings/code/nodes.js";
import { ValueTag } from "../bindings/stored/format.js";
import { thrownBy } from "./support/cases.js";
import { HEADER_SIZE, assembled, list, number, sealed } from "./support/stored.js";

function expectRefusal(bytes, code, pattern, options) {
  const error = thrownBy(() => load(bytes, options));
  expect(error).toBeInstanceOf(CelLoadError);
  expect([error.code, error.message]).toEqual([code, expect.stringMatching(pattern)]);
}

const stored = (source, options) => new Env(options).compile(source).serialize();

describe("a loaded program", () => {
  test("keeps its source, type, declarations and places", () => {
    const program = load(stored("n > 0 ?\n 10 / (n - 1) : 0", { variables: { n: "int" } }));
    expect([program.source, String(program.type)]).toEqual(["n > 0 ?\n 10 / (n - 1) : 0", "int"]);
    expect(program.evaluate({ n: 3 })).toBe(5n);
    expect(program.tryEvaluate({ n: 1 }).error).toMatchObject({ code: "division_by_zero", line: 2, column: 2 });
    expect(program.tryEvaluate({ n: 1.5 }).error.code).toBe("invalid_input");
  });

  test("keeps `numbers`, `ints` and `expect`", () => {
    expect(load(stored("x / 2", { numbers: "whole", ints: "number" })).evaluate({ x: 5 })).toBe(2);
    expect(load(stored("x + 1", { numbers: "strict" })).tryEvaluate({ x: 5 }).ok).toBe(false);
    const expecting = load(new Env().compile("x", { expect: "bool" }).serialize());
    expect(expecting.tryEvaluate({ x: 1 }).error.code).toBe("type_mismatch");
  });

  test("keeps records that lead back to themselves, and still hides other keys", () => {
    const types = { Tree: { fields: { name: "string", children: "list(Tree)" } } };
    const program = load(stored("tree.children", { variables: { tree: "Tree" }, types }));
    const tree = { name: "a", children: [{ name: "b", children: [], secret: 1 }] };
    expect(program.evaluate({ tree })).toEqual([{ name: "b", children: [] }]);
  });

  test("keeps text that is not well formed, and a leading byte-order mark", () => {
    const constants = { odd: "\ufeffa\ud800\ufffd\udc00" };
    expect(load(stored("odd + x", { constants })).evaluate({ x: "" })).toBe(constants.odd);
  });

  test("does not depend on the bytes afterwards", () => {
    const bytes = stored("b'abc' + x");
    const program = load(bytes);
    bytes.fill(0);
    expect(program.evaluate({ x: new Uint8Array() })).toEqual(Uint8Array.of(97, 98, 99));
  });

  test("comes from an ArrayBuffer, a Buffer, a view and another realm's array", () => {
    const bytes = stored("1 + 1");
    const view = Uint8Array.of(9, ...bytes, 9).subarray(1, -1);
    const foreign = runInNewContext("Uint8Array.from(bytes)", { bytes });
    for (const each of [bytes.buffer, Buffer.from(bytes), view, foreign]) expect(load(each).evaluate()).toBe(2n);
  });

  test.each([[null], [[]], [1]])("fails on x['a'] of %j as an unoptimised one does", (x) => {
    const codes = [true, false].map((optimize) => load(stored("x['a']", { optimize })).tryEvaluate({ x }).error.code);
    expect(codes).toEqual(["no_such_field", "no_such_field"]);
  });

  test("gives a constant map's keys on every run", () => {
    const source = "{'a': 1, 'b': 2}.map(k, k + s)";
    for (const program of [compile(source), load(stored(source))]) {
      for (const s of ["x", "y".repeat(100), "z"]) expect(program.evaluate({ s })).toEqual([`a${s}`, `b${s}`]);
    }
  });

  const nested = (open, inner, close) => (count) => open.repeat(count) + inner + close.repeat(count);
  test.each([
    ["lists", nested("[", "x", "]")],
    ["constant lists", nested("[", "1", "]")],
    ["sums", nested("", "x", " + x")],
    ["conditionals", nested("x ? x : ", "x", "")],
    ["macros", nested("x.all(x, ", "x", ")")],
    ["macros that expand to more", nested("", "x", ".sortBy(e, e)")],
    ["optional macros", nested("x.optMap(x, ", "x", ")")],
  ])("may nest %s as deeply as the compiler allows", (_, sourceOf) => {
    const env = new Env({ extensions: [lists, optionals] });
    let count = 0;
    for (let step = 256; step >= 1; step /= 2) if (env.check(sourceOf(count + step)).type) count += step;
    expect(count).toBeGreaterThan(40);
    const bytes = env.compile(sourceOf(count)).serialize();
    expect(load(bytes).serialize()).toEqual(bytes);
  });
});

describe("linking", () => {
  const functions = { "twice(int): int": (n) => 2n * n, "half(int): int": { id: "half_int", impl: (n) => n / 2n } };

  test("a missing function is named at load, even if it would never run", () => {
    expectRefusal(stored("x || twice(1) == 2", { functions }), "missing_function", /twice\(int\).*`functions`/);
    expectRefusal(stored("half(1)", { functions }), "missing_function", /half_int/);
    expectRefusal(stored("base64.encode(x)", { extensions: [encoders] }), "missing_function", /base64\.encode/);
  });

  test("functions link by overload id", () => {
    const renamed = { "halve(int): int": { id: "half_int", impl: () => 7n } };
    expect(load(stored("half(2)", { functions }), { functions: renamed }).evaluate()).toBe(7n);
    const other = { "twice(double): double": (n) => 2 * n };
    expectRefusal(stored("twice(2)", { functions }), "missing_function", /twice\(int\)/, { functions: other });
  });

  test("a function whose types have changed fails when it is called", () => {
    const changed = (signature, impl) => ({ functions: { [signature]: { id: "half_int", impl } } });
    const bytes = stored("half(2) + 1", { functions });
    expect(
      load(
        bytes,
        changed("half(string): int", () => 1n),
      ).tryEvaluate().error.code,
    ).toBe("no_such_overload");
    expect(
      load(
        bytes,
        changed("half(int): string", () => "a"),
      ).tryEvaluate().error.message,
    ).toMatch(/'\+' takes \(string, int\)/);
  });

  test("a missing type is named at load", () => {
    const options = { variables: { link: "Link" }, types: { Link: { instanceOf: URL } } };
    const link = new URL("https://example.com");
    expectRefusal(stored("link", options), "missing_type", /Link.*`types`/);
    expect(load(stored("link", options), { types: options.types }).evaluate({ link })).toBe(link);
  });

  test("only a computed pattern needs `regex`", () => {
    expect(load(stored("s.matches('^a+$') && matches(s, 'a' + 'a')")).evaluate({ s: "aa" })).toBe(true);
    expectRefusal(stored("s.matches(p)"), "missing_function", /regex: re2/);
    expect(load(stored("s.matches(p)"), { regex: re2 }).evaluate({ s: "aa", p: "^a" })).toBe(true);
  });

  test("the context is never in the bytes", () => {
    const functions = {
      "tenant(): string"() {
        return this.context.tenant;
      },
    };
    const program = new Env({ functions }).compile("tenant() + x");
    const before = program.serialize();
    expect(program.evaluate({ x: "!" }, { context: { tenant: "private" } })).toBe("private!");
    expect(program.serialize()).toEqual(before);
    expect(load(before, { functions }).evaluate({ x: "!" }, { context: { tenant: "other" } })).toBe("other!");
  });

  test("bad arguments are TypeErrors", () => {
    expect(() => load("text")).toThrow(/load takes a Uint8Array/);
    expect(() => load(stored("1"), { limit: {} })).toThrow(/no option "limit"/);
  });
});

describe("limits", () => {
  test("bytes hold none, so they cannot raise the loader's", () => {
    const source = "x.all(a, x.all(b, true))";
    const bytes = stored(source, { limits: { cost: Infinity, memory: Infinity } });
    expect(bytes).toEqual(stored(source, { limits: { cost: 100 } }));
    const x = Array(4000).fill(0);
    expect(load(bytes).tryEvaluate({ x }).error).toBeInstanceOf(CelLimitError);
    expect(load(bytes, { limits: { cost: 50 } }).tryEvaluate({ x: x.slice(0, 10) }).error.limit).toBe("cost");
  });

  test.each([
    ["sourceLength", "x + 'abcdefghij'"],
    ["depth", "[[[[[[[[[[[[x]]]]]]]]]]]]"],
    ["regexSize", "x.matches('a{20}')"],
  ])("limits.%s is checked at load", (limit, source) => {
    expectRefusal(stored(source), "limit", new RegExp(`limits.${limit} is 10`), { limits: { [limit]: 10 } });
  });

  test("a long string cannot be named without end", () => {
    const constant = [Code.Constant, ValueTag.List, 1000, ...Array(1000).fill([ValueTag.String, 1]).flat()];
    expectRefusal(assembled([constant], { strings: ["a".repeat(100_000)] }), "limit", /limits.memory/);
  });

  test("a deep constant is refused, whatever `dataDepth` is", () => {
    const constant = [Code.Constant, ...Array(50_000).fill(ValueTag.Some), ValueTag.Null];
    expectRefusal(assembled([constant]), "limit", /limits.depth/, { limits: { dataDepth: Infinity } });
  });

  test("what is too deep for the call stack is refused, or runs", () => {
    const range = [Code.Variable, 0, 0];
    const bytes = assembled([...Array(1001).fill(range), ...Array(1000).fill([Code.Loop, Form.List, 0, 0])]);
    let ending;
    try {
      ending = load(bytes, { limits: { depth: 1000 } }).evaluate({ "": [] });
    } catch (error) {
      ending = error.code;
    }
    expect([[], "limit"]).toContainEqual(ending);
  });

  test("a type that unfolds without end has a short name", () => {
    const strings = Array.from({ length: 20_000 }, (_, i) => `f${i}`);
    const fields = list(strings.map((_, i) => [...number(i + 1), 0]));
    const program = load(assembled([[Code.Variable, 1, 0]], { strings, types: [[15, 0, 0]], fields }));
    expect(String(program.type).length).toBeLessThan(5000);
    expect(program.tryEvaluate({ f0: 1 }).error.message.length).toBeLessThan(5000);
  });

  test("loops that no source could have written are charged", () => {
    const range = [Code.Constant, ValueTag.List, 100, ...Array(100).fill(ValueTag.Null)];
    const loops = Array(20).fill([Code.Loop, Form.All, 0, 0]);
    const program = load(assembled([...Array(20).fill(range), [Code.Constant, ValueTag.True], ...loops]));
    expect(program.tryEvaluate().error.limit).toBe("cost");
  });
});

describe("bytes that cannot be loaded", () => {
  const bytes = stored("name.startsWith('a') && size(tags) > 1");

  test("something else", () => {
    expectRefusal(new Uint8Array(), "not_bytecode", /magic number/);
    expectRefusal(new TextEncoder().encode("1 + 1 == 2 && true"), "not_bytecode", /magic number/);
    expectRefusal(Buffer.from(Buffer.from(bytes).toString()), "not_bytecode", /magic number/);
  });

  test("truncated anywhere, or with more after them", () => {
    for (let size = 1; size < bytes.length; size++) expectRefusal(bytes.subarray(0, size), "damaged", /truncated/);
    expectRefusal(Uint8Array.of(...bytes, 0), "damaged", /has \d+ bytes, not \d+/);
  });

  test("with any bit changed", () => {
    for (let bit = 32; bit < 8 * bytes.length; bit++) {
      expectRefusal(bytes.with(bit >> 3, bytes[bit >> 3] ^ (1 << (bit % 8))), "damaged", /damaged|truncated/);
    }
  });

  const yes = [Code.Constant, ValueTag.True];
  test.each([
    ["format version 2", sealed(bytes.subarray(HEADER_SIZE), 2)],
    ["the operation 91", assembled([[90]])],
    ["the built-in 999", assembled([[Code.Call, 0, 0, 1, 2 * 999]])],
    ["the kind of constant 99", assembled([[Code.Constant, 99]])],
    ["the kind of type 99", assembled([yes], { types: [[99, 0]] })],
    ["the form of loop 99", assembled([yes, yes, [Code.Loop, 99, 0, 0]])],
    ["the flags 64", assembled([yes], { flags: 64 })],
  ])("newer: %s", (what, newer) => {
    expectRefusal(newer, "newer_version", new RegExp(`${what}.*upgrade cel-wasm`));
  });

  const pattern = (start, steps, sets = []) => ({ patterns: [[0, start, ...list(steps), ...list(sets.map(list))]] });
  test.each([
    ["no value", [], /exactly one value/],
    ["two values", [yes, yes], /exactly one value/],
    ["too few operands", [yes, [Code.Conditional]], /too few operands/],
    ["a call with 2^30 operands", [[Code.Call, 2 ** 30, 0, 0]], /too few operands/],
    ["&& of one", [yes, [Code.And, 1]], /too few operands/],
    ["a local outside a loop", [[Code.Local, 0]], /out of scope/],
    ["a local in its own range", [[Code.Local, 0], yes, [Code.Loop, Form.All, 0, 0]], /out of scope/],
    ["a filter on all()", [yes, yes, yes, [Code.Loop, Form.All, 0, 1]], /takes no filter/],
    ["a string past the table", [[Code.Constant, ValueTag.String, 1]], /out of range/],
    ["a type past the table", [[Code.Variable, 0, 1]], /out of range/],
    ["a false count", [[Code.Constant, ValueTag.List, 2 ** 30]], /out of range/],
    ["a negative uint", [[Code.Constant, ValueTag.Uint, 1]], /constant is invalid/],
    ["a timestamp past 9999", [[Code.Constant, ValueTag.Timestamp, 2 ** 45, 0]], /constant is invalid/],
    ["null as a key", [[Code.Constant, ValueTag.Map, 1, ValueTag.Null, ValueTag.Null]], /bad key/],
    ["a list type of nothing", [yes], /wrong parameters/, { types: [[11, 0]] }],
    ["a type of itself", [yes], /out of range/, { types: [[11, 1, 0]] }],
    ["a pattern's start past its steps", [yes], /pattern is malformed/, pattern(1, [1, 0, 0])],
    ["a pattern's step past its steps", [yes], /pattern is malformed/, pattern(0, [2, 0, 5])],
    ["a pattern's set out of order", [yes], /pattern is malformed/, pattern(0, [4, 0, 0], [[9, 3]])],
  ])("crafted: %s", (_, operations, message, tables) => {
    expectRefusal(assembled(operations, tables), "damaged", message);
  });

  test("crafted: a span past the source", () => {
    const body = [0, 0, 1, 0, 1, 0, 0, 0, 1, 0, 0, Code.Constant + 1, ...number(500), 0, ValueTag.True, 0];
    expectRefusal(sealed(body), "damaged", /invalid at byte \d+: a number is out of range/);
  });
});

test("every built-in checks its own arguments, whatever the bytecode gives it", () => {
  const values = [
    [ValueTag.Null],
    [ValueTag.Int, 2 ** 33],
    [ValueTag.Int, 2],
    [ValueTag.String, 1],
    [ValueTag.List, 2, ValueTag.String, 1, ValueTag.Int, 2],
    [ValueTag.Map, 1, ValueTag.True, ValueTag.None],
    [ValueTag.Timestamp, 2, 0],
    [ValueTag.Some, ValueTag.Bytes, 0],
  ].map((value) => [Code.Constant, ...value]);
  const pairs = values.flatMap((a) => values.map((b) => [a, b]));
  const lists = [
    [],
    ...values.map((a) => [a]),
    ...pairs,
    ...pairs.map(([a, b]) => [a, b, b]),
    Array(5).fill(values[3]),
  ];
  const outcomes = new Set();
  for (const id of Object.values(Builtin).filter(Number.isInteger)) {
    for (const args of lists) {
      const bytes = assembled([...args, [Code.Call, args.length, 1, 1, 2 * id]], { strings: ["%s é"] });
      outcomes.add(load(bytes).tryEvaluate().error?.name);
    }
  }
  expect(outcomes).toEqual(new Set([undefined, "CelEvalError", "CelLimitError"]));
});

test("cel-wasm/runtime bundles with no parser, checker or re2js", async () => {
  const { metafile } = await build({
    absWorkingDir: fileURLToPath(new URL("..", import.meta.url)),
    entryPoints: ["bindings/index.ts"],
    external: ["#platform"],
    bundle: true,
    metafile: true,
    write: false,
  });
  const inputs = Object.keys(metafile.inputs);
  expect(inputs).toContain("bindings/stored/decode.ts");
  expect(inputs.filter((path) => !/^(?:bindings|assembly\/shared)\/|@assemblyscript\/loader/.test(path))).toEqual([]);
});

test("a loaded program stores the bytes that it came from, whichever rule gave it a double", () => {
  const env = new Env({ extensions: [math, optionals], variables: { data: "dyn", d: "double" } });
  const bytes = env.compile("optional.of(math.sqrt(data.i) + d)").serialize();
  expect(load(bytes).serialize()).toEqual(bytes);
});
