/**
 * Evaluations that wait for promises.
 *
 * They run on a spare instance, each with its own copy of the program at the start of memory. One that waits
 * takes its memory with it: as a copy when that is small, else by keeping the instance. When the promise
 * settles, the instruction that was interrupted runs again and finds its answer.
 */
import { State } from "../../assembly/shared/layout.js";
import { Style } from "../boundary/read.js";
import { activationReader, readActivation } from "../boundary/read-ahead.js";
import { CelLimitError } from "../errors.js";
import { type Limits, describeExcess, withLimits } from "../limits.js";
import type { Image } from "../link/image.js";
import { describe } from "../values/describe.js";
import { applyLimits, createInstance, dropInstance, isOversized, useInstance } from "../vm/instances.js";
import { loadImage } from "../vm/load-image.js";
import { type EvaluateOptions, type Exports, Interrupt, refreshViews, vm } from "../vm/machine.js";
import { Scratch, type Settled, type Waiting } from "../vm/scratch.js";
import { Failed, type Outcome, errorOfThrown, outcomeOf, resultOf, valueOf } from "./evaluate.js";
import { type SavedEvaluation, checkActivation, saveEvaluation } from "./lifecycle.js";
import { ownOption } from "../options.js";

export interface AsyncOptions extends EvaluateOptions {
  /** Rejects the evaluation with the signal's reason. Host functions get it as `this.signal`. */
  signal?: AbortSignal;
}

const MOST_COPIED = 1 << 17;
/** Each instance reserves much address space, so past this many, waiting evaluations are copied whatever their size. */
const MOST_KEPT = 32;

interface Paused {
  readonly host: SavedEvaluation;
  readonly state: Uint8Array;
  readonly memory: Uint8Array | Exports;
}

let spare: Exports | undefined;
let kept = 0;
/** How many evaluations that wait lie beneath the running one, each started by a host function of the last. */
let runningDepth = 0;

function start(
  image: Image,
  activation: unknown,
  options: AsyncOptions | undefined,
  limits: Readonly<Limits>,
  waiting: Waiting,
): number {
  const scratch = Object.assign(new Scratch(), { waiting });
  Object.assign(vm, { activation, options, scratch, handles: [undefined], handleCount: 1 });
  vm.i32[State.Heap >> 2] = vm.arena;
  vm.frame = loadImage(image);
  applyLimits(limits, vm.i32[State.Heap >> 2]);
  readActivation(activationReader(image), activation);
  return vm.exports.evaluate(vm.frame);
}

function pause(): Paused {
  const end = vm.i32[State.Heap >> 2];
  const keepsInstance = end - vm.arena > MOST_COPIED && kept < MOST_KEPT;
  if (keepsInstance) kept++;
  return {
    host: saveEvaluation(),
    state: vm.u8.slice(State.Start, State.End),
    memory: keepsInstance ? vm.exports : vm.u8.slice(vm.arena, end),
  };
}

function resume({ host, state, memory }: Paused): number {
  Object.assign(vm, host);
  if (memory instanceof Uint8Array) {
    applyLimits({ ...host.limits, memory: memory.length }, vm.arena);
    vm.exports.allocate(memory.length);
    vm.u8.set(memory, vm.arena);
    Object.assign(vm, host);
  }
  vm.u8.set(state, State.Start);
  vm.exports.updateCeiling();
  vm.f64[State.Spent >> 3] = vm.f64[State.SpentAtSite >> 3];
  return vm.exports.run(vm.i32[State.Site >> 2]);
}

/** Runs until the end or the next promise, then gives the VM back as it was. No evaluation may be running. */
function advance(own: Exports | undefined, depth: number, run: () => number): Outcome | Paused {
  const { exports, epoch, arena, hasGrown } = vm;
  const before = saveEvaluation();
  let step: Outcome | Paused | undefined;
  useInstance(own ?? spare ?? createInstance());
  if (!own) spare = undefined;
  vm.isBusy = true;
  runningDepth = depth;
  try {
    step = outcomeOf(resultOf(run(), Style.Public));
  } catch (thrown) {
    step = thrown instanceof Interrupt && !thrown.limit ? pause() : outcomeOf(new Failed(errorOfThrown(thrown)));
  } finally {
    runningDepth = 0;
    if (!(step && "memory" in step && step.memory === vm.exports) && !isOversized()) spare = vm.exports;
    Object.assign(vm, before, { exports, epoch, arena, hasGrown });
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
  image: Image,
  activation: unknown,
  options: AsyncOptions | undefined,
): Promise<unknown> {
  checkActivation(activation);
  const signal = signalOf(options);
  const limits = withLimits(image.settings.limits, ownOption(options, "limits"));
  const depth = vm.isBusy ? runningDepth + 1 : 0;
  if (depth > limits.depth) {
    const { source, root } = image.units[0];
    throw new CelLimitError("depth", `evaluations are ${describeExcess("depth", limits)}`, source, root);
  }
  // A host function started this one, and its own evaluation has the VM until it returns.
  if (vm.isBusy) await Promise.resolve();
  signal?.throwIfAborted();
  const waiting: Waiting = { signal, promise: undefined, deliver: undefined, answer: undefined, owed: 0 };
  let step = advance(undefined, depth, () => start(image, activation, options, limits, waiting));
  while ("memory" in step) {
    const paused = step;
    const own = paused.memory instanceof Uint8Array ? undefined : paused.memory;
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
