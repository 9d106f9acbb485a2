/**
 * Evaluations that wait for promises.
 *
 * They run on a spare instance, each with its own copy of the program at the start of memory. One that waits
 * takes its memory with it: as a copy when that is small, else by keeping the instance. When the promise
 * settles, the instruction that was interrupted runs again and finds its answer.
 */
import { State } from "../../assembly/shared/layout.js";
import { describe } from "../base/describe.js";
import { CelLimitError } from "../base/errors.js";
import { type Limits, describeExcess, withLimits } from "../base/limits.js";
import { ownOption } from "../base/options.js";
import { type EvaluateOptions, type SavedEvaluation, current } from "../machine/evaluation.js";
import type { Executable } from "../machine/executable.js";
import { type Exports, memory, refreshViews } from "../machine/memory.js";
import { Interrupt } from "../machine/meter.js";
import { Scratch, type Settled, type Waiting } from "../machine/scratch.js";
import { Style } from "../marshal/from-cell.js";
import { Failed, type Outcome, errorOfThrown, outcomeOf, resultOf, valueOf } from "./evaluate.js";
import { beginRun } from "./input.js";
import { applyLimits, createInstance, dropInstance, isOversized, useInstance } from "./instances.js";
import { checkActivation } from "./lifecycle.js";
import { loadImage } from "./load-image.js";

export interface AsyncOptions extends EvaluateOptions {
  /** Rejects the evaluation with the signal's reason. Host functions get it as `this.signal`. */
  signal?: AbortSignal;
}

const MAX_COPIED = 1 << 17;
/** Each instance reserves much address space, so past this many, waiting evaluations are copied whatever their size. */
const MAX_KEPT = 32;

interface Paused {
  readonly host: SavedEvaluation;
  readonly state: Uint8Array;
  readonly arena: Uint8Array | Exports;
}

let spare: Exports | undefined;
let kept = 0;
/** How many evaluations that wait lie beneath the running one, each started by a host function of the last. */
let runningDepth = 0;

function start(
  executable: Executable,
  activation: unknown,
  options: AsyncOptions | undefined,
  limits: Readonly<Limits>,
  waiting: Waiting,
): number {
  const scratch = Object.assign(new Scratch(), { waiting });
  Object.assign(current, { activation, options, scratch, handles: [undefined], handleCount: 1 });
  memory.i32[State.Heap >> 2] = memory.arena;
  current.frame = loadImage(executable);
  applyLimits(limits, memory.i32[State.Heap >> 2]);
  beginRun();
  return memory.exports.run(0);
}

function pause(): Paused {
  const end = memory.i32[State.Heap >> 2];
  const keepsInstance = end - memory.arena > MAX_COPIED && kept < MAX_KEPT;
  if (keepsInstance) kept++;
  return {
    host: { ...current },
    state: memory.u8.slice(State.Start, State.End),
    arena: keepsInstance ? memory.exports : memory.u8.slice(memory.arena, end),
  };
}

function resume({ host, state, arena }: Paused): number {
  Object.assign(current, host);
  if (arena instanceof Uint8Array) {
    applyLimits({ ...host.limits, memory: arena.length }, memory.arena);
    memory.exports.allocate(arena.length);
    memory.u8.set(arena, memory.arena);
    Object.assign(current, host);
  }
  memory.u8.set(state, State.Start);
  memory.exports.updateCeiling();
  memory.f64[State.Spent >> 3] = memory.f64[State.SpentAtSite >> 3];
  return memory.exports.run(memory.i32[State.Site >> 2]);
}

/** Runs until the end or the next promise, then gives the VM back as it was. No evaluation may be running. */
function advance(own: Exports | undefined, depth: number, run: () => number): Outcome | Paused {
  const { exports, epoch, arena, hasGrown } = memory;
  const before = { ...current };
  let step: Outcome | Paused | undefined;
  useInstance(own ?? spare ?? createInstance());
  if (!own) spare = undefined;
  current.isBusy = true;
  runningDepth = depth;
  try {
    step = outcomeOf(resultOf(run(), Style.Public));
  } catch (thrown) {
    step = thrown instanceof Interrupt && !thrown.limit ? pause() : outcomeOf(new Failed(errorOfThrown(thrown)));
  } finally {
    runningDepth = 0;
    if (!(step && "arena" in step && step.arena === memory.exports) && !isOversized()) spare = memory.exports;
    Object.assign(current, before);
    Object.assign(memory, { exports, epoch, arena, hasGrown });
    if (exports as Exports | undefined) refreshViews();
    else dropInstance();
  }
  return step;
}

/** The evaluations that wait under each signal. They share a listener, since Node warns of more than ten. */
const watchers = new WeakMap<AbortSignal, Set<(reason: unknown) => void>>();

function abortAll(this: AbortSignal): void {
  for (const reject of watchers.get(this) ?? []) reject(this.reason);
  watchers.delete(this);
}

/** Returns what ends the watch. */
function watch(signal: AbortSignal, reject: (reason: unknown) => void): () => void {
  const all = watchers.get(signal) ?? new Set();
  if (all.size === 0) signal.addEventListener("abort", abortAll, { once: true });
  watchers.set(signal, all.add(reject));
  return () => {
    all.delete(reject);
    if (all.size === 0) signal.removeEventListener("abort", abortAll);
  };
}

function settle(promise: PromiseLike<unknown>, signal: AbortSignal | undefined): Promise<Settled> {
  return new Promise((resolve, reject) => {
    if (signal?.aborted) reject(signal.reason);
    const unwatch = signal && !signal.aborted ? watch(signal, reject) : undefined;
    const done = (failed: boolean) => (value: unknown) => {
      unwatch?.();
      resolve({ failed, value });
    };
    Promise.resolve(promise).then(done(false), done(true));
  });
}

function signalOf(options: AsyncOptions | undefined): AbortSignal | undefined {
  const signal = options?.signal ?? undefined;
  if (signal === undefined || typeof signal.throwIfAborted === "function") return signal;
  throw new TypeError(`The option signal must be an AbortSignal, not ${describe(signal)}`);
}

export async function evaluateAsync(
  executable: Executable,
  activation: unknown,
  options: AsyncOptions | undefined,
): Promise<unknown> {
  checkActivation(activation);
  const signal = signalOf(options);
  const limits = withLimits(executable.image.settings.limits, ownOption(options, "limits"));
  const depth = current.isBusy ? runningDepth + 1 : 0;
  if (depth > limits.depth) {
    const { source, root } = executable.image.units[0];
    throw new CelLimitError("depth", `evaluations are ${describeExcess("depth", limits)}`, source, root);
  }
  // A host function started this one, and its own evaluation has the VM until it returns.
  if (current.isBusy) await Promise.resolve();
  signal?.throwIfAborted();
  const waiting: Waiting = { signal, promise: undefined, deliver: undefined, answer: undefined, owed: 0 };
  let step = advance(undefined, depth, () => start(executable, activation, options, limits, waiting));
  while ("arena" in step) {
    const paused = step;
    const own = paused.arena instanceof Uint8Array ? undefined : paused.arena;
    try {
      waiting.deliver?.(await settle(waiting.promise as PromiseLike<unknown>, signal));
    } finally {
      if (own) kept--;
    }
    signal?.throwIfAborted();
    step = advance(own, depth, () => resume(paused));
  }
  signal?.throwIfAborted();
  return valueOf(step);
}
