// Tells what each token is, for colouring.
import { Kind } from "../../../assembly/shared/layout.js";
import type { Span } from "../../../bindings/base/source.js";
import type { Declarations } from "../../check/declarations.js";
import { KEYWORDS } from "../../syntax/operators.js";
import { type Token, isClosing, isOpening, scan } from "../introspect/tokens.js";
import { declaredName } from "./names.js";

/** What a piece of an expression is. Only an Env can tell a `macro`, a `constant` or a `namespace`. */
export type HighlightKind =
  | "comment"
  | "string"
  | "number"
  | "keyword"
  | "operator"
  | "punctuation"
  | "variable"
  | "constant"
  | "field"
  | "function"
  | "macro"
  | "type"
  | "namespace"
  | "invalid";

/** One token of an expression. */
export interface Highlight extends Span {
  kind: HighlightKind;
}

/** No declared name has more parts, and trying every prefix of a long chain would take quadratic time. */
const MAX_NAME_PARTS = 12;

function lexicalKind({ kind }: Token): HighlightKind {
  if (kind === "name") return "variable";
  if (kind === "comment" || kind === "invalid") return kind as HighlightKind;
  if (kind === "quoted name" || kind === "unfinished name") return "field";
  if (kind === "string" || kind === "bytes" || kind === "unfinished string") return "string";
  if (kind === "int" || kind === "uint" || kind === "double") return "number";
  if (KEYWORDS.has(kind)) return "keyword";
  return "()[]{},.".includes(kind) ? "punctuation" : "operator";
}

function valueKind(declarations: Declarations, name: string): HighlightKind | undefined {
  const qualified = declaredName(declarations, name);
  if (qualified !== undefined) return declarations.variables.has(qualified) ? "variable" : "constant";
  // Without `variables`, these two are more often keys of the data than types.
  if (!declarations.isClosed && (name === "type" || name === "bytes")) return undefined;
  const value = declarations.value(name, { start: 0, end: 0 });
  return value && (value.type.kind === Kind.Type ? "type" : "constant");
}

/** The kinds of the names in `a.b.c`. A chain that continues an operand, as in `f().a.b`, is not `isRooted`. */
function chainKinds(names: string[], isRooted: boolean, next: string, declarations?: Declarations): HighlightKind[] {
  const kinds = names.map((_, i): HighlightKind => (i === 0 && isRooted ? "variable" : "field"));
  const qualify = (count: number, kind: HighlightKind): HighlightKind[] =>
    kinds.fill("namespace", 0, count - 1).fill(kind, count - 1, count);
  const { length } = names;
  if (isRooted && next === "{") return qualify(length, "type");
  if (next === "(") {
    const whole = isRooted ? names.join(".") : undefined;
    const macros = declarations?.macros.named(names[length - 1]) ?? [];
    if (macros.some(({ name, isMethod }) => name === whole && !isMethod)) return qualify(length, "macro");
    if (whole !== undefined && declarations?.overloads(whole)) return qualify(length, "function");
    const isMethodCall = length > 1 || !isRooted;
    kinds[length - 1] = isMethodCall && macros.some(({ isMethod }) => isMethod) ? "macro" : "function";
  }
  if (!declarations || !isRooted) return kinds;
  for (let count = Math.min(length - Number(next === "("), MAX_NAME_PARTS); count > 0; count--) {
    const kind = valueKind(declarations, names.slice(0, count).join("."));
    if (kind) return qualify(count, kind);
  }
  return kinds;
}

/** `tokens` are those of `source`; the result has one entry for each. */
export function classify(source: string, declarations?: Declarations, tokens = scan(source)): Highlight[] {
  const highlights = tokens.map((token) => ({ start: token.start, end: token.end, kind: lexicalKind(token) }));
  const code = [...tokens.keys()].filter((i) => tokens[i].kind !== "comment");
  const kindAt = (at: number): string => tokens[code[at]]?.kind ?? "";
  const isOperandEnd = (at: number): boolean =>
    at >= 0 && (isClosing(tokens[code[at]]) || ["string", "number", "field"].includes(highlights[code[at]].kind));
  /** For each open bracket, whether it is that of a message literal. */
  const isMessage: boolean[] = [];
  for (let at = 0; at < code.length; at++) {
    const token = tokens[code[at]];
    if (isOpening(token)) isMessage.push(token.kind === "{" && kindAt(at - 1) === "name");
    else if (isClosing(token)) isMessage.pop();
    if (token.kind !== "name") continue;
    const before = kindAt(at - 1) === "?" ? at - 2 : at - 1;
    const isMember = kindAt(before) === "." && (before < at - 1 || isOperandEnd(before - 1));
    const isInitializer = isMessage.at(-1) === true && (kindAt(before) === "{" || kindAt(before) === ",");
    const chain = [code[at]];
    while (kindAt(at + 1) === "." && kindAt(at + 2) === "name") chain.push(code[(at += 2)]);
    const names = chain.map((i) => source.slice(tokens[i].start, tokens[i].end));
    const kinds = chainKinds(names, !isMember && !isInitializer, kindAt(at + 1), declarations);
    for (const [i, index] of chain.entries()) highlights[index].kind = kinds[i];
  }
  return highlights;
}
