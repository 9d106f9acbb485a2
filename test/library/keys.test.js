// Keys that V8 handles badly are charged for wherever a library puts them in a Map or an object.
import { TestAllTypesSchema } from "@bufbuild/cel-spec/cel/expr/conformance/proto3/test_all_types_pb.js";
import { createRegistry } from "@bufbuild/protobuf";
import { Env } from "cel-wasm";
import { encoders, helpers, lists, transforms } from "cel-wasm/ext";
import { protobuf } from "cel-wasm/protobuf";
import { expect, test } from "vitest";
import { collidingInts, longKeys } from "../support/keys.js";

const env = new Env({
  container: "cel.expr.conformance.proto3",
  extensions: [encoders, helpers, lists, transforms, protobuf(createRegistry(TestAllTypesSchema))],
});
const mapOf = (keys, value) => new Map(keys.map((key) => [key, value]));
const limits = { cost: 1_000_000 };

const runs = (source) => (m) => env.compile(`size([${source}])`).evaluate({ m }, { limits });
const renders = (m) => env.compileTemplate("{{ m }}", { escape: "html" }).render({ m }, { limits });

test.each([
  ["merge", runs("merge(m, {})")],
  ["defaults", runs("defaults({}, m)")],
  ["a message", runs("TestAllTypes{map_int64_int64: m}")],
  ["an escaped template", renders],
])("%s pays for ints that collide", (_, run) => {
  run(
    mapOf(
      Array.from({ length: 2000 }, (_, i) => BigInt(i)),
      1n,
    ),
  );
  expect(() => run(mapOf(collidingInts(2000), 1n))).toThrow(/limits.cost/);
});

test.each([
  ["merge", runs("merge(m, {})")],
  ["parse_json", (m) => runs("parse_json(m)")(JSON.stringify(Object.fromEntries(m)))],
  ["a message", runs("TestAllTypes{map_string_string: m}")],
  ["a Struct", runs("TestAllTypes{single_struct: m}")],
  ["an escaped template", renders],
])("%s pays for keys that are too long to hash", (_, run) => {
  const keys = longKeys(60);
  run(
    mapOf(
      keys.map((key) => key.slice(10)),
      "a",
    ),
  );
  expect(() => run(mapOf(keys, "a"))).toThrow(/limits.cost/);
});

test.each([
  "TestAllTypes{single_any: TestAllTypes{map_int64_int64: {k: i}}}.single_any",
  "TestAllTypes{single_any: {string(k): i}}.single_any",
  "TestAllTypes{single_value: TestAllTypes{map_int64_int64: {k: i}}}",
])("the array that protobuf-es makes for an index is counted in %s", (source) => {
  const program = env.compile(`size(lists.range(300).map(i, ${source}))`);
  const options = { limits: { memory: 16 << 20, cost: Infinity } };
  expect(program.evaluate({ k: 1n }, options)).toBe(300n);
  expect(() => program.evaluate({ k: 4999n }, options)).toThrow(/limits.memory/);
});
