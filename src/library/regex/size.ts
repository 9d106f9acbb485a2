// Measures a pattern before re2js compiles it, since a few characters can expand to millions of instructions.
// This reads the syntax as re2js does, up to the first error. test/property/pattern-size.js holds the two together.
import { detached } from "../../../bindings/base/bounded-cache.js";
import { DEFAULT_LIMITS, type Limits } from "../../../bindings/base/limits.js";

const COUNT = String.raw`(0|[1-9]\d*)`;
const CHARACTER = String.raw`\\x\{[\da-fA-F]+\}|\\x[\da-fA-F]{2}|\\[0-7]{1,3}|\\?[^]`;
const NAMED_SET = String.raw`\\[pP](?:\{\^?\w*\}|\w)|\\[dDsSwW]`;
const TOKEN = new RegExp(
  String.raw`(?:[*+?]|\{${COUNT}(,${COUNT}?)?\})\??|\(\?([imsU-]*)[:)]|\(\?P?<\w*>|\[\^?|\\Q([^]*?)(?:\\E|$)|${NAMED_SET}|${CHARACTER}`,
  "uy",
);
const CLASS_MEMBER = new RegExp(String.raw`\[:\^?\w+:\]|${NAMED_SET}|(${CHARACTER})(?:-(?!\])(${CHARACTER}))?`, "uy");

/** RE2 refuses a larger count. */
const MAX_REPEATS = 1000;
/** Nested repeats are counted no further, which keeps the sums finite. */
const MAX_INSTRUCTIONS = 2 ** 40;
/** Case folding visits each character of a range that lies between these, unless the range has all of them. */
const FIRST_FOLDED = 0x41;
const LAST_FOLDED = 0x1e943;
/** No table such as `\pL` has more ranges, and folding a range adds no more. */
const TABLE_RANGES = 800;

/** What re2js's parser does, in units of the time that compiling one instruction takes. */
enum Work {
  Table = 100,
  FoldedTable = 400,
  ClassMember = 1 / 4,
  FoldedCharacter = 1 / 16,
  /** Folding an ASCII set such as `\w`. */
  FoldedSet = 4,
  /** Copying or sorting one node or range again. */
  Revisit = 1 / 16,
  /** Searching one character ahead for the end of a `[:name:]`. */
  LookAhead = 1 / 256,
  SourceCharacter = 1 / 8,
  /** Setting up any pattern is paid for, and that covers this much rework. */
  FreeRework = 60,
}

export interface PatternSize {
  /** No fewer than re2js's program has. */
  readonly instructions: number;
  /** The instructions, and the parsing of character classes on the same scale. `limits.regexSize` bounds this. */
  readonly size: number;
  /** The size, and what the parser does more than once, as it does for deeply nested groups. */
  readonly work: number;
}

/** A part of a pattern: what a repeat applies to, a sequence of those, or a group's alternatives. */
interface Part {
  instructions: number;
  /** Whether it can match without reading a character. A star on such a part takes one more instruction. */
  isNullable: boolean;
  /** How many nodes it adds to a sequence. A run of plain characters is one node, and is not counted. */
  nodes: number;
  /** The ranges of the classes that stand alone in it, which each group around it sorts again. */
  ranges: number;
}

interface Group {
  readonly isCapturing: boolean;
  /** Flags end with their group. */
  foldsCase: boolean;
  readonly alternatives: Part[];
  /** Of the alternative that is being read. */
  sequence: Part[];
}

const part = (instructions: number, isNullable: boolean, nodes = 1, ranges = 0): Part => ({
  instructions,
  isNullable,
  nodes,
  ranges,
});
const sum = (parts: readonly Part[], key: "instructions" | "nodes" | "ranges"): number =>
  parts.reduce((total, each) => total + each[key], 0);

const CHARACTER_PART = part(1, false, 0);

function codePointOf(written: string): number {
  if (written[0] !== "\\") return written.codePointAt(0) as number;
  if (written[1] === "x") return parseInt(written.replace(/[\\x{}]/g, ""), 16) || 0;
  // An escaped letter is a control character, and all of those lie before the first that has a case.
  return /\d/.test(written)
    ? parseInt(written.slice(1), 8) || 0
    : /[a-z]/.test(written)
      ? 0
      : written.charCodeAt(1) || 0;
}

function foldedCharacters(first: number, last: number): number {
  if (first <= FIRST_FOLDED && last >= LAST_FOLDED) return 0;
  return Math.max(0, Math.min(last, LAST_FOLDED) - Math.max(first, FIRST_FOLDED));
}

/** `max` is Infinity for a repeat with no upper bound. */
function repeated({ instructions, isNullable }: Part, min: number, max: number): Part {
  const copies = Math.max(1, Math.min(max === Infinity ? min : max, MAX_REPEATS));
  const splits = max === Infinity ? 1 + Number(min === 0 && isNullable) : Math.max(0, copies - min);
  return part(Math.min(instructions * copies + splits, MAX_INSTRUCTIONS), isNullable || min === 0);
}

class Sizer {
  private readonly source: string;
  private at = 0;
  private group: Group = { isCapturing: false, foldsCase: false, alternatives: [], sequence: [] };
  private readonly enclosing: Group[] = [];
  private classWork = 0;
  private rework = 0;

  constructor(source: string) {
    this.source = source;
  }

  /** Both expressions match any character, so each call moves on. */
  private read(syntax: RegExp): [whole: string, ...captures: (string | undefined)[]] {
    syntax.lastIndex = this.at;
    const match = syntax.exec(this.source) as unknown as [string];
    this.at = syntax.lastIndex;
    return match;
  }

  /** Counts the work of a set such as `\w`, `\pL` or `[:alpha:]`, and gives its ranges. */
  private namedSet(written: string): number {
    const { foldsCase } = this.group;
    const isTable = /^\\p/i.test(written);
    if (isTable) this.classWork += foldsCase ? Work.FoldedTable : Work.Table;
    else if (foldsCase) this.rework += Work.FoldedSet;
    return isTable ? TABLE_RANGES : 4;
  }

  /** Reads a class after its opening bracket, and gives its ranges. A `]` that comes first is a member. */
  private characterClass(): number {
    const { source } = this;
    let ranges = 0;
    while (this.at < source.length && (ranges === 0 || source[this.at] !== "]")) {
      const [member, first, last] = this.read(CLASS_MEMBER);
      if (member === "[" && source[this.at] === ":") this.rework += (source.length - this.at) * Work.LookAhead;
      const folded =
        this.group.foldsCase && first && last ? foldedCharacters(codePointOf(first), codePointOf(last)) : 0;
      ranges += first ? 1 + Math.min(folded, TABLE_RANGES) : this.namedSet(member);
      this.classWork += Work.ClassMember + folded * Work.FoldedCharacter;
    }
    this.at++;
    return ranges;
  }

  private endAlternative(): void {
    const { alternatives, sequence } = this.group;
    const nodes = sum(sequence, "nodes");
    // re2js factors out a prefix that neighbours share one node at a time, and copies the rest of both for each.
    const before = alternatives.at(-1)?.nodes ?? 0;
    this.rework += Math.min(nodes, before) * Math.max(nodes, before) * Work.Revisit;
    const isNullable = sequence.every((each) => each.isNullable);
    const ranges = sequence.length === 1 ? sequence[0].ranges : 0;
    alternatives.push(part(Math.max(1, sum(sequence, "instructions")), isNullable, nodes, ranges));
    this.group.sequence = [];
  }

  private endGroup(): Part {
    this.endAlternative();
    const { alternatives, isCapturing } = this.group;
    const instructions = sum(alternatives, "instructions") + alternatives.length - 1;
    const isNullable = alternatives.some((each) => each.isNullable);
    if (isCapturing) return part(instructions + 2, isNullable);
    return part(
      instructions,
      isNullable,
      alternatives.length === 1 ? alternatives[0].nodes : 1,
      sum(alternatives, "ranges"),
    );
  }

  private closeGroup(): void {
    const closed = this.endGroup();
    // re2js merges a group that captures nothing into what surrounds it, which copies its contents at each level.
    if (!this.group.isCapturing) this.rework += 1 + (closed.instructions + closed.ranges) * Work.Revisit;
    this.group = this.enclosing.pop() as Group;
    this.group.sequence.push(closed);
  }

  private openGroup(token: string, flags: string | undefined): void {
    const [on, off = ""] = (flags ?? "").split("-");
    const foldsCase = !off.includes("i") && (this.group.foldsCase || on.includes("i"));
    if (!token.endsWith(")")) {
      this.enclosing.push(this.group);
      this.group = { isCapturing: flags === undefined, foldsCase, alternatives: [], sequence: [] };
      return;
    }
    this.group.foldsCase = foldsCase;
    // A change of flags may end a run of characters.
    const last = this.group.sequence.pop();
    if (last) this.group.sequence.push({ ...last, nodes: last.nodes || 1 });
  }

  private token(): void {
    const [token, min, comma, max, flags, quoted] = this.read(TOKEN);
    const { sequence } = this.group;
    const [first] = token;
    if (min !== undefined)
      sequence.push(repeated(sequence.pop() ?? CHARACTER_PART, Number(min), Number(comma ? (max ?? Infinity) : min)));
    else if ("*+?".includes(first))
      sequence.push(repeated(sequence.pop() ?? CHARACTER_PART, Number(first === "+"), first === "?" ? 1 : Infinity));
    else if (first === "(") this.openGroup(token, flags);
    else if (first === ")" && this.enclosing.length > 0) this.closeGroup();
    else if (first === "|") this.endAlternative();
    else if (first === "[") sequence.push(part(1, false, 1, this.characterClass()));
    else if (quoted !== undefined)
      for (let count = [...quoted].length; count > 0; count--) sequence.push(CHARACTER_PART);
    else if (first === "\\" && /^\\[pdsw]/i.test(token)) sequence.push(part(1, false, 1, this.namedSet(token)));
    else if (first === "^" || first === "$" || (first === "\\" && "AzbB".includes(token[1])))
      sequence.push(part(1, true));
    else sequence.push(first === "." ? part(1, false) : CHARACTER_PART);
  }

  measure(): PatternSize {
    while (this.at < this.source.length) this.token();
    while (this.enclosing.length > 0) this.closeGroup();
    // Each program also has an instruction that fails and one that matches.
    const instructions = this.endGroup().instructions + 2;
    const size = Math.ceil(instructions + this.classWork);
    const work = Math.max(size + Math.max(0, this.rework - Work.FreeRework), this.source.length * Work.SourceCharacter);
    return { instructions, size, work: Math.ceil(work) };
  }
}

export const sizeOfPattern = (source: string): PatternSize => new Sizer(source).measure();

/** A low `regexSize` is meant to bound the size of patterns, so it leaves the bound on work at its default. */
export const maxWorkOf = ({ regexSize }: Readonly<Limits>): number => Math.max(regexSize, DEFAULT_LIMITS.regexSize);

/** The pattern's size, or `undefined` if it is too large. A very long one is refused without being read. */
export function sizeWithin(source: string, limits: Readonly<Limits>): PatternSize | undefined {
  if (source.length * Work.SourceCharacter > maxWorkOf(limits)) return undefined;
  // V8 keeps the subject of the latest RegExp match, which must not be a slice of a large input.
  const measured = sizeOfPattern(detached(source));
  return measured.size <= limits.regexSize && measured.work <= maxWorkOf(limits) ? measured : undefined;
}
