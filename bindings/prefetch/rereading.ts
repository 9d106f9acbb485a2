// Prefetching is free of charge, so it must stay cheap when loops come back to the same objects again and again.
import { State } from "../../assembly/shared/layout.js";
import { current, scratch } from "../machine/evaluation.js";
import { memory } from "../machine/memory.js";
import { spentInAll } from "../machine/meter.js";

/** An evaluation is not watched during its first loops, nor while it is cheap. */
const FREE_STARTS = 4;
const FREE_COST = 2000;
/** Later passes are sampled, at random so that no expression can avoid it. Neither results nor costs depend on this. */
const SAMPLED = 1 / 4;
const MAX_SAMPLES = 3;

export const isCheapSoFar = (): boolean => spentInAll() <= FREE_COST;

function samplePass(array: unknown): void {
  const own = scratch();
  const samples = own.memoOf(samplePass);
  const count = ((samples.get(array) as number | undefined) ?? 0) + 1;
  samples.set(array, count);
  if (count === MAX_SAMPLES) own.mayScan = false;
}

/**
 * Scanning an object lists all of its keys, however many, so an evaluation that keeps returning to one array stops it.
 * `beginning` is the array over which a pass now begins, if one does.
 */
export function mayScan(beginning: unknown[] | undefined): boolean {
  if (memory.i32[State.LoopStarts >> 2] <= FREE_STARTS || isCheapSoFar()) return true;
  if (beginning && Math.random() < SAMPLED) samplePass(beginning);
  return current.scratch?.mayScan !== false;
}
