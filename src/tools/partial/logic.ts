// `&&` and `||`, and the loops that are chains of them.
import { type Cell, cellOf, hasFailed, truthOf } from "../../../bindings/internal.js";
import type { Expr } from "../../syntax/ast.js";
import { AND, OR } from "../../syntax/operators.js";
import { call, literal } from "./literals.js";
import { AS_TEST, AS_VALUE, type Known, type Part, type Scope, type Write, isKnown } from "./parts.js";
import type { Term } from "./terms.js";

export class Chain {
  /** The operands that still matter: the open ones, and the first that failed. */
  readonly operands: Part[] = [];
  /** The operand that settles it. */
  decider: Known | undefined;
  readonly #decidedBy: boolean;
  #failed: Known | undefined;

  /** `decidedBy` is true for `||`. */
  constructor(decidedBy: boolean) {
    this.#decidedBy = decidedBy;
  }

  add(part: Part): void {
    if (!isKnown(part)) return void this.operands.push(part);
    const truth = truthOf(part.cell);
    if (truth === this.#decidedBy) this.decider = part;
    else if (truth === undefined && !this.#failed) this.operands.push((this.#failed = part));
  }

  result(run: (piece: number, holes: readonly Cell[]) => Cell, term: Term, scope: Scope): Part {
    const { operands, decider } = this;
    const neutral = !this.#decidedBy;
    if (decider) return decider;
    if (operands.length === 0) return { cell: cellOf(neutral), origin: () => literal(neutral), isPlace: false };
    const name = neutral ? AND : OR;
    const flattened = (expr: Expr): Expr[] => (expr.kind === "call" && expr.name === name ? expr.args : [expr]);
    const [first] = operands;
    const write: Write = (writer, { isTest }) => {
      // The operator fails on a value that is no bool, so it goes only where something else sees to that.
      if (operands.length === 1 && (isTest || (!isKnown(first) && first.isBool)))
        return writer.write(first, isTest ? AS_TEST : AS_VALUE);
      const args = operands.flatMap((part) => flattened(writer.write(part, AS_TEST)));
      return call(name, args.length > 1 ? args : [literal(neutral), args[0]]);
    };
    if (operands.length > 1 || !isKnown(first) || scope.isQuoting) return { write, isBool: true };
    const cell = hasFailed(first.cell) ? first.cell : run(term.step as number, [first.cell]);
    return { cell, origin: write, isPlace: false };
  }
}
