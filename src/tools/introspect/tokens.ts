// The tokens of any text, however unfinished or malformed.
import type { IssueCode } from "../../../bindings/base/errors.js";
import type { Limits } from "../../../bindings/base/limits.js";
import type { Span } from "../../../bindings/base/source.js";
import { Lexer, type TokenKind } from "../../syntax/lexer.js";
import { isLongerThan } from "../../syntax/parser.js";
import { QuietIssues } from "../../syntax/quiet-issues.js";

export interface Token extends Span {
  readonly kind: TokenKind | "comment" | "unfinished string" | "unfinished name";
}

/** Throws the bare span, since building an error for each of many mistakes would be slow. */
class Stops extends QuietIssues {
  override stop(_code: IssueCode, _summary: string, { start, end }: Span): never {
    throw { start, end };
  }
}

const UNFINISHED_NAME = /`[\w./ -]*$/y;

export const isOpening = ({ kind }: Token): boolean => kind === "(" || kind === "[" || kind === "{";
export const isClosing = ({ kind }: Token): boolean => kind === ")" || kind === "]" || kind === "}";

/** Whether this is text within the limit. The tools do no work on any other. */
export function isReadable(source: unknown, limits: Readonly<Limits>): source is string {
  return typeof source === "string" && !isLongerThan(source, limits.sourceLength);
}

/** The nearest offset within the text, or 0 for what is not a number. */
export function clampOffset(source: unknown, offset: unknown): number {
  if (typeof source !== "string" || typeof offset !== "number") return 0;
  return Math.max(0, Math.min(Math.trunc(offset) || 0, source.length));
}

/** What the lexer stopped at. */
function malformed(text: string, { start, end }: Span): Token {
  UNFINISHED_NAME.lastIndex = start;
  if (UNFINISHED_NAME.test(text)) return { kind: "unfinished name", start, end: text.length };
  return { kind: "`=".includes(text[start]) ? "invalid" : "unfinished string", start, end };
}

/** In order, with the comments. After a mistake it goes on with what follows. */
export function scan(text: string): Token[] {
  const lexer = new Lexer(new Stops(text));
  const tokens: Token[] = [];
  for (let comments = 0; ;) {
    let token: Token;
    try {
      lexer.advance();
      token = { kind: lexer.kind, start: lexer.start, end: lexer.end };
    } catch (stopped) {
      if (stopped instanceof Error) throw stopped;
      token = malformed(text, stopped as Span);
      lexer.end = token.end;
    }
    while (comments < lexer.comments.length) tokens.push({ kind: "comment", ...lexer.comments[comments++] });
    if (token.kind === "end") return tokens;
    tokens.push(token);
  }
}
