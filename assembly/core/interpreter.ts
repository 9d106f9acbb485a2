// The loop: fast paths for as long as they apply, then one instruction in full.
import { FINISHED, runFastPaths } from "./fast-paths";
import { execute, result } from "./instructions";
import { charge } from "./meter";

function executeFrom(pc: usize, frame: usize): usize {
  do {
    // The fast paths add to the cost without looking at the limit.
    charge(0);
    pc = execute(pc, frame);
    if (pc == 0) return result;
    pc = runFastPaths(pc, frame);
  } while (!(pc & FINISHED));
  return pc >> 1;
}

/** Returns 0 for false, 1 for true, or the address of any other result. Most programs never leave the fast paths. */
@inline
export function interpret(pc: usize, frame: usize): usize {
  pc = runFastPaths(pc, frame);
  return pc & FINISHED ? pc >> 1 : executeFrom(pc, frame);
}
