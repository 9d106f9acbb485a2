// A macro is evaluated by its expansion. Where what is left of that has no syntax, the residual has the call again.
import type { Expr, MacroExpr } from "../../syntax/ast.js";
import type { Part, Write } from "./parts.js";
import type { Term } from "./terms.js";

interface Expansion {
  /** What became of the call's operands. */
  readonly parts: Map<Expr, Part>;
  /** The new names of the variables that it declares. */
  readonly names: Map<string, string>;
  needsCall: boolean;
  /** Whether a part may be that of one iteration only. */
  isUnrolled: boolean;
}

function operandsOf(term: Term): Expr[] {
  return term.taker ? [term.expr] : term.operands.flatMap(operandsOf);
}

/** A copy of the syntax, with replacements. It does not go into those, nor into expansions. */
function replaced(syntax: unknown, replacement: (expr: Expr) => Expr | undefined): unknown {
  if (typeof syntax !== "object" || syntax === null || syntax instanceof Uint8Array) return syntax;
  if (Array.isArray(syntax)) return syntax.map((item) => replaced(item, replacement));
  return (
    replacement(syntax as Expr) ??
    Object.fromEntries(
      Object.entries(syntax).map(([key, value]) => [key, key === "expansion" ? value : replaced(value, replacement)]),
    )
  );
}

export class Expansions {
  /** The latest evaluation of each macro. */
  readonly #latest = new Map<Expr | undefined, Expansion>();

  begin({ expr }: Term): void {
    this.#latest.set(expr, { parts: new Map(), names: new Map(), needsCall: false, isUnrolled: false });
  }

  notePart({ taker, expr }: Term, part: Part): void {
    this.#latest.get(taker)?.parts.set(expr, part);
  }

  noteName({ maker }: Term, declared: string, name: string): void {
    this.#latest.get(maker)?.names.set(declared, name);
  }

  noteUnrolled({ maker }: Term): void {
    const expansion = this.#latest.get(maker);
    if (expansion) expansion.isUnrolled = true;
  }

  /** For a term that stays in the residual, and that only a macro can make. */
  needCall({ maker }: Term): void {
    const expansion = this.#latest.get(maker);
    if (expansion) expansion.needsCall = true;
  }

  /** The call with its operands simplified, if it is needed and can be had. */
  end(term: Term): Write | undefined {
    const { parts, names, needsCall, isUnrolled } = this.#latest.get(term.expr) as Expansion;
    this.#latest.delete(term.expr);
    if (!needsCall || isUnrolled || operandsOf(term.operands[0]).length !== parts.size) return undefined;
    return (writer) =>
      replaced((term.expr as MacroExpr).call, (expr) => {
        const part = parts.get(expr);
        if (part) return writer.write(part);
        return expr.kind === "ident" ? { ...expr, name: names.get(expr.name) ?? expr.name } : undefined;
      }) as Expr;
  }
}
