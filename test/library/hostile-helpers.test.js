// Large, looping, doubling, shared and cyclic inputs end in the right value, or at a limit.
import { CelLimitError, Env, Optional } from "cel-wasm";
import { bindings, network, transforms, workflow } from "cel-wasm/ext";
import { expect, test } from "vitest";

const env = new Env({
  extensions: [transforms, workflow, bindings, network],
  limits: { cost: 1_000_000, memory: 8 << 20 },
});

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const nested = (depth, wrap, leaf = 1) => times(depth, () => 0).reduce(wrap, leaf);
const repeated = (call, seed, count = 40) => nested(count, (inner) => call.replace("#", () => inner), seed);

const cycle = {};
cycle.a = cycle;
const ring = [];
ring.push(ring);
const wide = Object.fromEntries(times(5000, (i) => [`k${i}`, i]));
const variables = {
  cycle,
  ring,
  wide,
  many: times(5000, (i) => i),
  holes: Array(2 ** 31 - 1),
  shared: nested(60, (inner) => [inner, inner]),
  deep: nested(50_000, (inner) => [inner]),
  wrapped: nested(50_000, (inner) => Optional.of(inner)),
  text: "a".repeat(100_000),
  spaces: " ".repeat(100_000),
  zeros: "0".repeat(100_000),
  controls: "\0".repeat(70_000),
  braces: "{".repeat(100_000),
  brackets: "[".repeat(100_000),
  path: "a.".repeat(50_000),
  t: new Date(0),
};
const context = { steps: [{ data: { cycle, spaces: variables.spaces }, executionContext: { status: "completed" } }] };

function limitOf(source, limits) {
  const { error } = env.compile(source).tryEvaluate(variables, { context, limits });
  expect(error).toBeInstanceOf(CelLimitError);
  return error.limit;
}

test.each([
  ...["cycle", "ring", "deep", "[wrapped]"].map((value) => `jsonEncode(${value})`),
  ...["toString(cycle)", "truncate(ring, 5)", "tpl('{a}', cycle)", "join_present('', deep)", "url_params('', cycle)"],
  ...["jsonDecode(brackets)", "get(cycle, path)", "has(cycle, path)", "pluck([cycle], path)"],
  ...["step_data(0, 'cycle.' + path)", "default(jsonEncode(cycle), '')", "coalesce(get(cycle, path), 1)"],
])("%s stops at limits.dataDepth", (source) => expect(limitOf(source)).toBe("dataDepth"));

test.each([
  ...["jsonEncode(shared)", "json_stringify(shared)", "truncate(shared, 1)", "first_non_empty(toString(shared))"],
  ...["slice(holes, 0)", "pluck(holes, 'a')", "max(holes)", "math_median(holes)", "math_mean(holes)"],
  "many.map(i, format_currency(1, 'USD', 'en-x-' + string(i)))",
  "many.all(i, format_currency(1, 'USD', '_' + string(i)) == '')",
  "many.all(i, zoned_datetime(t, 'Zone' + string(i)) == '')",
  "tpl(many.map(i, '{text}').join(), {'text': text})",
  `join_present(text, ${times(2000, () => 1)})`,
])("%s stops at a limit", (source) => expect(["cost", "memory"]).toContain(limitOf(source)));

test.each([
  ["jsonEncode([#])", "'\"'"],
  ["cel.bind(s, #, encode_uri(s + s))", "'%'"],
  ["cel.bind(s, #, tpl('{0}{0}', [s]))", "'a'"],
  ["cel.bind(s, #, join_present(s, s, s))", "'a'"],
  ["cel.bind(s, #, url_params(s, {'a': s}))", "'a'"],
  ["cel.bind(l, #, flatten([l, l]))", "[1]"],
  ["cel.bind(m, #, obj('a', m, 'b', m))", "{}"],
  ["cel.bind(m, #, merge({'a': m}, {'b': m}))", "{}"],
  ["cel.bind(l, #, slice([l, l], 0))", "[]"],
  ["cel.bind(l, #, default([l, l], 0))", "[]"],
])("doubling by %s stops at a limit", (call, seed) =>
  expect(["cost", "memory"]).toContain(limitOf(repeated(call, seed))),
);

test.each(["jsonEncode([controls])", "encode_uri(controls)", "jsonEncode(shared)", "slice(holes, 0)"])(
  "%s stops at limits.memory when cost is no object",
  (source) => expect(limitOf(source, { cost: Infinity, memory: 1 << 18 })).toBe("memory"),
);

/** Each call is cheap to write and has much to do. */
const LARGE = [
  ...["text.toUpper()", "text.toLower()", "(text.substring(50000) + 'b') in text", "parseInt(zeros)"],
  ...["parseFloat(zeros)", "merge(wide, wide)", "defaults(wide, wide)", "first_non_empty(wide)", "max(many)"],
  ...["jsonEncode(wide)", "jsonDecode(spaces + '1')", "formatTimestamp(t, text)", "format_datetime(t, text)"],
  ...["get(wide, text)", "blank(spaces)", "pluck(many, 'a')", "slice(many, 1)", "truncate(text, 99999)"],
  ...["tpl(braces, wide)", "encode_uri(text)", "url_params('', wide)", "math_median(many)", "math_max(many)"],
  "step_has_content(0, 'spaces')",
];

test.each(LARGE)("%s is charged for its size", (call) => {
  const source = `many.all(i, size([${call}]) == 1)`;
  expect(limitOf(source, { memory: 2 ** 28 })).toBe("cost");
});

test.each([
  ["get(cycle, 'a.a.a.b', 1)", 1n],
  ["size(get(shared, '0.1.0'))", 2n],
  ["size(slice(ring, 0)) + size(merge(cycle, cycle)) + size(pluck(ring, '0')) + size(flatten(ring))", 4n],
  ["present(holes) && !has(holes, '5') && size(default(holes, [])) > 0", true],
  ["tpl(braces, {}) == braces", true],
  ["parseInt(zeros + '7')", 7n],
  ["jsonDecode('1' + zeros) == '1' + zeros", true],
  ["parseTimestamp('1970-01-01T00:00:00.' + zeros + 'Z') == t", true],
  ["size(formatTimestamp(t, '.' + zeros))", 10n],
  ["math_median(many)", 2499.5],
  ["jsonDecode(jsonEncode(wide)) == wide", true],
  [`coalesce(${times(30_000, () => 1)})`, 1n],
  [repeated("toString(#)", "t", 50), "1970-01-01T00:00:00Z"],
  ["jsonEncode([ip('::1')]) + tpl('{0}', [ip('::1')])", '["::1"]::1'],
])("gives its value: %#", (source, expected) => expect(env.compile(source).evaluate(variables)).toBe(expected));

test("a pair of surrogates is whole wherever it lies in long text", () => {
  const s = `a${"😀".repeat(20_000)}`;
  const program = env.compile("[encode_uri(s), jsonEncode(s)]");
  expect(program.evaluate({ s })).toEqual([encodeURIComponent(s), JSON.stringify(s)]);
});

test("JSON may nest as deep as limits.dataDepth, and encoding needs no call stack", () => {
  const text = (depth) => `${"[".repeat(depth)}1${"]".repeat(depth)}`;
  const roundTrip = env.compile("jsonEncode(jsonDecode(s))");
  expect(roundTrip.evaluate({ s: text(1000) })).toBe(text(1000));
  expect(roundTrip.tryEvaluate({ s: text(1001) }).error.limit).toBe("dataDepth");
  expect(env.compile("jsonEncode(deep)").evaluate(variables, { limits: { dataDepth: 50_000 } })).toBe(text(50_000));
});

test("a formatter costs the same, cached or not", () => {
  const program = env.compile("format_currency(n, 'CHF', 'fr-CH') + zoned_datetime(t, 'Asia/Kathmandu')");
  const costs = times(2, () => program.tryEvaluate({ n: 1, t: variables.t }).cost);
  expect(costs[1]).toBe(costs[0]);
});

test("nothing is seen of a polluted prototype", () => {
  const program = env.compile(
    "[get(m, 'steps'), get(l, '1'), pluck([m], 'steps')[0], step_data(0), tpl('{steps}', m), jsonEncode(merge(m, m))]",
  );
  const run = () => program.evaluate({ m: {}, l: Array(2) }, { context: {} });
  const clean = run();
  let result;
  try {
    Object.prototype.steps = [{ data: "leak" }];
    Array.prototype[1] = "leak";
    result = run();
  } finally {
    delete Object.prototype.steps;
    Array.prototype.length = 0;
  }
  expect([clean, result]).toEqual(Array(2).fill([null, null, null, null, "", "{}"]));
});
