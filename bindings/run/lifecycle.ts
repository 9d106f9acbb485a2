// Begins and ends evaluations. One that a host function starts runs above the one that called it.
import { State } from "../../assembly/shared/layout.js";
import { describe } from "../base/describe.js";
import { CelLimitError } from "../base/errors.js";
import { describeExcess, withLimits } from "../base/limits.js";
import { ownOption } from "../base/options.js";
import { type EvaluateOptions, type SavedEvaluation, current } from "../machine/evaluation.js";
import type { Executable } from "../machine/executable.js";
import { memory } from "../machine/memory.js";
import { applyLimits, dropInstance, isOversized, makeResident } from "./instances.js";
import { loadImage } from "./load-image.js";

/** An object, a `Map`, or a function from a name to its value. */
export type Activation = object | ((name: string) => unknown);

/** A handle array that has grown past this is replaced rather than cleared. */
const MAX_HANDLES = 4096;

const outer: { host: SavedEvaluation; state: Int32Array }[] = [];
/** Programs that ran more than once inside others, and had to be loaded for the occasion. */
const pendingResidents = new Set<Executable>();

export function checkActivation(activation: unknown): void {
  if (
    activation === undefined ||
    typeof activation === "function" ||
    (typeof activation === "object" && !Array.isArray(activation))
  )
    return;
  throw new TypeError(`The variables must be an object, a Map or a function, not ${describe(activation)}`);
}

function enterNested(executable: Executable, options: EvaluateOptions | undefined): void {
  const limits = withLimits(executable.image.settings.limits, ownOption(options, "limits"));
  if (outer.length >= Math.min(limits.depth, current.limits.depth)) {
    const summary = `evaluations are ${describeExcess("depth", limits.depth < current.limits.depth ? limits : current.limits)}`;
    throw new CelLimitError("depth", summary, executable.image.units.at(0)?.source ?? "", { start: 0, end: 0 });
  }
  outer.push({ host: { ...current }, state: memory.i32.slice(State.Start >> 2, State.End >> 2) });
  try {
    current.scratch = undefined;
    current.isNested = true;
    // A frame serves one evaluation at a time.
    const isResident = executable.epoch === memory.epoch;
    if (!isResident && executable.hasRunNested && pendingResidents.size < 64) pendingResidents.add(executable);
    executable.hasRunNested = true;
    current.frame =
      isResident && !outer.some(({ host }) => host.frame === executable.frame)
        ? executable.frame
        : loadImage(executable);
    applyLimits(limits, memory.i32[State.Heap >> 2]);
  } catch (thrown) {
    leaveNested();
    throw thrown;
  }
}

function leaveNested(): void {
  const { host, state } = outer.pop() as (typeof outer)[number];
  current.handles.fill(undefined, host.handleCount, current.handleCount);
  Object.assign(current, host);
  memory.i32.set(state, State.Start >> 2);
}

function prepare(executable: Executable, options: EvaluateOptions | undefined): void {
  const limits = withLimits(executable.image.settings.limits, ownOption(options, "limits"));
  for (const guest of pendingResidents) if (guest.epoch !== memory.epoch) makeResident(guest);
  pendingResidents.clear();
  if (executable.epoch !== memory.epoch) makeResident(executable);
  applyLimits(limits, memory.arena);
}

/** Every call that returns must be followed by `leave`. */
export function enter(executable: Executable, activation: unknown, options: EvaluateOptions | undefined): void {
  if (current.isBusy) enterNested(executable, options);
  else {
    if (
      executable.epoch !== memory.epoch ||
      current.limits !== executable.image.settings.limits ||
      options?.limits !== undefined
    )
      prepare(executable, options);
    current.frame = executable.frame;
    current.isBusy = true;
  }
  current.executable = executable;
  current.activation = activation;
  current.options = options;
}

/** The rare work after an evaluation. */
function tidy(): void {
  current.scratch = undefined;
  if (current.handles.length > MAX_HANDLES) current.handles = [undefined];
  if (memory.hasGrown && isOversized()) dropInstance();
  else if (pendingResidents.size > 0) prepare(current.executable, undefined);
  else applyLimits(current.limits, memory.arena);
  memory.hasGrown = false;
}

export function leave(): void {
  if (outer.length > 0) return leaveNested();
  const { handles, handleCount } = current;
  const { i32 } = memory;
  for (let i = 1; i < handleCount; i++) handles[i] = undefined;
  current.handleCount = 1;
  current.isBusy = false;
  current.activation = undefined;
  current.options = undefined;
  i32[State.Heap >> 2] = memory.arena;
  if (
    current.scratch !== undefined ||
    memory.hasGrown ||
    handleCount > MAX_HANDLES ||
    i32[State.MemoryEnd >> 2] !== current.memoryEnd
  )
    tidy();
}
