// A pattern as an automaton for the VM. re2js parses and compiles it; this reads its program.
import { RE2JS } from "re2js";
import { Step } from "../../../assembly/shared/layout.js";
import { LAST_CODE_POINT, type Pattern } from "../../../bindings/code/pattern.js";

/** The operations of re2js's program, whose version is pinned. */
enum Operation {
  Alternative = 1,
  AlternativeMatch,
  Capture,
  EmptyWidth,
  Fail,
  Match,
  Nothing,
  Runes,
  OneRune,
  AnyRune,
  AnyRuneButNewline,
}

interface Instruction {
  op: Operation;
  out: number;
  arg: number;
  runes: ArrayLike<number>;
}

const FOLD_CASE = 1;
const ANY = [0, LAST_CODE_POINT];
const ANY_BUT_NEWLINE = [0, 9, 11, LAST_CODE_POINT];

function programOf(source: string): { inst: Instruction[]; start: number } {
  return (RE2JS.compile(source).re2() as unknown as { prog: { inst: Instruction[]; start: number } }).prog;
}

const caseVariants = new Map<number, number[]>();

/** re2js spells out the cases of a class. A second member, which has none, keeps it from becoming a letter again. */
function inAnyCase(point: number): number[] {
  let ranges = caseVariants.get(point);
  if (!ranges) {
    const { inst } = programOf(`(?i)[\\x{${point.toString(16)}}\\x{10ffff}]`);
    ranges = Array.from(inst.find(({ op }) => op === Operation.Runes)?.runes ?? []).slice(0, -2);
    caseVariants.set(point, ranges);
  }
  return ranges;
}

function rangesOf({ op, arg, runes }: Instruction): ArrayLike<number> {
  if (op === Operation.AnyRune) return ANY;
  if (op === Operation.AnyRuneButNewline) return ANY_BUT_NEWLINE;
  if (op === Operation.Runes && runes.length !== 1) return runes;
  return op === Operation.Runes && arg & FOLD_CASE ? inAnyCase(runes[0]) : [runes[0], runes[0]];
}

/** Throws what re2js throws for a pattern that is not valid. */
export function compilePattern(source: string): Pattern {
  const { inst, start } = programOf(source);
  const sets: number[][] = [];
  // A repeated class is the same array each time, and may be large.
  const byIdentity = new Map<ArrayLike<number>, number>();
  const byContent = new Map<string, number>();
  function setOf(ranges: ArrayLike<number>): number {
    let index = byIdentity.get(ranges);
    if (index === undefined) {
      const set = Array.from(ranges);
      index = byContent.get(set.join()) ?? sets.push(set) - 1;
      byContent.set(set.join(), index);
      byIdentity.set(ranges, index);
    }
    return index;
  }
  const steps = inst.flatMap((instruction) => {
    const { op, out, arg } = instruction;
    if (op === Operation.Fail) return [Step.Fail, 0, 0];
    if (op === Operation.Match) return [Step.Match, 0, 0];
    if (op <= Operation.AlternativeMatch) return [Step.Split, out, arg];
    if (op >= Operation.Runes) return [Step.Character, out, setOf(rangesOf(instruction))];
    return [Step.Assert, out, op === Operation.EmptyWidth ? arg : 0];
  });
  return { source, start, steps, sets };
}
