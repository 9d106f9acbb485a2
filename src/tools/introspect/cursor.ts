// Reads unfinished text as far as a position: what is being typed there, after what, and inside which brackets.
import { CelCompileError } from "../../../bindings/base/errors.js";
import type { Span } from "../../../bindings/base/source.js";
import { Lexer, type TokenKind } from "../../syntax/lexer.js";
import { KEYWORDS } from "../../syntax/operators.js";
import { QuietIssues } from "../../syntax/quiet-issues.js";

interface Token extends Span {
  readonly kind: TokenKind;
}

/** A bracket that is still open. */
export interface Bracket {
  readonly kind: TokenKind;
  /** The name before it: of a function, a method or a message type. */
  readonly name: string | undefined;
  /** What stands before the dot before that name. */
  readonly target: string | undefined;
  /** Those that a comma has ended. */
  readonly items: string[];
}

export interface Cursor {
  /** Where the name that is being typed starts. */
  readonly start: number;
  /** What may stand there. `item` is an operand that begins an item of the innermost bracket. */
  readonly expects: "operand" | "item" | "operator" | "member" | "field" | "root name";
  /** For a member or a field, what stands before the dot. */
  readonly receiver: string;
  /** The outermost first. */
  readonly brackets: readonly Bracket[];
}

interface Level extends Bracket {
  operandStart: number;
  itemStart: number | undefined;
}

const OPERAND_END = /^(?:name|quoted name|u?int|double|string|bytes|true|false|null|[)\]}])$/;

/** The tokens before the name that is being typed, and where that starts. `undefined` in a literal or a comment. */
function tokensBefore(text: string): [Token[], number] | undefined {
  const lexer = new Lexer(new QuietIssues(text));
  const tokens: Token[] = [];
  try {
    for (lexer.advance(); lexer.kind !== "end"; lexer.advance())
      tokens.push({ kind: lexer.kind, start: lexer.start, end: lexer.end });
  } catch (thrown) {
    if (!(thrown instanceof CelCompileError)) throw thrown;
    return /^`[\w./ -]*$/.test(text.slice(lexer.start)) ? [tokens, lexer.start] : undefined;
  }
  if (!text.includes("\n", lexer.comments.at(-1)?.end) && lexer.comments.length > 0) return undefined;
  const last = tokens.at(-1);
  const isTyping = last?.end === text.length && (last.kind === "name" || KEYWORDS.has(last.kind));
  return isTyping ? [tokens.slice(0, -1), last.start] : [tokens, text.length];
}

/** `text` ends at the position. */
export function cursorAt(text: string): Cursor | undefined {
  const found = tokensBefore(text);
  if (!found) return undefined;
  const [tokens, start] = found;
  const levels: Level[] = [{ kind: "", name: undefined, target: undefined, items: [], operandStart: 0, itemStart: 0 }];
  let expects: Cursor["expects"] = "operand";
  let receiverEnd: number | undefined;
  for (const [i, token] of tokens.entries()) {
    const { kind } = token;
    const level = levels[levels.length - 1];
    const previous = tokens[i - 1];
    const before: Cursor["expects"] = expects;
    const continues = before !== "operand" && before !== "item" && !(before === "operator" && kind === "name");
    if (!continues) [level.operandStart, receiverEnd] = [token.start, undefined];
    level.itemStart ??= token.start;
    expects = OPERAND_END.test(kind) ? "operator" : "operand";
    if (kind === ".") {
      expects = before === "operator" ? "member" : "root name";
      receiverEnd = before === "operator" ? previous.end : undefined;
    } else if (kind === "?" && (before === "member" || before === "item")) {
      expects = before === "member" ? "field" : "item";
    } else if (kind === "(" || kind === "[" || kind === "{") {
      const name = previous?.kind === "name" ? text.slice(previous.start, previous.end) : undefined;
      const target = name && receiverEnd !== undefined ? text.slice(level.operandStart, receiverEnd) : undefined;
      levels.push({ kind, name, target, items: [], operandStart: token.end, itemStart: undefined });
      expects = "item";
    } else if (kind === ",") {
      level.items.push(text.slice(level.itemStart, previous?.end));
      level.itemStart = undefined;
      expects = "item";
    } else if ((kind === ")" || kind === "]" || kind === "}") && levels.length > 1) levels.pop();
  }
  const receiver = text.slice(levels[levels.length - 1].operandStart, receiverEnd ?? 0);
  return { start, expects, receiver, brackets: levels.slice(1) };
}
