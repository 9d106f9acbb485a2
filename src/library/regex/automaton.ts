// A pattern as an automaton for the VM. re2js parses and compiles it; this reads its program.
import { Step } from "../../../assembly/shared/layout.js";
import { LAST_CODE_POINT, type Pattern } from "../../../bindings/code/pattern.js";
import { type Instruction, Operation, compileProgram, isAlternative } from "./program.js";

const ANY = [0, LAST_CODE_POINT];
const ANY_BUT_NEWLINE = [0, 9, 11, LAST_CODE_POINT];

function rangesOf({ op, runes }: Instruction): ArrayLike<number> {
  if (op === Operation.AnyRune) return ANY;
  if (op === Operation.AnyRuneButNewline) return ANY_BUT_NEWLINE;
  return op === Operation.Runes ? runes : [runes[0], runes[0]];
}

/** Throws what re2js throws for a pattern that is not valid. */
export function compilePattern(source: string): Pattern {
  const { inst, start } = compileProgram(source).prog;
  const sets: number[][] = [];
  // A repeated class is the same array each time, and may be large.
  const byIdentity = new Map<ArrayLike<number>, number>();
  const byContent = new Map<string, number>();
  function setOf(ranges: ArrayLike<number>): number {
    let index = byIdentity.get(ranges);
    if (index === undefined) {
      const set = Array.from(ranges);
      const content = set.join();
      index = byContent.get(content) ?? sets.push(set) - 1;
      byContent.set(content, index);
      byIdentity.set(ranges, index);
    }
    return index;
  }
  const steps: number[] = [];
  for (const instruction of inst) {
    const { op, out, arg } = instruction;
    if (op === Operation.Fail) steps.push(Step.Fail, 0, 0);
    else if (op === Operation.Match) steps.push(Step.Match, 0, 0);
    else if (isAlternative(op)) steps.push(Step.Split, out, arg);
    else if (op === Operation.EmptyWidth) steps.push(Step.Assert, out, arg);
    else if (op === Operation.Capture || op === Operation.Nothing) steps.push(Step.Assert, out, 0);
    else steps.push(Step.Character, out, setOf(rangesOf(instruction)));
  }
  return { source, start, steps, sets };
}
