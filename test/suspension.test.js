// Where an evaluation is kept while it waits. Each test checks the route, and that all the evaluation's state survives it.
import { Env } from "cel-wasm";
import * as ext from "cel-wasm/ext";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { memory } from "../bindings/machine/memory.js";
import { Suspension } from "../bindings/run/suspension.js";
import { retainedBy } from "./support/retained.js";

const range = (length, make = (i) => i) => Array.from({ length }, (_, i) => make(i));
const tick = () => new Promise((resolve) => setImmediate(resolve));

const env = new Env({
  extensions: Object.values(ext),
  functions: {
    "wait(): string"() {
      return new Promise((resolve) => (this.context.open = resolve));
    },
    "inner(string): string": (text) => shout.evaluate({ text }),
  },
});
const shout = env.compile("text.upperAscii() + '!'");

/** Across its waits it holds handles, bytes, a hashed table, constants and a loop, and afterwards it nests. */
const SOURCE = `cel.bind(table, lists.range(12).transformMapEntry(i, v, {name + string(i): [user, '%d'.format([i])]}),
  cel.bind(ballast, lists.range(weight), size(table) + size(ballast) == 0 ? [] :
    lists.range(waits).map(i, {'got': inner(wait()), 'row': table[name + string(i)], 'known': name in ['a', 'b'], 'last': ballast[weight - 1]})))`;
const waiter = env.compile(SOURCE);

/** Starts an evaluation. `step` ends one wait, and `finish` ends the rest and checks the result. */
function begin(name, { program = waiter, waits = 1, weight = 1, signal } = {}) {
  const context = {};
  const user = { name };
  const result = program.evaluateAsync({ name, user, waits, weight }, { context, signal });
  let done = 0;
  const step = () => (context.open(name + done++), tick());
  async function finish() {
    while (done < waits) await step();
    const known = name === "a" || name === "b";
    const last = BigInt(weight - 1);
    expect(await result).toEqual(
      range(waits, (i) => ({ got: `${name.toUpperCase()}${i}!`, row: [user, String(i)], known, last })),
    );
  }
  return { result, step, finish };
}

const intrude = () => expect(shout.evaluate({ text: "other" })).toBe("OTHER!");

/** Loads a program with about this many bytes of constants, which pushes the arena up. */
function loadConstants(bytes) {
  const program = new Env({ constants: { TEXT: "x".repeat(bytes) }, optimize: false }).compile("TEXT != s");
  expect(program.evaluate({ s: "" })).toBe(true);
}

function moveArena() {
  const { arena } = memory;
  loadConstants(100_000);
  expect(memory.arena).not.toBe(arena);
}

let spies;
const route = () => ({ copies: spies.copyOut.mock.calls.length, annexed: spies.resumeInAnnex.mock.calls.length });

beforeEach(async () => {
  // With both programs loaded, nothing but the test moves the arena.
  intrude();
  await begin("a").finish();
  intrude();
  spies = Object.fromEntries(["copyOut", "resumeInAnnex"].map((name) => [name, vi.spyOn(Suspension.prototype, name)]));
});
afterEach(() => vi.restoreAllMocks());

test("alone, it stays where it is", async () => {
  await begin("a", { waits: 5 }).finish();
  expect(route()).toEqual({ copies: 0, annexed: 0 });
});

test.each([
  ["an evaluation", intrude],
  ["a rule set", () => expect(env.compileRules({ r: "x > 1" }).match({ x: 2 }).matched).toEqual(["r"])],
  ["an evaluation on JSON", () => expect(env.compile("t + t").evaluateJson('{"t": "ab"}')).toBe("abab")],
  ["the folding of a constant", () => env.compile("'a'.upperAscii() + 'b'")],
  [
    "an evaluation that reaches a limit",
    () => expect(shout.tryEvaluate({ text: "x" }, { limits: { cost: 0 } }).ok).toBe(false),
  ],
])("it is copied out for %s, and comes back", async (_, other) => {
  const waiting = begin("a", { waits: 2 });
  other();
  await waiting.finish();
  expect(route().copies).toBeGreaterThan(0);
});

test("two of one program take turns in the main instance", async () => {
  const both = [begin("a", { waits: 3 }), begin("c", { waits: 3 })];
  for (let i = 0; i < 2; i++) for (const each of both) await each.step();
  for (const each of both) await each.finish();
  expect(route()).toEqual({ copies: 6, annexed: 0 });
});

describe("it goes on in an instance of its own", () => {
  function dropPrograms() {
    const { epoch } = memory;
    loadConstants(17 << 20);
    loadConstants(10);
    expect(memory.epoch).not.toBe(epoch);
  }

  function dropInstance() {
    expect(env.compile("size(lists.range(n))").evaluate({ n: 2_000_000 })).toBe(2_000_000n);
    expect(memory.exports).toBeUndefined();
  }

  function readJsonToo() {
    expect(waiter.evaluateJson('{"name": "a", "user": 1, "waits": 0, "weight": 1}')).toEqual([]);
    moveArena();
  }

  test.each([
    ["the arena has moved", moveArena],
    ["the programs were dropped", dropPrograms],
    ["the main instance was dropped", dropInstance],
    ["its program has begun to read JSON", readJsonToo],
  ])("when %s", async (_, upset) => {
    const all = [begin("a", { waits: 3 }), begin("c", { waits: 2 })];
    upset();
    for (const each of all) await each.step();
    for (const each of all) await each.finish();
    expect(route().annexed).toBe(5);
    intrude();
  });

  test("and leaves alone one that waits in the main instance afterwards", async () => {
    const old = begin("a", { waits: 2 });
    moveArena();
    const young = begin("b", { waits: 2 });
    await old.step();
    await young.step();
    await old.finish();
    await young.finish();
    expect(route().annexed).toBe(2);
  });

  test("and keeps that, if it is large, so that it is copied once", async () => {
    const large = begin("a", { waits: 10, weight: 100_000 });
    for (let i = 0; i < 9; i++) {
      intrude();
      await large.step();
    }
    await large.finish();
    expect(route()).toEqual({ copies: 1, annexed: 10 });
  });

  test("until more than 128 want one, when the one that has waited longest gives way", async () => {
    const all = range(131, (i) => begin(`n${i}-`, { waits: 2, weight: 70_000 }));
    intrude();
    for (const each of all) await each.step();
    expect(route()).toEqual({ copies: 131 + 3, annexed: 131 });
    for (const each of all) await each.finish();
  });
});

test("a program that begins to read JSON meanwhile goes on where it was", async () => {
  const program = env.compile(SOURCE);
  const waiting = begin("b", { program, waits: 2 });
  expect(program.evaluateJson('{"name": "a", "user": 1, "waits": 0, "weight": 1}')).toEqual([]);
  await waiting.finish();
  await begin("c", { program }).finish();
  expect(route().copies).toBeGreaterThan(0);
});

test.each([
  ["in the main instance", 1, () => {}],
  ["copied out", 1, intrude],
  ["in an instance of its own", 100_000, (waiting) => (intrude(), waiting.step())],
])("one that is aborted while %s disturbs no other", async (_, weight, move) => {
  const controller = new AbortController();
  const before = begin("b");
  const aborted = begin("a", { waits: 3, weight, signal: controller.signal });
  await move(aborted);
  expect(route().annexed).toBe(weight > 1 ? 1 : 0);
  controller.abort("enough");
  await expect(aborted.result).rejects.toBe("enough");
  await aborted.step();
  await begin("c").finish();
  await before.finish();
});

test("its memory limit holds after it has moved", async () => {
  const context = {};
  const program = env.compile("size(s + s) > 0 && wait() != '' && size(s + s) > 0");
  const result = program.evaluateAsync({ s: "x".repeat(30_000) }, { context, limits: { memory: 100_000 } });
  moveArena();
  context.open("go");
  await expect(result).rejects.toMatchObject({ limit: "memory" });
  expect(route().annexed).toBe(1);
});

test("a large constant is neither loaded again nor copied for each evaluation", async () => {
  const program = env.extend({ constants: { NAMES: range(30_000, (i) => `name${i}`) } }).compile("wait() in NAMES");
  const contexts = range(300, () => ({}));
  const results = [program.evaluateAsync({}, { context: contexts[0] })];
  const { programsEnd } = memory;
  const retained = retainedBy(() =>
    results.push(...contexts.slice(1).map((context) => program.evaluateAsync({}, { context }))),
  );
  contexts.forEach((context, i) => context.open(`name${i * 200}`));
  expect(await Promise.all(results)).toEqual(range(300, (i) => i < 150));
  expect(retained).toBeLessThan(5);
  expect([memory.programsEnd, route().annexed]).toEqual([programsEnd, 0]);
});

test("many handles are put aside without being copied, and come back", async () => {
  const program = env.compile("cel.bind(texts, l.map(x, x), [1, 2, 3].map(i, wait() + texts[i * 1000]))");
  const saved = vi.spyOn(Suspension.prototype, "saveHost");
  const contexts = [{}, {}];
  const results = contexts.map((context, n) =>
    program.evaluateAsync({ l: range(5000, (i) => `${n}:${i}`) }, { context }),
  );
  const arrays = new Set();
  for (let wait = 0; wait < 3; wait++) {
    for (const context of contexts) await (context.open("at "), tick());
    expect(shout.evaluate({ text: "between" })).toBe("BETWEEN!");
    if (wait < 2) arrays.add(saved.mock.contexts.at(-1).savedHandles);
  }
  saved.mockRestore();
  expect(await Promise.all(results)).toEqual([0, 1].map((n) => [1, 2, 3].map((i) => `at ${n}:${i}000`)));
  expect([...arrays]).toEqual([expect.any(Array)]);
});

test("evaluations with a large frame that wait in turn do not load their program again and again", async () => {
  const program = env
    .extend({ functions: { "soon(int): bool": async () => true } })
    .compile(`lists.range(600).all(i, soon(i)) || s in [${range(2000, (i) => `s + 'k${i}'`)}]`);
  const fresh = vi.spyOn(Suspension, "freeAnnex");
  expect(await Promise.all(range(3, () => program.evaluateAsync({ s: "" })))).toEqual([true, true, true]);
  const { length } = fresh.mock.calls;
  fresh.mockRestore();
  expect(length).toBeGreaterThan(0);
  expect(length).toBeLessThan(15);
});
