// Finds the placeholders of a string.
import type { Span } from "../../../bindings/base/source.js";
import { Lexer } from "../../syntax/lexer.js";
import { QuietIssues } from "../../syntax/quiet-issues.js";
import { issuesOf } from "./places.js";

/** The lexer passes over strings and comments, and the braces of maps are paired. */
function endOfExpression(source: string, start: number): number {
  // What else is wrong with an expression is the parser's to report.
  const issues = new QuietIssues(source);
  const lexer = new Lexer(issues, start);
  let open = 0;
  for (lexer.advance(); lexer.kind !== "end"; lexer.advance()) {
    if (lexer.kind === "{") open++;
    else if (lexer.kind === "}" && open > 0) open--;
    else if (lexer.kind === "}" && source[lexer.end] === "}") return lexer.start;
  }
  const isHidden = lexer.comments.some((comment) => source.slice(comment.start, comment.end).includes("}}"));
  const hint = isHidden ? "a comment runs to the end of its line" : "for the braces themselves, write {{ '{{' }}";
  return issues.stop("incomplete", `this '{{' has no '}}'; ${hint}`, { start: start - 2, end: start });
}

/** As `endOfExpression`, but reads no further than `last`, and gives that if the expression goes on. */
function endWithin(text: string, start: number, last: number): number {
  try {
    return endOfExpression(text.slice(0, last + "}}".length), start);
  } catch (thrown) {
    const isCutOff = last + "}}".length < text.length && issuesOf(thrown)[0].code === "incomplete";
    if (isCutOff) return last;
    throw thrown;
  }
}

/**
 * What stands between each `{{` and its `}}`. Throws a `CelCompileError`.
 * It ends with the span that takes the expressions past `room` characters, counting one between each two.
 */
export function* expressionsIn(text: string, room: number): Generator<Span> {
  for (let open = text.indexOf("{{"); open >= 0;) {
    const start = open + 2;
    const end = endWithin(text, start, start + room + 1);
    yield { start, end };
    if (end - start > room) return;
    room -= end - start + 1;
    open = text.indexOf("{{", end + 2);
  }
}
