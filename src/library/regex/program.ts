// Compiles a pattern with re2js, and describes the internals of it that we read. Its version is pinned.
import { RE2JS } from "re2js";

export enum Operation {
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

export interface Instruction {
  readonly op: Operation;
  out: number;
  arg: number;
  /** The first and last code point of each range, or for `OneRune` the code point. */
  runes: Int32Array;
}

interface Program {
  inst: Instruction[];
  start: number;
  /** The assertions that must hold where any match starts. */
  startCond(): number;
}

/** The instructions to try at this position and at the next, in either order. */
export interface Machine {
  readonly q0: { readonly size: number };
  readonly q1: { readonly size: number };
}

export interface Engine {
  readonly prog: Program;
  readonly numSubexp: number;
  cond: number;
  /** Simulates the program. re2js's other strategies read the text in ways that cannot be metered. */
  doExecuteNFA(text: object, from: number, anchor: number, offsets: number): readonly number[] | null;
  /** A search takes the last of these, or makes one, and puts it back when it ends. */
  readonly machinePool: readonly Machine[];
}

export const isAlternative = (op: Operation): boolean =>
  op === Operation.Alternative || op === Operation.AlternativeMatch;

/**
 * An alternative that never matches. With it in front, re2js builds neither a prefilter nor a one-pass matcher. We use
 * neither, and the second copies a class for each instruction, so that `^[...]{990}$` can take a gigabyte.
 */
const DECOY = String.raw`\z.|`;

/** The decoy is instructions 1 and 2, and the split that leads to them. A pattern that never matches has no split. */
function removeDecoy(program: Program): void {
  const { inst } = program;
  const split = inst.findIndex(({ op, out }) => isAlternative(op) && out === 1);
  const moved = (index: number): number =>
    index === split ? moved(inst[split].arg) : Math.max(0, index - (split > 0 && index > split ? 3 : 2));
  program.start = moved(program.start);
  program.inst = inst.filter((_, index) => index !== 1 && index !== 2 && index !== split);
  for (const instruction of program.inst) {
    instruction.out = moved(instruction.out);
    if (isAlternative(instruction.op)) instruction.arg = moved(instruction.arg);
  }
}

/** Fewer than 3,000 characters have another case, which bounds this. */
const caseVariants = new Map<number, Int32Array>();

/** re2js lists every case of a letter in a class. A second member keeps it from turning the class back into a letter. */
function inAnyCase(point: number): Int32Array {
  let ranges = caseVariants.get(point);
  if (ranges) return ranges;
  // Only K and S have a third case among the ASCII letters: the Kelvin sign and the long s.
  if (point >= 0x41 && point <= 0x5a && point !== 0x4b && point !== 0x53)
    ranges = Int32Array.of(point, point, point + 32, point + 32);
  else {
    const { inst } = compileProgram(`(?i)[\\x{${point.toString(16)}}\\x{10ffff}]`).prog;
    ranges = Int32Array.from(inst.find(({ op }) => op === Operation.Runes)?.runes ?? []).slice(0, -2);
  }
  caseVariants.set(point, ranges);
  return ranges;
}

/** Throws what re2js throws for a pattern that is not valid. */
export function compileProgram(source: string): Engine {
  let engine: Engine;
  try {
    engine = RE2JS.compile(DECOY + source).re2() as unknown as Engine;
  } catch (thrown) {
    if (thrown instanceof Error) thrown.message = thrown.message.replace(`\`${DECOY}`, "`");
    throw thrown;
  }
  removeDecoy(engine.prog);
  // re2js keeps a letter that ignores case as one rune, and would look up its other cases at every comparison.
  for (const each of engine.prog.inst)
    if (each.op === Operation.Runes && each.runes.length === 1) each.runes = inAnyCase(each.runes[0]);
  engine.cond = engine.prog.startCond();
  return engine;
}
