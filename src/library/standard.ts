// Standard CEL: operators, conversions, and the functions on strings and times.
import { Builtin } from "../../assembly/shared/builtins.js";
import type { Functions } from "../../bindings/code/declarations.js";
import type { Extension } from "../check/extension.js";
import { re2 } from "./re2.js";
import { NUMBERS, ORDERED, builtin, overloads } from "./rows.js";
import { STANDARD_MACROS } from "./standard-macros.js";

const closedOver = (...types: string[]): string[] => types.map((type) => `(${type}, ${type}): ${type}`);
const ARITHMETIC = closedOver(...NUMBERS);
const COMPARISONS = ORDERED.flatMap((left) =>
  (NUMBERS.includes(left) ? NUMBERS : [left]).map((right) => `(${left}, ${right}): bool`),
);
const SUMS = [
  ...ARITHMETIC,
  ...closedOver("string", "bytes", "duration"),
  "(timestamp, duration): timestamp",
  "(duration, timestamp): timestamp",
  "<T>(list(T), list(T)): list(T)",
];
const DIFFERENCES = [
  ...ARITHMETIC,
  ...closedOver("duration"),
  "(timestamp, duration): timestamp",
  "(timestamp, timestamp): duration",
];
const SIZES = ["string", "bytes", "list(dyn)", "map(dyn, dyn)"].flatMap((type) => [
  `(${type}): int`,
  `(this ${type}): int`,
]);

const OPERATORS: Functions = {
  "!_(bool): bool": builtin(Builtin.Not, "Logical not.", "!false"),
  ...overloads("-_", ["(int): int", "(double): double"], builtin(Builtin.Negate, "Negation.", "-(2) == 0 - 2")),
  ...overloads(
    "_+_",
    SUMS,
    builtin(Builtin.Add, "Addition, or concatenation. Overflow is an error.", "1 + 2 == 3 && [1] + [2] == [1, 2]"),
  ),
  ...overloads("_-_", DIFFERENCES, builtin(Builtin.Subtract, "Subtraction. Overflow is an error.", "3u - 2u == 1u")),
  ...overloads(
    "_*_",
    ARITHMETIC,
    builtin(Builtin.Multiply, "Multiplication. Overflow is an error.", "1.5 * 2.0 == 3.0"),
  ),
  ...overloads("_/_", ARITHMETIC, builtin(Builtin.Divide, "Division. Integers round toward zero.", "-7 / 2 == -3")),
  ...overloads(
    "_%_",
    closedOver("int", "uint"),
    builtin(Builtin.Modulo, "The remainder, with the sign of the dividend.", "-7 % 2 == -1"),
  ),
  "_==_<T>(T, T): bool": builtin(
    Builtin.Equal,
    "Equality. Numbers compare by value, and containers by content.",
    "dyn([1]) == [1.0]",
  ),
  "_!=_<T>(T, T): bool": builtin(Builtin.NotEqual, "The opposite of `==`.", "'a' != 'b'"),
  ...overloads("_<_", COMPARISONS, builtin(Builtin.Less, "Less than. Strings compare by code point.", "1 < 1.5")),
  ...overloads("_<=_", COMPARISONS, builtin(Builtin.LessEqual, "Less than or equal.", "'a' <= 'b'")),
  ...overloads("_>_", COMPARISONS, builtin(Builtin.Greater, "Greater than.", "duration('1m') > duration('1s')")),
  ...overloads("_>=_", COMPARISONS, builtin(Builtin.GreaterEqual, "Greater than or equal.", "2u >= 2")),
  ...overloads(
    "@in",
    ["<T>(T, list(T)): bool", "<K, V>(K, map(K, V)): bool"],
    builtin(Builtin.In, "Whether a list has an element, or a map has a key.", "2 in [1, 2] && 'a' in {'a': 1}"),
  ),
  ...overloads(
    "_[_]",
    ["<T>(list(T), int): T", "<K, V>(map(K, V), K): V"],
    builtin(Builtin.Index, "The element at an index, or the value of a key.", "['a', 'b'][1] == 'b'"),
  ),
};

function conversion(
  name: string,
  from: readonly string[],
  id: Builtin,
  description: string,
  example: string,
): Functions {
  return overloads(
    name,
    from.map((type) => `(${type}): ${name}`),
    builtin(id, description, example),
  );
}

const CONVERSIONS: Functions = {
  ...conversion(
    "int",
    [...NUMBERS, "string", "timestamp", "duration"],
    Builtin.ToInt,
    "To int. A double rounds toward zero; a timestamp gives Unix seconds, and a duration nanoseconds.",
    "int('42') == int(42.9)",
  ),
  ...conversion("uint", [...NUMBERS, "string"], Builtin.ToUint, "To uint.", "uint(42) == 42u"),
  ...conversion("double", [...NUMBERS, "string"], Builtin.ToDouble, "To double.", "double('1.5') == 1.5"),
  ...conversion("string", ORDERED, Builtin.ToString, "To text. Bytes must be UTF-8.", "string(1.5) == '1.5'"),
  ...conversion("bytes", ["bytes", "string"], Builtin.ToBytes, "To UTF-8.", "bytes('é') == b'\\xc3\\xa9'"),
  ...conversion("bool", ["bool", "string"], Builtin.ToBool, "To bool.", "bool('true')"),
  ...conversion(
    "timestamp",
    ["timestamp", "string", "int"],
    Builtin.ToTimestamp,
    "From RFC 3339 text, or from Unix seconds.",
    "timestamp('1970-01-01T00:01:00Z') == timestamp(60)",
  ),
  ...conversion(
    "duration",
    ["duration", "string"],
    Builtin.ToDuration,
    "From text with the units h, m, s, ms, us and ns.",
    "duration('1h30m') == duration('5400s')",
  ),
  "dyn(dyn): dyn": builtin(Builtin.ToDyn, "The value, with its type left until it runs.", "dyn(1) == 1.0"),
  "type<T>(T): type(T)": builtin(Builtin.TypeOf, "The type of a value.", "type('a') == string"),
};

const TEXT: Functions = {
  ...overloads(
    "size",
    SIZES,
    builtin(Builtin.Size, "The number of code points, bytes, elements or entries.", "size('añb') == [1, 2, 3].size()"),
  ),
  "contains(this string, string): bool": builtin(
    Builtin.Contains,
    "Whether the text has this part.",
    "'team'.contains('ea')",
  ),
  "startsWith(this string, string): bool": builtin(
    Builtin.StartsWith,
    "Whether the text begins with this.",
    "'team'.startsWith('te')",
  ),
  "endsWith(this string, string): bool": builtin(
    Builtin.EndsWith,
    "Whether the text ends with this.",
    "'team'.endsWith('am')",
  ),
};

function ofTimestamp(name: string, id: Builtin, part: string, value: number): Functions {
  const row = builtin(
    id,
    `${part}, in UTC or in a time zone such as 'Europe/Paris' or '+05:30'.`,
    `timestamp('2024-02-03T04:05:06.789Z').${name}() == ${value}`,
  );
  return overloads(name, ["(this timestamp): int", "(this timestamp, string): int"], row);
}

const TIME: Functions = {
  ...ofTimestamp("getFullYear", Builtin.FullYear, "The year", 2024),
  ...ofTimestamp("getMonth", Builtin.Month, "The month, from 0", 1),
  ...ofTimestamp("getDayOfYear", Builtin.DayOfYear, "The day of the year, from 0", 33),
  ...ofTimestamp("getDayOfMonth", Builtin.DayOfMonth, "The day of the month, from 0", 2),
  ...ofTimestamp("getDate", Builtin.Date, "The day of the month, from 1", 3),
  ...ofTimestamp("getDayOfWeek", Builtin.DayOfWeek, "The day of the week, from 0 for Sunday", 6),
  ...ofTimestamp("getHours", Builtin.Hours, "The hour", 4),
  ...ofTimestamp("getMinutes", Builtin.Minutes, "The minute", 5),
  ...ofTimestamp("getSeconds", Builtin.Seconds, "The second", 6),
  ...ofTimestamp("getMilliseconds", Builtin.Milliseconds, "The millisecond", 789),
  "getHours(this duration): int": builtin(
    Builtin.Hours,
    "The duration in whole hours.",
    "duration('150m').getHours() == 2",
  ),
  "getMinutes(this duration): int": builtin(
    Builtin.Minutes,
    "The duration in whole minutes.",
    "duration('2h').getMinutes() == 120",
  ),
  "getSeconds(this duration): int": builtin(
    Builtin.Seconds,
    "The duration in whole seconds.",
    "duration('2m').getSeconds() == 120",
  ),
  "getMilliseconds(this duration): int": builtin(
    Builtin.Milliseconds,
    "The milliseconds beyond the whole seconds.",
    "duration('1.25s').getMilliseconds() == 250",
  ),
};

export const standard: Extension = {
  name: "standard",
  requires: [re2],
  functions: { ...OPERATORS, ...CONVERSIONS, ...TEXT, ...TIME },
  macros: STANDARD_MACROS,
};
