// Measures one case, which is `{ entry, driver, body }`. Needs `node --expose-gc`.
import { GCProfiler } from "node:v8";
import { CelCompileError, CelEvalError, CelLimitError } from "cel-wasm";
import { forever } from "../hostile/cases.js";
import { startTimer } from "../hostile/run.js";
import { EVALUATING, READING, baseEnv } from "./entry-points.js";
import { declarationsOf, inputsOf } from "./inputs.js";

const limitsAt = (scale) => ({ cost: 10_000_000 * scale, memory: (64 << 20) * scale, sourceLength: 100_000 * scale });
const envs = new Map();

function envAt(scale) {
  if (!envs.has(scale)) envs.set(scale, baseEnv.extend({ limits: limitsAt(scale) }));
  return envs.get(scale);
}

const bound = (body) => `cel.bind(x, j, ${body})`;

/** How an evaluation repeats the body: until a limit, as often as the limits let it keep the results, or once. */
export const REPEATING = {
  spin: (body) => forever(bound(body)),
  keep: (body) => `lists.range(n).map(j, ${bound(body)})`,
  once: (body) => `cel.bind(j, n, ${bound(body)})`,
};

function filled(body, length, between) {
  const parts = [];
  for (let used = 50; (used += body.length + between.length + 12) < length;)
    parts.push(body.replace(/\bj\b(?= ?[%*)])/g, () => String(parts.length)).replace(/\bx\b/g, "v"));
  return parts.join(between);
}

/** How a source of the greatest length repeats the body. */
export const JOINING = {
  list: (body, length) => `[${filled(body, length, ",")}]`,
  chain: (body, length) => filled(`dyn(${body})`, length, "||"),
  lines: (body, length) => filled(body, length, "\n"),
  nest: (body, length) => `${"[1].map(v,".repeat(100)}[${filled(body, length - 1100, ",")}]${")".repeat(100)}`,
};

// Node does not report Wasm memory, so the latest instance's is noted here.
let wasmMemory;
WebAssembly.Instance = new Proxy(WebAssembly.Instance, {
  construct(Instance, args) {
    const instance = new Instance(...args);
    wasmMemory = instance.exports.memory;
    return instance;
  },
});

function heldBytes() {
  // Buffers are freed while the program goes on, but before the next collection begins.
  globalThis.gc();
  globalThis.gc({ type: "minor" });
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return { heap: heapUsed, buffers: arrayBuffers };
}

/** Anything but the package's own errors is a finding, and is thrown. */
async function settled(act) {
  try {
    return { result: await act() };
  } catch (thrown) {
    if (thrown instanceof CelEvalError || thrown instanceof CelCompileError) return { result: thrown };
    throw thrown;
  }
}

/** The most that was live: after each full collection on the way, and at the end, with the result. */
async function weighed(act, countsWasm) {
  const before = heldBytes();
  const profiler = new GCProfiler();
  profiler.start();
  const outcome = await settled(act);
  const peaks = profiler
    .stop()
    .statistics.filter(({ gcType }) => gcType === "MarkSweepCompact")
    .map(({ afterGC }) => afterGC.heapStatistics.usedHeapSize);
  const after = heldBytes();
  const inWasm = countsWasm ? (wasmMemory?.buffer.byteLength ?? 0) : 0;
  const bytes = Math.max(after.heap, ...peaks) - before.heap + Math.max(after.buffers - before.buffers, 0) + inWasm;
  return { result: outcome.result, amount: bytes };
}

async function timed(act) {
  const stop = startTimer();
  const { result } = await settled(act);
  return { result, amount: stop() };
}

/** About the most repetitions that the cost limit allows, and then ever fewer. */
function* counts(env, source, variables, { cost, memory }) {
  const trial = env.compile(source).tryEvaluate({ ...variables, n: 16n });
  const most = Math.min((0.97 * 16 * cost) / (trial.cost + 1), memory / 40);
  for (let count = most, tries = 0; count >= 1 && tries < 9; count *= 0.7 - 0.04 * tries++)
    yield BigInt(Math.floor(count));
}

async function measureEvaluating({ entry, driver, body }, limits, scale, gauge) {
  const source = REPEATING[driver](body);
  const variables = { ...inputsOf(body, scale), n: 3n, u: 1n };
  // Variables are declared only for the sake of a record, since that keeps `partial` from making new ones.
  const env = /\brows_/.test(body) ? envAt(scale).extend({ variables: declarationsOf(variables) }) : envAt(scale);
  const { result: taking } = await settled(() => EVALUATING[entry](env, source, limits));
  if (taking instanceof Error) return 0;
  let most = 0;
  for (const n of driver === "keep" && !env.check(source).issues.length
    ? counts(env, source, variables, limits)
    : [3n]) {
    const { result, amount } = await gauge(taking({ ...variables, n }));
    most = Math.max(most, amount);
    if (!(result instanceof CelLimitError)) break;
  }
  return most;
}

/**
 * With the limits and the inputs shrunk by `scale`: the goal "time" gives milliseconds of processor time, as they would
 * be at the default limits if work were linear, and "memory" gives a multiple of `limits.memory`.
 */
export async function measure(it, goal, scale = 1) {
  const limits = limitsAt(scale);
  // Wasm memory does not shrink from case to case, so it would swamp a small limit.
  const gauge = goal === "time" ? timed : (act) => weighed(act, scale === 1);
  let amount;
  if (it.entry in EVALUATING) amount = await measureEvaluating(it, limits, scale, gauge);
  else {
    const [env, source] = [envAt(scale), JOINING[it.driver](it.body, limits.sourceLength)];
    ({ amount } = await gauge(() => READING[it.entry](env, source, limits)));
  }
  return goal === "time" ? amount / scale : amount / limits.memory;
}

/** At the default limits. A slow run may have met the compiler or another process, so the best of three counts. */
export async function confirm(it, goal, goodEnough = 0) {
  let least = await measure(it, goal);
  for (let i = 1; i < 3 && goal === "time" && least > goodEnough; i++) least = Math.min(least, await measure(it, goal));
  return least;
}
