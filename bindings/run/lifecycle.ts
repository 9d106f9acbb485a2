// Begins and ends evaluations. One that a host function starts runs above the one that called it.
import { State } from "../../assembly/shared/layout.js";
import { describe } from "../base/describe.js";
import { CelLimitError } from "../base/errors.js";
import { type Limits, describeExcess, withLimits } from "../base/limits.js";
import { ownOption } from "../base/options.js";
import { TOO_DEEP_FOR_STACK } from "../host/outcomes.js";
import { type EvaluateOptions, type SavedEvaluation, current } from "../machine/evaluation.js";
import type { Executable } from "../machine/executable.js";
import { releaseHandles, shrinkHandles } from "../machine/handles.js";
import { memory } from "../machine/memory.js";
import { applyLimits, dropInstance, isOversized, makeResident } from "./instances.js";
import { loadImage } from "./load-image.js";

/** An object, a `Map`, or a function from a name to its value. */
export type Activation = object | ((name: string) => unknown);

const outer: { host: SavedEvaluation; state: Int32Array }[] = [];
/** Programs that ran more than once inside others, and had to be loaded for the occasion. */
const pendingResidents = new Set<Executable>();
const MAX_PENDING_RESIDENTS = 64;
const UNCHECKED_NESTING = 8;
const SPARE_FRAMES = 1000;

export function checkActivation(activation: unknown): void {
  if (
    activation === undefined ||
    typeof activation === "function" ||
    (typeof activation === "object" && !Array.isArray(activation))
  )
    return;
  throw new TypeError(`The variables must be an object, a Map or a function, not ${describe(activation)}`);
}

const OPTIONS = ["limits", "context", "signal", "as", "costs"];

/** One object may serve several kinds of evaluation, so only an option that none of them takes is refused. */
export function checkEvaluateOptions(options: unknown): void {
  if (typeof options !== "object") return;
  for (const name in options) {
    if (!OPTIONS.includes(name) && Object.hasOwn(options as object, name))
      throw new TypeError(`An evaluation has no option "${name}". The options are ${OPTIONS.join(", ")}`);
  }
}

const descend = (frames: number): number => (frames === 0 ? 0 : 1 + descend(frames - 1));

/** Wording an error needs some stack, so nesting ends a little before the stack does. */
function hasStackLeft(): boolean {
  try {
    return descend(SPARE_FRAMES) > 0;
  } catch {
    return false;
  }
}

function checkNesting({ image }: Executable, limits: Readonly<Limits>): void {
  const lower = limits.depth < current.limits.depth ? limits : current.limits;
  if (outer.length < lower.depth && (outer.length < UNCHECKED_NESTING || hasStackLeft())) return;
  const summary = outer.length < lower.depth ? TOO_DEEP_FOR_STACK : `evaluations are ${describeExcess("depth", lower)}`;
  throw new CelLimitError("depth", summary, image.units.at(0)?.source ?? "", { start: 0, end: 0 });
}

function enterNested(executable: Executable, limits: Readonly<Limits>): void {
  checkNesting(executable, limits);
  outer.push({ host: { ...current }, state: memory.i32.slice(State.Start >> 2, State.End >> 2) });
  try {
    current.scratch = undefined;
    current.mayWait = false;
    current.isNested = true;
    const isResident = executable.epoch === memory.epoch;
    if (!isResident && executable.hasRunNested && pendingResidents.size < MAX_PENDING_RESIDENTS)
      pendingResidents.add(executable);
    executable.hasRunNested = true;
    // A frame serves one evaluation at a time.
    const isFree = isResident && !outer.some(({ host }) => host.frame === executable.frame);
    current.frame = isFree ? executable.frame : loadImage(executable);
    applyLimits(limits, memory.i32[State.Heap >> 2]);
  } catch (thrown) {
    leaveNested();
    throw thrown;
  }
}

function leaveNested(): void {
  const { host, state } = outer.pop() as (typeof outer)[number];
  releaseHandles(host.handleCount);
  Object.assign(current, host);
  current.needsTidying = true;
  memory.i32.set(state, State.Start >> 2);
}

function enterSlowly(executable: Executable, options: EvaluateOptions | undefined): void {
  checkEvaluateOptions(options);
  const limits = withLimits(executable.limits, ownOption(options, "limits"));
  current.evict?.();
  if (current.isBusy) enterNested(executable, limits);
  else {
    if (executable.epoch !== memory.epoch) makeResident(executable);
    if (limits !== current.limits) applyLimits(limits, memory.arena);
    current.frame = executable.frame;
  }
  current.options = options;
  if (options !== undefined) current.needsTidying = true;
}

/** Every call that returns must be followed by `leave`. */
export function enter(executable: Executable, activation: unknown, options: EvaluateOptions | undefined): void {
  const isReady = executable.epoch === memory.epoch && executable.limits === current.limits;
  if (isReady && current.isBusy === false && options === undefined) current.frame = executable.frame;
  else enterSlowly(executable, options);
  current.isBusy = true;
  current.executable = executable;
  current.activation = activation;
}

/** The work that only some evaluations leave behind. */
function tidy(): void {
  const mayHaveMatched = current.scratch !== undefined;
  current.needsTidying = false;
  current.options = undefined;
  current.scratch = undefined;
  current.mayWait = false;
  shrinkHandles();
  // `RegExp.input` holds the last text that any pattern matched, which may be a large input.
  if (mayHaveMatched) /^/.test("");
  if (memory.hasGrown && isOversized()) dropInstance();
  memory.hasGrown = false;
  if (pendingResidents.size === 0) return;
  for (const guest of pendingResidents) if (guest.epoch !== memory.epoch) makeResident(guest);
  pendingResidents.clear();
}

export function leave(): void {
  if (current.isNested === true) return leaveNested();
  releaseHandles(1);
  current.isBusy = false;
  current.activation = undefined;
  if (current.needsTidying === true) tidy();
}

/** Whether `evaluateAsync` began the outermost of the running evaluations. */
export const isWithinAsync = (): boolean => (outer.at(0)?.host ?? current).mayWait;
