// An evaluation that reports the values of its Trace nodes.
import { State, Tag } from "../../assembly/shared/layout.js";
import { REFUSED, Style, read, refusal } from "../boundary/read.js";
import { readActivation, activationReader } from "../boundary/read-ahead.js";
import type { CelEvalError } from "../errors.js";
import type { Image } from "../link/image.js";
import { DYN } from "../types/type.js";
import { applyLimits } from "../vm/instances.js";
import {
  type EvaluateOptions,
  allocateCells,
  highOf,
  idOf,
  lowOf,
  setBool,
  setCell,
  sizeOf,
  tagOf,
  vm,
} from "../vm/machine.js";
import { scratch } from "../vm/scratch.js";
import { errorOfCell } from "./error-messages.js";
import { errorOfThrown, spent } from "./evaluate.js";
import { enter, leave } from "./lifecycle.js";

/** What reading one value may cost, and all of them together. */
const VALUE_BUDGET = 20_000;
const TOTAL_BUDGET = 1_000_000;
/** The elements of a list, or the bytes of a text, that stand for one which costs more. */
const SAMPLE = 100;

/** A copy of a cell. What it points to stays in the arena until the evaluation ends, so it is read only if wanted. */
export class Snapshot {
  readonly header: number;
  readonly size: number;
  readonly low: number;
  readonly high: number;
  readonly failed: boolean;
  /** `undefined` unless it is a bool. */
  readonly truth: boolean | undefined;

  constructor(cell: number) {
    this.header = vm.i32[cell >> 2];
    this.size = sizeOf(cell);
    this.low = lowOf(cell);
    this.high = highOf(cell);
    this.failed = tagOf(cell) === Tag.Error;
    this.truth = tagOf(cell) === Tag.Bool ? idOf(cell) !== 0 : undefined;
  }
}

export interface Seen {
  readonly value?: unknown;
  readonly error?: CelEvalError;
  /** The value is too large, or a part of it is bad. `value` is its beginning, or is absent. */
  readonly truncated?: true;
}

export interface Tracer<T> {
  /** Returns whether the node is to give `true` in place of its value. An error stays. */
  report(id: number, snapshot: Snapshot): boolean;
  /** `limit` is what cut the evaluation short. Snapshots can be looked at only until this returns. */
  finish(look: (snapshot: Snapshot) => Seen, limit: CelEvalError | undefined): T;
}

function createLook(): (snapshot: Snapshot) => Seen {
  const { limits } = vm;
  let budget = TOTAL_BUDGET;

  function attempt(act: (cell: number) => Seen | undefined): Seen | undefined {
    const cost = Math.max(2 * SAMPLE, Math.min(VALUE_BUDGET, budget));
    applyLimits({ ...limits, cost, memory: 200 * VALUE_BUDGET }, vm.i32[State.Heap >> 2]);
    vm.f64[State.Spent >> 3] = 0;
    try {
      return act(allocateCells(1));
    } catch (thrown) {
      errorOfThrown(thrown);
      return undefined;
    } finally {
      budget -= Math.min(spent(), cost);
    }
  }

  function whole(cell: number, { header, size, low, high, failed }: Snapshot): Seen | undefined {
    setCell(cell, header, size, low, high);
    if (failed) return { error: errorOfCell(cell) };
    const value = read(cell, DYN, Style.Public);
    if (value !== REFUSED) return { value };
    return tagOf(cell) === Tag.Int ? { error: errorOfCell(refusal.cell) } : undefined;
  }

  function beginning(cell: number, { header, size, low, high }: Snapshot): Seen | undefined {
    setCell(cell, header, Math.min(size, SAMPLE), low, high);
    if (tagOf(cell) === Tag.String) setCell(cell, header, sizeOf(cell), low);
    else if (tagOf(cell) !== Tag.List && tagOf(cell) !== Tag.Bytes) return undefined;
    const value = read(cell, DYN, Style.Public);
    return value === REFUSED ? undefined : { value, truncated: true };
  }

  return (snapshot) =>
    attempt((cell) => whole(cell, snapshot)) ?? attempt((cell) => beginning(cell, snapshot)) ?? { truncated: true };
}

export function trace<T>(image: Image, activation: unknown, options: EvaluateOptions, tracer: Tracer<T>): T {
  enter(image, activation, options);
  try {
    let limit: CelEvalError | undefined;
    scratch().onTrace = (id, cell) => {
      const snapshot = new Snapshot(cell);
      if (tracer.report(id, snapshot) && !snapshot.failed) setBool(cell, true);
    };
    try {
      readActivation(activationReader(image), activation);
      vm.exports.evaluate(vm.frame);
    } catch (thrown) {
      limit = errorOfThrown(thrown);
    }
    return tracer.finish(createLook(), limit);
  } finally {
    leave();
  }
}
