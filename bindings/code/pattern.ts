import { Step } from "../../assembly/shared/layout.js";

/** A regular expression as a nondeterministic automaton over code points. */
export interface Pattern {
  /** For messages and listings. */
  readonly source: string;
  readonly start: number;
  /** Three numbers for each step: its `Step`, the next step, and its argument. */
  readonly steps: readonly number[];
  /** The first and last code point of each range, in ascending order. */
  readonly sets: readonly (readonly number[])[];
  /** Linking keeps a pattern's tables for as long as the pattern lives. This tells a cache that holds it their size. */
  readonly onTablesBuilt?: (bytes: number) => void;
}

/** About how much of the heap a pattern holds, without its tables. An array that grew by pushing has spare room. */
export function patternBytes({ source, steps, sets }: Pick<Pattern, "source" | "steps" | "sets">): number {
  return sets.reduce((bytes, set) => bytes + 64 + 8 * set.length, 600 + 2 * source.length + 12 * steps.length);
}

export const LAST_CODE_POINT = 0x10ffff;

export function isValidPattern({ start, steps, sets }: Pattern): boolean {
  const count = steps.length / 3;
  for (let at = 0; at < steps.length; at += 3) {
    const kind: Step = steps[at];
    const bound = kind === Step.Split ? count : kind === Step.Character ? sets.length : 64;
    if (kind > Step.Character || steps[at + 1] >= count || steps[at + 2] >= bound) return false;
  }
  const isAscending = (set: readonly number[]): boolean =>
    set.length % 2 === 0 &&
    set.every((point, i) => point <= LAST_CODE_POINT && (i === 0 || point >= set[i - 1] + (1 - (i % 2))));
  return Number.isInteger(count) && start < count && sets.every(isAscending);
}
