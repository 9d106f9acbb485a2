import { CelCompileError, type Issue, type IssueCode, createIssue } from "../../bindings/base/errors.js";
import { hyphenHint } from "../../bindings/base/hints.js";
import { type Limits, describeExcess } from "../../bindings/base/limits.js";
import type { Span } from "../../bindings/base/source.js";

/** Beyond these, more issues help nobody, and each costs time. */
const MAX_ISSUES = 100;

/** What `headers.content-type` or `has(headers.x-forwarded-for)` can be reported as. */
const NAMING_MISTAKES: readonly IssueCode[] = [
  "syntax",
  "invalid_macro",
  "undeclared_reference",
  "no_such_field",
  "no_such_overload",
];

/** Collects what is wrong with one expression. */
export class Issues {
  readonly source: string;
  /** How many names the macros have made for this expression. */
  uniqueNames = 0;
  private readonly found: Issue[] = [];

  constructor(source: string) {
    this.source = source;
  }

  report(code: IssueCode, summary: string, span: Span): void {
    // In `headers.user-agent.contains('x')`, the subtraction that fails ends after the key.
    const hyphen = summary.startsWith("no overload of '-'")
      ? this.source.slice(span.start, span.end).search(/\w-\w/)
      : -1;
    const place = hyphen < 0 ? span : { start: span.start, end: span.start + hyphen + 1 };
    const hint = NAMING_MISTAKES.includes(code) ? hyphenHint(this.source, span) || hyphenHint(this.source, place) : "";
    if (hint !== "") summary = summary.split("; ", 1)[0] + hint;
    // A macro may use an argument twice, and the parser may stumble over a slip that the lexer has reported.
    const isRepeat = (issue: Issue): boolean =>
      issue.start === span.start && (issue.summary === summary || (issue.code === "syntax" && code === "syntax"));
    if (this.found.some(isRepeat)) return;
    this.found.push(createIssue(code, summary, this.source, span));
    if (this.found.length >= MAX_ISSUES) this.throwIfAny();
  }

  /** Reports an issue that nothing can follow. */
  stop(code: IssueCode, summary: string, span: Span): never {
    this.report(code, summary, span);
    throw this.error();
  }

  exceed(limit: keyof Limits, limits: Readonly<Limits>, span: Span): never {
    this.stop("limit", describeExcess(limit, limits), span);
  }

  throwIfAny(): void {
    if (this.found.length > 0) throw this.error();
  }

  private error(): CelCompileError {
    return new CelCompileError(this.found.sort((a, b) => a.start - b.start));
  }
}
