// Finds where a pattern matches. A search may read far past its match, so that finding all of them can be quadratic,
// though it seldom is. So the charge is for the work done: each instruction that is tried, at each position.
import { Assertion } from "../../../assembly/shared/layout.js";
import type { Call } from "../../../bindings/code/declarations.js";
import { type HostPattern, MAX_INSTRUCTIONS, MAX_STEP_COST, maxCompileCost } from "./host.js";
import type { Engine, Machine } from "./program.js";

/** The start and end of the whole match, and then of each group; -1 for a group that took no part. */
export type Match = readonly number[];

const UNANCHORED = 0;
const END_OF_TEXT = -1 << 3;

/** About what V8 takes for a slice of a string, or for joining two. */
export const PIECE_BYTES = 32;

const NEWLINE = 10;
/** A replacement can name no later group. */
const MAX_GROUPS = 9;
const SEARCH_COST = 15;
/** How much work may be done before it is charged. */
const MAX_UNCHARGED = 2000;

/** Each instruction may hold a thread, which carries the offsets of the groups. */
const positionCost = (instructions: number, groups: number): number => 1 + instructions * (1 + groups / 8);

function isWordUnit(unit: number): boolean {
  return ((unit | 0x20) >= 0x61 && (unit | 0x20) <= 0x7a) || (unit >= 0x30 && unit <= 0x39) || unit === 0x5f;
}

/** Searches in one text. re2js reads the text through this object, which lets it meter the work. */
class Search {
  private readonly call: Call;
  private readonly engine: Engine;
  private readonly instructions: number;
  private readonly groups: number;
  private readonly stepCost: number;
  private text = "";
  private machine: Machine | undefined;
  private owed = 0;

  constructor(call: Call, { engine, stepCost }: HostPattern, text: string, groups: number) {
    this.call = call;
    this.engine = engine;
    this.instructions = engine.prog.inst.length;
    this.groups = groups;
    this.stepCost = stepCost;
    // Searching the empty text makes re2js create a machine. That is free, since a cost must not depend on what is cached.
    if (this.engine.machinePool.length === 0) this.engine.doExecuteNFA(this, 0, UNANCHORED, 0);
    this.machine = this.engine.machinePool.at(-1);
    this.text = text;
  }

  /** Without offsets it stops as soon as there is a match, and gives an empty one. */
  find(from: number, withOffsets: boolean): Match | null {
    // `context` charges for each position when the next is reached, so the last one is charged here.
    this.call.charge(SEARCH_COST + positionCost(this.instructions, this.groups));
    const match = this.engine.doExecuteNFA(this, from, UNANCHORED, withOffsets ? 2 * (this.groups + 1) : 0);
    this.settle();
    return match;
  }

  /** The code point at a position, above three bits for its width. */
  step(at: number): number {
    if (at >= this.text.length) return END_OF_TEXT;
    const point = this.text.codePointAt(at) as number;
    return (point << 3) | (point > 0xffff ? 2 : 1);
  }

  /** The assertions that hold at a position. re2js asks this once for each position that it moves to. */
  context(at: number): number {
    const { text, machine } = this;
    if (machine) this.owed += positionCost(this.stepCost * (machine.q0.size + machine.q1.size), this.groups);
    if (this.owed > MAX_UNCHARGED) this.settle();
    const before = at > 0 ? text.charCodeAt(at - 1) : -1;
    const after = at < text.length ? text.charCodeAt(at) : -1;
    return (
      (before < 0 ? Assertion.TextStart | Assertion.LineStart : before === NEWLINE ? Assertion.LineStart : 0) |
      (after < 0 ? Assertion.TextEnd | Assertion.LineEnd : after === NEWLINE ? Assertion.LineEnd : 0) |
      (isWordUnit(before) === isWordUnit(after) ? Assertion.NoWordBoundary : Assertion.WordBoundary)
    );
  }

  endPos(): number {
    return this.text.length;
  }

  canCheckPrefix(): boolean {
    return false;
  }

  private settle(): void {
    this.call.charge(Math.floor(this.owed));
    this.owed = 0;
  }
}

export function hasMatch(call: Call, pattern: HostPattern, text: string): boolean {
  return new Search(call, pattern, text, 0).find(0, false) !== null;
}

/**
 * The matches from left to right, at most `count` unless that is negative, with the offsets of the first `groups` groups.
 * As in Go, an empty match right after another match does not count.
 */
export function* matchesOf(
  call: Call,
  pattern: HostPattern,
  text: string,
  groups: number,
  count: number,
): Generator<Match> {
  const search = new Search(call, pattern, text, groups);
  for (let from = 0, lastEnd = -1, found = 0; found !== count && from <= text.length;) {
    const match = search.find(from, true);
    if (!match) return;
    const end = match[1];
    if (end > lastEnd) {
      found++;
      yield match;
    }
    from = end > match[0] ? end : end + Math.max(1, search.step(end) & 7);
    lastEnd = end;
  }
}

/** What one group of each match captured; group 0 is the whole match. */
export function textsOf(call: Call, pattern: HostPattern, text: string, group: number, count: number): string[] {
  const texts: string[] = [];
  for (const match of matchesOf(call, pattern, text, group, count)) {
    call.reserve(PIECE_BYTES);
    texts.push(text.slice(match[2 * group], match[2 * group + 1]));
  }
  return texts;
}

/** The maximum cost of compiling a pattern of this length, and then searching so many times. */
export function maxSearchCost(pattern: number, text: number, searches: number): number {
  const perSearch = SEARCH_COST + 1 + (text + 3) * positionCost(MAX_STEP_COST * MAX_INSTRUCTIONS, MAX_GROUPS);
  return maxCompileCost(pattern) + searches * perSearch;
}

/** Each code point may end one match and begin an empty one. */
export const maxSearches = (text: number): number => 2 * text + 2;
