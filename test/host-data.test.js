// The short routes for the host's lists, for map literals, for chains of `.?` and for Dates.
import { create, createRegistry } from "@bufbuild/protobuf";
import { FileDescriptorProtoSchema } from "@bufbuild/protobuf/wkt";
import { Env, Optional, Timestamp } from "cel-wasm";
import * as ext from "cel-wasm/ext";
import { protobuf } from "cel-wasm/protobuf";
import { describe, expect, test } from "vitest";
import { RunnableProgram } from "../bindings/program.js";
import { detailsOf, resultOf } from "./property/outcomes.js";
import { observe } from "./support/crossings.js";
import { generatedBy } from "./support/generated.js";

const env = new Env({ extensions: Object.values(ext) });
const range = (length, make = (i) => i) => Array.from({ length }, (_, i) => make(i));

describe("`in` on one of the host's lists", () => {
  test.each([
    ["list(string)", range(50_000, String), "49999", "x"],
    ["list(int)", range(50_000, (i) => -i), -49_999, 1],
    ["list(double)", range(50_000, (i) => i / 2), 0.5, 0.25],
    ["dyn", range(50_000, (i) => i * 2 ** 32), 2n ** 40n, 1n],
  ])("does not convert a %s", (type, list, present, absent) => {
    const program = new Env({ variables: { list: type, x: "dyn" } }).compile("x in list");
    for (const x of [present, absent]) {
      const { value, calls, cost } = observe(program, { list, x }, { limits: { memory: 1024 } });
      expect([value, calls]).toEqual([x === present, { findItem: 1 }]);
      expect(cost).toBeGreaterThan(50_000);
    }
  });

  test.each([
    ["dyn", [1n, 2n], 2, { value: true }],
    ["dyn", [null, "a"], "a", { value: true }],
    ["dyn", ["1"], 1, { value: false }],
    ["dyn", ["a", Symbol()], "b", { code: "invalid_input" }],
    ["list(int)", [1.5], 1.5, { code: "invalid_input" }],
    ["list(string)", [7, "a"], "a", { value: true }],
    ["list(timestamp)", ["2020-01-01T00:00:00Z"], "2020-01-01T00:00:00Z", { value: false }],
  ])("leaves a %s of %o to the VM", (type, list, x, expected) => {
    const outcome = observe(new Env({ variables: { list: type, x: "dyn" } }).compile("x in list"), { list, x });
    expect(resultOf(outcome)).toEqual(expected);
    expect(outcome.calls).toHaveProperty("items");
  });

  test("does not see a polluted prototype through a hole", () => {
    const program = env.compile("'admin' in roles");
    Array.prototype[0] = "admin";
    const outcome = program.tryEvaluate({ roles: new Array(1) });
    delete Array.prototype[0];
    Array.prototype.length = 0;
    expect(outcome.ok).toBe(false);
  });
});

test("a record's long text is the same each time that the record is returned", () => {
  const types = { Note: { fields: { text: "google.protobuf.StringValue" } } };
  const typed = new Env({ extensions: [protobuf(createRegistry())], types, variables: { a: "Note", b: "Note" } });
  const [a, b] = [{ text: "a".repeat(600) }, { text: "b".repeat(600) }];
  expect(typed.compile("[a, b, a]").evaluate({ a, b })).toEqual([a, b, a]);
});

describe("a map literal with constant keys", () => {
  const shapesOf = (program) => RunnableProgram.imageOf(program).shapes.length;
  const literalOf = (keys) => `{${keys.map((key) => `'${key}': x`)}}`;
  const names = (count) => range(count, (i) => `k${i}`);

  test.each([
    ["ordinary names", ["b", "a", "", "é😀", "then"], 1],
    ["32 names", names(32), 1],
    ["33 names", names(33), 0],
    ["__proto__", ["a", "__proto__"], 0],
    ["toString", ["toString", "constructor"], 0],
    ["an index", ["1023", "a"], 0],
    ["a long name", ["k".repeat(129)], 0],
  ])("of %s is a plain object with just those keys", (_, keys, shapes) => {
    const x = { admin: true };
    const program = env.compile(literalOf(keys));
    const result = program.evaluate({ x });
    expect(shapesOf(program)).toBe(shapes);
    expect(Object.getPrototypeOf(result)).toBe(Object.prototype);
    expect(Object.entries(result)).toEqual(keys.map((key) => [key, x]));
    const used = `cel.bind(m, ${literalOf(keys)}, m.map(k, k) == keys && keys.all(k, m[k] == x) && !('other' in m))`;
    expect(env.compile(used).evaluate({ x, keys })).toBe(true);
  });

  test("is an error if a key repeats, or a value is one", () => {
    expect(env.compile("{'a': x, 'a': x}", { check: false }).tryEvaluate({ x: 1 }).error.code).toBe("duplicate_key");
    expect(env.compile("{'a': x, 'b': y}.a").tryEvaluate({ x: 1 }).error.code).toBe("no_such_variable");
  });

  test("is a new map each time, in a loop and from run to run", () => {
    const program = env.compile("xs.map(x, {'x': x, 'inner': {'y': x}})");
    const [first, second] = [[1, 2], [3]].map((xs) => program.evaluate({ xs }));
    expect(shapesOf(program)).toBe(2);
    expect([...first, ...second]).toEqual([1, 2, 3].map((x) => ({ x, inner: { y: x } })));
  });

  test("is read as the record that is expected", () => {
    const typed = new Env({ types: { Reply: { fields: { name: "string", age: "int" } } } });
    const program = typed.compile("dyn({'name': name, 'age': 3, 'secret': name})", { expect: "Reply" });
    expect(shapesOf(program)).toBe(1);
    expect(program.evaluate({ name: "Ada" })).toEqual({ name: "Ada", age: 3n });
    expect(program.tryEvaluate({ name: 7 }).ok).toBe(false);
  });

  test("pays nothing for its keys on the way out", () => {
    const costs = [true, false].map(
      (optimize) => env.extend({ optimize }).compile("{'name': x}").tryEvaluate({ x: 1 }).cost,
    );
    expect(costs[0]).toBeLessThan(costs[1]);
  });
});

describe("a chain of `.?`", () => {
  const chains = [
    "a.?b.?c",
    "a.?b.c",
    "a[?'b'][?'c'].orValue('none')",
    "a.?b.?c.or(a.?d)",
    "[?a.?b.?c]",
    "a.?b.hasValue()",
  ];
  const documents = [
    { b: { c: "x" } },
    { b: { c: null } },
    { b: {}, d: 1 },
    {},
    { b: null },
    null,
    { b: 1 },
    { b: [] },
    "text",
  ];
  const others = [
    { b: { c: undefined } },
    { b: { c: Symbol() } },
    new Map([["b", new Map([["c", 1]])]]),
    { b: new Map() },
    new Optional({ b: new Optional({ c: 1 }) }),
    new Optional(undefined),
    { b: new Optional(undefined) },
    Object.create({ b: { c: 1 } }),
    undefined,
  ];

  test.each(chains)("gives what its steps give one by one: %s", (source) => {
    const stepwise = env.extend({ optimize: false }).compile(source);
    const [cold, hot] = [false, 1].map((generateAccessors) => env.extend({ generateAccessors }).compile(source));
    expect(RunnableProgram.imageOf(cold).plan.optionalPathOf.size).toBeGreaterThan(0);
    for (const a of [...documents, ...others]) {
      const outcome = cold.tryEvaluate({ a });
      expect(resultOf(outcome)).toEqual(resultOf(stepwise.tryEvaluate({ a })));
      expect(detailsOf(hot.tryEvaluate({ a }))).toEqual(detailsOf(outcome));
      if (documents.includes(a))
        expect(detailsOf(cold.tryEvaluateJson(JSON.stringify({ a })))).toEqual(detailsOf(outcome));
    }
  });

  test("asks the host nothing about plain objects", () => {
    const program = env.compile("a.?b.?c.orValue('none')");
    expect(observe(program, { a: { b: { c: "x" } } })).toMatchObject({ value: "x" });
    for (const a of [{ b: { c: "x" } }, { b: {} }, {}]) expect(observe(program, { a }).calls).toEqual({});
  });

  test("tells a message's unset field from its default", () => {
    const program = env
      .extend({ extensions: [protobuf(createRegistry(FileDescriptorProtoSchema.file))] })
      .compile("a.file.?options.?java_package.orValue('none')");
    const run = (fields) => program.evaluate({ a: { file: create(FileDescriptorProtoSchema, fields) } });
    expect([{}, { options: {} }, { options: { javaPackage: "p" } }].map(run)).toEqual(["none", "none", "p"]);
  });

  test("in a loop is prefetched for twelve paths, and looked up for the rest", () => {
    const keys = range(20, (i) => `k${i}`);
    const source = `rows.map(r, [${keys.map((key) => `r.?${key}.orValue('none')`)}])`;
    const rows = range(100, (row) =>
      Object.fromEntries(keys.filter((_, i) => (row + i) % 3).map((key) => [key, key + row])),
    );
    const program = env.extend({ generateAccessors: 1 }).compile(source);
    const first = observe(program, { rows });
    expect(first.value).toEqual(rows.map((row) => keys.map((key) => row[key] ?? "none")));
    expect(first.calls.entry).toBe(8 * rows.length);
    for (const again of [program.tryEvaluate({ rows }), program.tryEvaluateJson(JSON.stringify({ rows }))])
      expect(detailsOf(again)).toEqual(detailsOf(first));
  });
});

describe.each([false, 1])("a Date, with generateAccessors: %s,", (generateAccessors) => {
  const program = new Env({ generateAccessors }).compile("[at, at < limit]");
  const limit = new Date(0);

  test("is prefetched exactly, over the whole range of timestamps", () => {
    const times = [
      -62135596800000,
      -(2 ** 32) * 1000 - 1,
      -1001,
      -1,
      0,
      1,
      2 ** 31 * 1000,
      2 ** 32 * 1000 + 999,
      253402300799999,
    ];
    const generated = generatedBy(() => {
      for (const at of times.map((time) => new Date(time))) {
        const { value, calls } = observe(program, { at, limit });
        expect(value[0]).toBeInstanceOf(Timestamp);
        expect([value[0].toDate(), value[1], calls]).toEqual([at, at < limit, {}]);
      }
    });
    expect(generated).toHaveLength(Number(generateAccessors));
  });

  test.each([NaN, -62135596800001, 253402300800000])("is refused at %d", (time) => {
    expect(program.tryEvaluate({ at: new Date(time), limit }).error.code).toBe("invalid_input");
  });
});
