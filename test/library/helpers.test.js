import { getTestRegistry } from "@bufbuild/cel-spec/testdata/registry.js";
import { Env, Uint } from "cel-wasm";
import { helpers, workflow } from "cel-wasm/ext";
import { protobuf } from "cel-wasm/protobuf";
import { describe, expect, test } from "vitest";
import { cases, fails, rejected } from "../support/cases.js";
import { at, examples, refusals, wrong } from "../support/libraries.js";

const options = { extensions: [helpers] };
const T = "'2031-04-09T08:30:00Z'";

examples(helpers);

const each = (names, ...lists) => names.split(" ").flatMap((name) => lists.map((list) => `${name}(${list})`));
refusals(options, [
  ...each("get has pluck slice truncate", "[], x"),
  ...each("defaults", "x, {}", "{}, x"),
  ...each("tpl url_params", "x, {}"),
  ...each("pluck join_present join", "x, 'a'"),
  ...each("charAt substring", "x, 0", "'a', x"),
  ...each("contains startsWith endsWith split indexOf lastIndexOf", "x, 'a'", "'a', x"),
  ...each("encode_uri lowerAscii upperAscii trim json_parse object_id_to_string", "x"),
  ...each("math_sqrt math_floor math_ceil math_abs math_round", "x"),
  ...each("math_add math_subtract math_multiply math_divide math_pow math_round", "x, 1", "1, x"),
  ...each("math_max math_min math_mean math_median", "x", "[1, x]"),
  ...each("math_clamp", "x, 1, 2", "1, x, 2", "1, 2, x"),
  ...each("format_currency", "x, 'USD'", "1, x", "1, 'USD', x"),
  ...each("format_datetime zoned_datetime", "x, 'UTC'", `${T}, x`),
  ...each("is_before is_after", `x, ${T}`, `${T}, x`),
  ...each("is_between", `x, ${T}, ${T}`, `${T}, ${T}, x`),
  ...each("add_datetime", "x, 1, 'days'", `${T}, x, 'days'`, `${T}, 1, x`),
  ...each("diff_datetime", `x, ${T}, 'days'`, `${T}, x, 'days'`, `${T}, ${T}, x`),
  ...["replace('a', 'b', x)", "slice([], 0, x)", "url_params('/', x)"],
]);

describe("paths", () => {
  const v = { rows: [{ id: 7 }, null], nothing: null, 名前: "é", 0: "zero", when: new Date(0), text: "abc" };
  const absent =
    "rows.2 rows.-1 rows.length rows.0x0 rows.1.id text.0 text.length when.seconds constructor __proto__ .";
  cases(options, [
    ["[get(v, 'rows.0.id'), get(v, '名前'), get(v, '0'), get(v, 'when')]", [7, "é", "zero", at(0)], { v }],
    ...absent.split(" ").map((path) => [`[get(v, '${path}', 'no'), has(v, '${path}')]`, ["no", false], { v }]),
    ["[get(v, 'nothing', 1), has(v, 'nothing'), has(v, 'rows.0'), has(v, '名前')]", [null, false, true, true], { v }],
    ["[get(null, 'a'), get(1, 'a'), get([1], '')]", [null, null, [1n]]],
    ["[get({1: 'a'}, '1'), get({2u: 'b'}, '2'), get(m, '3.k')]", ["a", "b", 1], { m: new Map([[3, { k: 1 }]]) }],
    ["get(v, '__proto__.a')", 1, { v: JSON.parse('{"__proto__": {"a": 1}}') }],
    ["get({'a': 1}, 'a') + 1", 2n],
    ["get(v, 'f')", wrong(/get is a function/), { v: { f() {} } }],
    ["pluck(l, 'é.0')", ["x", null, null, null], { l: [{ é: ["x"] }, {}, null, 5] }],
  ]);
});

describe("missing as null", () => {
  const calls = [
    ["get(#, 'a', 1)", 1n],
    ["get({}, 'a', #)", null],
    ["has(#, 'a')", false],
    ["coalesce(#, #, 'é')", "é"],
    ["coalesce(#, #)", null],
    ["present(#)", false],
    ["blank(#)", true],
    ["join_present('-', 'a', #, 'b')", "a-b"],
    ["truncate(#, 3)", ""],
    ["truncate('abcd', 3, #)", "abc"],
  ];
  const filled = (argument, result) =>
    calls.map(([call, value]) => [call.replaceAll("#", argument), result ?? value, { m: { n: null } }]);
  cases(options, [
    ...["null", "nowhere", "nowhere.a", "m.a.b", "m['é']"].flatMap((argument) => filled(argument)),
    ...filled("1 / 0", fails("division_by_zero")),
    ...filled("[][0]", fails("index_out_of_range")),
    ...filled("m.n.a", fails("no_such_field")),
    ["pluck(nowhere, 'a')", fails("no_such_variable")],
    ["[coalesce(0, 1 / 0), coalesce(false, 1), get({'a': 1}, 'a', 1 / 0)]", [0n, false, 1n]],
    ["[has(a), has(b), has(c)]", [true, false, false], { a: false, b: null }],
    ["[has(m.n), has(m.a)]", [true, false], { m: { n: null } }],
    ["has(nowhere.a)", fails("no_such_variable")],
    ["has(m['a'])", rejected("invalid_macro")],
  ]);
});

describe("blank", () =>
  cases(options, [
    ["l.all(x, blank(x) && !present(x))", true, { l: [null, "", " \t\n", "\u3000\u00a0\u0085", []] }],
    ["l.all(x, present(x) && !blank(x))", true, { l: [0, false, "é", " a ", [null], {}, new Uint8Array()] }],
    ["join_present('·', 1, 2.5, true, [], ['é'], ' ', 'x')", '1·2.5·true·["é"]·x'],
    ["join_present('-')", ""],
  ]));

describe("lists and maps", () => {
  const l = ["a", "é", null, "😀"];
  const p = [-9, -4, -1, 0, 1, 4, 9];
  cases(options, [
    ["p.map(a, p.map(b, slice(l, a, b)))", p.map((a) => p.map((b) => l.slice(a, b))), { l, p }],
    ["[slice(l, -2), slice(l, 3u), slice(l, -9223372036854775808)]", [[null, "😀"], ["😀"], l], { l }],
    ["[slice(null, 0), slice('abc', 1), slice({}, 0, 1)]", [[], [], []]],
    ["slice([1], 0.5)", wrong(/slice: the start must be a whole number, not 0.5/)],
    [
      "defaults(m, {'é': 1, 'b': 1, 'c': 1, 'n': {'y': 1}, 'u': 1, 'z': null})",
      { é: 1n, b: false, c: "", n: { x: 1 }, u: 1n, z: null },
      { m: { é: null, b: false, c: "", n: { x: 1 }, u: undefined } },
    ],
  ]);
});

describe("text", () => {
  const s = "é😀b😀b";
  cases(options, [
    [
      "[truncate('😀😀😀', 3, '…'), truncate('😀😀😀', 2), truncate('😀😀😀😀', 3, '🙂')]",
      ["😀😀😀", "😀😀", "😀😀🙂"],
    ],
    ["[truncate('abcdef', 2, '...'), truncate('abc', 0, '.'), truncate('abcdef', 5, '...')]", ["..", "", "ab..."]],
    ["[truncate(12345, 3), truncate([1, 2], 4), truncate(true, 9)]", ["123", "[1,2", "true"]],
    ["truncate('a', -1)", wrong(/truncate: .* negative/)],
    ["truncate('a', 1, 1)", wrong(/truncate: the suffix must be a string/)],
    ["tpl('{a}{b}|{名.0}|{n}{x.y}', v)", "{b}$&|1.5|", { v: { a: "{b}", b: "$&", 名: [1.5], n: null } }],
    ["tpl('{} {{a}} { {\"k\": {a}} {l}', {'a': 1, 'l': [true]})", '{} {1} { {"k": 1} [true]'],
    ["tpl('{0}-{a}', ['x']) + tpl('{a}!', null)", "x-!"],
    ["tpl('{a}', 1)", wrong(/tpl: the variables must be a map/)],
    ["encode_uri(s)", "-_.!~*'()%2F%3F%2B%F0%9F%98%80", { s: "-_.!~*'()/?+😀" }],
    ["encode_uri(s)", wrong(/encode_uri: .* surrogate/), { s: "\ud83d" }],
    [
      "url_params('/', {'z': 0, 'é&': '😀=', 'e': '', 'n': null, 'a': false})",
      "/?z=0&%C3%A9%26=%F0%9F%98%80%3D&a=false",
    ],
    [
      "['/p?', '/p?x&', '/p?x=?', '/p#f?g', ''].map(base, url_params(base, {'a': 1}))",
      ["/p?a=1", "/p?x&a=1", "/p?x=?&a=1", "/p?a=1#f?g", "?a=1"],
    ],
    ["url_params('/é#f', {'a': null})", "/é#f"],
    ["[format_currency(-5, 'eur'), format_currency(1234.5, 'JPY')]", ["-€5.00", "¥1,235"]],
    ["format_currency(1234.5, 'EUR', 'de-DE')", "1.234,50\u00a0€"],
    ["format_currency(9007199254740993u, 'USD', 'zz')", "$9,007,199,254,740,993.00"],
    ["format_currency(1, '€')", wrong(/format_currency: "€" is not a currency code/)],
    ["format_currency(1, 'EUR', 'dé_DE')", wrong(/format_currency: "dé_DE" is not a locale/)],
    ["contains(s, '😀') && startsWith(s, 'é') && endsWith(s, 'b')", true, { s }],
    ["[indexOf(s, 'b'), indexOf(s, 'b', 3), lastIndexOf(s, 'b'), lastIndexOf(s, 'b', 3)]", [2n, 4n, 4n, 2n], { s }],
    ["[charAt(s, 1), substring(s, 3), replace(s, '😀', '', 1)]", ["😀", "😀b", "éb😀b"], { s }],
    ["join(split(s, '😀', 2))", "éb😀b", { s }],
    ["trim('\u3000é ') + lowerAscii('ÉA') + upperAscii('éa')", "éÉaéA"],
    ["json_stringify(json_parse(s)) + json_stringify(null)", '{"a":[2.5],"é":1}null', { s: '{"é": 1, "a": [2.5]}' }],
    ["json_parse('{} x')", wrong(/json_parse: unexpected "x"/)],
    ["json_stringify(x)", wrong(/json_stringify: .* symbol/), { x: [Symbol()] }],
  ]);
});

describe("math", () =>
  cases(options, [
    ["[math_add(1, 2u), math_subtract(x, 1), math_multiply(2u, 0.25), math_divide(1, 4)]", [3, 4, 0.5, 0.25], { x: 5 }],
    ["[math_add(1, 2) + 1, math_add(1, 2) * 0.5, math_abs(-5) % 2, [7, 8][math_floor(1.9)]]", [4, 1.5, 1n, 8n]],
    ["[math_divide(1, 0), math_sqrt(-1), math_pow(2, 64), math_ceil(-1.5)]", [Infinity, NaN, 2 ** 64, -1]],
    ["[math_round(2.5), math_round(0.49999999999999994), math_round(-1.255, 2)]", [3, 0, -1.26]],
    ["[math_round(1250, -2), math_round(1.5e-7, 7), math_round(-0.4)]", [1300, 2e-7, 0]],
    ["[math_round(1e300, 20), math_round(0.1, 9999), math_round(5, -9999)]", [1e300, 0.1, 0]],
    ["[math_round(1.0 / 0.0, 2), math_round(0.0 / 0.0)]", [Infinity, NaN]],
    ["math_round(1, 0.5)", wrong(/math_round: .* whole number/)],
    ["[math_clamp(-1, 0u, 1.5), math_clamp(1, 0, 2)]", [0, 1]],
    ["math_clamp(1, 2, 0)", wrong(/math_clamp: the lower bound/)],
    ["[math_max(l), math_min(l), math_mean(l), math_median(l)]", [10, 2, 7, 9], { l: [10, 2n, new Uint(9)] }],
    ["[math_mean([1e308, 1e308]), math_median([1.0, 2.0, 0.0 / 0.0])]", [1e308, NaN]],
    ...["max", "min", "mean", "median"].map((name) => [`math_${name}([])`, wrong(/the list is empty/)]),
    ["math_add('１', 1)", wrong(/math_add: each argument must be a number, not "１"/)],
  ]));

describe("times", () =>
  cases(options, [
    [
      "format_datetime(t, 'YYYY年MM月DD日 HH:mm:ss.SSS Y M')",
      "0987年02月03日 04:05:06.078 Y M",
      { t: new Date("0987-02-03T04:05:06.078Z") },
    ],
    [
      `['+05:30', '-8:00', 'UTC', 'America/New_York'].map(z, format_datetime(${T}, 'HH:mm', z))`,
      ["14:00", "00:30", "08:30", "04:30"],
    ],
    [`format_datetime(zoned_datetime(${T}, 'Pacific/Honolulu'), 'DD HH:mm')`, "08 22:30"],
    ["format_datetime('2031-04-09T08:30:00+02:00', 'HH', 'UTC')", "06"],
    [`format_datetime(${T}, 'HH', 'Mars/Élysium')`, wrong(/format_datetime: unknown time zone/)],
    ["format_datetime('2031-04-09T08:30:00', 'HH')", wrong(/must be a timestamp or RFC 3339 text/)],
    ["zoned_datetime('2031-01-01T00:00:00.25Z', 'America/St_Johns')", "2030-12-31T20:30:00.25-03:30"],
    ["zoned_datetime('2031-01-01T01:00:00+01:00', 'Europe/London')", "2031-01-01T00:00:00Z"],
    ["timestamp(zoned_datetime(t, 'Europe/Paris')) == t", true, { t: new Date("1850-01-01") }],
    ["zoned_datetime('9999-12-31T23:00:00Z', '+02:00')", wrong(/years 1 to 9999/)],
    ...[
      ["2032-01-31T10:00:00Z", 1, "months", "2032-02-29T10:00:00Z"],
      ["2032-02-29T10:00:00Z", 1, "years", "2033-02-28T10:00:00Z"],
      ["2031-03-31T00:00:00Z", -13, "months", "2030-02-28T00:00:00Z"],
      ["2031-03-01T00:30:00+02:00", 1, "months", "2031-04-01T00:30:00+02:00"],
      ["0050-12-31T00:00:00.5Z", 1, "days", "0051-01-01T00:00:00.5Z"],
      ["2031-01-01T00:00:00Z", -25, "hours", "2030-12-30T23:00:00Z"],
      ["2031-01-01T00:00:00Z", 90, "minutes", "2031-01-01T01:30:00Z"],
      ["1969-12-31T23:59:59Z", 2, "seconds", "1970-01-01T00:00:01Z"],
    ].map(([t, n, unit, sum]) => [`add_datetime('${t}', ${n}, '${unit}')`, at(sum)]),
    [`add_datetime(${T}, -1.5, 'seconds')`, at("2031-04-09T08:29:58.5Z")],
    [`add_datetime(${T}, 1.5, 'months')`, wrong(/add_datetime: a number of months must be a whole number/)],
    ...["8000, 'years'", "9223372036854775807, 'months'", "-1e300, 'days'", "0.0 / 0.0, 'hours'"].map((rest) => [
      `add_datetime(${T}, ${rest})`,
      wrong(/add_datetime: the time is not in the years/),
    ]),
    [`add_datetime(${T}, 1, 'constructor')`, wrong(/unknown unit "constructor"; the units are years/)],
    ...[
      ["2031-02-28T00:00:00Z", "2031-01-31T00:00:00Z", "months", 1n],
      ["2031-03-15T00:00:00Z", "2031-01-15T00:00:00.001Z", "months", 1n],
      ["2031-04-08T00:00:00Z", "2001-04-09T00:00:00Z", "years", 29n],
      ["9999-01-01T00:00:00Z", "0001-01-01T00:00:00Z", "years", 9998n],
      ["2031-01-02T23:59:59Z", "2031-01-01T00:00:00Z", "days", 1n],
      ["2031-01-01T00:00:00Z", "2031-01-01T00:00:00+05:30", "hours", 5n],
      ["2031-01-01T00:02:00Z", "2031-01-01T00:00:00Z", "minutes", 2n],
      ["2031-01-01T00:00:01.1Z", "2031-01-01T00:00:00.2Z", "seconds", 0n],
    ].map(([a, b, unit, n]) => [`[diff_datetime(a, b, '${unit}'), diff_datetime(b, a, '${unit}')]`, [n, -n], { a, b }]),
    [`[is_before(${T}, ${T}), is_after(${T}, ${T}), is_between(${T}, ${T}, ${T})]`, [false, false, true]],
    [
      `[is_before(${T}, t), is_after(t, ${T}), is_between(t, ${T}, ${T})]`,
      [true, true, false],
      { t: "2031-04-09T08:30:00.000000001Z" },
    ],
    [`is_before('明日', ${T})`, wrong(/is_before: .* not "明日"/)],
  ]));

describe("the clock", () => {
  test("is the system's by default", () => {
    const before = Date.now();
    const now = new Env(options).compile("now()").evaluate().toDate().getTime();
    expect([before <= now, now <= Date.now()]).toEqual([true, true]);
  });

  test.each([(ms) => ms, (ms) => new Date(ms), at])("is asked once in each evaluation: %s", (form) => {
    let ticks = 0;
    const env = new Env({ extensions: [helpers.withClock(() => form(++ticks * 1000)), workflow, helpers] });
    const program = env.compile("[int(now()), int(now()), object_id().substring(0, 8)]");
    expect([ticks, program.evaluate(), program.evaluate()]).toEqual([0, [1n, 1n, "00000001"], [2n, 2n, "00000002"]]);
  });

  cases({ extensions: [helpers.withClock(() => 0)] }, [["now()", at(0)]]);
  cases({ extensions: [helpers.withClock(() => "noon")] }, [["now()", wrong(/now: the clock gave "noon"/)]]);
  test("must be a function", () => expect(() => helpers.withClock(new Date())).toThrow(/A clock is a function/));
});

describe("ObjectIds", () => {
  test("are new each time", () => {
    const program = new Env(options).compile("[1, 2, 3].map(i, object_id())");
    const ids = [...program.evaluate(), ...program.evaluate()];
    expect(new Set(ids).size).toBe(6);
    for (const id of ids) expect(id).toMatch(/^[\da-f]{24}$/);
  });

  const id = "0102030405060708090a0bff";
  cases(options, [
    ["l.filter(x, object_id_is_valid(x))", [id], { l: [id, `${id}\n`, id.slice(1), "é".repeat(24), null, 1, [id]] }],
    ["object_id_to_string(x)", id, { x: Uint8Array.of(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 255) }],
    ["object_id_to_string('é')", wrong(/object_id_to_string: .* 24 hex digits/)],
  ]);
});

describe("the Env's options", () => {
  const source = "[get(m, 'l.0'), slice(m.l, m.l[0]), truncate('abc', m.l[1]), math_mean(m.l), tpl('{l.1}', m)]";
  const m = { l: [1, 2] };
  cases({ ...options, numbers: "whole" }, [[source, [1n, [2n], "ab", 1.5, "2"], { m }]]);
  cases({ ...options, numbers: "whole", ints: "number" }, [[source, [1, [2], "ab", 1.5, "2"], { m }]]);
  cases({ ...options, numbers: "strict" }, [
    [source, [1, [2], "ab", 1.5, "2"], { m }],
    ["get(m, 'l.0') + 1", fails("no_such_overload"), { m }],
    ["math_divide(1, 2) + 1 == dyn(1.5)", true],
  ]);

  test("from evaluateJson", () => {
    const program = new Env(options).compile(`${source} + [coalesce(m.none, none, 'é'), has(m)]`);
    expect(program.evaluateJson(JSON.stringify({ m }))).toEqual([1, [2], "ab", 1.5, "2", "é", true]);
  });

  class Account {
    secret = "s";
    owner = { name: "Zoë", secret: "s" };
    get quota() {
      return 5;
    }
  }
  const a = new Account();
  const fields = { quota: "int", owner: { name: "string" } };
  const rows = [
    ["[get(a, 'quota'), get([a], '0.owner'), pluck([a], 'secret')]", [5n, { name: "Zoë" }, [null]], { a }],
    ["has(a, 'secret') || has(a, 'owner.secret')", false, { a }],
    ["tpl('{secret}{owner}', a) + json_stringify(a)", '{"name":"Zoë"}{"owner":{"name":"Zoë"},"quota":5}', { a }],
  ];
  describe("a record", () => cases({ ...options, variables: { a: fields } }, rows));
  describe("an opaque type", () =>
    cases({ ...options, types: { Account: { instanceOf: Account, fields } } }, [
      ...rows,
      ["get(m, 'a.secret')", null, { m: { a } }],
      ["defaults(a, {})", wrong(/must be a map, not a value of type Account/), { a }],
    ]));
  describe("an undeclared class", () =>
    cases(options, [
      ["get(a, 'secret')", "s", { a }],
      ["get(a, 'quota')", wrong(/"quota" is an undeclared getter of .*Account/), { a }],
    ]));
});

describe("messages", () => {
  const message = "cel.expr.conformance.proto3.TestAllTypes{single_int64: 5, single_struct: {'é': 1.5}}";
  cases({ extensions: [helpers, protobuf(getTestRegistry())] }, [
    [`['single_int64', 'single_int32', 'single_struct.é'].map(path, get(${message}, path))`, [5n, 0n, 1.5]],
    [`['single_nested_message', 'single_timestamp', '$typeName'].exists(path, has(${message}, path))`, false],
    [`json_stringify(${message})`, '{"single_int64":5,"single_struct":{"é":1.5}}'],
  ]);
});
