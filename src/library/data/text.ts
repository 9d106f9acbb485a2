// Builds text whose size is not known beforehand, and measures text in code points.
import { Cost } from "../../../assembly/shared/costs.js";
import type { Call } from "../../../bindings/code/declarations.js";

const PIECE_COST = 3;
const PIECES_PER_JOIN = 1024;
const ESCAPED_AT_ONCE = 1 << 14;
const ESCAPED_PER_COST = 2;

const isPair = (text: string, at: number): boolean => (text.codePointAt(at) ?? 0) > 0xffff;

/** Charges for each piece, and counts it against the memory limit. */
export class TextBuilder {
  private readonly call: Call;
  private pieces: string[] = [];
  private joined = "";

  constructor(call: Call) {
    this.call = call;
  }

  add(piece: string): void {
    this.call.charge(PIECE_COST + Math.floor(piece.length / Cost.BytesPerUnit));
    this.call.reserve(piece.length);
    // A short piece takes many times its own size until it is joined.
    if (this.pieces.push(piece) === PIECES_PER_JOIN) {
      this.joined += this.pieces.join("");
      this.pieces = [];
    }
  }

  /** Escapes a part at a time, since the whole could grow far past the memory limit before it is counted. */
  addEscaped(text: string, escape: (part: string) => string): void {
    this.call.charge(PIECE_COST + text.length / ESCAPED_PER_COST);
    for (let start = 0, end; start < text.length; start = end) {
      end = start + ESCAPED_AT_ONCE;
      if (isPair(text, end - 1)) end++;
      const part = text.slice(start, end);
      const escaped = escape(part);
      this.call.charge((escaped.length - part.length) / ESCAPED_PER_COST);
      this.add(escaped);
    }
  }

  toString(): string {
    return this.joined + this.pieces.join("");
  }
}

/** The most that `addEscaped` costs for so many code points, each of which becomes at most `growth` characters. */
export function escapingCost(size: number, growth: number): number {
  return 3 * PIECE_COST + size * (growth / ESCAPED_PER_COST + growth / Cost.BytesPerUnit + 0.01);
}

const MATCH_COST = 6;

/** Replaces each match of a global pattern, which must match no empty text. What is put in is not searched. */
export function replaceEach(call: Call, text: string, pattern: RegExp, replace: (match: string) => string): string {
  call.charge(text.length / 2);
  const builder = new TextBuilder(call);
  let done = 0;
  for (;;) {
    // `replace` may reach a getter that runs another program, which uses the same pattern.
    pattern.lastIndex = done;
    const match = pattern.exec(text);
    builder.add(text.slice(done, match?.index));
    if (!match) return builder.toString();
    call.charge(MATCH_COST);
    builder.add(replace(match[0]));
    done = match.index + match[0].length;
  }
}

/** The most that `replaceEach` costs for so many code points, if `replace` charges nothing and gives short text. */
export function replacingCost(size: number): number {
  return (size + 1) * (2 + MATCH_COST + 2 * PIECE_COST);
}

/** Where the first `count` code points end, and how many of them there are. */
export function advance(text: string, count: number): { end: number; count: number } {
  let end = 0;
  let passed = 0;
  for (; passed < count && end < text.length; passed++) end += isPair(text, end) ? 2 : 1;
  return { end, count: passed };
}
