// Places in source text, and the caret line that shows them.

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

// One source often has many errors, so its lines are found once.
let indexed = "";
let lineStarts = [0];

export function positionOf(source: string, offset: number): Position {
  if (source !== indexed) {
    lineStarts = [0];
    for (const end of source.matchAll(/\r\n?|\n/g)) lineStarts.push(end.index + end[0].length);
  }
  indexed = source;
  let low = 0;
  for (let high = lineStarts.length; high - low > 1;) {
    const middle = (low + high) >> 1;
    if (lineStarts[middle] <= offset) low = middle;
    else high = middle;
  }
  return { line: low + 1, column: offset - lineStarts[low] + 1 };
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
