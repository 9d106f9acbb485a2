// What is wrong with an expression, as `file:line:column` and a caret line.
import { quote } from "../../bindings/base/describe.js";
import { CelCompileError, type CelEvalError, type Issue } from "../../bindings/base/errors.js";
import { type Position, printable } from "../../bindings/base/source.js";
import type { Source } from "./input/sources.js";
import { Stream, painter } from "./terminal.js";

export interface Diagnostic extends Position {
  readonly file: string;
  readonly endLine: number;
  readonly endColumn: number;
  readonly rule: string | undefined;
  readonly code: string;
  readonly message: string;
  /** The line of the expression, and carets under it. */
  readonly excerpt: string;
}

/** What people have in a file, by the character at which JSON refuses it. */
const NOT_JSON: Readonly<Record<string, string>> = {
  "/": "JSON has no comments",
  "#": "JSON has no comments; for YAML, use --format yaml or a name that ends in .yaml",
  "'": "JSON strings have double quotes",
  "`": "remove the Markdown fence",
};

/** The library's advice names its own options. This is the same advice for the command line. */
export function reworded(summary: string): string {
  const advice = NOT_JSON[/^invalid JSON: unexpected "(.)"$/.exec(summary)?.[1] ?? ""];
  if (advice) return `${summary}; ${advice}`;
  return summary
    .replace(/^invalid JSON: the bytes are not UTF-8$/, "$&; save the file as UTF-8")
    .replace(/(needs the (\w+) extension); add it .*"cel-wasm\/ext"$/, "$1; add --extension $2")
    .replace(/set the option \{ limits: \{ (\w+) \} \} to raise it$/, "raise it with --limit $1=NUMBER")
    .replace(/^invalid JSON: the document (must be an object, .*) the option `as`$/, "a record $1 --as NAME");
}

export function excerptOf({ message }: { message: string }): string {
  return message.split("\n").slice(-2).join("\n");
}

export function diagnose(problem: Issue | CelEvalError, { file, rule, locate }: Source): Diagnostic {
  const end = locate(problem.end);
  return {
    file,
    ...locate(problem.start),
    endLine: end.line,
    endColumn: end.column,
    rule,
    code: problem.code,
    message: reworded(problem.summary),
    excerpt: excerptOf(problem),
  };
}

export function showDiagnostic({ file, line, column, rule, message, excerpt }: Diagnostic, stream: Stream): string {
  const paint = painter(stream);
  const place = paint("bold", printable(`${file}:${line}:${column}:`));
  const text = printable(rule === undefined ? message : `rule ${quote(rule)}: ${message}`);
  const [code, carets] = excerpt.split("\n");
  return `${place} ${paint("red", "error:")} ${text}\n${code}\n${paint("red", carets)}`;
}

/** An expression does not compile. The message is ready for standard error. */
export class Rejected extends Error {
  constructor(diagnostics: readonly Diagnostic[]) {
    super(diagnostics.map((diagnostic) => showDiagnostic(diagnostic, Stream.Error)).join("\n"));
  }
}

/** Runs a stage of the compiler on the source's text. */
export function orRejected<T>(source: Source, stage: (text: string) => T): T {
  try {
    return stage(source.text);
  } catch (thrown) {
    if (!(thrown instanceof CelCompileError)) throw thrown;
    throw new Rejected(thrown.issues.map((issue) => diagnose(issue, source)));
  }
}
