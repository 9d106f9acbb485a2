// The suite's values: as input, and compared with results by type and value.
import { equals, isMessage, toBinary } from "@bufbuild/protobuf";
import { anyUnpack } from "@bufbuild/protobuf/wkt";
import { CelType, Duration, EnumValue, Timestamp, Uint } from "cel-wasm";

export function inputOf({ kind: { case: kind, value } }, registry) {
  switch (kind) {
    case "nullValue":
      return null;
    case "uint64Value":
      return new Uint(value);
    case "listValue":
      return value.values.map((item) => inputOf(item, registry));
    case "mapValue":
      return new Map(value.entries.map((entry) => [inputOf(entry.key, registry), inputOf(entry.value, registry)]));
    case "typeValue":
      return new CelType(value);
    case "enumValue":
      return new EnumValue(value.type, value.value);
    case "objectValue":
      return anyUnpack(value, registry);
    default:
      return value;
  }
}

const sameBytes = (a, b) => a.length === b.length && a.every((byte, i) => byte === b[i]);

function sameMessage(expected, actual, registry) {
  const TimeClass = { "google.protobuf.Timestamp": Timestamp, "google.protobuf.Duration": Duration }[
    expected.$typeName
  ];
  if (TimeClass)
    return actual instanceof TimeClass && actual.seconds === expected.seconds && actual.nanos === expected.nanos;
  const schema = registry.getMessage(expected.$typeName);
  if (!isMessage(actual, schema)) return false;
  // The bytes settle NaN, which equals nothing.
  return (
    equals(schema, expected, actual, { registry, unpackAny: true, extensions: true }) ||
    sameBytes(toBinary(schema, expected), toBinary(schema, actual))
  );
}

function same(expected, actual, registry) {
  if (typeof expected !== "object" || expected === null) return Object.is(expected, actual);
  if (typeof actual !== "object" || actual === null) return false;
  if (isMessage(expected)) return sameMessage(expected, actual, registry);
  if (expected instanceof Map) {
    const entries =
      actual instanceof Map
        ? [...actual]
        : Object.getPrototypeOf(actual) === Object.prototype && Object.entries(actual);
    return (
      entries.length === expected.size &&
      [...expected].every((entry) => entries.some((other) => same(entry, other, registry)))
    );
  }
  if (expected.constructor !== actual.constructor) return false;
  const keys = Object.keys(expected);
  return keys.length === Object.keys(actual).length && keys.every((key) => same(expected[key], actual[key], registry));
}

function show(value) {
  return JSON.stringify(value, (_, part) =>
    typeof part === "bigint" ? `${part}n` : part instanceof Map ? [...part] : part,
  );
}

export function differenceFrom(value, actual, registry) {
  const expected = inputOf(value, registry);
  return same(expected, actual, registry) ? undefined : `gives ${show(actual)}, not ${show(expected)}`;
}
