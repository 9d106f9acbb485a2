// Patterns that are matched on the host, by re2js: those that are computed, and those whose captures are wanted.
import { BoundedCache } from "../../../bindings/base/bounded-cache.js";
import { DEFAULT_LIMITS } from "../../../bindings/base/limits.js";
import type { Call } from "../../../bindings/code/declarations.js";
import { type Engine, compileProgram } from "./program.js";
import { sizeWithin } from "./size.js";

/** The cost of compiling, for each instruction. */
const COMPILE_COST = 40;
/** Any pattern takes as long to set up as this many instructions do. */
const SET_UP_WORK = 90;
/** What an estimate assumes of a pattern. */
export const MAX_INSTRUCTIONS = DEFAULT_LIMITS.regexSize;

/** What re2js holds for a pattern, for each instruction and for each array of ranges, once it has searched with it. */
const PATTERN_BYTES = 4000;
const INSTRUCTION_BYTES = 200;
const ARRAY_BYTES = 200;
const CACHE_BYTES = 8 << 20;

/** Looking a character up in a class with more bounds than this, such as `\pL`, takes twice as long as another step. */
const LARGE_CLASS = 64;
export const MAX_STEP_COST = 2;

export interface HostPattern {
  readonly engine: Engine;
  readonly bytes: number;
  /** The cost of trying one instruction at one position. */
  readonly stepCost: number;
}

const compiled = new BoundedCache<HostPattern>(CACHE_BYTES);

function compileForHost(source: string): HostPattern {
  const engine = compileProgram(source);
  const { inst } = engine.prog;
  let bytes = PATTERN_BYTES + 2 * source.length + INSTRUCTION_BYTES * inst.length;
  // The copies of a repeated class share one array.
  for (const runes of new Set(inst.map((instruction) => instruction.runes))) bytes += ARRAY_BYTES + 4 * runes.length;
  return { engine, bytes, stepCost: inst.some(({ runes }) => runes.length > LARGE_CLASS) ? MAX_STEP_COST : 1 };
}

/** Compiling is charged once in each evaluation, whether or not the pattern is cached. */
export function hostPattern(call: Call, source: string): HostPattern {
  const known = call.once(compiled, () => new Map<string, HostPattern>());
  let pattern = known.get(source);
  if (!pattern) {
    call.charge(source.length);
    const { work } = sizeWithin(source, call.limits) ?? call.exceed("regexSize");
    call.charge(COMPILE_COST * (work + SET_UP_WORK));
    pattern = compiled.get(source, ({ bytes }) => bytes, compileForHost);
    call.reserve(pattern.bytes);
    known.set(source, pattern);
  }
  return pattern;
}

/** The maximum cost of compiling a pattern of this length. */
export function maxCompileCost(length: number): number {
  return length + COMPILE_COST * (MAX_INSTRUCTIONS + SET_UP_WORK);
}
