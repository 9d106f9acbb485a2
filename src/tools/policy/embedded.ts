// Parses an expression that lies in a YAML scalar, and gives its tree and its issues their places in the file.
import { CelCompileError } from "../../../bindings/base/errors.js";
import type { Span } from "../../../bindings/base/source.js";
import type { Compiler } from "../../compile/compiler.js";
import type { Expr } from "../../syntax/ast.js";
import { Issues } from "../../syntax/issues.js";
import { Lexer } from "../../syntax/lexer.js";
import type { YamlScalar } from "./yaml.js";

export interface Embedded {
  readonly text: string;
  /** The offset in the file of each UTF-16 unit of the text, and then of its end. */
  readonly offsets: readonly number[];
}

/** What a scalar of each style does not copy as it is: blanks, which may be folded, and escapes. */
const SPECIAL = {
  plain: /[ \t\r\n]+/y,
  single: /[ \t\r\n]+|''/y,
  double: /[ \t\r\n]+|\\(?:(?:\r\n?|\n)[ \t]*|x..|u.{4}|U.{8}|[^])/y,
};

/** How many units of the value a match of `SPECIAL` stands for. */
function unitsOf(written: string): number {
  const breaks = written.match(/\r\n?|\n/g)?.length ?? 0;
  if (written === "''") return 1;
  if (!written.startsWith("\\")) return breaks === 0 ? written.length : Math.max(1, breaks - 1);
  if (breaks > 0) return 0;
  return written[1] === "U" && parseInt(written.slice(2), 16) > 0xffff ? 2 : 1;
}

/** The specification keeps the lines of a block as they are, even under `>`. So a `//` comment ends with its line. */
function blockOf(file: string, { start, end }: Span): Embedded {
  const header = /^.*(?:\r\n?|\n|$)/.exec(file.slice(start, end))?.[0] ?? "";
  const first = start + header.length;
  const lines = file.slice(first, end).trimEnd();
  const offsets: number[] = [];
  for (let i = 0; i <= lines.length; i++) if (!lines.startsWith("\r\n", i - 1) || i === 0) offsets.push(first + i);
  return { text: lines.replace(/\r\n?/g, "\n"), offsets };
}

export function embeddedIn(file: string, scalar: YamlScalar): Embedded {
  if (scalar.style === "block") return blockOf(file, scalar);
  const special = SPECIAL[scalar.style];
  const quote = scalar.style === "plain" ? 0 : 1;
  const end = scalar.end - quote;
  const offsets: number[] = [];
  for (let at = scalar.start + quote; at < end;) {
    special.lastIndex = at;
    const written = special.exec(file)?.[0];
    for (let units = written === undefined ? 1 : unitsOf(written); units > 0; units--) offsets.push(at);
    at += written?.length ?? 1;
  }
  offsets.push(end);
  return { text: scalar.text, offsets };
}

function inFile({ offsets }: Embedded, { start, end }: Span): Span {
  const last = offsets.length - 1;
  return { start: offsets[Math.min(start, last)], end: offsets[Math.min(end, last)] };
}

/** Moves every span of a tree. A macro may use a node twice, and its expansion may be deeper than the call stack. */
function relocate(tree: Expr, embedded: Embedded): void {
  const parts = new Set<object>([tree]);
  for (const part of parts) {
    if ("start" in part) Object.assign(part, inFile(embedded, part as Span));
    for (const inner of Object.values(part) as unknown[])
      if (typeof inner === "object" && inner !== null && !(inner instanceof Uint8Array)) parts.add(inner);
  }
}

/** YAML joins the lines of a plain or quoted scalar, so a comment on one of them would silently hide the next. */
function reportJoinedComments(embedded: Embedded, issues: Issues): void {
  if (!embedded.text.includes("//")) return;
  const lexer = new Lexer(new Issues(embedded.text));
  do lexer.advance();
  while (lexer.kind !== "end");
  for (const span of lexer.comments.map((comment) => inFile(embedded, comment))) {
    if (/[\r\n]/.test(issues.source.slice(span.start, span.end).trimEnd()))
      issues.report(
        "invalid_policy",
        "YAML joins these lines, so this comment hides the next; write them below a '|'",
        span,
      );
  }
}

/** `undefined` if it has issues. `issues` are those of the file. */
export function parseEmbedded(embedded: Embedded, compiler: Compiler, issues: Issues): Expr | undefined {
  let tree: Expr;
  try {
    tree = compiler.parse(new Issues(embedded.text));
  } catch (thrown) {
    if (!(thrown instanceof CelCompileError)) throw thrown;
    for (const issue of thrown.issues) issues.report(issue.code, issue.summary, inFile(embedded, issue));
    return undefined;
  }
  reportJoinedComments(embedded, issues);
  relocate(tree, embedded);
  return tree;
}
