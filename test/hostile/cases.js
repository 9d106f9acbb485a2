// Expressions and inputs that are meant to hang, crash or exhaust an engine, and large ones that must still work.
// A row is [name, source, expected, input?, settings?]. `input` makes the variables. In `settings`, `env` makes more
// Env options, and `run(env, source, input)` stands in for compiling and evaluating.
import { format, toJson } from "cel-wasm";
import { collidingInts, longKeys } from "../support/keys.js";
import { fails, limit, rejected } from "./outcomes.js";

const range = (count, make = (i) => i) => Array.from({ length: count }, (_, i) => make(i));
const chain = (count, make, between) => range(count, make).join(between);
const nest = (count, open, core, close) => open.repeat(count) + core + close.repeat(count);
const table = (count, make) => Object.fromEntries(range(count, make));
const nested = (depth, wrap) => range(depth).reduce(wrap, 1);
const COST = limit("cost");
const SIZE = limit("cost", "memory");

/** Runs an expression a hundred million times, or until a limit, whatever it gives. */
export const forever = (body) =>
  `cel.bind(spin, lists.range(10000), spin.exists(i, spin.exists(j, dyn(${body}) == null)))`;

const numbers = () => ({ l: range(10_000) });
const words = () => ({ l: range(10_000, (i) => `word ${i}`) });
const text = () => ({ s: "a".repeat(1_000_000) });
const prose = () => ({ s: "lorem ipsum dolor sit amet, ".repeat(178_572) });
const records = () => ({
  l: range(100_000, (i) => ({ id: i, name: `user ${i}`, active: i % 2 === 0, tags: ["a", "b"], home: { city: "x" } })),
});
const wide = () => ({ m: table(50_000, (i) => [`k${i}`, i]) });
const cyclic = () => {
  const x = { list: [] };
  x.list.push(x);
  return { x };
};
const SHARED = `[n]${".map(x, [x, x])".repeat(40)}`;
const one = () => ({ n: 1n, s: "ab" });

const fromJson = { run: (env, source, json) => env.compile(source).evaluateJson(json) };
const sized = { run: (env, source, input) => env.compile(source).evaluate(input).length };
/** The source is repeated as this many rules. Gives how many matched, and how many failed. */
const asRules = (count) => ({
  isRuleSet: true,
  run(env, source, input) {
    const rules = env.compileRules(table(count, (i) => [`r${i}`, source.replaceAll("$", i)]));
    const { matched, errors } = typeof input === "string" ? rules.matchJson(input) : rules.match(input);
    return [matched.length, errors.length];
  },
});
const estimated = { run: (env, source) => env.compile(source).estimateCost({ "*": 1000 }).max > 0 };
const withFunctions = (functions) => ({ env: () => ({ functions }) });

const LOOPS = [
  ["nested comprehensions", `${chain(8, (i) => `l.all(x${i}, `, "")}true${")".repeat(8)}`, COST, numbers],
  ["nested comprehensions over literals", nest(30, "[0, 1].all(x, ", "true", ")"), COST],
  ["nested maps", nest(30, "[0, 1].map(x, ", "x", ")"), SIZE],
  ["doubling a string", `[s]${".map(x, x + x)".repeat(60)}`, SIZE, one],
  ["doubling a list", `[[n]]${".map(x, x + x)".repeat(60)}`, SIZE, one],
  ["doubling by bindings", nest(60, "cel.bind(s, s + s, ", "size(s)", ")"), SIZE, one],
  ["a lazy binding that is read twice", nest(60, "cel.bind(n, n + n, ", "n", ")"), 2n ** 60n, one],
  ["returning shared parts", SHARED, SIZE, one],
  ["returning shared maps", `[n]${".map(x, {'a': x, 'b': x})".repeat(40)}`, SIZE, one],
  ["returning shared optionals", `[n]${".map(x, [optional.of(x), optional.of(x)])".repeat(40)}`, SIZE, one],
  ["returning one string many times", "lists.range(100000).map(i, s + '')", SIZE, text],
  ["returning many timestamps", "lists.range(2000).map(i, lists.range(2000).map(j, timestamp(j)))", SIZE],
  ["returning shared bytes", `[b'a']${".map(x, [x, x])".repeat(40)}`, SIZE],
  ["returning a wide map many times", "cel.bind(t, m.transformMap(k, v, v), lists.range(999).map(i, t))", SIZE, wide],
  ["comparing shared parts", `${SHARED} == ${SHARED}`, COST, one],
  ["comparing shared maps", `cel.bind(v, [n]${".map(x, {1: x, 2: x})".repeat(40)}, v == v)`, SIZE, one],
  ["formatting shared parts", `'%s'.format(${SHARED})`, SIZE, one],
  ["formatting shared maps", `'%s'.format([n]${".map(x, {1: x, 2: x})".repeat(40)})`, SIZE, one],
  ["flattening shared parts", `${SHARED}.flatten(50)`, COST, one],
  ["flattening shared empty lists", `[[].map(x, n)]${".map(x, [x, x])".repeat(40)}.flatten(50)`, COST, one],
  ["shared parts as an argument", `f(${SHARED})`, SIZE, one, withFunctions({ f: () => true })],
  [
    "toJson of a result that shares the host's parts",
    "x",
    2,
    () => ({ x: nested(40, (part) => [part, part]) }),
    { run: (env, source, input) => toJson(env.compile(source).evaluate(input)).length },
  ],
  ["comparing the host's shared parts", "x == x", SIZE, () => ({ x: nested(40, (a) => ({ a, b: a })) })],
  ["comparing the host's shared lists", "x == x", SIZE, () => ({ x: nested(40, (a) => [a, a]) })],
  ["in inside a loop", forever("-1 in l"), COST, numbers],
  ["in over strings inside a loop", forever("'word x' in l"), COST, words],
  ["distinct inside a loop", forever("l.distinct()"), SIZE, words],
  ["distinct over lists", "lists.range(100000).map(i, [i]).distinct()", COST],
  ["distinct over the host's objects", "l.distinct()", SIZE, records],
  ["sets inside a loop", forever("sets.equivalent(l, l)"), SIZE, numbers],
  ["sets of great numbers", "cel.bind(l, lists.range(99999).map(i, i + 9007199254740992), l.hasAll(l))", COST],
  ["sort inside a loop", forever("l.sort()"), SIZE, words],
  ["sorting long strings", "lists.range(1000).map(i, s).sort()", COST, text],
  ["contains inside a loop", forever("s.contains('aaaaaaabaaaaaaaa')"), COST, text],
  ["a long needle that nearly matches", "s.contains(s.substring(500000) + 'ba')", COST, text],
  ["lastIndexOf that nearly matches", forever("s.lastIndexOf('aaaaaaaaaaaaaaab')"), COST, text],
  ["a huge range", "lists.range(9223372036854775807)", COST],
  ["ranges inside a loop", forever("lists.range(100000)"), SIZE],
  ["joining one string many times", "lists.range(100000).map(i, s).join(s)", COST, text],
  ["replacing with itself", "s.replace('', s)", COST, text],
  ["replace inside a loop", forever("s.replace('aaaaaaabaaaaaaaa', '')"), SIZE, text],
  ["split inside a loop", forever("s.split('')"), SIZE, text],
  ["split on a near miss", forever("(s + 'aaaaaaabaaaaaaaa').split('aaaaaaabaaaaaaaa')"), SIZE, text],
  ["a huge precision", "'%.999999999f'.format([1.0])", fails("invalid_argument")],
  ["the dearest rounding", forever("'%.100e'.format([5e-324 * double(j + 1)])"), SIZE],
  [
    "keys that collide in a weak hash",
    "size(lists.range(200000).transformMapEntry(i, v, {i * 4294967296: v}))",
    200_000n,
  ],
  [
    "strings that collide in a weak hash",
    "size(l.distinct())",
    65_536n,
    () => ({ l: range(65_536, (i) => chain(16, (bit) => ((i >> bit) & 1 ? "Aa" : "BB"), "")) }),
  ],
  [
    "ints that collide in the engine's Map",
    "size(dyn(f(lists.range(100000).transformMapEntry(i, v, {i * 4294967296: v}))))",
    100_000n,
    undefined,
    withFunctions({ f: (map) => map }),
  ],
  [
    "long keys of one length, which the engine does not hash",
    "lists.range(2500).transformMapEntry(i, v, {s.substring(983000) + string(1000 + i): v})",
    SIZE,
    () => ({ s: "a".repeat(1_000_000) }),
  ],
  [
    "long keys of one length in a result",
    "lists.range(1200).transformMapEntry(i, v, {s + string(1000 + i): v})",
    SIZE,
    () => ({ s: "a".repeat(17_000) }),
  ],
  ["a named time zone inside a loop", forever("timestamp(i * j).getHours('America/New_York')"), COST],
  ["a new time zone for each element", forever("timestamp(0).getHours('Nowhere/' + string(j))"), COST],
  [
    "every time zone",
    forever("timestamp(j).getHours(zones[j % size(zones)])"),
    COST,
    () => ({ zones: Intl.supportedValuesOf("timeZone") }),
  ],
];

const ERRORS = [
  ["division by zero inside a loop", forever("1 / (j - j)"), SIZE],
  ["a missing variable inside a loop", forever("missing"), SIZE],
  ["a missing key inside a loop", forever("m[string(j)]"), SIZE, wide],
  ["bad input inside a loop", forever("l[j - j]"), SIZE, () => ({ l: [Symbol("bad")] })],
  ["bad input of a long kind", forever("l[j - j]"), SIZE, () => ({ l: [10n ** 20_000n] })],
  ["an invalid Date inside a loop", forever("l[j - j]"), SIZE, () => ({ l: [new Date(NaN)] })],
  ["a list of bad input", "1 in l", limit("memory"), () => ({ l: range(1_000_000, () => undefined) })],
  ["a sparse array", "l.exists(x, x == 1)", SIZE, () => ({ l: new Array(2 ** 31 - 1) })],
  ["a sparse array compared", "l == l", SIZE, () => ({ l: new Array(2 ** 31 - 1) })],
  ["a function that throws inside a loop", forever("f(j)"), COST, undefined, withFunctions({ f: (j) => j.a.b })],
  [
    "errors handed to a non-strict function",
    forever("f(1 / (j - j))"),
    COST,
    undefined,
    withFunctions({ "f(dyn): bool": { impl: () => true, nonStrict: true } }),
  ],
  ["a pattern that is not valid, inside a loop", forever("'a'.matches(s + '(')"), COST, one],
  ["an error on the last of many lines", `${"\n".repeat(99_000)}n / 0`, fails("division_by_zero"), one],
];

const INPUTS = [
  ["a long string read again and again", forever("size(l[j - j])"), COST, () => ({ l: [text().s] })],
  ["a long string read without being used", forever("l[j - j]"), COST, () => ({ l: [text().s] })],
  ["a middling string read again and again", forever("l[j - j]"), SIZE, () => ({ l: ["é".repeat(500)] })],
  ["long bytes read again and again", forever("l[j - j]"), COST, () => ({ l: [new Uint8Array(1_000_000)] })],
  [
    "lone surrogates read again and again",
    forever("f(s + '')"),
    SIZE,
    () => ({ s: "\ud800".repeat(9999) }),
    withFunctions({ f: () => 1 }),
  ],
  ["the size of a wide object", forever("size(m)"), COST, wide],
  ["the first key of a wide object", forever("m.exists(k, true)"), COST, wide],
  ["the first field of a wide object", forever("[m].all(x, x.k0 == 0)"), SIZE, wide],
  [
    "the first field of a wide element",
    forever("l.all(x, x.k0 == 0) && k.all(x, x.k0 == 0)"),
    SIZE,
    () => ({ l: [wide().m], k: [wide().m] }),
  ],
  [
    "the first field of wide elements, in turn",
    forever("l[j % 2].all(x, x.k0 == 0)"),
    SIZE,
    () => ({ l: [[wide().m], [wide().m]] }),
  ],
  [
    "elements with numbers for keys",
    forever("l[j % 2].all(x, x.a == 0)"),
    SIZE,
    () => ({ l: range(2, () => range(100, () => ({ ...table(20, (i) => [i * 1000, i]), a: 0 }))) }),
  ],
  ["an object of absent keys", forever("size(m)"), COST, () => ({ m: table(50_000, (i) => [`k${i}`, undefined]) })],
  ["a small object's size", forever("size(m)"), COST, () => ({ m: table(23, (i) => [i * 1000, i]) })],
  ["a number in a Map of strings", forever("j in m"), COST, () => ({ m: new Map(range(23, (i) => [`k${i}`, i])) })],
  ["a long key in a host object", forever("(s + string(j)) in m"), SIZE, () => ({ s: "a".repeat(200), ...wide() })],
  [
    "many paths that are never used",
    `l.all(a, l.all(b, true || [${chain(500, (i) => `size(b.f${i})`, ", ")}] == []))`,
    SIZE,
    () => ({ l: range(1000, () => table(500, (i) => [`f${i}`, []])) }),
  ],
  [
    "a long field name, for each element",
    `cel.bind(t, lists.range(99).transformMap(i, v, v), ${forever(`[t].all(x, has(x.${"a".repeat(90_000)}))`)})`,
    COST,
  ],
  [
    "a long literal that is never reached",
    forever(`l[j % 2].all(x, true || x == '${"a".repeat(90_000)}')`),
    COST,
    () => ({ l: range(2, () => range(100, () => `${"a".repeat(89_999)}b`)) }),
  ],
  [
    "loops that read ahead and stop at once",
    forever("l[j / 2 % 2].exists(x, true || x.a)"),
    COST,
    () => ({ l: range(2, () => range(30_000, () => ({ a: true }))) }),
  ],
  [
    "a Map whose last key is bad",
    forever("m.all(k, true)"),
    SIZE,
    () => ({ m: new Map([...range(10_000, (i) => [`k${i}`, i]), [0.5, 0]]) }),
  ],
  ["a value that contains itself, compared", "x == x", limit("dataDepth"), cyclic],
  ["a value that contains itself, formatted", "'%s'.format([x])", limit("dataDepth"), cyclic],
  ["a deep value, compared", "x == x", limit("dataDepth"), () => ({ x: nested(100_000, (a) => [a]) })],
  [
    "a string whose bytes are beyond the memory limit",
    "bytes(s)",
    limit("memory"),
    () => ({ s: "a".repeat(70_000_000) }),
  ],
  ["JSON that nests without end", "1", fails("invalid_json"), () => `{"a":${"[".repeat(5_000_000)}`, fromJson],
  ["deep JSON, compared", "a == a", limit("dataDepth"), () => `{"a":${nest(500_000, "[", "1", "]")}}`, fromJson],
  ["deep JSON, returned", "a", limit("memory"), () => `{"a":${nest(2_000_000, "[", "1", "]")}}`, fromJson],
  [
    "JSON that is deep above a long list",
    "a == a",
    limit("dataDepth"),
    () => `{"a":${nest(900, "[", "1,".repeat(500_000) + 1, "]")}}`,
    fromJson,
  ],
  [
    "JSON of many empty objects, returned",
    "a",
    limit("memory"),
    () => `{"a":[${"{},".repeat(5_000_000)}{}]}`,
    fromJson,
  ],
  [
    "JSON with a repeated key, under many paths",
    `true || [${chain(5000, (i) => `a.f${i}`, ", ")}] == []`,
    true,
    () => `{${'"a":{},'.repeat(300_000)}"b":1}`,
    fromJson,
  ],
  [
    "JSON scanned again and again",
    forever("a[j % 2].all(x, x.id == 1)"),
    SIZE,
    () => JSON.stringify({ a: range(2, () => [{ id: 1, rest: range(100_000) }]) }),
    fromJson,
  ],
  ["JSON with a long number", "a > 0", true, () => `{"a":1.${"1".repeat(5_000_000)}}`, fromJson],
];

const PATTERNS = [
  ["catastrophic backtracking", "(s + '!').matches('^(a+)+$')", false, text],
  ["a new pattern for each element", forever("'abc'.matches('^a+[b-y]*' + string(i * 10000 + j))"), COST],
  ["a new large pattern for each element", forever("'abc'.matches('[a-z]{1000}' + string(j))"), COST],
  ["a new Unicode class for each element", forever("'abc'.matches(r'(?i)[\\pL\\p{Lu}\\PN]' + string(j))"), COST],
  ["a new folded range for each element", forever("'abc'.matches('(?i)[B-\\U0001e942]' + string(j))"), COST],
  ["repeats that expand to millions", `s.matches('${"a{1000}".repeat(1000)}')`, rejected("limit"), one],
  ["repeats that expand, computed", `s.matches(s + '${"a{1000}".repeat(1000)}')`, limit("regexSize"), one],
  ["nested repeats", "s.matches('(((a{1000}){1000}){1000}){1000}')", rejected("limit"), one],
  ["the largest pattern", `s.matches('${"[ab]{1000}".repeat(19)}')`, false, one],
  ["many large patterns", chain(300, (i) => `s.matches('${"a{999}".repeat(19)}${i}')`, " || "), rejected("limit"), one],
  ["many small patterns", chain(1200, (i) => `s.matches('a.{9}${i}')`, " || "), false, one],
  ["a huge literal pattern", `s.matches('${"a".repeat(99_000)}')`, rejected("limit"), one],
  ["a long literal pattern", `s.matches('${"ab".repeat(9900)}')`, false, one],
  ["many alternatives", `s.matches('${chain(3000, (i) => `x${i}`, "|")}')`, false, one],
  ["alternatives with common prefixes", `s.matches('${chain(190, (i) => `${"x".repeat(i)}y`, "|")}')`, false, one],
  ["deeply nested groups", `s.matches('${nest(4000, "(", "a", ")")}')`, fails("host_function"), one],
  ["many empty groups", `s.matches('${"(?:)".repeat(9000)}')`, true, one],
  ["many case-folded ranges", `s.matches('(?i)${"[B-\\U0001e942]".repeat(1000)}')`, rejected("limit"), one],
  ["case-folded ranges in many patterns", chain(7, (i) => `s.matches('(?i)[B-\\U0001e942]${i}')`, " || "), false, one],
  ["many Unicode classes", `s.matches(r'(?i)${"\\pL".repeat(10_000)}')`, rejected("limit"), one],
  [
    "Unicode classes in many patterns",
    chain(3, (i) => `s.matches(r'(?i)[${"\\p{Lu}".repeat(45)}]${i}')`, " || "),
    false,
    one,
  ],
  ["one large class", `s.matches('[${chain(30_000, (i) => String.fromCodePoint(0x30000 - 2 * i), "")}]')`, false, one],
  ["many folded letters", `s.matches('(?i)${chain(15_000, (i) => String.fromCodePoint(0x100 + i), "")}')`, false, one],
  ["a DFA that blows up", "s.matches('(a|b)*a(a|b){500}c')", COST, text],
  ["a simulated pattern with large classes", "s.matches(r'\\pL*a\\pL{500}!')", COST, text],
  ["a computed pattern that blows up", "s.matches('(a|b)*a(a|b){30}c' + s.substring(0, 1))", COST, text],
  ["many DFAs that blow up", chain(500, (i) => `s.matches('(a|b)*a(a|b){9}${i}')`, " || "), false, one],
];

const constants = (make) => ({ env: () => ({ constants: make() }) });
const COMPILING = [
  ["a source beyond the limit", "1 + ".repeat(500_000) + 1, rejected("limit")],
  ["a chain of 5,000 ||", chain(5000, (i) => `n == ${5000 - i}`, " || "), true, one],
  ["a chain of 5,000 && with errors", `${chain(5000, () => "n / 0 > 0", " && ")} && false`, false, one],
  ["a long sum", chain(40_000, () => "n", "+"), rejected("limit"), one],
  ["a long chain of selections", `n${".a".repeat(40_000)}`, rejected("limit"), one],
  ["a long chain of indexes", `n${"[0]".repeat(30_000)}`, rejected("limit"), one],
  ["a long chain of calls", `s${".trim()".repeat(14_000)}`, rejected("limit"), one],
  ["a long chain of conditionals", `${"n < 0 ? 0 : ".repeat(8000)}1`, rejected("limit"), one],
  ["many negations", `${"!".repeat(99_000)}true`, rejected("limit")],
  ["deep parentheses", nest(49_000, "(", "1", ")"), rejected("limit")],
  ["deep lists", nest(49_000, "[", "1", "]"), rejected("limit")],
  ["unclosed maps", "{1:".repeat(33_000), rejected("limit")],
  ["a long list", `size([${chain(45_000, () => "n", ",")}])`, 45_000n, one],
  ["many deep paths", `true || [${chain(200, (i) => `v${i}${".a".repeat(240)}`, ", ")}] == []`, true],
  ["many loops", chain(6000, () => "l.all(x,x.a)", "&&"), true, () => ({ l: [{ a: true }] })],
  ["many arguments", `math.greatest(${chain(45_000, () => "n", ",")})`, 1n, one],
  ["a block of many slots", `cel.block([${chain(20_000, () => "n", ",")}], 1)`, rejected("limit"), one],
  ["nested macros", `optional.of(n)${".optMap(x, x + 1)".repeat(100)}.value()`, 101n, one],
  ["nested sortBy", `[n]${".sortBy(x, x)".repeat(100)}`, [1n], one],
  ["types that double", `size([1]${".map(x, {x: x})".repeat(200)})`, fails("invalid_key")],
  [
    "types that double, many times over",
    chain(150, () => `size([1]${".map(x,{x:x})".repeat(48)})>0`, "||"),
    fails("invalid_key"),
  ],
  [
    "large types compared",
    `cel.bind(t, [n]${".map(x, {x: x})".repeat(9)}, true || ${chain(15_000, () => "t==t", "||")})`,
    true,
    one,
  ],
  ["overloads on dyn", `size([${chain(200, () => chain(200, () => "n", "+"), ",")}])`, 200n, one],
  ["overloads on empty lists", `size(${chain(100, () => nest(100, "[", "", "]"), " + ")})`, 100n],
  ["folding a huge value", `n > 0 || size(['ab']${".map(x, x + x)".repeat(100)}[0]) > 0`, true, one],
  [
    "folding many loops",
    `n > 0 || ${chain(1500, (i) => `lists.range(9999).all(x, x + ${i} >= 0)`, " || ")}`,
    true,
    one,
  ],
  ["folding many errors", `n > 0 || ${chain(9000, () => "1/0>0", "||n>0||").slice(0, 96_005)}`, true, one],
  ["folding time zones", `n > 0 || ${chain(2000, (i) => `timestamp(0).getHours('A/${i}') > n`, "||")}`, true, one],
  ["a long number", "9".repeat(99_000), rejected("invalid_literal")],
  ["many syntax errors", "# ".repeat(49_000), rejected("syntax")],
  ["many type errors", chain(12_000, () => "1+'a'", "||"), rejected("no_such_overload")],
  [
    "many unknown names, among many known",
    chain(5000, (i) => `unknown_${i}`, " || "),
    rejected("undeclared_reference"),
    undefined,
    { env: () => ({ variables: table(5000, (i) => [`unknown${i}x`, "bool"]) }) },
  ],
  [
    "a large constant tested thousands of times",
    chain(5000, () => "s in BIG", " || "),
    false,
    one,
    constants(() => ({ BIG: range(20_000, (i) => `w${i}`) })),
  ],
  [
    "a large constant, stored",
    chain(5000, () => "s in BIG", " || "),
    true,
    undefined,
    {
      ...constants(() => ({ BIG: range(20_000, (i) => `w${i}`) })),
      run: (env, source) => env.compile(source).serialize().length < 1_000_000,
    },
  ],
  [
    "a large constant in thousands of lists",
    `n > 0 || ${chain(4000, () => "s in [BIG, BIG]", " || ")}`,
    true,
    one,
    constants(() => ({ BIG: range(20_000, (i) => `w${i}`) })),
  ],
  [
    "a large constant folded thousands of times",
    chain(4000, (i) => `BIG[${i}] == s`, " || "),
    false,
    one,
    constants(() => ({ BIG: range(20_000, (i) => `w${i}`) })),
  ],
  [
    "a long constant in thousands of lists",
    `n > 0 || ${chain(4000, () => "s in [LONG, 'a']", " || ")}`,
    true,
    one,
    constants(() => ({ LONG: text().s })),
  ],
  ["estimating shared parts", `${SHARED} == ${SHARED}`, true, undefined, estimated],
  [
    "estimating many mixed inputs",
    `cel.bind(l, [${chain(5000, (i) => `v${i}`, ",")}], ${chain(5000, (i) => `l[0].f${i}`, "||")})`,
    true,
    undefined,
    estimated,
  ],
];

const RULES = [
  ["rules that each reach the cost limit", forever("j + $"), limit("totalCost"), undefined, asRules(50)],
  [
    "rules that each fill the memory",
    "size(lists.range(4000000 + n + $) + [1]) > 0",
    limit("totalCost"),
    one,
    asRules(200),
  ],
  ["rules that all fail", "n / 0 > $", [0, 5000], one, asRules(5000)],
  [
    "rules that each meet bad input",
    "l[99999].id > $",
    [0, 1000],
    () => ({ l: [...records().l.slice(1), { id: Symbol("bad") }] }),
    asRules(1000),
  ],
  [
    "rules that share a large constant",
    "s in BIG && n == $",
    [0, 0],
    one,
    { ...asRules(1000), ...constants(() => ({ BIG: range(20_000, (i) => `w${i}`) })) },
  ],
  [
    "rules that each open deep JSON",
    "a == a || $ > 0",
    [0, 200],
    () => `{"a":${nest(900, "[", "1,".repeat(500_000) + 1, "]")}}`,
    asRules(200),
  ],
];

const ORDINARY = [
  [
    "a filter over 100,000 records",
    "l.filter(u, u.active && u.name.startsWith('user') && u.home.city == 'x')",
    50_000,
    records,
    sized,
  ],
  [
    "a search in each of 100,000 records",
    "l.filter(u, 'b' in u.tags && u.tags.exists(t, t == 'a'))",
    100_000,
    records,
    sized,
  ],
  ["100,000 records reshaped", "l.map(u, {'id': u.id, 'name': u.name})", 100_000, records, sized],
  ["100,000 records sorted", "l.sortBy(u, u.name)", 100_000, records, sized],
  [
    "a filter over 100,000 records in JSON",
    "size(l.filter(u, u.active))",
    50_000n,
    () => JSON.stringify(records()),
    fromJson,
  ],
  [
    "100,000 records returned from JSON",
    "l",
    100_000,
    () => JSON.stringify(records()),
    { run: (env, source, json) => env.compile(source).evaluateJson(json).length },
  ],
  ["a 5 MB string searched", "s.contains('needle in a haystack of words') || s.indexOf('xyz') > 0", false, prose],
  ["a 5 MB string matched", "s.matches('[0-9]+@[a-z]+') || s.matches('(?i)^(lorem|x).*, $')", true, prose],
  ["a 5 MB string split", "s.split(' ')", 892_861, prose, sized],
  ["a 5 MB string changed and returned", "s.replace('ipsum', 'IPSUM').upperAscii() + '!'", 5_000_017, prose, sized],
];

const rendered = (template, options) => ({
  run: (env, source, input) => env.compileTemplate(template(source), options).render(input).length,
});
const colliding = () => ({ m: new Map(collidingInts(5000).map((key) => [key, 1])) });

const TOOLS = [
  ["index keys in a template", "", 100_000, undefined, rendered(() => Array(100_000).fill({ 1023: 0 }))],
  [
    "index keys in an escaped value",
    "{{ l }}",
    100_000,
    () => ({ l: Array(100_000).fill({ 1023: 0 }) }),
    rendered(String, { escape: "html" }),
  ],
  [
    "many issues after many lines",
    "\n".repeat(1e7) + "{{ 1 + }}".repeat(100),
    rejected("incomplete"),
    undefined,
    rendered(String),
  ],
  ["a placeholder without end", `{{ ${"a ".repeat(1e7)}`, rejected("limit"), undefined, rendered(String)],
  ["formatting a long list", `[${"a,".repeat(1e6)}]`, rejected("limit"), undefined, { run: (_, text) => format(text) }],
  ["merging keys that collide", forever("merge(m, m)"), COST, colliding],
  [
    "decoding keys that collide",
    forever("parse_json(s)"),
    SIZE,
    () => ({
      s: JSON.stringify(longKeys(500)).replace(/^\[|,|\]$/g, (mark) => ({ "[": "{", ",": ":0,", "]": ":0}" })[mark]),
    }),
  ],
  [
    "explaining a long loop",
    "l.all(a, l.all(b, a + b >= 0))",
    true,
    () => ({ l: range(1000) }),
    { run: (env, source, input) => env.compile(source).explain(input).value },
  ],
];

export const CASES = [...TOOLS, ...LOOPS, ...ERRORS, ...INPUTS, ...PATTERNS, ...COMPILING, ...RULES, ...ORDINARY].map(
  ([name, source, expected, input, settings]) => ({ name, source, expected, input, ...settings }),
);
