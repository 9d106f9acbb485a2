import { getEventListeners } from "node:events";
import { CelLimitError, Env, evaluate } from "cel-wasm";
import { bindings, optionals } from "cel-wasm/ext";
import { load } from "cel-wasm/runtime";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { envOf, expressions } from "./property/expressions.js";

const range = (length) => Array.from({ length }, (_, i) => i);
const tick = () => new Promise((resolve) => setImmediate(resolve));
const later = (value) => tick().then(() => value);
const never = () => new Promise(() => {});
const compile = (source, functions, options) =>
  new Env({ extensions: [bindings, optionals], functions, ...options }).compile(source);
const failure = (promise) => promise.then(expect.unreachable, (error) => error);

/** The least budget that an evaluation fits. */
async function costOf(run) {
  let [low, high] = [0, 1 << 14];
  while (low < high) {
    const cost = (low + high) >> 1;
    if (
      await run({ limits: { cost } }).then(
        () => true,
        (error) => void expect(error.limit).toBe("cost"),
      )
    )
      high = cost;
    else low = cost + 1;
  }
  return low;
}

describe("calls", () => {
  test.each([
    ["f(1) + f(2) * f(f(3))", 7n, [1, 2, 3, 3]],
    ["now(1) + f(2) + now(3)", 6n, [1, 2, 3]],
    ["f(1) == 2 && f(3) == 3", false, [1]],
    ["f(1) == 1 ? f(2) : f(3)", 2n, [1, 2]],
    ["[1, 2, 3].map(x, f(x) * 2)", [2n, 4n, 6n], [1, 2, 3]],
    ["[1, 2, 3].exists(x, f(x) == 2)", true, [1, 2]],
    ["[1, 2].all(x, [3, 4].filter(y, f(x * y) > 3).size() > 0)", true, [3, 4, 6, 8]],
    ["cel.bind(a, f(1), cel.bind(b, f(2), a + a))", 2n, [1]],
    ["{'a': 1}.?b.orValue(f(5))", 5n, [5]],
    ["1 / f(0) == 1 || f(1) == 2 || f(2) == 2", true, [0, 1, 2]],
  ])("%s", async (source, value, expected) => {
    const calls = [];
    const now = (n) => (calls.push(Number(n)), n);
    const program = compile(source, { "f(int): int": (n) => later(now(n)), "now(int): int": now });
    expect(await program.evaluateAsync()).toEqual(value);
    expect(calls).toEqual(expected);
  });

  test("an error that was held back survives a wait", async () => {
    const program = compile("1 / z == 1 || f(false)", { f: later });
    expect((await failure(program.evaluateAsync({ z: 0n }))).code).toBe("division_by_zero");
  });

  test("overloads, cost functions and pure functions are each asked once", async () => {
    const calls = [];
    const program = compile("f(x) + f(y) + g(1)", {
      "f(int): string": { impl: () => later("i"), cost: () => calls.push("cost") },
      "f(string): string": () => later("s"),
      "g(int): string": { impl: () => later("g"), pure: true },
    });
    expect(await program.evaluateAsync({ x: 1, y: "a" })).toBe("isg");
    expect(calls).toEqual(["cost"]);
  });

  test("the host's objects pass through, and a result is read by its type", async () => {
    const users = range(100).map((id) => ({ id }));
    const program = compile("users.filter(u, ok(u.id))", { "ok(int): bool": (id) => later(id === 70n) });
    expect((await program.evaluateAsync({ users }))[0]).toBe(users[70]);
    const error = await failure(compile("f()", { "f(): int": () => later("a") }).evaluateAsync());
    expect(error.message).toMatch(/the result of f is "a", but its type is int/);
  });

  test("a thenable that a function returns is awaited, as a query builder is", async () => {
    class Query {
      then(resolve) {
        resolve(3n);
      }
    }
    const program = compile("f() + x", { "f(): int": () => new Query() });
    expect(await program.evaluateAsync((name) => (name === "x" ? new Query() : undefined))).toBe(6n);
  });

  test("a stored program waits too", async () => {
    const functions = { "f(int): int": later };
    expect(await load(compile("f(1)", functions).serialize(), { functions }).evaluateAsync()).toBe(1n);
  });
});

describe("variables", () => {
  test("a resolver is asked once for each name that is needed", async () => {
    const asked = [];
    const data = { l: [1, 2, 3], m: { n: 2 }, no: false };
    const program = compile("l.map(x, x * m.n + m.n) + (no ? unused : [has(m.k)])");
    expect(await program.evaluateAsync((name) => (asked.push(name), later(data[name])))).toEqual([4, 6, 8, false]);
    expect(asked).toEqual(["l", "m", "no"]);
  });

  test("a variable may be a promise", async () => {
    expect(await compile("a + b").evaluateAsync({ a: later(1n), b: 2n })).toBe(3n);
    expect(await compile("a.b").evaluateAsync(new Map([["a", later({ b: 1n })]]))).toBe(1n);
  });

  test("one that resolves to nothing is missing, and one that rejects is unreadable", async () => {
    expect((await failure(compile("a").evaluateAsync(() => later(undefined)))).code).toBe("no_such_variable");
    const cause = new Error("down");
    expect(await failure(compile("a").evaluateAsync(() => Promise.reject(cause)))).toMatchObject({ cause });
  });

  test("any expression gives what it gives without waiting", async () => {
    const property = fc.asyncProperty(expressions(), async (it) => {
      const program = envOf(it).compile(it.source);
      const { ok, value, error } = program.tryEvaluate(it.variables);
      const waited = program.evaluateAsync(async (name) => it.variables[name]);
      expect(ok ? await waited : (await failure(waited)).code).toEqual(ok ? value : error.code);
    });
    await fc.assert(property, { seed: 6, numRuns: 200 });
  });
});

describe("failures", () => {
  const cause = new Error("down");
  const functions = { f: () => Promise.reject(cause) };

  test("a rejection is an error of the call, which logic can absorb", async () => {
    const error = await failure(compile("1 + f()", functions).evaluateAsync());
    expect(error).toMatchObject({ code: "host_function", cause, start: 4, end: 7 });
    expect(await compile("f() || true", functions).evaluateAsync()).toBe(true);
  });

  test("bad arguments reject, and do not throw", async () => {
    expect(await failure(compile("a").evaluateAsync(5))).toBeInstanceOf(TypeError);
    expect(await failure(compile("a").evaluateAsync({}, { limits: { speed: 1 } }))).toBeInstanceOf(TypeError);
    expect((await failure(compile("a").evaluateAsync({}, { signal: {} }))).message).toMatch(/AbortSignal/);
    expect(evaluate("a + 1", { a: 1n })).toBe(2n);
  });

  test("plain evaluation names evaluateAsync, and leaves no rejection unhandled", async () => {
    for (const [source, variables] of [["f()"], ["a", () => later(1)], ["a", { a: later(1) }]]) {
      const { error } = compile(source, functions).tryEvaluate(variables);
      expect([error.code, error.summary]).toEqual(["needs_async", expect.stringMatching(/evaluateAsync/)]);
    }
    await tick();
  });
});

describe("the budget", () => {
  test("one covers the whole evaluation", async () => {
    let calls = 0;
    const program = compile("l.all(x, f())", { f: async () => ++calls > 0 });
    const error = await failure(program.evaluateAsync({ l: range(1e4) }, { limits: { cost: 5000 } }));
    expect(error).toBeInstanceOf(CelLimitError);
    expect(calls).toBeGreaterThan(10);
    expect(calls).toBeLessThan(100);
  });

  test("the cost is the same each time, whatever else runs, and has what is charged after an await", async () => {
    const withCharge = (extra) =>
      compile("l.map(x, f(x) + s).size()", {
        async f(x) {
          this.charge(extra);
          await null;
          evaluate("[1, 2, 3].map(x, x * y)", { y: 2 });
          this.charge(extra);
          return `${x}`;
        },
      });
    const run = (program) => (options) => program.evaluateAsync({ l: range(5), s: "a".repeat(999) }, options);
    const alone = await costOf(run(withCharge(0)));
    expect(await Promise.all([0, 0, 50].map((extra) => costOf(run(withCharge(extra)))))).toEqual([
      alone,
      alone,
      alone + 500,
    ]);
  });

  test("a charge past the limit stops a function that is running on", async () => {
    let rounds = 0;
    async function f() {
      for (await null; rounds < 1000; rounds++) this.charge(100);
      return true;
    }
    const error = await failure(compile("f() || true", { f }).evaluateAsync({}, { limits: { cost: 1000 } }));
    expect([error.limit, rounds < 20]).toEqual(["cost", true]);
  });

  test("a charge past the limit before the first await leaves no rejection unhandled", async () => {
    async function f() {
      this.charge(1e9);
    }
    expect((await failure(compile("f()", { f }).evaluateAsync())).limit).toBe("cost");
    expect(compile("f()", { f }).tryEvaluate().error.limit).toBe("cost");
    await tick();
  });

  test("memory counts across waits", async () => {
    const program = compile("l.map(x, f() + 'a').size()", { f: async () => "a".repeat(50_000) });
    expect(await program.evaluateAsync({ l: range(100) })).toBe(100n);
    expect((await failure(program.evaluateAsync({ l: range(100) }, { limits: { memory: 1e6 } }))).limit).toBe("memory");
  });
});

describe("evaluations in flight", () => {
  const functions = {
    async tag(text) {
      for (let i = this.context % 4; i >= 0; i--) await tick();
      return `${text}:${this.context}`;
    },
  };

  test.each([
    [500, 10],
    [80, 100_000],
  ])("%i with texts of %i do not touch each other", async (count, length) => {
    const programs = ["'a'", "'b' + ''"].map((end) => compile(`l.map(x, tag(s + x) + ${end})`, functions));
    const text = (i) => String(i).padEnd(length, "é");
    const before = process.memoryUsage().rss;
    const running = range(count).map((i) =>
      programs[i % 2].evaluateAsync({ l: ["x", "y"], s: text(i) }, { context: i }),
    );
    expect(process.memoryUsage().rss - before).toBeLessThan(200e6);
    expect(evaluate("s + 'z'", { s: "y" })).toBe("yz");
    const results = await Promise.all(running);
    const isRight = (result, i) => result.join() === ["x", "y"].map((x) => `${text(i)}${x}:${i}${"ab"[i % 2]}`).join();
    expect(results.map(isRight)).toEqual(range(count).map(() => true));
  });

  test("a loop that is entered again after a wait reads its own range", async () => {
    const program = compile("g.map(row, row.map(x, f(x.n))) == want && !(1 / z == 1 && f(false))", {
      f: async (x) => x,
    });
    const run = (i) => program.evaluateAsync({ g: [[{ n: i }], [{ n: -i }]], want: [[i], [-i]], z: 0n });
    expect(await Promise.all(range(50).map(run))).toEqual(range(50).map(() => true));
  });
});

describe("nested evaluations", () => {
  test("a function may evaluate, with or without waiting, before and after its own await", async () => {
    const program = compile("n == 0 ? 0 : n + down(n)", {
      async "down(int): int"(n) {
        const next = evaluate("n - 1", { n });
        const rest = await program.evaluateAsync({ n: next });
        return evaluate("[r, r][1]", { r: rest });
      },
    });
    expect(await program.evaluateAsync({ n: 20n })).toBe(210n);
  });

  test("a plain evaluation may start one that waits", async () => {
    let started;
    const inner = compile("f(2)", { f: later });
    const outer = compile("s + start() + s", { start: () => ((started = inner.evaluateAsync()), "-") });
    expect([outer.evaluate({ s: "a" }), await started]).toEqual(["a-a", 2n]);
  });

  test("a plain evaluation inside one that waits cannot wait", async () => {
    const inner = compile("f(2)", { f: later });
    expect(await compile("g()", { g: () => inner.tryEvaluate().error.code }).evaluateAsync()).toBe("needs_async");
  });

  test("a limit of an inner evaluation ends the outer one", async () => {
    const inner = compile("l.all(x, true)");
    const outer = compile("f() || true", { f: () => inner.evaluateAsync({ l: range(99) }, { limits: { cost: 9 } }) });
    expect((await failure(outer.evaluateAsync())).limit).toBe("cost");
  });

  test("a function that starts its own program without end meets limits.depth", async () => {
    let calls = 0;
    const program = compile("again()", { again: () => (++calls > 5000 ? true : program.evaluateAsync()) });
    expect((await failure(program.evaluateAsync())).limit).toBe("depth");
  });
});

describe("a signal", () => {
  const reason = new Error("stop");

  test("that has been aborted lets nothing run", async () => {
    const program = compile("f()", { f: expect.unreachable });
    expect(await failure(program.evaluateAsync({}, { signal: AbortSignal.abort(reason) }))).toBe(reason);
  });

  test("rejects a waiting evaluation at once, and nothing absorbs it", async () => {
    const controller = new AbortController();
    const seen = [];
    function f() {
      seen.push(this.signal);
      return never();
    }
    const running = compile("f() || f() || true", { f }).evaluateAsync({}, { signal: controller.signal });
    await tick();
    controller.abort(reason);
    expect(await failure(running)).toBe(reason);
    expect(seen).toEqual([controller.signal]);
  });

  test("that a function aborts ends the evaluation before the next call", async () => {
    const controller = new AbortController();
    const calls = [];
    const program = compile("stop() && f()", { stop: () => (controller.abort(reason), true), f: () => calls.push(1) });
    expect(await failure(program.evaluateAsync({}, { signal: controller.signal }))).toBe(reason);
    expect(calls).toEqual([]);
  });

  test("that many share has one listener, and none afterwards", async () => {
    const { signal } = new AbortController();
    const program = compile("f(1) + f(2)", { f: later });
    const running = range(50).map(() => program.evaluateAsync({}, { signal }));
    expect(getEventListeners(signal, "abort")).toHaveLength(1);
    await Promise.all(running);
    expect(getEventListeners(signal, "abort")).toEqual([]);
  });
});
