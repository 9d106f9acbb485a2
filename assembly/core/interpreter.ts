// The loop: fast paths for as long as they apply, then one instruction in full.
import { FINISHED, runFastPaths } from "./fast-paths";
import { execute, result } from "./instructions";
import { charge } from "./meter";

/** Returns 0 for false, 1 for true, or the address of any other result. */
export function interpret(pc: usize, frame: usize): usize {
  while (true) {
    pc = runFastPaths(pc, frame);
    if (pc & FINISHED) return pc >> 1;
    // The fast paths add to the cost without looking at the limit.
    charge(0);
    pc = execute(pc, frame);
    if (pc == 0) return result;
  }
}
