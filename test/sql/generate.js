// Awkward rows, and rules over them.
import { Duration, Env, Timestamp } from "cel-wasm";
import { bindings, comprehensions, optionals } from "cel-wasm/ext";
import { OUT_OF_RANGE } from "./databases.js";

const MAX = 2n ** 63n - 1n;
const INTS = [
  0n,
  1n,
  -1n,
  2n,
  3n,
  -7n,
  10n,
  2n ** 31n,
  3037000500n,
  2n ** 53n,
  2n ** 53n + 1n,
  MAX,
  MAX - 1n,
  -MAX,
  -MAX - 1n,
];
export const DOUBLES = [
  ...[0, -0, 1, -1, 2, 3, 0.5, -1.5, 0.1, 0.3, 10, 2 ** 53, 2 ** 63, -(2 ** 63), 1e200, -1e200, 1e-200, 2 ** 1023],
  ...[Number.MAX_VALUE, -Number.MAX_VALUE, Number.MIN_VALUE, Infinity, -Infinity, NaN],
];
const STRINGS = [
  "",
  "a",
  "A",
  "á",
  "a ",
  "ab",
  "B",
  "b",
  "%",
  "a_",
  "a\\",
  "'",
  '"',
  "5",
  "!",
  "NULL",
  "\uffff",
  "😀",
  "a😀",
  "a\0",
  "a\0b",
];
const TIMES = [
  [0n, 0],
  [0n, 1000],
  [-1n, 999_000_000],
  [1_700_000_000n, 0],
  [1_700_000_000n, 1_000_000],
  [1_700_000_000n, 1_001_000],
  [1_700_003_600n, 0],
  [9_223_372_036n, 854_000_000],
  [9_223_372_036n, 855_000_000],
  [-62_135_596_800n, 0],
  [253_402_300_799n, 999_000_000],
  [253_402_300_799n, 999_999_000],
].map(([seconds, nanos]) => new Timestamp(seconds, nanos));

/** Each column's CEL type, and its types in PostgreSQL and SQLite. Some have names that subqueries use too. */
const TABLE = {
  i: ["int", "bigint", "INTEGER"],
  j: ["int?", "bigint", ""],
  v1: ["int", "integer", "INTEGER"],
  x: ["double", "float8", ""],
  y: ["double?", "float8", "REAL"],
  z: ["double", "float8", "NUMERIC"],
  s: ["string", "text COLLATE folded", "TEXT COLLATE NOCASE"],
  t: ["string?", "varchar", "TEXT COLLATE RTRIM"],
  value: ["string", 'text COLLATE "POSIX"', "STRING"],
  b: ["bool", "boolean", "INTEGER"],
  c: ["bool?", "boolean", "BOOLEAN"],
  at: ["timestamp", "timestamptz", "TEXT"],
  until: ["timestamp?", "timestamptz", "DATETIME"],
  tags: ["list(string)", "text[] COLLATE folded", "TEXT"],
  names: ["list(string?)?", "varchar[]", "TEXT"],
  ids: ["list(int)", "bigint[]", "TEXT"],
  weights: ["list(double)", "float8[]", "TEXT"],
  flags: ["list(bool)", "boolean[]", "TEXT"],
  days: ["list(timestamp)", "timestamptz[]", "TEXT"],
};

const fromTable = (pick) => Object.fromEntries(Object.entries(TABLE).map(([name, types]) => [name, pick(types)]));
export const sqlTypes = (dialect) => fromTable((types) => types[dialect === "postgres" ? 1 : 2]);
const FIELDS = fromTable(([type]) => type);

/** Without `withValue`, no column has a name of `json_each`'s, and SQLite's subqueries take their plain form. */
export const columnsOf = (withValue) =>
  Object.fromEntries(
    Object.entries(FIELDS).map(([name, type]) => [
      `doc.${name}`,
      name === "value" && !withValue ? { column: ["things", name], type } : type,
    ]),
  );

export function makeRows(choices, dialect, count) {
  const isPostgres = dialect === "postgres";
  const pools = {
    int: INTS,
    double: DOUBLES.filter((value) => isPostgres || !Number.isNaN(value)),
    string: STRINGS.filter((text) => !isPostgres || !text.includes("\0")),
    bool: [false, true],
    timestamp: TIMES.filter(({ nanos }) => isPostgres || nanos % 1e6 === 0),
  };
  function valueOf(name, type) {
    const pool = pools[/int|double|string|bool|timestamp/.exec(type)[0]];
    const element = () => (choices.oneIn(6) ? null : choices.pick(pool));
    // JSON has no infinity and no -0, and SQLite keeps neither -0 nor "5" in a column of numeric affinity.
    const inJson = (item) => (typeof item === "number" && !isPostgres && !(item && isFinite(item)) ? 0 : item);
    if (type.startsWith("list")) return choices.many(3, element).map(inJson);
    const value = choices.pick(pool);
    if (name === "v1") return BigInt.asIntN(32, value);
    if (!isPostgres && name !== "x" && value === 0) return 0;
    if (!isPostgres && name === "value" && value === "5") return "five";
    return type.startsWith("timestamp") && choices.oneIn(12) ? OUT_OF_RANGE : value;
  }
  return Array.from({ length: count }, () => {
    const entries = Object.entries(FIELDS).map(([name, type]) => [
      name,
      choices.oneIn(7) ? (type.endsWith("?") ? null : undefined) : valueOf(name, type),
    ]);
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  });
}

export const USER = {
  name: "a",
  half: "\ud83d",
  nothing: null,
  level: 2,
  ratio: 0.5,
  teams: ["a", "B", "%", "😀", "a\0", '"', "a\\", "NULL", "\ud83d"],
  mixed: [1, 2n, 0.5, "a", null, true, 2 ** 63, NaN, new Date(0), [], {}],
  broken: ["b", () => {}],
  roles: { a: 1, B: 2 },
  now: new Timestamp(1_700_000_000n, 1_000_500),
  grace: new Duration(3600n, 0),
};

const extensions = [optionals, bindings, comprehensions];
const variables = { doc: FIELDS, user: "dyn" };
const numbers = { ...variables, doc: { ...FIELDS, x: "number", y: "number?", weights: "list(number)" } };
export const ENVS = {
  adaptive: new Env({ extensions }),
  strict: new Env({ extensions, numbers: "strict" }),
  whole: new Env({ extensions, numbers: "whole" }),
  declared: new Env({ extensions, variables }),
  "declared numbers": new Env({ extensions, variables: numbers }),
  "nulls absent": new Env({ extensions, nulls: "absent" }),
  "declared, nulls absent": new Env({ extensions, variables, nulls: "absent" }),
};

const doubleText = (value) =>
  Number.isFinite(value) ? (Object.is(value, -0) ? "-0.0" : value.toExponential()) : `double("${value}")`;
const DURATIONS = ["0s", "1ns", "1us", "1ms", "-1ms", "1h", "-1h", "9223372036s", "-9223372036s"];
const LEAVES = {
  int: [["doc.i", "doc.j", "doc.v1"], INTS.map(String)],
  double: [
    ["doc.x", "doc.y", "doc.z"],
    [...DOUBLES.map(doubleText), "user.level", "user.ratio"],
  ],
  string: [
    ["doc.s", "doc.t", "doc.value", "doc['s']"],
    [...STRINGS.map((text) => JSON.stringify(text)), "user.name", "user.half"],
  ],
  bool: [
    ["doc.b", "doc.c"],
    ["true", "false"],
  ],
  timestamp: [
    ["doc.at", "doc.until"],
    [...TIMES.map((time) => `timestamp("${time}")`), "user.now"],
  ],
  duration: [["(doc.at - doc.until)"], [...DURATIONS.map((text) => `duration("${text}")`), "user.grace"]],
};
const TYPES = Object.keys(LEAVES);
const ODD = ["null", "user.nothing", "user.missing", "1u", "18446744073709551615u", "b'a'", "user.roles", "[]"];
const LISTS = {
  string: ["doc.tags", "doc.names"],
  int: ["doc.ids"],
  double: ["doc.weights"],
  bool: ["doc.flags"],
  timestamp: ["doc.days"],
};
const RELATIONS = ["==", "!=", "<", "<=", ">", ">="];

/** A rule that uses only what `toSql` covers. Now and then an operand has another type than its place asks for. */
export function makeRule(choices) {
  const locals = [];
  const pick = (options) => choices.pick(options);
  function within(types, make) {
    const names = types.map((type) => locals[locals.push({ name: `e${locals.length}`, type }) - 1].name);
    const text = make(names);
    locals.length -= types.length;
    return text;
  }
  function leaf(type) {
    const names = locals.filter((local) => local.type === type).map(({ name }) => name);
    return pick(names.length > 0 && choices.oneIn(2) ? names : LEAVES[type][Number(choices.below(5) >= 3)]);
  }
  function list(type, depth) {
    const literal = (make) => () => `[${choices.many(3, make).join(", ")}]`;
    return pick([
      () => pick(LISTS[type] ?? ["[]"]),
      () => pick(LISTS[type] ?? ["[]"]),
      literal(() => pick(LEAVES[type][1])),
      literal(() => of(type, depth - 1)),
      () => pick(["user.teams", "user.mixed", "user.broken"]),
    ])();
  }
  function of(type, depth) {
    if (choices.oneIn(25)) return `dyn(${choices.oneIn(2) ? pick(ODD) : of(pick(TYPES), depth - 1)})`;
    if (depth <= 0 || (type !== "bool" && choices.oneIn(3))) return leaf(type);
    const sub = (subtype) => of(subtype, depth - 1);
    const [other, number] = [pick(TYPES), () => `dyn(${sub(pick(["int", "double"]))})`];
    const mixed = () => `(${leaf("bool")} ? dyn(${leaf("int")}) : ${pick([leaf("double"), number()])})`;
    const moved = () => `(${leaf("bool")} ? ${leaf("timestamp")} : ${leaf("timestamp")} + ${leaf("duration")})`;
    const field = () => pick(LEAVES[type === "duration" ? "int" : type][0]).replace(/^doc\W+|\W+$/g, "");
    const loop = (types) =>
      `${list(other, depth)}.${pick(["exists", "all"])}(${within(types, (names) => `${names}, ${sub("bool")}`)})`;
    const forms = {
      bool: [
        () => `${sub(other)} ${pick(RELATIONS)} ${sub(other)}`,
        () => `${sub(other)} ${pick(RELATIONS)} ${sub(other)}`,
        () => `${sub(other)} ${pick(RELATIONS)} ${sub(other)}`,
        () => `${number()} ${pick(RELATIONS)} ${number()}`,
        () => `${sub("bool")} && ${sub("bool")}`,
        () => `${sub("bool")} || ${sub("bool")} || ${sub("bool")}`,
        () => `!${sub("bool")}`,
        () => `${sub(other)} in ${list(other, depth)}`,
        () => `${sub("string")} in user.roles`,
        () => `${number()} in {dyn(0): 1, 3: 1, 9007199254740993: 1, 9223372036854775808u: 1, "a": 1}`,
        () => `${sub("string")}.${pick(["contains", "startsWith", "endsWith"])}(${sub("string")})`,
        () =>
          pick(["has(doc.#)", "'#' in doc", "doc.?#.hasValue()", "dyn(doc.#) == null"]).replace(
            "#",
            pick(Object.keys(TABLE)),
          ),
        () => loop([other]),
        () =>
          `dyn(${pick(LISTS[other] ?? ["[]"])}) == [${choices.many(2, () => `dyn(${pick([...LEAVES[other][1], "null"])})`)}]`,
        () => loop(choices.oneIn(2) ? [other] : ["int", other]),
      ],
      int: [
        () => `${sub("int")} ${pick([..."+-*/%"])} ${sub("int")}`,
        () => `${sub("int")} ${pick([..."+-*/%"])} ${sub("int")}`,
        () => `-(${sub("int")})`,
        () => `${number()} % ${pick(["2", "-1", "doc.i"])}`,
        () => `size(${choices.oneIn(2) ? sub("string") : list(other, depth)})`,
      ],
      double: [
        () => `${sub("double")} ${pick([..."+-*/"])} ${sub("double")}`,
        () => `${sub("double")} ${pick([..."+-*/"])} ${sub("double")}`,
        () => `${number()} ${pick([..."+-*/"])} ${number()}`,
        () => `${mixed()} ${pick([..."+-*/"])} ${mixed()} ${pick([..."+-*/"])} ${mixed()}`,
        () => `-(${sub("double")})`,
        () => `double(${sub("int")})`,
      ],
      string: [() => `${sub("string")} + ${sub("string")}`],
      timestamp: [
        () => `${sub("timestamp")} ${pick([..."+-"])} ${sub("duration")}`,
        () => `${sub("duration")} + ${sub("timestamp")}`,
      ],
      duration: [
        () => `${sub("timestamp")} - ${sub("timestamp")}`,
        () => `${moved()} - ${moved()}`,
        () => `${sub("duration")} ${pick([..."+-"])} ${sub("duration")}`,
      ],
    };
    const general = [
      () => `${sub("bool")} ? ${sub(type)} : ${sub(type)}`,
      () => `${sub("bool")} ? ${sub(type)} : ${sub(type)}`,
      () => (type === "duration" ? leaf(type) : `doc.?${field()}.orValue(${sub(type)})`),
      () => {
        const value = sub(other);
        return within([other], ([name]) => `cel.bind(${name}, ${value}, ${sub(type)})`);
      },
    ];
    return `(${pick(choices.oneIn(4) ? general : forms[type])()})`;
  }
  return of("bool", 1 + choices.below(4));
}
