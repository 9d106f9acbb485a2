// Places in source text, and the caret line that shows them.
import { detached } from "./bounded-cache.js";

/** Offsets in UTF-16 units. */
export interface Span {
  start: number;
  end: number;
}

/** Both count from 1. */
export interface Position {
  line: number;
  column: number;
}

/** Characters shown on each side of the caret. */
const CONTEXT = 60;

/** Calls `visit` with the start of each line but the first, up to the offset `end`. */
function forEachLineStart(text: string, end: number, visit: (start: number) => void): void {
  for (let at = 0; at < end && at < text.length; at++) {
    const unit = text.charCodeAt(at);
    if (unit === 10 || (unit === 13 && text.charCodeAt(at + 1) !== 10)) visit(at + 1);
  }
}

/** Finds many positions in one text, each in logarithmic time. */
export class LineIndex {
  readonly text: string;
  private readonly starts = [0];

  constructor(text: string) {
    this.text = text;
    forEachLineStart(text, text.length, (start) => this.starts.push(start));
  }

  positionOf(offset: number): Position {
    const { starts } = this;
    let low = 0;
    for (let high = starts.length; high - low > 1;) {
      const middle = (low + high) >> 1;
      if (starts[middle] <= offset) low = middle;
      else high = middle;
    }
    return { line: low + 1, column: offset - starts[low] + 1 };
  }
}

/** Up to this offset, counting the lines is as quick as looking them up. */
const MAX_COUNTED = 256;
/** No source within the default limit is longer. The index of a longer text would outlive its use. */
const MAX_INDEXED = 200_000;

// One source often has many errors, so the index of the latest is kept.
let latest: LineIndex | undefined;

/** For many positions in a text that may be large, keep a `LineIndex`: this reads such a text again each time. */
export function positionOf(source: string, offset: number): Position {
  if (offset > MAX_COUNTED && source.length <= MAX_INDEXED) {
    if (latest?.text !== source) latest = new LineIndex(detached(source));
    return latest.positionOf(offset);
  }
  let line = 1;
  let lineStart = 0;
  forEachLineStart(source, offset, (start) => {
    line++;
    lineStart = start;
  });
  return { line, column: offset - lineStart + 1 };
}

/** Control characters in an expression must not reach a terminal or a log. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069]/gu, (character) =>
    character === "\t" ? " " : "\ufffd",
  );
}

function widthOf(text: string): number {
  return text.length - (text.match(/[\ud800-\udbff]/g)?.length ?? 0);
}

/** The summary, then the source line with carets under the span. */
export function withCaret(summary: string, source: string, { start, end }: Span, { line, column }: Position): string {
  const before = printable(
    (column - 1 > CONTEXT ? "…" : "") + source.slice(start - Math.min(column - 1, CONTEXT), start),
  );
  const rest = source.slice(start, start + 2 * CONTEXT).split(/[\r\n]/, 1)[0];
  const carets = "^".repeat(Math.max(1, widthOf(rest.slice(0, end - start))));
  const shown = before + printable(rest) + (rest.length === 2 * CONTEXT ? "…" : "");
  return `${summary} (${line}:${column})\n  ${shown}\n  ${" ".repeat(widthOf(before))}${carets}`;
}
