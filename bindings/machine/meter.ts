// The host's side of the cost and memory limits.
import { State } from "../../assembly/shared/layout.js";
import type { Limits } from "../base/limits.js";
import { current } from "./evaluation.js";
import { memory } from "./memory.js";

/** Thrown through the VM to end an evaluation. It is no Error, so it costs no stack trace. */
export class Interrupt {
  /** The limit that was reached; none when the evaluation waits for a promise. */
  readonly limit: keyof Limits | undefined;
  readonly summary: string | undefined;

  constructor(limit?: keyof Limits, summary?: string) {
    this.limit = limit;
    this.summary = summary;
  }
}

export function charge(cost: number): void {
  if ((memory.f64[State.Spent >> 3] += cost) > memory.f64[State.Budget >> 3]) throw new Interrupt("cost");
}

/** With what the earlier rules of a set have spent. */
export function spentInAll(): number {
  return memory.f64[State.Spent >> 3] + (current.image.guards ? memory.f64[State.TotalSpent >> 3] : 0);
}

/** Counts memory that is taken on the host against the evaluation's limit. */
export function reserve(bytes: number): void {
  const end = memory.i32[State.MemoryEnd >> 2] - bytes;
  if (end < memory.i32[State.Heap >> 2]) throw new Interrupt("memory");
  memory.i32[State.MemoryEnd >> 2] = end;
  if (end < memory.i32[State.Ceiling >> 2]) memory.i32[State.Ceiling >> 2] = end;
}

/** The depth of a value's parts. */
export function deeper(depth: number): number {
  if (depth >= current.limits.dataDepth) throw new Interrupt("dataDepth");
  return depth + 1;
}
