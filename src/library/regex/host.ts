// Patterns that are matched on the host, by re2js: those that are computed, and those whose captures are wanted.
import { RE2JS } from "re2js";
import { BoundedCache } from "../../../bindings/base/bounded-cache.js";
import { DEFAULT_LIMITS } from "../../../bindings/base/limits.js";
import type { Call } from "../../../bindings/code/declarations.js";
import { sizeOfPattern } from "./size.js";

/** The cost of compiling, for each instruction. */
const COMPILE_COST = 40;
/** Any pattern takes as long to set up as this many instructions do. */
const SET_UP_WORK = 90;
/** What an estimate assumes of a pattern. */
export const MAX_INSTRUCTIONS = DEFAULT_LIMITS.regexSize;

export interface HostPattern {
  readonly regex: RE2JS;
  readonly instructions: number;
}

const compiled = new BoundedCache<RE2JS>(20_000);

/** Compiling is charged once in each evaluation, whether or not the pattern is cached. */
export function hostPattern(call: Call, source: string): HostPattern {
  const known = call.once(compiled, () => new Map<string, HostPattern>());
  let pattern = known.get(source);
  if (!pattern) {
    call.charge(source.length);
    const { instructions, work } = sizeOfPattern(source);
    if (work > call.limits.regexSize) call.exceed("regexSize");
    call.charge(COMPILE_COST * (work + SET_UP_WORK));
    known.set(
      source,
      (pattern = { regex: compiled.get(source, work + 100, () => RE2JS.compile(source)), instructions }),
    );
  }
  return pattern;
}

/** For a pattern of this length. */
export function mostCompileCost(length: number): number {
  return length + COMPILE_COST * (MAX_INSTRUCTIONS + SET_UP_WORK);
}
