// Expressions, and where each came from.
import { type Position, positionOf } from "../../../bindings/base/source.js";
import { STANDARD_INPUT, nameOf, readText, statOf } from "./files.js";

export interface Source {
  readonly text: string;
  readonly file: string;
  /** The id of the rule that it is. */
  readonly rule?: string;
  /** Where an offset in the text lies in the file. */
  locate(offset: number): Position;
}

export function sourceOf(text: string, file = "<expression>"): Source {
  return { text, file, locate: (offset) => positionOf(text, offset) };
}

/** Editors and version control change line ends, and must not change a string of several lines with them. */
export function withPlainLineEnds(text: string): string {
  return text.replace(/\r\n?/g, "\n");
}

export function sourceOfFile(text: string, path: string): Source {
  return sourceOf(withPlainLineEnds(text), nameOf(path));
}

/** A missing file with such a name is a slip, not an expression. */
function isNamedLike(extensions: RegExp, operand: string): boolean {
  return extensions.test(operand) && (/^[\w./\\:~-]+$/.test(operand) || statOf(operand) !== undefined);
}

export function isExpressionFile(operand: string): boolean {
  return operand === STANDARD_INPUT || isNamedLike(/\.cel$/i, operand);
}

/** A rule file or a policy. */
export function isSettingsFile(operand: string): boolean {
  return isNamedLike(/\.(?:json|jsonl|ndjson|ya?ml)$/i, operand);
}

/** For the commands that read no data, any file will do. */
export function isFile(operand: string): boolean {
  return isExpressionFile(operand) || isNamedLike(/\.celc$/i, operand) || statOf(operand)?.isDirectory() === false;
}

export async function readExpression(operand: string, isPath: boolean): Promise<Source> {
  return isPath ? sourceOfFile(await readText(operand), operand) : sourceOf(operand);
}
