// Stores programs with this release, for test/fixtures.test.js to load with every later one. Build first.
// Run it for a release that adds to the stored format. A release's file is written once and never changed.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { Env } from "cel-wasm";
import { HOST, resultOf } from "../test/fixtures/host.js";
import { reduce } from "../test/support/reduce.js";

const VARIABLES = {
  any: "dyn",
  nothing: "null_type",
  yes: "bool",
  n: "int",
  u: "uint",
  d: "double",
  s: "string",
  raw: "bytes",
  at: "timestamp",
  span: "duration",
  kind: "type",
  ints: "list(int)",
  counts: "map(string, int)",
  maybe: "optional_type(int)",
  wrapped: "wrapper(string)",
  request: { size: "int" },
  tree: "Tree",
  box: "Box(int)",
};

/** Each is a source, and the options that it needs. */
const PROGRAMS = [
  ["[any, nothing, yes, n, u, d, s, raw, at, span, kind, ints, counts, maybe, wrapped, request, tree]"],
  [
    "[null, false, true, -9223372036854775808, 18446744073709551615u, -0.0, 0.0 / 0.0, 'é😀', b'\\xff', {1u: [], true: {}}]",
  ],
  ["[timestamp('0001-01-01T00:00:00.000000001Z'), duration('-1.5s'), list, optional.none(), optional.of(1)]"],
  ["[half + 1, half]", { constants: { half: 0.5 } }],
  ["[n in primes, primes + ints]", { constants: { primes: [2n, 3n, 7n] } }],
  ["[!yes, -n, n + 1, n - 1, n * 2, n / 2, n % 2, n == 7, n != 7, n < 7, n <= 7, n > 7, n >= 7]"],
  ["[n in ints, ints[n - 6], size(s), s.contains('ld'), s.startsWith('B'), s.endsWith('x')]"],
  [
    "[int(d), uint(n), double(n), string(n), bytes(s), bool(string(yes)), timestamp(n), duration(string(span)), dyn(n), type(n)]",
  ],
  ["[at.getFullYear(), at.getMonth(), at.getDayOfYear(), at.getDayOfMonth(), at.getDate(), at.getDayOfWeek()]"],
  ["[at.getHours('+05:30'), span.getMinutes(), at.getSeconds(), at.getMilliseconds()]"],
  ["has(any.none) || yes && n > 1 && has(request.size) ? tree.children[0].name : s"],
  ["[[?maybe, n], {?'a': any.?none, s: n}, maybe.orValue(0), any.?none.or(any.?n)]"],
  ["[ints.all(i, i > 0), ints.exists(i, v, i == v), ints.exists_one(i, i > 1), ints.map(i, i > 1, i * n)]"],
  ["[counts.transformMap(k, v, v > 1, k), ints.transformMapEntry(i, v, {v: i})]"],
  ["cel.bind(m, n + 1, ints.map(i, ints.map(j, i * m + j)))"],
  ["ints.reduce(i, sum, 100, sum + i)"],
  [
    "[s.matches('(?i)^build\\\\b-\\\\d+$'), any.text.matches('^a.b[^a]|[^\\\\x00-\\\\x{10ffff}]'), s.matches(s), matches(s, s)]",
  ],
  ["[twice(n), box.unbox(), greeting.unbox(), count(1, s), Tree{name: s, children: []}]"],
  ["n +\n  ints[n]"],
  ["any.n / 2", { numbers: "whole", ints: "number" }],
  ["any.n / 2", { numbers: "strict" }],
  ["any.n / 2"],
];

const RULES = {
  indexed: "s == 'Build-42' && ints.all(i, i > 0)",
  skipped: "s in ['a', 'b'] && ints.all(i, i > 0)",
  fails: "counts.none > 0",
  "no bool": "any.text",
  last: "s.matches('42$')",
};

const env = new Env({ ...HOST, macros: reduce.macros, variables: VARIABLES });

/** The examples of an extension, unfolded, so that its built-ins and the ids of its host functions are stored. */
function examplesOf(extension) {
  const rows = Object.values({ ...extension.functions, ...extension.macros });
  const examples = new Set(rows.flatMap(({ example }) => example ?? []));
  return new Env({ extensions: [extension], optimize: false }).compileRules({ ...[...examples] });
}

const fixtures = [
  ...PROGRAMS.map(([source, options = {}]) => [source, env.extend(options).compile(source)]),
  ["a rule set", env.compileRules(RULES)],
  ...HOST.extensions.map((extension) => [`the examples of ${extension.name}`, examplesOf(extension)]),
].map(([name, runnable]) => ({
  name,
  result: resultOf(runnable),
  bytes: Buffer.from(runnable.serialize()).toString("base64"),
}));

const { version } = JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8"));
const format = Buffer.from(fixtures[0].bytes, "base64").readUInt16LE(8);
const name = `test/fixtures/format-${format}-release-${version}.json`;
const file = new URL(`../${name}`, import.meta.url);
if (existsSync(file)) {
  console.error(`${name} exists, and stored fixtures never change. Raise the version in package.json first.`);
  process.exit(1);
}
writeFileSync(file, `${JSON.stringify(fixtures, null, 2)}\n`);
console.log(`Wrote ${name}`);
