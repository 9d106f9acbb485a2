// An evaluation that reports the values of its Trace nodes.
import { State, Tag } from "../../assembly/shared/layout.js";
import { detached } from "../base/bounded-cache.js";
import type { CelEvalError } from "../base/errors.js";
import { DYN } from "../code/type.js";
import { highOf, idOf, lowOf, setBool, setCell, sizeOf, tagOf } from "../machine/cells.js";
import { type EvaluateOptions, current, scratch } from "../machine/evaluation.js";
import type { Executable } from "../machine/executable.js";
import { allocateCells, memory } from "../machine/memory.js";
import { REFUSED, Style, fromCell, refusal } from "../marshal/from-cell.js";
import { readPrefix } from "../marshal/strings.js";
import { errorOfCell } from "../report/error-messages.js";
import { errorOfThrown, spent } from "./evaluate.js";
import { beginRun } from "./input.js";
import { applyLimits } from "./instances.js";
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
    this.header = memory.i32[cell >> 2];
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
  const { limits } = current;
  let budget = TOTAL_BUDGET;

  function attempt(act: (cell: number) => Seen | undefined): Seen | undefined {
    const cost = Math.max(2 * SAMPLE, Math.min(VALUE_BUDGET, budget));
    applyLimits({ ...limits, cost, memory: 200 * VALUE_BUDGET }, memory.i32[State.Heap >> 2]);
    memory.f64[State.Spent >> 3] = 0;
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
    const value = fromCell(cell, DYN, Style.Public);
    if (value !== REFUSED) return { value };
    return tagOf(cell) === Tag.Int ? { error: errorOfCell(refusal.cell) } : undefined;
  }

  function beginning(cell: number, { header, size, low, high }: Snapshot): Seen | undefined {
    setCell(cell, header, Math.min(size, SAMPLE), low, high);
    if (tagOf(cell) === Tag.String) return { value: detached(readPrefix(cell, SAMPLE)), truncated: true };
    if (tagOf(cell) !== Tag.List && tagOf(cell) !== Tag.Bytes) return undefined;
    const value = fromCell(cell, DYN, Style.Public);
    return value === REFUSED ? undefined : { value, truncated: true };
  }

  return (snapshot) =>
    attempt((cell) => whole(cell, snapshot)) ?? attempt((cell) => beginning(cell, snapshot)) ?? { truncated: true };
}

export function trace<T>(executable: Executable, activation: unknown, options: EvaluateOptions, tracer: Tracer<T>): T {
  enter(executable, activation, options);
  try {
    let limit: CelEvalError | undefined;
    scratch().onTrace = (id, cell) => {
      const snapshot = new Snapshot(cell);
      if (tracer.report(id, snapshot) && !snapshot.failed) setBool(cell, true);
    };
    try {
      beginRun();
      memory.exports.run(0);
    } catch (thrown) {
      limit = errorOfThrown(thrown);
    }
    return tracer.finish(createLook(), limit);
  } finally {
    leave();
  }
}
