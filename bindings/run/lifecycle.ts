// Begins and ends evaluations. One that a host function starts runs above the one that called it.
import { State } from "../../assembly/shared/layout.js";
import { CelLimitError } from "../errors.js";
import { describeExcess, withLimits } from "../limits.js";
import type { Image } from "../link/image.js";
import { describe } from "../values/describe.js";
import { applyLimits, dropInstance, isOversized, makeResident } from "../vm/instances.js";
import { loadImage } from "../vm/load-image.js";
import { type EvaluateOptions, vm } from "../vm/machine.js";
import { ownOption } from "../options.js";

/** An object, a `Map`, or a function from a name to its value. */
export type Activation = object | ((name: string) => unknown);

/** A handle array that has grown past this is replaced rather than cleared. */
const MOST_HANDLES = 4096;

/** The fields of `vm` that belong to one evaluation. */
export type SavedEvaluation = Pick<
  typeof vm,
  | "image"
  | "isBusy"
  | "frame"
  | "limits"
  | "memoryEnd"
  | "activation"
  | "options"
  | "scratch"
  | "matching"
  | "handles"
  | "handleCount"
>;

export function saveEvaluation(): SavedEvaluation {
  const { image, isBusy, frame, limits, memoryEnd, activation, options, scratch, matching, handles, handleCount } = vm;
  return { image, isBusy, frame, limits, memoryEnd, activation, options, scratch, matching, handles, handleCount };
}

const outer: { host: SavedEvaluation; state: Int32Array }[] = [];
/** Programs that ran more than once inside others, and had to be loaded for the occasion. */
const homeless = new Set<Image>();

export const isNested = (): boolean => outer.length > 0;

export function checkActivation(activation: unknown): void {
  if (
    activation === undefined ||
    typeof activation === "function" ||
    (typeof activation === "object" && !Array.isArray(activation))
  )
    return;
  throw new TypeError(`The variables must be an object, a Map or a function, not ${describe(activation)}`);
}

function enterNested(image: Image, options: EvaluateOptions | undefined): void {
  const limits = withLimits(image.settings.limits, ownOption(options, "limits"));
  if (outer.length >= Math.min(limits.depth, vm.limits.depth)) {
    const summary = `evaluations are ${describeExcess("depth", limits.depth < vm.limits.depth ? limits : vm.limits)}`;
    throw new CelLimitError("depth", summary, image.units.at(0)?.source ?? "", { start: 0, end: 0 });
  }
  outer.push({ host: saveEvaluation(), state: vm.i32.slice(State.Start >> 2, State.End >> 2) });
  try {
    vm.scratch = undefined;
    // A frame serves one evaluation at a time.
    const isResident = image.epoch === vm.epoch;
    if (!isResident && image.hasRunNested && homeless.size < 64) homeless.add(image);
    image.hasRunNested = true;
    vm.frame = isResident && !outer.some(({ host }) => host.frame === image.frame) ? image.frame : loadImage(image);
    applyLimits(limits, vm.i32[State.Heap >> 2]);
  } catch (thrown) {
    leaveNested();
    throw thrown;
  }
}

function leaveNested(): void {
  const { host, state } = outer.pop() as (typeof outer)[number];
  vm.handles.fill(undefined, host.handleCount, vm.handleCount);
  Object.assign(vm, host);
  vm.i32.set(state, State.Start >> 2);
}

function prepare(image: Image, options: EvaluateOptions | undefined): void {
  const limits = withLimits(image.settings.limits, ownOption(options, "limits"));
  for (const guest of homeless) if (guest.epoch !== vm.epoch) makeResident(guest);
  homeless.clear();
  if (image.epoch !== vm.epoch) makeResident(image);
  applyLimits(limits, vm.arena);
}

/** Every call that returns must be followed by `leave`. */
export function enter(image: Image, activation: unknown, options: EvaluateOptions | undefined): void {
  if (vm.isBusy) enterNested(image, options);
  else {
    if (image.epoch !== vm.epoch || vm.limits !== image.settings.limits || options?.limits !== undefined)
      prepare(image, options);
    vm.frame = image.frame;
    vm.isBusy = true;
  }
  vm.image = image;
  vm.activation = activation;
  vm.options = options;
}

/** The rare work after an evaluation. */
function tidy(): void {
  vm.scratch = undefined;
  if (vm.handles.length > MOST_HANDLES) vm.handles = [undefined];
  if (vm.hasGrown && isOversized()) dropInstance();
  else if (homeless.size > 0) prepare(vm.image, undefined);
  else applyLimits(vm.limits, vm.arena);
  vm.hasGrown = false;
}

export function leave(): void {
  if (outer.length > 0) return leaveNested();
  const { handles, handleCount, i32 } = vm;
  for (let i = 1; i < handleCount; i++) handles[i] = undefined;
  vm.handleCount = 1;
  vm.isBusy = false;
  vm.activation = undefined;
  vm.options = undefined;
  i32[State.Heap >> 2] = vm.arena;
  if (
    vm.scratch !== undefined ||
    vm.hasGrown ||
    handleCount > MOST_HANDLES ||
    i32[State.MemoryEnd >> 2] !== vm.memoryEnd
  )
    tidy();
}
