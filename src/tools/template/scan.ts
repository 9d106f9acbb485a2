// Finds the placeholders of a string.
import type { Span } from "../../../bindings/base/source.js";
import { Lexer } from "../../syntax/lexer.js";
import { QuietIssues } from "../../syntax/quiet-issues.js";

/** The lexer passes over strings and comments, and the braces of maps are paired. */
function endOfExpression(issues: QuietIssues, start: number): number {
  const { source } = issues;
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

/** What stands between each `{{` and its `}}`. Throws a `CelCompileError`. */
export function* expressionsIn(text: string): Generator<Span> {
  // What else is wrong with an expression is the parser's to report.
  const issues = new QuietIssues(text);
  for (let open = text.indexOf("{{"); open >= 0;) {
    const end = endOfExpression(issues, open + 2);
    yield { start: open + 2, end };
    open = text.indexOf("{{", end + 2);
  }
}
