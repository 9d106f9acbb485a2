// Reading ahead is free of charge, so it must stay cheap when loops come back to the same objects again and again.
import { State } from "../../assembly/shared/layout.js";
import { current, scratch } from "../machine/evaluation.js";
import { memory } from "../machine/memory.js";
import { reserve, spentInAll } from "../machine/meter.js";

/** An evaluation is not watched during its first loops, nor while it is cheap. */
const FREE_STARTS = 4;
const FREE_COST = 2000;
/** Later passes are sampled, at random so that no expression can avoid it. Neither results nor costs depend on this. */
const SAMPLED = 1 / 4;
const MAX_SAMPLES = 3;

const FREE_HANDLES = 4096;
/** With the copies that the growing array of handles leaves behind. */
const HANDLE_BYTES = 48;

/** Scanning an object lists all of its keys, however many. So an evaluation that keeps returning to one array stops it. */
export function notePass(array: unknown): void {
  if (spentInAll() <= FREE_COST || memory.i32[State.LoopStarts >> 2] <= FREE_STARTS || Math.random() >= SAMPLED) return;
  const own = scratch();
  const samples = own.memoOf(notePass);
  const count = ((samples.get(array) as number | undefined) ?? 0) + 1;
  samples.set(array, count);
  if (count === MAX_SAMPLES) own.mayScan = false;
}

export function mayScanNow(): boolean {
  return current.scratch?.mayScan !== false;
}

/** Counts the handles from `first` on against the memory limit, once there are many. */
export function reserveHandles(first: number): void {
  if (current.handleCount > FREE_HANDLES) reserve(HANDLE_BYTES * (current.handleCount - first));
}
