/**
 * Turns a pattern into the tables that the VM matches with: a whole DFA where that is small, else the steps.
 * The choice depends on the pattern alone, so a match costs the same warm or cold.
 */
import { Assertion, Matcher, Step, Verdict } from "../../assembly/shared/layout.js";
import { LAST_CODE_POINT, type Pattern } from "./pattern.js";

export interface MatcherTables {
  readonly words: Int32Array;
  /** The steps that building it took. */
  readonly work: number;
}

export const MAX_DFA_WORK = 400_000;
const MAX_TRANSITIONS = 65_536;

/** What assertions can tell about a character. */
enum Side {
  Edge,
  Newline,
  Word,
  Other,
}

const SIDE_SETS = [
  [10, 10],
  [0x30, 0x39, 0x41, 0x5a, 0x5f, 0x5f, 0x61, 0x7a],
];

function assertionsBetween(before: Side, after: Side): number {
  return (
    ((before === Side.Word) === (after === Side.Word) ? Assertion.NoWordBoundary : Assertion.WordBoundary) |
    (before === Side.Edge ? Assertion.TextStart : 0) |
    (before <= Side.Newline ? Assertion.LineStart : 0) |
    (after === Side.Edge ? Assertion.TextEnd : 0) |
    (after <= Side.Newline ? Assertion.LineEnd : 0)
  );
}

/** Code points that every set treats alike share a column. Column 0 is the end of the text. */
interface Alphabet {
  starts: number[];
  columnOfStart: number[];
  columns: { side: Side; sets: Set<number> }[];
}

class DfaBuilder {
  work = 0;
  private readonly pattern: Pattern;
  private readonly visited: Int32Array;
  private visit = 0;

  constructor(pattern: Pattern) {
    this.pattern = pattern;
    this.visited = new Int32Array(pattern.steps.length / 3);
  }

  private alphabet(needsSides: boolean): Alphabet | undefined {
    const own = this.pattern.sets.length;
    const sets = needsSides ? [...this.pattern.sets, ...SIDE_SETS] : this.pattern.sets;
    const edges = new Set([0, 0x80]);
    for (const set of sets) set.forEach((point, i) => edges.add(point + (i % 2)));
    edges.delete(LAST_CODE_POINT + 1);
    this.work += edges.size * (sets.length + 4);
    if (this.work > MAX_DFA_WORK) return undefined;

    const starts = Array.from(Int32Array.from(edges).sort());
    const columns: Alphabet["columns"] = [{ side: Side.Edge, sets: new Set() }];
    const known = new Map<string | number, number>();
    const cursors = sets.map(() => 0);
    const columnOfStart = starts.map((point) => {
      const members: number[] = [];
      sets.forEach((set, i) => {
        while (set[cursors[i] + 1] < point) cursors[i] += 2;
        if (set[cursors[i]] <= point) members.push(i);
      });
      const key = members.length > 1 ? members.join() : (members[0] ?? -1);
      if (!known.has(key)) {
        const side = members.includes(own) ? Side.Newline : members.includes(own + 1) ? Side.Word : Side.Other;
        known.set(key, columns.push({ side, sets: new Set(members) }) - 1);
      }
      return known.get(key) as number;
    });
    return { starts, columnOfStart, columns };
  }

  /** The epsilon closure of these steps and the start, as the steps that wait for a character; `undefined` for a match. */
  private closure(from: readonly number[], holding: number): number[] | undefined {
    const { steps, start } = this.pattern;
    const pending = [start, ...from];
    const waiting: number[] = [];
    this.visit++;
    for (let index; (index = pending.pop()) !== undefined; this.work++) {
      if (this.visited[index] === this.visit) continue;
      this.visited[index] = this.visit;
      const kind: Step = steps[index * 3];
      const argument = steps[index * 3 + 2];
      if (kind === Step.Match) return undefined;
      if (kind === Step.Character) waiting.push(index);
      else if (kind === Step.Split) pending.push(steps[index * 3 + 1], argument);
      else if (kind === Step.Assert && (argument & ~holding) === 0) pending.push(steps[index * 3 + 1]);
    }
    return waiting;
  }

  /** The distinct steps that follow those waiting ones which take a character that is in these sets. */
  private advance(waiting: readonly number[], sets: ReadonlySet<number>): number[] {
    const { steps } = this.pattern;
    const next: number[] = [];
    this.visit++;
    for (const index of waiting) {
      const following = steps[index * 3 + 1];
      if (this.visited[following] === this.visit || !sets.has(steps[index * 3 + 2])) continue;
      this.visited[following] = this.visit;
      next.push(following);
    }
    return next;
  }

  build(): Int32Array | undefined {
    const { steps } = this.pattern;
    const edgeOnly = Assertion.TextStart | Assertion.TextEnd;
    const needsSides = steps.some(
      (word, at) => at % 3 === 2 && steps[at - 2] === Step.Assert && (word & ~edgeOnly) !== 0,
    );
    const alphabet = this.alphabet(needsSides);
    if (!alphabet) return undefined;
    const { starts, columnOfStart, columns } = alphabet;
    const firstWide = starts.indexOf(0x80);
    const wide = Matcher.Ascii + 128;
    const table = wide + (starts.length - firstWide) * 2;
    const isAnchored = this.closure([], ~Assertion.TextStart)?.length === 0;

    const states = [{ from: [] as number[], before: Side.Edge }];
    const offsets = new Map<string | number, number>();
    const transitions: number[] = [];
    for (const { from, before } of states) {
      if (this.work > MAX_DFA_WORK || transitions.length > MAX_TRANSITIONS) return undefined;
      const closures = new Map<Side, number[] | undefined>();
      for (const { side, sets } of columns) {
        if (!closures.has(side)) closures.set(side, this.closure(from, assertionsBetween(before, side)));
        const waiting = closures.get(side);
        const next = waiting ? this.advance(waiting, sets) : [];
        this.work += 8 + (waiting?.length ?? 0) + 4 * next.length;
        if (this.work > MAX_DFA_WORK) return undefined;
        if (!waiting) transitions.push(Verdict.Accepted);
        else if (side === Side.Edge || (isAnchored && next.length === 0)) transitions.push(Verdict.Rejected);
        else {
          // Most transitions lead to one step or none, and a number is a quicker key than a string.
          const key = next.length > 1 ? `${side}:${next.sort((a, b) => a - b).join()}` : 4 * (next[0] ?? -1) + side;
          if (!offsets.has(key))
            offsets.set(key, (table + (states.push({ from: next, before: side }) - 1) * columns.length) * 4);
          transitions.push(offsets.get(key) as number);
        }
      }
    }

    const words = new Int32Array(table + transitions.length);
    words[Matcher.Start] = table * 4;
    words[Matcher.WideCount] = starts.length - firstWide;
    words[Matcher.Wide] = wide * 4;
    starts.forEach((point, i) => {
      if (i < firstWide) words.fill(columnOfStart[i] * 4, Matcher.Ascii + point, Matcher.Ascii + starts[i + 1]);
      else words.set([point, columnOfStart[i] * 4], wide + (i - firstWide) * 2);
    });
    words.set(transitions, table);
    return words;
  }
}

function nfaTables({ start, steps, sets }: Pattern): Int32Array {
  const first = Matcher.Steps + 1;
  let size = first + steps.length;
  const setAt = sets.map((set) => (size += set.length + 1) - set.length - 1);
  const words = new Int32Array(size + 2);
  words.set([start, steps.length / 3, first * 4]);
  words.set(steps, first);
  for (let at = 0; at < steps.length; at += 3)
    if (steps[at] === Step.Character) words[first + at + 2] = setAt[steps[at + 2]] * 4;
  sets.forEach((set, i) => {
    words[setAt[i]] = set.length / 2;
    words.set(set, setAt[i] + 1);
  });
  return words;
}

const built = new WeakMap<Pattern, MatcherTables>();

/** Without `mayBuildDfa`, the tables are always those for simulating the steps, which are quick to make. */
export function matcherFor(pattern: Pattern, mayBuildDfa: boolean): MatcherTables {
  if (!mayBuildDfa) return { words: nfaTables(pattern), work: 0 };
  let tables = built.get(pattern);
  if (!tables) {
    const builder = new DfaBuilder(pattern);
    const words = builder.build() ?? nfaTables(pattern);
    built.set(pattern, (tables = { words, work: Math.min(builder.work, MAX_DFA_WORK) }));
    pattern.onTablesBuilt?.(words.byteLength);
  }
  return tables;
}
