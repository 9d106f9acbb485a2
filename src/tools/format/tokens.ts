// The tokens of a valid expression as they were spelt, each with the comments before it.
import type { Issues } from "../../syntax/issues.js";
import { Lexer, type TokenKind } from "../../syntax/lexer.js";
import type { Comments } from "./layout.js";

export interface Token {
  readonly kind: TokenKind;
  readonly text: string;
  comments: Comments | undefined;
}

/** `between` is all that stands between two tokens: white space and comments. */
function commentsIn(between: string, isFirst: boolean): Comments | undefined {
  if (!between.includes("//")) return undefined;
  const rows = between.split("\n").map((row) => row.trim());
  const trailing = isFirst ? undefined : rows.shift() || undefined;
  // The last row is the start of the next token's line, unless the source ends in a comment.
  if (rows.at(-1) === "") rows.pop();
  return { trailing, lines: rows.filter((row, i) => row !== "" || rows[i - 1] !== "") };
}

/** The comments of two places, for one. */
export function merged(first: Comments | undefined, second: Comments | undefined): Comments | undefined {
  if (!first || !second) return first ?? second;
  const rows = [...first.lines, ...(second.trailing ? [second.trailing] : []), ...second.lines];
  return { trailing: first.trailing, lines: rows.filter((row, i) => row !== "" || rows[i - 1] !== "") };
}

/** The last token is `end`. A comma before a closing bracket is left out. */
export function tokensOf(issues: Issues): Token[] {
  const { source } = issues;
  const lexer = new Lexer(issues);
  const tokens: Token[] = [];
  do {
    lexer.advance();
    const { kind, start, end, previousEnd } = lexer;
    let comments = commentsIn(source.slice(previousEnd, start), tokens.length === 0);
    if ((kind === "]" || kind === "}") && tokens.at(-1)?.kind === ",")
      comments = merged(tokens.pop()?.comments, comments);
    tokens.push({ kind, text: source.slice(start, end), comments });
  } while (lexer.kind !== "end");
  return tokens;
}
