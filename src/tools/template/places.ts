// A template's expressions are compiled as one. This takes a span of that one back to the data that was written.
import { shorten } from "../../../bindings/base/describe.js";
import {
  CelCompileError,
  CelEvalError,
  CelLimitError,
  type Issue,
  createIssue,
} from "../../../bindings/base/errors.js";
import { type Span, printable } from "../../../bindings/base/source.js";
import { INSERTION } from "./insertion.js";

interface InData {
  /** Of the string in the template's data, such as `steps[0].url`. Empty if the template is that string. */
  readonly path: string;
}

/** Its positions are in the string at `path`. */
export type TemplateIssue = Issue & InData;
/** Its positions are in the string at `path`. */
export type TemplateError = CelEvalError & InData;

/** The span is that of an expression in `text`, which is the whole string. */
export interface Place extends Span, InData {
  readonly text: string;
}

export interface Placeholder extends Place {
  /** Where the expression starts, among all of them. */
  readonly offset: number;
}

const LONGEST_PATH = 200;

export const wholeString = (path: string, text = ""): Place => ({ path, text, start: 0, end: text.length });

export function atPath(path: string, summary: string): string {
  return path === "" ? summary : `${printable(shorten(path, LONGEST_PATH))}: ${summary}`;
}

/** The placeholder that holds a position among all the expressions. */
export function placeholderAt(placeholders: readonly Placeholder[], position: number): Placeholder {
  let found = placeholders.at(0) ?? { ...wholeString(""), offset: 0 };
  for (const placeholder of placeholders) if (placeholder.offset <= position) found = placeholder;
  return found;
}

function spanIn(place: Place, { start, end }: Span, offset: number): Span {
  const moved = (position: number): number => Math.min(place.start + position - offset, place.end);
  return { start: moved(start), end: moved(end) };
}

/** `offset` is where the place starts in the text that the issue is about. */
export function placeIssue(
  issue: Pick<Issue, "code" | "summary" | keyof Span>,
  place: Place,
  offset = 0,
): TemplateIssue {
  const { path, text } = place;
  return { ...createIssue(issue.code, atPath(path, issue.summary), text, spanIn(place, issue, offset)), path };
}

export function issuesOf(thrown: unknown): readonly Issue[] {
  if (thrown instanceof CelCompileError) return thrown.issues;
  throw thrown;
}

export function placeError(error: CelEvalError, placeholders: readonly Placeholder[]): TemplateError {
  const place = placeholderAt(placeholders, error.start);
  const { path, text } = place;
  const summary = atPath(path, error.summary);
  const span = spanIn(place, error, place.offset);
  if (error instanceof CelLimitError)
    return Object.assign(new CelLimitError(error.limit, summary, text, span), { path });
  const code = error.summary.startsWith(INSERTION) ? "invalid_conversion" : error.code;
  const options = "cause" in error ? { cause: error.cause } : undefined;
  return Object.assign(new CelEvalError(code, summary, text, span, options), { path });
}
