import { type Position, type Span, positionOf, withCaret } from "../../../bindings/base/source.js";

/** A part of the expression has no exact translation to SQL. The span is that of the part. */
export class CelSqlError extends Error implements Span, Position {
  override readonly name: string = "CelSqlError";
  /** The message without the source line. */
  readonly summary: string;
  readonly start: number;
  readonly end: number;
  readonly line: number;
  readonly column: number;

  constructor(summary: string, source: string, span: Span) {
    const position = positionOf(source, span.start);
    super(withCaret(summary, source, span, position));
    this.summary = summary;
    this.start = span.start;
    this.end = span.end;
    this.line = position.line;
    this.column = position.column;
  }
}

/** @internal Becomes a `CelSqlError` at the end. It has no stack, since a known `true` beside it often discards it. */
export class Refusal {
  readonly summary: string;
  /** The translator fills in the innermost subexpression that it was working on. */
  span: Span | undefined;

  constructor(summary: string) {
    this.summary = summary;
  }
}

/** @internal */
export function refuse(summary: string): never {
  throw new Refusal(summary);
}
