import type { Limits } from "./limits.js";
import { type Position, type Span, positionOf, withCaret } from "./source.js";

/** The kind of an issue or a warning. `incomplete` means that the text is only unfinished. */
export type IssueCode =
  | "syntax"
  | "incomplete"
  | "invalid_literal"
  | "invalid_macro"
  | "undeclared_reference"
  | "missing_extension"
  | "no_such_field"
  | "no_such_overload"
  | "type_mismatch"
  | "invalid_policy"
  | "invalid_config"
  | "limit";

/** One thing wrong with an expression. */
export interface Issue extends Span, Position {
  code: IssueCode;
  /** The summary, then the source line with a caret. */
  message: string;
  summary: string;
}

export function createIssue(code: IssueCode, summary: string, source: string, { start, end }: Span): Issue {
  const position = positionOf(source, start);
  return { code, message: withCaret(summary, source, { start, end }, position), summary, start, end, ...position };
}

/** The expression does not parse or check. */
export class CelCompileError extends Error {
  override readonly name: string = "CelCompileError";
  readonly issues: readonly Issue[];

  constructor(issues: readonly Issue[]) {
    super(issues.map((issue) => issue.message).join("\n"));
    this.issues = issues;
  }
}

/** The kind of a `CelEvalError`. Codes are stable, while messages may change. */
export type EvalErrorCode =
  | "no_such_variable"
  | "no_such_key"
  | "no_such_field"
  | "no_such_overload"
  | "index_out_of_range"
  | "invalid_key"
  | "duplicate_key"
  | "invalid_argument"
  | "invalid_conversion"
  | "overflow"
  | "division_by_zero"
  | "no_value"
  | "type_mismatch"
  | "invalid_input"
  | "invalid_json"
  | "host_function"
  | "needs_async"
  | "limit";

/** The evaluation failed. The place is in the expression, or for `invalid_json` in the document. */
export class CelEvalError extends Error implements Span, Position {
  override readonly name: string = "CelEvalError";
  readonly code: EvalErrorCode;
  /** The message without the source line. */
  readonly summary: string;
  readonly start: number;
  readonly end: number;
  readonly line: number;
  readonly column: number;

  constructor(code: EvalErrorCode, summary: string, source: string, span: Span, options?: ErrorOptions) {
    const position = positionOf(source, span.start);
    super(withCaret(summary, source, span, position), options);
    this.code = code;
    this.summary = summary;
    this.start = span.start;
    this.end = span.end;
    this.line = position.line;
    this.column = position.column;
  }
}

/** The evaluation reached a limit. Nothing in an expression can absorb this. */
export class CelLimitError extends CelEvalError {
  override readonly name: string = "CelLimitError";
  readonly limit: keyof Limits;

  constructor(limit: keyof Limits, summary: string, source: string, span: Span) {
    super("limit", summary, source, span);
    this.limit = limit;
  }
}

/** The kind of a `CelLoadError`. */
export type LoadErrorCode =
  "not_bytecode" | "newer_version" | "damaged" | "missing_function" | "missing_type" | "missing_variable" | "limit";

/** Stored bytes cannot be loaded. */
export class CelLoadError extends Error {
  override readonly name: string = "CelLoadError";
  readonly code: LoadErrorCode;

  constructor(code: LoadErrorCode, message: string) {
    super(message);
    this.code = code;
  }
}

/** The engines that have these collect a trace when an error is constructed, which is most of its cost. */
const Traced: { stackTraceLimit?: number; captureStackTrace?: (error: Error) => void } = Error as object;

export function withoutStack<T>(create: () => T): T {
  const limit = Traced.stackTraceLimit;
  // Reflect.set does not throw where the built-ins are frozen.
  if (limit !== undefined) Reflect.set(Traced, "stackTraceLimit", 0);
  try {
    return create();
  } finally {
    if (limit !== undefined) Reflect.set(Traced, "stackTraceLimit", limit);
  }
}

export function withStack<T extends Error>(error: T): T {
  Traced.captureStackTrace?.(error);
  return error;
}

export function isStackOverflow(thrown: unknown): boolean {
  return (
    thrown instanceof Error &&
    (thrown instanceof RangeError || thrown.name === "InternalError") &&
    // V8 aborts the process if it has to compile a RegExp with no stack left.
    ["stack", "recursion"].some((word) => thrown.message.toLowerCase().includes(word))
  );
}
