// What is wrong with an expression, as `file:line:column` and a caret line.
import { quote } from "../../bindings/base/describe.js";
import { CelCompileError, type CelEvalError, type Issue } from "../../bindings/base/errors.js";
import { type Position, printable } from "../../bindings/base/source.js";
import { Exit } from "./failure.js";
import type { Source } from "./input/sources.js";
import { type Paint, Stream, painter } from "./terminal.js";

export interface Diagnostic extends Position {
  readonly file: string;
  readonly endLine: number;
  readonly endColumn: number;
  readonly rule: string | undefined;
  /** An error has none. */
  readonly severity?: "warning";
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
    .replace(/pass protobuf\(registry\) in the option extensions\b.*$/, "add --descriptors FILE")
    .replace(/pass one of that name in the option extensions$/, "if cel-wasm/ext has it, add --extension NAME")
    .replace(/give envFromConfig one for ('[^']*').*$/, "export $1 from a module, and add --functions FILE")
    .replace(/set the option \{ limits: \{ (\w+) \} \} to raise it$/, "raise it with --limit $1=NUMBER")
    .replace(/^invalid JSON: the document (must be an object, .*) the option `as`$/, "a record $1 --as NAME");
}

export function excerptOf({ message }: { message: string }): string {
  return message.split("\n").slice(-2).join("\n");
}

export function diagnose(
  problem: Issue | CelEvalError,
  { file, rule, locate }: Source,
  severity?: "warning",
): Diagnostic {
  const end = locate(problem.end);
  return {
    file,
    ...locate(problem.start),
    endLine: end.line,
    endColumn: end.column,
    rule,
    severity,
    code: problem.code,
    message: reworded(problem.summary),
    excerpt: excerptOf(problem),
  };
}

function painted({ file, line, column, rule, severity, message, excerpt }: Diagnostic, paint: Paint): string {
  const place = paint("bold", printable(`${file}:${line}:${column}:`));
  const text = printable(rule === undefined ? message : `rule ${quote(rule)}: ${message}`);
  const [code, carets] = excerpt.split("\n");
  const colour = severity ? "yellow" : "red";
  return `${place} ${paint(colour, `${severity ?? "error"}:`)} ${text}\n${code}\n${paint(colour, carets)}`;
}

export function showDiagnostic(diagnostic: Diagnostic, stream: Stream): string {
  return painted(diagnostic, painter(stream));
}

/** Without colour. */
export function plainDiagnostic(diagnostic: Diagnostic): string {
  return painted(diagnostic, (_, text) => text);
}

/** An expression does not compile. The message is ready for standard error. */
export class Rejected extends Error {
  readonly diagnostics: readonly Diagnostic[];
  readonly exit: Exit;

  constructor(diagnostics: readonly Diagnostic[], exit = Exit.Failed) {
    super(diagnostics.map((diagnostic) => showDiagnostic(diagnostic, Stream.Error)).join("\n"));
    this.diagnostics = diagnostics;
    this.exit = exit;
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
