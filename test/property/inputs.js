// The variables that generated expressions read, and values for them.
import { Duration, Optional, Timestamp, Uint } from "cel-wasm";

export const TYPES = {
  Address: { fields: { city: "string", zip: "int" } },
  User: {
    fields: {
      name: "string",
      age: "int",
      score: "double",
      active: "bool",
      tags: "list(string)",
      home: "Address",
      quotas: "map(string, int)",
    },
  },
};

const TYPED = {
  b: "bool",
  i: "int",
  j: "int",
  u: "uint",
  d: "double",
  s: "string",
  t: "string",
  raw: "bytes",
  at: "timestamp",
  span: "duration",
  ints: "list(int)",
  doubles: "list(double)",
  words: "list(string)",
  grid: "list(list(int))",
  counts: "map(string, int)",
  names: "map(int, string)",
  groups: "map(string, list(string))",
  maybe: "optional_type(int)",
  user: "User",
  users: "list(User)",
  byName: "map(string, User)",
};

/** `data` is dyn, and has a field like each of the other variables. */
export const VARIABLES = { ...TYPED, data: "dyn" };

/** `"map(int, list(int))"` is `["map", "int", "list(int)"]`. Keys are never containers. */
export function partsOf(type) {
  const open = type.indexOf("(");
  if (open < 0) return [type];
  const [head, inner] = [type.slice(0, open), type.slice(open + 1, -1)];
  const comma = inner.indexOf(", ");
  return head === "map" ? [head, inner.slice(0, comma), inner.slice(comma + 2)] : [head, inner];
}

/** A name and the fields under it, each as `[path, type]`. */
export function pathsFrom(name, type) {
  const fields = Object.entries(TYPES[type]?.fields ?? {});
  return [[name, type], ...fields.flatMap(([field, inner]) => pathsFrom(`${name}.${field}`, inner))];
}

export const PATHS = Object.entries(TYPED).flatMap(([name, type]) => pathsFrom(name, type));

export const KEYS = ["a", "b", "name", "é", "", "__proto__", "constructor", "a b", "k".repeat(33), "😀"];
const WORDS = [
  ...KEYS,
  ...["ab", "Ab c", " a\t", "a,b,,c", "banana", "12", "-7", "1.5", "true", "90s", "2024-02-29T23:59:59Z", "añb"],
  ...["日本語", "a😀b", "\uffff", "\u0000", 'q"\\\n', "x".repeat(16), "ab".repeat(15), "é".repeat(29)],
];
const EDGE_INTS = [63n, 64n, 255n, 2n ** 31n, -(2n ** 31n), 2n ** 53n, 2n ** 53n + 1n, 2n ** 63n - 1n, -(2n ** 63n)];
const EDGE_DOUBLES = [-0, 0.1, 1e21, 1e-7, 2 ** 53, 2 ** 63, -(2 ** 63), 2 ** 64, 1.7e308, 5e-324, Infinity, NaN];
const SECONDS = [0n, 1n, -1n, 1709251199n, 1711846800n, 951782400n, -62135596800n, 253402300799n];

/** Values are drawn from small pools, so that comparisons and look-ups often succeed. */
export const SCALARS = {
  bool: (choose) => choose.oneIn(2),
  int: (choose) => (choose.oneIn(12) ? choose.pick(EDGE_INTS) : choose.pick([0n, 1n, 2n, 3n, 1n, 2n, 5n, -1n, 10n])),
  uint: (choose) => new Uint(choose.oneIn(12) ? choose.pick([2n ** 63n, 2n ** 64n - 1n]) : choose.below(5)),
  double: (choose) => (choose.oneIn(10) ? choose.pick(EDGE_DOUBLES) : choose.pick([0, 1, 2, 0.5, -2.5, 3, 10])),
  string(choose) {
    const word = choose.pick(choose.oneIn(2) ? WORDS : KEYS.slice(0, 4));
    return choose.oneIn(25) ? word.repeat(choose.pick([9, 70, 300])) + choose.pick(WORDS) : word;
  },
  bytes: (choose) => (choose.oneIn(6) ? Uint8Array.of(0xff, 0) : new TextEncoder().encode(choose.pick(WORDS))),
  timestamp: (choose) => new Timestamp(choose.pick(SECONDS), choose.pick([0, 0, 5e8, 1e6, 999_999_999])),
  duration: (choose) => new Duration(choose.pick([0n, 1n, 90n, -3600n, 86400n, 9e9]), choose.pick([0, 0, 25e7])),
};

const MISFITS = [undefined, undefined, null, "text", 1.5, true, [], { a: 1 }];

function inStyle(value, type, style) {
  if (style === "exact") return value;
  if (type === "int" || type === "uint") {
    const number = Number(value.value ?? value);
    return Number.isSafeInteger(number) ? number : style === "json" ? 7 : value;
  }
  if (style !== "json") return type === "timestamp" ? value.toDate() : value;
  // In JSON a long run of digits may be an exact integer, which `JSON.parse` would round.
  if (type === "double") return Math.abs(value) <= Number.MAX_SAFE_INTEGER ? value : 1e300;
  return typeof value === "object" ? String(value) : value;
}

/** `room.long` is how many more containers may be long enough to cross in chunks. */
function inputOf(choose, type, options, room) {
  const { style, flawed } = options;
  if (flawed && choose.oneIn(25)) return choose.pick(MISFITS);
  const [head, first, second] = partsOf(type);
  if (head in SCALARS) return inStyle(SCALARS[head](choose), head, style);
  const inner = (part) => inputOf(choose, part, options, room);
  if (head === "optional_type")
    return style === "json" ? undefined : new Optional(choose.oneIn(3) ? undefined : inner(first));
  if (head in TYPES) {
    const fields = Object.entries(TYPES[head].fields).map(([name, field]) => [name, inner(field)]);
    return Object.fromEntries(flawed && choose.oneIn(4) ? [["extra", 1], ...fields] : fields);
  }
  const length = choose.oneIn(15) && room.long-- > 0 ? choose.pick([17, 33, 70, 300]) : choose.below(5);
  if (head === "list") return Array.from({ length }, () => inner(first));
  const key = (i) => (first !== "string" ? BigInt(i) : i < 4 ? KEYS[choose.below(2) ? i : choose.below(10)] : `k${i}`);
  const entries = Array.from({ length }, (_, i) => [key(i), inner(second)]);
  const isMap = style !== "json" && (first !== "string" || choose.oneIn(4));
  return isMap ? new Map(entries) : Object.fromEntries(entries);
}

/**
 * A value for every variable. `style` is "exact" (bigints and the value classes), "loose" (numbers and Dates) or
 * "json" (only what JSON holds). With `flawed`, some values are absent or of the wrong type.
 */
export function variablesOf(choose, { style = "exact", flawed = false } = {}) {
  const bulk = choose.fork(3000);
  const room = { long: 2 };
  const fill = () =>
    Object.fromEntries(
      Object.entries(TYPED).map(([name, type]) => [name, inputOf(bulk, type, { style, flawed }, room)]),
    );
  return { ...fill(), data: fill() };
}
