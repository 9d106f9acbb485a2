import { CelCompileError, Env } from "cel-wasm";
import { helpers, kubernetes, network, optionals, regex, strings } from "cel-wasm/ext";
import { expect, test } from "vitest";

const env = new Env({ extensions: [strings, regex, network, kubernetes, helpers, optionals] });
const spansOf = (source, options) =>
  env.check(source, options).warnings.map(({ start, end }) => source.slice(start, end));

test.each([
  ["s.matches('[a-')", /missing closing/],
  ["matches(s, '(' + 'a')", /missing closing/],
  ["timestamp('2026-03-01')", /2026-03-01/],
  ["duration('7d')", /7d/],
  ["ip('10.0.0')", /10\.0\.0/],
  ["cidr('10.0.0.0/33')", /33/],
  ["net.containsIP('10.0.0.256')", /256/],
  ["net.containsCIDR('10.0.0.0')", /10\.0\.0\.0/],
  ["quantity('1 Gi')", /1 Gi/],
  ["'%z'.format([x])", /not a clause/],
  ["'%z'.format(values)", /not a clause/],
  ["'%s and %s'.format([x])", /no argument is left/],
  ["'%s %d'.format([x, 'a'])", /cannot take string/],
  ["t.getHours('Mars/Olympus')", /unknown time zone/],
  ["t.getDayOfWeek('BST')", /unknown time zone/],
  ["format_datetime(t, pattern, 'Paris')", /Paris/],
  ["add_datetime(t, n, 'fortnights')", /fortnights/],
  ["format_currency(n, 'EURO')", /EURO/],
  ["s.findAll('*', n)", /repetition/],
  ["regex.replace(s, '(', r)", /missing closing/],
  ["regex.extract(s, '(a)(b)')", /group/],
  ["int('1.5')", /cannot convert/],
  ["1 / 0", /division by zero/],
])("%s can only fail", (call, summary) => {
  const source = `ready && dyn(${call}) == x`;
  for (const each of [env, env.extend({ optimize: false })]) {
    const { type, issues, warnings } = each.check(source);
    expect([String(type), issues, warnings.length]).toEqual(["bool", [], 1]);
    expect(warnings[0].summary).toMatch(summary);
  }
  expect(spansOf(source)).toEqual([call]);
  expect(spansOf(source, { check: false })).toEqual([call]);
  expect(env.compile(source).evaluate({ ready: false })).toBe(false);
});

test.each([
  "s.matches('^[a-z]+$') && s.matches(pattern)",
  "timestamp('2026-03-01T00:00:00Z') < t && t.getHours('Europe/Paris') > t.getHours(zone) + d.getHours()",
  "'%s %d %.2f %e %x %b %o %%'.format([a, b, c, d, e, f, g]) + '%s %s'.format(values) + '%s'.format([?a.?b])",
  "cidr('10.0.0.0/8').containsIP(address) && net.containsIP('10.0.0.1') && net.containsCIDR('::/64')",
  "regex.replace(s, '(a)', r) + regex.replace(s, p, '\\\\1') + format_currency(n, 'EUR', locale)",
  "format_datetime(t, 'YYYY', 'Asia/Tokyo') + string(add_datetime(t, n, 'days')) + string(diff_datetime(t, u, 'days'))",
  "false && 1 / 0 > 0",
  "[1, 2].map(n, n / x)",
])("%s has no warning", (source) => expect(env.check(source)).toMatchObject({ issues: [], warnings: [] }));

test("each mistake is reported once, in order", () => {
  expect(spansOf("[duration('7d') + duration('1h'), x, timestamp('x')].exists(v, s.matches('('))")).toEqual([
    "duration('7d')",
    "timestamp('x')",
    "s.matches('(')",
  ]);
});

test("a user's function is not tried with made-up arguments, nor is an impure one called", () => {
  const calls = [];
  const functions = {
    "find(this string, string): string": { impl: (...args) => calls.push(args), pure: true },
    "fetch(string): string": (...args) => calls.push(args),
  };
  expect(new Env({ extensions: [{ name: "own", functions }] }).check("s.find('(') + fetch('a')").warnings).toEqual([]);
  expect(calls).toEqual([]);
});

test("the search has a budget, which counts the constants that it would have to load", () => {
  let calls = 0;
  const functions = { "pick(list(dyn), int): Box": { impl: () => new Date(calls++), pure: true } };
  const constants = { large: Array.from({ length: 100_000 }, (_, i) => i) };
  const large = new Env({ functions, constants, types: { Box: { instanceOf: Date } } });
  expect(large.check(`[${Array.from({ length: 200 }, (_, i) => `pick(large, ${i})`)}]`).warnings).toEqual([]);
  expect(calls).toBeGreaterThan(0);
  expect(calls).toBeLessThan(10);
});

test('warnings: "error" refuses them', () => {
  const options = { warnings: "error" };
  expect(() => env.compile("d < duration('7d')", options)).toThrow(CelCompileError);
  expect(env.compile("d < duration('7h')", options).source).toContain("7h");
  expect(env.check("duration('7d')", options)).toMatchObject({
    type: undefined,
    issues: [{ code: "invalid_literal" }],
  });
  const rules = env
    .compileRules({ good: "s.matches('a')", bad: "s.matches('(')" }, options)
    .with({ worse: "1 / 0 > x" });
  expect(rules.rejected.map(({ id }) => id)).toEqual(["bad", "worse"]);
  expect(env.compileRules({ bad: "s.matches('(')" }).rejected).toEqual([]);
  expect(() => env.compile("1", { warnings: true })).toThrow(TypeError);
  expect(() => env.compileRules({}, { warning: "error" })).toThrow(TypeError);
});
