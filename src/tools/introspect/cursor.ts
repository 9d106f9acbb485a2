// Reads unfinished text as far as a position: what is being typed there, after what, and inside which brackets.
import type { TokenKind } from "../../syntax/lexer.js";
import { KEYWORDS } from "../../syntax/operators.js";
import { type Token, isClosing, isOpening } from "./tokens.js";

/** A bracket that is still open. */
export interface Bracket {
  readonly kind: TokenKind;
  /** The name before it: of a function, a method or a message type. */
  readonly name: string | undefined;
  /** What stands before the dot before that name. */
  readonly target: string | undefined;
  /** Those that a comma has ended. */
  readonly items: string[];
  /** Those after the one at the position, where the caller has read that far. */
  readonly laterItems?: readonly string[];
}

export interface Cursor {
  /** What may stand at the position. `item` is an operand that begins an item of the innermost bracket. */
  readonly expects: "operand" | "item" | "operator" | "member" | "field" | "root name";
  /** For a member or a field, what stands before the dot. */
  readonly receiver: string;
  /** Where the operand that the position may continue starts: at `a` in `1 + a.b[0].`. */
  readonly operandStart: number;
  /** The outermost first. */
  readonly brackets: readonly Bracket[];
}

interface Level extends Bracket {
  operandStart: number;
  itemStart: number | undefined;
}

const OPERAND_END = /^(?:.*name|u?int|double|.*string|bytes|true|false|null|[)\]}])$/;

/** Where the name that the tokens end in starts, or else `end`. `undefined` in a literal or a comment. */
export function typedNameStart(tokens: readonly Token[], end: number): number | undefined {
  const last = tokens.at(-1);
  if (last?.end !== end) return end;
  if (last.kind === "name" || last.kind === "unfinished name" || KEYWORDS.has(last.kind)) return last.start;
  return last.kind === "comment" || last.kind === "unfinished string" ? undefined : end;
}

/** Reads the tokens of `text` that end by `start`. */
export function cursorAt(text: string, all: readonly Token[], start: number): Cursor {
  const tokens = all.filter(({ kind, end }) => end <= start && kind !== "comment");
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
    } else if (isOpening(token)) {
      const name = previous?.kind === "name" ? text.slice(previous.start, previous.end) : undefined;
      const target = name && receiverEnd !== undefined ? text.slice(level.operandStart, receiverEnd) : undefined;
      levels.push({ kind, name, target, items: [], operandStart: token.end, itemStart: undefined });
      expects = "item";
    } else if (kind === ",") {
      level.items.push(text.slice(level.itemStart, previous?.end));
      level.itemStart = undefined;
      expects = "item";
    } else if (isClosing(token) && levels.length > 1) levels.pop();
  }
  const { operandStart } = levels[levels.length - 1];
  const receiver = text.slice(operandStart, receiverEnd ?? 0);
  return { expects, receiver, operandStart, brackets: levels.slice(1) };
}
