// The signatures of the call that a position is in.
import type { Span } from "../../../bindings/base/source.js";
import type { Compiler } from "../../compile/compiler.js";
import { cursorAt } from "../introspect/cursor.js";
import { signatureOf } from "../introspect/listing.js";
import { scan } from "../introspect/tokens.js";
import { callablesAt, takesArguments } from "./names.js";

/** What `signatureHelp` tells of the call at a position. */
export interface SignatureHelp {
  /** As they are declared, such as `"contains(this string, string): bool"`. Those that fit so far come first. */
  signatures: string[];
  /** The argument at the position, counted from 0 within the parentheses. A method's `this` is not counted. */
  activeParameter: number;
  /** That of the first signature that has one. */
  description?: string;
}

export function signatureHelpAt(compiler: Compiler, source: string, offset: number): SignatureHelp | undefined {
  const { brackets } = cursorAt(source, scan(source.slice(0, offset)), offset);
  const depth = brackets.findLastIndex(({ kind, name }) => kind === "(" && name !== undefined);
  if (depth < 0) return undefined;
  const activeParameter = brackets[depth].items.length;
  const found = callablesAt(compiler, source, brackets.slice(0, depth), brackets[depth]);
  if (found.length === 0) return undefined;
  const fitting = found.filter((each) => takesArguments(each, activeParameter + 1, true));
  const ordered = [...new Set([...fitting, ...found])];
  const description = ordered.find((each) => each.description !== undefined)?.description;
  return { signatures: ordered.map(signatureOf), activeParameter, ...(description !== undefined && { description }) };
}

/** Where a signature's parameters are, without `this`, and which of them an argument goes to. */
export function parametersOf(signature: string, argument: number): { spans: Span[]; active: number } {
  const spans: Span[] = [];
  let start = signature.indexOf("(") + 1;
  for (let at = start, depth = 0; depth >= 0 && at < signature.length; at++) {
    const character = signature[at];
    depth += Number("({".includes(character)) - Number(")}".includes(character));
    if (depth > 0 || (depth === 0 && character !== ",")) continue;
    while (signature[start] === " ") start++;
    if (start < at && !/^this\b/.test(signature.slice(start, at))) spans.push({ start, end: at });
    start = at + 1;
  }
  const isVariadic = signature.startsWith("...", spans.at(-1)?.start);
  return { spans, active: isVariadic ? Math.min(argument, spans.length - 1) : argument };
}
