import {
  int32_ext,
  repeated_test_all_types,
} from "@bufbuild/cel-spec/cel/expr/conformance/proto2/test_all_types_extensions_pb.js";
import { TestAllTypesSchema as Proto2 } from "@bufbuild/cel-spec/cel/expr/conformance/proto2/test_all_types_pb.js";
import {
  NestedTestAllTypesSchema as Nested,
  TestAllTypesSchema as Proto3,
} from "@bufbuild/cel-spec/cel/expr/conformance/proto3/test_all_types_pb.js";
import { create, createFileRegistry, createRegistry, setExtension } from "@bufbuild/protobuf";
import * as wkt from "@bufbuild/protobuf/wkt";
import { CelLimitError, CelType, Duration, EnumValue, Env, Timestamp, Uint, toJson } from "cel-wasm";
import { bindings, encoders, lists, optionals } from "cel-wasm/ext";
import { protobuf } from "cel-wasm/protobuf";
import { load } from "cel-wasm/runtime";
import { describe, expect, test } from "vitest";
import { cases, fails, rejected } from "./support/cases.js";

const registry = createRegistry(Proto3, Nested, Proto2, int32_ext, repeated_test_all_types);
const extension = protobuf(registry);
const container = "cel.expr.conformance.proto3";
const options = {
  container,
  extensions: [extension, optionals, bindings, encoders, lists],
  variables: { m: Proto3.typeName, old: Proto2.typeName, n: Nested.typeName, x: "dyn", y: "dyn" },
};
const env = new Env(options);
const m = (fields) => ({ m: create(Proto3, fields) });
const anyOf = (typeName, value) =>
  create(wkt.AnySchema, { typeUrl: `example.com/${typeName}`, value: Uint8Array.from(value) });

describe("fields", () => {
  cases(options, [
    [
      "[m.single_int32, m.single_uint32, m.single_fixed64]",
      [-1n, new Uint(2n), new Uint(3n)],
      m({ singleInt32: -1, singleUint32: 2, singleFixed64: 3n }),
    ],
    ["m.single_float", Math.fround(0.1), m({ singleFloat: 0.1 })],
    ["[m.single_string, m.repeated_bool, m.map_int32_int32.size(), m.single_bool_wrapper]", ["", [], 0n, null], m()],
    ["m.standalone_message.bb", 0n, m()],
    [
      "[m.single_timestamp, m.single_duration]",
      [new Timestamp(0n), new Duration(1n, 5)],
      m({ singleDuration: { seconds: 1n, nanos: 5 } }),
    ],
    [
      "[has(m.single_int32), has(m.optional_bool), has(m.single_double)]",
      [false, true, true],
      m({ singleInt32: 0, optionalBool: false, singleDouble: -0 }),
    ],
    [
      "[has(m.oneof_bool), has(m.oneof_msg), m.oneof_bool]",
      [true, false, false],
      m({ kind: { case: "oneofBool", value: false } }),
    ],
    [
      "[old.single_int32, has(old.single_int32), has(old.single_int64)]",
      [-32n, false, true],
      { old: create(Proto2, { singleInt64: 0n }) },
    ],
    [
      "m.map_int64_string[-5] + m.map_uint32_string[7u] + m.map_bool_string[true]",
      "abc",
      m({ mapInt64String: { "-5": "a" }, mapUint32String: { 7: "b" }, mapBoolString: { true: "c" } }),
    ],
    ["m.map_int32_int64", new Map([[1n, 2n]]), m({ mapInt32Int64: { 1: 2n } })],
    [
      "m.map_string_string",
      { $typeName: "a", constructor: "b" },
      m({ mapStringString: { $typeName: "a", constructor: "b" } }),
    ],
    ["'toString' in m.map_string_string", false, m()],
    [
      "m.repeated_nested_message.filter(e, e.bb > 1).map(e, e.bb)",
      [2n],
      m({ repeatedNestedMessage: [{ bb: 1 }, { bb: 2 }] }),
    ],
    [
      "m.repeated_int32_wrapper + [m.single_int32_wrapper]",
      [1n, 2n],
      m({ repeatedInt32Wrapper: [{ value: 1 }], singleInt32Wrapper: 2 }),
    ],
    ["m.?single_string.orValue('unset')", "unset", m()],
    ["x.single_int64 + 1", 2n, { x: m({ singleInt64: 1n }).m }],
    ["type(x[0].k)", new CelType(Proto3.typeName), { x: [{ k: m().m }] }],
    ["x.singleInt64", fails("no_such_field"), { x: m().m }],
    ["m.singleInt64", rejected("no_such_field", /did you mean 'single_int64'/)],
    [
      "m.single_bool",
      fails("invalid_input", /m is a cel\.expr\.conformance\.proto2\.TestAllTypes/),
      { m: create(Proto2) },
    ],
    ["m.single_bool", fails("invalid_input", /m is an object/), { m: { singleBool: true } }],
    ["m.single_int32", fails("invalid_input", /single_int32/), { m: { ...m().m, singleInt32: "a" } }],
    ["has(x.name)", fails("invalid_input", /"acme.Other", is not in the registry/), { x: { $typeName: "acme.Other" } }],
  ]);

  test("a message comes back as the same object, and reaches a host function as it is", () => {
    const input = m({ standaloneMessage: { bb: 1 } });
    const functions = { [`isInput(${Proto3.typeName}): bool`]: (message) => message === input.m };
    expect(env.compile("[m][0].standalone_message").evaluate(input)).toBe(input.m.standaloneMessage);
    expect(env.extend({ functions }).compile("isInput(m)").evaluate(input)).toBe(true);
  });

  test.each(["m", "x"])("reading %s ahead changes neither a result nor its cost", (name) => {
    const fields =
      "single_int32 single_float single_string single_bytes single_int64_wrapper single_struct single_any standalone_message.bb oneof_bool repeated_float repeated_nested_message map_int32_int32";
    const paths = fields.split(" ").map((field) => `${name}.${field}`);
    const program = env.compile(`[${paths}, ${paths.map((path) => `has(${path})`)}]`);
    const full = m({
      singleInt32: 1,
      singleFloat: 0.1,
      singleString: "a",
      singleInt64Wrapper: 0n,
      singleStruct: { a: 1 },
      standaloneMessage: { bb: 2 },
      repeatedFloat: [0.1],
      repeatedNestedMessage: [{}],
      mapInt32Int32: { 1: 2 },
    });
    for (const { m: message } of [m(), full]) {
      // What a function gives is never read ahead.
      const asked = program.tryEvaluate(() => message);
      expect(asked.ok).toBe(true);
      expect(program.tryEvaluate({ [name]: message })).toStrictEqual(asked);
    }
  });

  test("a message can be a constant", () => {
    const program = env.extend({ constants: { base: m({ singleInt32: 4 }).m } }).compile("base.single_int32");
    expect(program.evaluate()).toBe(4n);
  });

  describe("of a schema that is built at run time", () => {
    const field = (name, number, type, more) => ({ name, jsonName: name, number, type, label: 1, ...more });
    const fields = [field("id", 1, 3, { options: { jstype: 1 } }), field("constructor", 2, 9)];
    const file = {
      name: "order.proto",
      package: "shop",
      syntax: "proto3",
      messageType: [{ name: "Order", field: fields }],
    };
    const shop = createFileRegistry(create(wkt.FileDescriptorSetSchema, { file: [file] }));
    const order = create(shop.getMessage("shop.Order"), { id: "9007199254740993" });
    cases({ extensions: [protobuf(shop), extension] }, [
      ["[x.id, x.constructor, has(x.id), has(shop.Order{}.id)]", [9007199254740993n, "", true, false], { x: order }],
      ["shop.Order{id: 9007199254740993}", order],
      ["y.single_int32", 0n, { y: m().m }],
    ]);
  });
});

describe("well-known types", () => {
  const struct = { n: 1, list: [{ deep: 2 }, null], fake: { $typeName: Proto3.typeName } };
  describe.each(["adaptive", "strict", "whole"])("with numbers %s", (numbers) => {
    cases({ ...options, numbers }, [
      ["m.single_struct", struct, m({ singleStruct: struct })],
      [
        "[type(m.single_struct.list[0].deep), type(m.single_struct.fake)] == [double, map]",
        true,
        m({ singleStruct: struct }),
      ],
      ["m.single_struct.n + 1", fails("no_such_overload"), m({ singleStruct: struct })],
    ]);
  });

  const variables = { t: "timestamp", w: "google.protobuf.Int64Value", s: "google.protobuf.Struct", x: "dyn" };
  const value = create(wkt.ValueSchema, { kind: { case: "numberValue", value: 2 } });
  cases({ extensions: [protobuf(createRegistry())], variables }, [
    ["t.getFullYear()", 1970n, { t: create(wkt.TimestampSchema) }],
    ["w + 1", 2n, { w: create(wkt.Int64ValueSchema, { value: 1n }) }],
    ["w == null", true, { w: null }],
    ["s", { a: 2 }, { s: create(wkt.StructSchema, { fields: { a: value } }) }],
    ["x", [2], { x: create(wkt.ListValueSchema, { values: [value] }) }],
    ["x", new Duration(3n), { x: wkt.anyPack(wkt.DurationSchema, create(wkt.DurationSchema, { seconds: 3n })) }],
    ["google.protobuf.Timestamp{seconds: 60} == timestamp(60)", true],
    ["google.protobuf.FieldMask{paths: ['a']}.paths", ["a"]],
    ["t", fails("invalid_input", /years 1 to 9999/), { t: create(wkt.TimestampSchema, { seconds: 2n ** 60n }) }],
    ["x", fails("invalid_input", /"example.com\/acme.Other", is not in the registry/), { x: anyOf("acme.Other", []) }],
    ["x", fails("invalid_input"), { x: anyOf("google.protobuf.Duration", [8]) }],
  ]);
});

describe("literals", () => {
  class Secret {
    key = "hidden";
  }
  cases({ ...options, types: { Secret: { instanceOf: Secret } } }, [
    [
      "TestAllTypes{single_int32: x, repeated_uint64: y}",
      m({ singleInt32: 1, repeatedUint64: [2n] }).m,
      { x: 1, y: [2] },
    ],
    [
      "TestAllTypes{map_int32_timestamp: x}",
      m({ mapInt32Timestamp: { 1: { seconds: 2n } } }).m,
      { x: new Map([[1, new Date(2000)]]) },
    ],
    [
      "TestAllTypes{single_struct: x}.single_struct",
      { a: [1, "AQ==", "1s"] },
      { x: { a: [1n, Uint8Array.of(1), new Duration(1n)], b: undefined } },
    ],
    ["TestAllTypes{single_struct: {'__proto__': 1}}.single_struct.__proto__", 1],
    ["TestAllTypes{single_value: m}.single_value", { singleInt64: "1" }, m({ singleInt64: 1n })],
    ["TestAllTypes{repeated_timestamp: [timestamp(1), null]}.repeated_timestamp", [new Timestamp(1n)]],
    [
      "TestAllTypes{repeated_any: [1, 2u, null, timestamp(1)]}.repeated_any",
      [1n, new Uint(2n), null, new Timestamp(1n)],
    ],
    [
      "TestAllTypes{oneof_msg: TestAllTypes.NestedMessage{}, oneof_bool: true}",
      m({ kind: { case: "oneofBool", value: true } }).m,
    ],
    [
      "TestAllTypes{single_int32: x}",
      fails("host_function", /single_int32 takes an int, not the double 1.5/),
      { x: 1.5 },
    ],
    ["TestAllTypes{single_uint32: 4294967296u}", fails("host_function", /takes a uint of 32 bits/)],
    [
      "TestAllTypes{standalone_message: x}",
      fails("host_function", /takes a .*NestedMessage, not a .*TestAllTypes/),
      { x: m().m },
    ],
    ["TestAllTypes{single_value: [int]}", fails("host_function", /single_value takes a value that JSON can hold/)],
    [
      "TestAllTypes{single_value: x}",
      fails("host_function", /cannot hold a value of the type Secret/),
      { x: [new Secret()] },
    ],
    ["TestAllTypes{single_int32: 1u}", rejected("type_mismatch", /must be int, not uint/)],
    ["TestAllType{}", rejected("undeclared_reference", /did you mean 'TestAllTypes'/)],
  ]);
});

describe("equality", () => {
  const withUnknown = (...numbers) => ({
    ...m().m,
    $unknown: numbers.map((no) => ({ no, wireType: 0, data: Uint8Array.of(1) })),
  });
  const holding = (typeName, bytes) => m({ singleAny: anyOf(typeName, bytes) }).m;
  cases(options, [
    [
      "m == TestAllTypes{single_float: 0.1, map_string_int32: {'b': 2, 'a': 1}}",
      true,
      m({ singleFloat: 0.1, mapStringInt32: { a: 1, b: 2 } }),
    ],
    ["m == TestAllTypes{single_struct: {'a': [1]}}", true, m({ singleStruct: { a: [1] } })],
    ["m == TestAllTypes{single_struct: {'a': {'0': 1}}}", false, m({ singleStruct: { a: [1] } })],
    ["m == TestAllTypes{}", false, m({ standaloneMessage: {} })],
    ["m == m", false, m({ repeatedDouble: [NaN] })],
    ["x == y", false, { x: m().m, y: create(Proto2) }],
    ["x == y", true, { x: withUnknown(900, 901), y: withUnknown(901, 900) }],
    ["x == y", false, { x: withUnknown(900), y: withUnknown() }],
    ["x == y", true, { x: holding(Proto3.typeName, [8, 1, 16, 2]), y: holding(Proto3.typeName, [16, 2, 8, 1]) }],
    [
      "[x == x, x == y]",
      [true, false],
      { x: holding("acme.Other", [8, 1, 16, 2]), y: holding("acme.Other", [16, 2, 8, 1]) },
    ],
    ["[m, TestAllTypes{}, TestAllTypes{single_bool: true}].distinct().size()", 2n, m()],
  ]);
});

describe("extensions", () => {
  const old = create(Proto2);
  setExtension(old, int32_ext, 7);
  const [number, list] = [int32_ext.typeName, repeated_test_all_types.typeName];
  cases(options, [
    [`[proto.hasExt(old, ${number}), proto.getExt(old, ${number})]`, [true, 7n], { old }],
    [`[proto.hasExt(old, ${list}), proto.getExt(old, ${list})]`, [false, []], { old }],
    [`proto.getExt(x, .${number})`, 0n, { x: create(Proto2) }],
    [`old == ${Proto2.typeName}{\`${number}\`: 7} && old != ${Proto2.typeName}{\`${number}\`: 8}`, true, { old }],
    [`proto.getExt(m, ${number})`, rejected("no_such_field")],
    ["proto.getExt(old, 'a')", rejected("invalid_macro", /full name/)],
  ]);
});

describe("enums", () => {
  const NESTED = `${Proto3.typeName}.NestedEnum`;
  cases(options, [
    ["m.standalone_enum == TestAllTypes.NestedEnum.BAZ", true, m({ standaloneEnum: 2 })],
    ["x + 1", 3n, { x: new EnumValue(NESTED, 2) }],
    ["TestAllTypes.NestedEnum.BAX", rejected("no_such_field", /has no member 'BAX'; did you mean 'BAR'/)],
  ]);

  const strong = protobuf(registry, { strongEnums: true });
  cases({ ...options, extensions: [strong] }, [
    ["m.repeated_nested_enum", [new EnumValue(NESTED, 1)], m({ repeatedNestedEnum: [1] })],
    ["m.map_string_enum.a == x", true, { ...m({ mapStringEnum: { a: 2 } }), x: new EnumValue(NESTED, 2) }],
    ["[int(x), int(y), int(m.standalone_enum)]", [2n, 3n, 0n], { ...m(), x: new EnumValue(NESTED, 2), y: "3" }],
    ["TestAllTypes{standalone_enum: x}", fails("host_function", /takes a .*NestedEnum, not 1/), { x: 1n }],
    ["m.standalone_enum == 1", rejected("no_such_overload")],
    ["int([1])", rejected("no_such_overload")],
  ]);

  test("every example is true", () => {
    const strongEnv = new Env({ extensions: [strong] });
    for (const { example } of Object.values({ ...strong.functions, ...strong.macros }))
      expect(strongEnv.compile(example).evaluate(), example).toBe(true);
  });
});

describe("limits", () => {
  function limitOf(source, variables, limits) {
    const { error } = env.compile(source).tryEvaluate(variables, { limits });
    expect(error).toBeInstanceOf(CelLimitError);
    return error.limit;
  }
  const cyclic = create(Nested);
  cyclic.child = cyclic;
  const loop = {};
  loop.self = [loop];

  test.each([
    ["n == n", { n: cyclic }],
    ["NestedTestAllTypes{child: n}", { n: cyclic }],
    ["TestAllTypes{single_any: n}", { n: cyclic }],
    ["TestAllTypes{single_value: n}", { n: cyclic }],
    ["TestAllTypes{single_struct: x}", { x: loop }],
    ["m.single_struct", m({ singleStruct: loop })],
    ["m == m", m({ singleStruct: loop })],
  ])("%s ends on a cycle", (source, variables) => {
    expect(limitOf(source, variables)).toBe("dataDepth");
  });

  test("a cycle can still be walked", () => {
    expect(env.compile("has(n.child.child.child)").evaluate({ n: cyclic })).toBe(true);
  });

  const doubled = (first, step) => `[${first}]${`.map(a, ${step})`.repeat(60)}`;
  test.each([
    doubled(
      "TestAllTypes{}",
      "TestAllTypes{oneof_type: NestedTestAllTypes{payload: a, child: NestedTestAllTypes{payload: a}}}",
    ),
    doubled("dyn(1)", "dyn(TestAllTypes{repeated_any: [a, a]})"),
    doubled("dyn(1)", "dyn(google.protobuf.ListValue{values: [a, a]})"),
  ])("shared parts cannot explode: %#", (source) => {
    expect(["cost", "memory"]).toContain(limitOf(source));
  });

  test("a few bytes cannot unpack into a heap of messages", () => {
    // Each pair of bytes is an empty message of more than two hundred fields.
    const payloads = Array.from({ length: 200_000 }, () => [18, 0]).flat();
    expect(["cost", "memory"]).toContain(limitOf("x.payload", { x: anyOf(Nested.typeName, payloads) }));
    const holder = m({ singleAny: anyOf(Nested.typeName, payloads) });
    expect(["cost", "memory"]).toContain(limitOf("json.encode(m)", holder));
  });

  test.each([
    ["an end of group outside a group", [12, 1]],
    ["a number encoded as text", [10, 1, 1]],
    ["a packed number that runs past its list", [0xfa, 1, 1, 0x80, 8, 1]],
    ["a key that runs past its entry", [0xea, 3, 2, 10, 2, 8, 1]],
    ["a field that runs past its message", [0xba, 1, 1, 8, 8]],
  ])("%s cannot hide messages from the charge", (_, bytes) => {
    const { error } = env.compile("x").tryEvaluate({ x: anyOf(Proto3.typeName, bytes) });
    expect(error.summary).toMatch(/is malformed/);
  });

  test("maps, packed lists, groups and unknown fields all unpack", () => {
    const fields = {
      mapStringMessage: { a: { bb: 1 } },
      mapInt32Double: { 1: 2 },
      repeatedFloat: [1, 2],
      repeatedNestedEnum: [1],
      repeatedString: ["a"],
      nestedgroup: { singleId: 1 },
    };
    const old = create(Proto2, fields);
    setExtension(old, repeated_test_all_types, [create(Proto2, fields)]);
    expect(env.compile("x == old").evaluate({ x: wkt.anyPack(Proto2, old), old })).toBe(true);
  });

  test("equality costs by size; reading a field does not", () => {
    const costOf = (source, length) =>
      env
        .compile(source)
        .tryEvaluate(m({ repeatedInt32: Array(length).fill(1), singleStruct: { a: 1, b: Array(length).fill(1) } }))
        .cost;
    expect(costOf("m == m", 10_000)).toBeGreaterThan(20_000);
    const reads = "m.repeated_int32[0] == 1 && m.single_struct.a == 1.0";
    expect(costOf(reads, 10_000)).toBe(costOf(reads, 1));
  });

  test("a map is converted once for an evaluation", () => {
    const entries = Object.fromEntries(Array.from({ length: 5000 }, (_, i) => [i, i]));
    const program = env.compile("m.map_int32_int32.all(k, has(m.map_int32_int32) && m.map_int32_int32[k] == k)");
    expect(program.evaluate(m({ mapInt32Int32: entries }))).toBe(true);
  });

  test("toJson refuses a cycle", () => {
    expect(() => toJson([cyclic])).toThrow(/value\[0\] .*contains itself/);
  });
});

test("toJson gives a message's JSON form", () => {
  const result = env
    .compile("{'m': TestAllTypes{single_int64: 1, standalone_enum: 1, single_any: duration('1s')}}")
    .evaluate();
  const singleAny = { "@type": "type.googleapis.com/google.protobuf.Duration", value: "1s" };
  expect(toJson(result)).toEqual({ m: { singleInt64: "1", standaloneEnum: "BAR", singleAny } });
});

test("a stored program needs the extension, and links to a new one", () => {
  const bytes = env.compile("TestAllTypes{single_int32: m.single_int32 + 1}.single_int32").serialize();
  expect(load(bytes, { extensions: [protobuf(registry)] }).evaluate(m())).toBe(1n);
  expect(() => load(bytes)).toThrow(/TestAllTypes/);
});

test("protobuf checks its arguments", () => {
  expect(() => protobuf(Proto3)).toThrow(/takes a registry/);
  expect(() => protobuf(registry, { strong: true })).toThrow(/no option "strong"/);
});
