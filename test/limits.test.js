import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { CelCompileError, CelEvalError, CelLimitError, Env } from "cel-wasm";
import * as ext from "cel-wasm/ext";
import { describe, expect, test } from "vitest";
import { thrownBy } from "./support/cases.js";
import { generatedBy } from "./support/generated.js";

const range = (count, make = (i) => i) => Array.from({ length: count }, (_, i) => make(i));
const env = new Env({
  extensions: Object.values(ext),
  functions: {
    "rescue(dyn): bool": { impl: () => true, nonStrict: true },
    "swallow(): bool"() {
      try {
        this.charge(1e9);
      } catch {
        // The limit must end the evaluation all the same.
      }
      return true;
    },
    run: (source) => env.compile(source).evaluate(INPUT),
    fail() {
      throw new Error("no");
    },
  },
});
const cycle = [];
cycle.push(cycle);
const INPUT = { l: range(1000), s: "a".repeat(100_000), cycle, pattern: "a{1000}".repeat(30) };

/** For each limit of an evaluation, a test that reaches it. */
const EXCESSES = [
  ["cost", "l.all(a, l.all(b, l.all(c, true)))"],
  ["memory", "size(l.map(i, s + string(i))) > 0", { cost: 1e9 }],
  ["dataDepth", "cycle == cycle"],
  ["regexSize", "s.matches(pattern)"],
];

describe("each limit says which it is and how to raise it", () => {
  const advice = (limit) => new RegExp(`limits\\.${limit} is \\d+; set the option \\{ limits: \\{ ${limit} \\} \\}`);

  test.each(EXCESSES)("%s", (limit, source, limits) => {
    const error = thrownBy(() => env.compile(source).evaluate(INPUT, { limits }));
    expect(error).toBeInstanceOf(CelLimitError);
    expect(error).toBeInstanceOf(CelEvalError);
    expect(error).toMatchObject({ limit, code: "limit", message: expect.stringMatching(advice(limit)) });
  });

  test.each([
    ["sourceLength", `'${"a".repeat(100_000)}'`, 200_000],
    ["depth", `${"[".repeat(300)}${"]".repeat(300)}`, 400],
    ["regexSize", `s.matches('${"a{1000}".repeat(21)}')`, 30_000],
  ])("%s, when compiling", (limit, source, enough) => {
    const error = thrownBy(() => env.compile(source));
    expect(error).toBeInstanceOf(CelCompileError);
    expect(error.issues[0]).toMatchObject({ code: "limit", message: expect.stringMatching(advice(limit)) });
    expect(env.extend({ limits: { [limit]: enough } }).check(source).issues).toEqual([]);
  });

  test.each([
    ["cost", "l.all(x, x >= $)", { totalCost: 20_000 }],
    ["memory", "size(lists.range(size(l) * 100 + $)) > 0", { totalCost: 500_000, memory: 1_000_000 }],
  ])("totalCost, of rules that use up %s", (_, source, limits) => {
    const rules = env.compileRules(Object.fromEntries(range(20, (i) => [`r${i}`, source.replace("$", -i)])));
    const error = thrownBy(() => rules.match(INPUT, { limits }));
    expect(error).toMatchObject({ limit: "totalCost", message: expect.stringMatching(advice("totalCost")) });
  });
});

describe.each(EXCESSES)("nothing absorbs %s", (limit, excess, limits = { cost: 1_000_000 }) => {
  test.each([
    "$ || true",
    "$ && false",
    "[1, 2].exists(x, x == 2 || $)",
    "[1, 2].all(x, x == 1 && $)",
    "rescue($)",
    "coalesce($, true)",
    "optional.of($).orValue(true) || true",
  ])("%s", (frame) => {
    expect(env.compile(frame.replace("$", excess)).tryEvaluate(INPUT, { limits }).error?.limit).toBe(limit);
  });
});

test("a host function cannot absorb a limit, its own or that of an evaluation that it starts", () => {
  expect(env.compile("swallow() || true").tryEvaluate().error.limit).toBe("cost");
  expect(env.compile("run('cycle == cycle') || true").tryEvaluate().error.limit).toBe("dataDepth");
});

test("evaluations that start each other end at the depth limit", () => {
  for (const depth of [undefined, 5, Infinity]) {
    const again = () => program.evaluate();
    const program = new Env({ functions: { again }, limits: { depth } }).compile("[1].all(x, again()) || true");
    expect(program.tryEvaluate().error).toBeInstanceOf(CelLimitError);
    expect(env.compile("size(l)").evaluate(INPUT)).toBe(1000n);
  }
});

test("a value that is too deep for the call stack is refused, however high the limit", () => {
  const limits = { dataDepth: Infinity, cost: Infinity };
  expect(env.compile("cycle == cycle").tryEvaluate(INPUT, { limits }).error.limit).toBe("dataDepth");
});

describe("cost", () => {
  const people = range(300, (i) => ({ name: `é${"n".repeat(i)}`, age: i, tags: ["a", `t${i}`], home: { zip: i } }));
  const input = { people, index: Object.fromEntries(people.map(({ name, age }) => [name, age])), big: 2 ** 53 - 1 };
  // Programs with different thresholds share no accessor, so each must generate its own.
  let nextThreshold = 20;

  test.each([
    "people.filter(p, p.age > 9 && p.name.startsWith('é')).map(p, p.name)",
    "people.exists(p, p.name == 'x' || 't299' in p.tags)",
    "people.map(p, {'zip': p.home.zip, 'keys': size(p)})",
    "people.all(p, index[p.name] == p.age && p.home == {'zip': p.age})",
    "people.filter(p, p.name.matches('n{9}' + string(big).substring(99) + '$') || true).size()",
    "timestamp(0).getHours('Asia/Tokyo') + size(index)",
  ])("is the same cold, warm, generated or not, and from JSON: %s", (source) => {
    const costs = new Set();
    for (const generateAccessors of [nextThreshold++, false]) {
      const program = env.extend({ generateAccessors }).compile(source);
      const generated = generatedBy(() => range(50, () => costs.add(program.tryEvaluate(input).cost)));
      expect(generated.length > 0).toBe(generateAccessors !== false);
      costs.add(program.tryEvaluateJson(JSON.stringify(input)).cost);
    }
    expect(costs.size).toBe(1);
  });

  test("has nothing for the conversions that adaptive numbers add", () => {
    const costIn = (numbers) =>
      env.extend({ numbers }).compile("{'a': x, 'b': 0.5}.a + math.ceil(x)").tryEvaluate({ x: 1.5 });
    expect(costIn("adaptive")).toEqual(costIn("strict"));
  });

  test.each([new Date(0), Uint8Array.of(1)])("of a set grows linearly when %o repeats", (element) => {
    const program = env.compile("sets.contains(l, l)");
    const { value, cost } = program.tryEvaluate({ l: range(1000, () => element) });
    expect(value).toBe(true);
    expect(cost).toBeLessThan(10_000);
  });

  test("a limit of exactly the cost is enough, and one less is not", () => {
    const program = env.compile("people.map(p, p.name + '!')");
    const { cost } = program.tryEvaluate(input);
    expect(program.tryEvaluate(input, { limits: { cost } }).ok).toBe(true);
    expect(program.tryEvaluate(input, { limits: { cost: cost - 1 } }).error.limit).toBe("cost");
  });
});

describe("after a failure the next evaluation is right", () => {
  const program = env.compile("cel.bind(n, size(s), l.map(x, {string(x): [f || x > 0, n]}))");
  const good = { l: [1, 2], s: "abc", f: false };
  const expected = [{ 1: [true, 3n] }, { 2: [true, 3n] }];

  test("at every cost and every size of memory at which it can stop", () => {
    const stops = [
      ...range(program.tryEvaluate(good).cost, (cost) => ({ cost })),
      ...range(80, (i) => ({ memory: 8 * i })),
    ];
    for (const limits of stops) {
      expect(program.tryEvaluate({ l: [-7, -8, -9], s: "other", f: true }, { limits }).error).toBeInstanceOf(
        CelLimitError,
      );
      expect(program.evaluate(good)).toEqual(expected);
    }
  });

  test.each([
    ["a held error", () => program.evaluate({ l: [0], s: "" })],
    ["bad input", () => program.evaluate({ ...good, l: [Symbol("x")] })],
    ["bad JSON", () => program.evaluateJson('{"l": [5, 6], "s": "x", "f": tru')],
    ["a resolver that throws", () => program.evaluate((name) => good[name].a.b)],
    ["a function that throws", () => env.compile("fail()").evaluate()],
    ...EXCESSES.map(([limit, source, limits]) => [limit, () => env.compile(source).evaluate(INPUT, { limits })]),
  ])("%s", (_, act) => {
    expect(act).toThrow(CelEvalError);
    expect(program.evaluate(good)).toEqual(expected);
  });
});

describe("no evaluation sees another's data", () => {
  const secret = { user: { name: "secret", keys: [{ id: "secret" }] } };

  test.each([
    ["user.name", {}, "no_such_variable"],
    ["user.name", { user: {} }, "no_such_key"],
    ["has(user.name)", { user: {} }, false],
    ["user.keys.map(k, k.id)", { user: { keys: [{}] } }, "no_such_key"],
    ["user.keys.map(k, k.id)", { user: { keys: [] } }, []],
    ["cel.bind(n, user.name + '', n)", { user: { name: "" } }, ""],
    ["(user.name + '').contains('secret')", { user: { name: "s" } }, false],
    ["{'a': 1}.map(k, k + user.name)", { user: { name: "b" } }, ["ab"]],
  ])("%s on %j", (source, input, expected) => {
    const program = env.compile(source);
    const shown = ({ ok, value, error }) => (ok ? value : error.code);
    for (const leave of [() => program.evaluate(secret), () => program.evaluateJson(JSON.stringify(secret))]) {
      leave();
      expect(shown(program.tryEvaluate(input))).toEqual(expected);
      leave();
      expect(shown(program.tryEvaluateJson(JSON.stringify(input)))).toEqual(expected);
    }
  });

  test("nor that of the evaluation that started it", () => {
    const peek = () => program.tryEvaluate({ inner: true }).error.code;
    const program = new Env({ functions: { peek } }).compile("inner ? name : name + ' ' + peek() + ' ' + name");
    expect(program.evaluate({ inner: false, name: "secret" })).toBe("secret no_such_variable secret");
  });
});

describe("memory", () => {
  const script = fileURLToPath(new URL("hostile/memory.js", import.meta.url));
  const measure = (...args) => JSON.parse(execFileSync(process.execPath, ["--expose-gc", script, ...args]));

  test("that one huge evaluation took is given back, and its input is let go", () => {
    const { during, after, holdsInput } = measure("huge");
    expect(during).toBeGreaterThan(50);
    expect(after).toBeLessThan(4);
    expect(holdsInput).toBe(false);
  });

  test("stays flat while programs are compiled and dropped", () => {
    const { growth } = measure("programs", "4000", "12000");
    expect(growth).toBeLessThan(4);
  });
});

test("a set keeps one of its equal lists, so repeats cost no pass each", () => {
  const program = new Env({ extensions: [ext.sets] }).compile("sets.intersects(a, b)");
  const costOf = (length) =>
    program.tryEvaluate({ a: Array(length).fill([1, 2, 3]), b: Array(length).fill([1, 2, 4]) }).cost;
  expect(costOf(2000)).toBeLessThan(11 * costOf(200));
});

test("formatting pays for the invalid bytes that it leaves out", () => {
  const program = new Env({ extensions: [ext.strings] }).compile("'%s'.format([blob])");
  const { value, cost } = program.tryEvaluate({ blob: new Uint8Array(10_002).fill(0xff) });
  expect([value, cost > 1000, Number.isInteger(cost)]).toEqual(["\ufffd", true, true]);
});
