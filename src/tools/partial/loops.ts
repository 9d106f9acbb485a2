// Loops over a known range are unrolled. The others stay loops, with their bodies simplified.
import { Code, Form, type LoopNode, shortCircuits } from "../../../bindings/code/nodes.js";
import { type Cell, cellOf, copyOf, hasFailed, isListCell, truthOf } from "../../../bindings/internal.js";
import type { ComprehensionExpr, Expr, ReduceExpr } from "../../syntax/ast.js";
import { INDEX } from "../../syntax/operators.js";
import type { Key } from "../paths.js";
import { hasAllKeys, inputAt, keyInCell, memberOf } from "./inputs.js";
import { call, list } from "./literals.js";
import { Chain } from "./logic.js";
import { AS_TEST, AS_VALUE, type Known, type Open, type Part, type Scope, type Write, isKnown, lazy } from "./parts.js";
import { Listing } from "./pieces.js";
import type { Specializer } from "./specializer.js";
import type { Term } from "./terms.js";
import { UNWRITABLE } from "./writer.js";

/** A loop that would leave more copies of its body than this stays a loop. */
const MAX_COPIES = 100;

function knownKey(cell: Cell): Known {
  const origin = (): never => {
    throw UNWRITABLE;
  };
  return { cell, origin, isPlace: false };
}

/** One evaluation of a loop or a fold. */
export class Loop {
  readonly #specializer: Specializer;
  readonly #term: Term;
  readonly #scope: Scope;
  readonly #range: Part;
  readonly #initial: () => Part;
  /** Whether `#iterations` came to the end of the range. */
  #isExhausted = false;

  constructor(specializer: Specializer, term: Term, scope: Scope) {
    this.#specializer = specializer;
    this.#term = term;
    this.#scope = scope;
    this.#range = specializer.visit(term.operands[0], scope);
    this.#initial = lazy(() => specializer.visit(term.operands[1], scope));
  }

  result(): Part {
    const specializer = this.#specializer;
    const term = this.#term;
    const range = this.#range;
    if (this.#scope.isQuoting) return this.#kept();
    if (isKnown(range) && hasFailed(range.cell)) return specializer.failedBy(range);
    const cell = isKnown(range)
      ? range.cell
      : range.mixed && hasAllKeys(specializer, range.mixed) && range.mixed.given();
    const unrolled = cell ? this.#unrolled(cell) : undefined;
    if (!unrolled) return this.#kept();
    const isChain = term.node.code === Code.Loop && shortCircuits(term.node.form);
    // A macro that does more with a list is written again as a call, for which it needs the body once.
    if (term.maker && !isChain && !isKnown(unrolled)) return this.#kept();
    specializer.expansions.noteUnrolled(term);
    if (isKnown(unrolled)) return unrolled;
    const kept = lazy(() => this.#kept());
    return { ...unrolled, write: (writer, use) => (writer.manner.keepsLoops ? kept() : unrolled).write(writer, use) };
  }

  #kept(): Open {
    const specializer = this.#specializer;
    const term = this.#term;
    const expr = term.expr as ComprehensionExpr | ReduceExpr;
    const declared = expr.kind === "reduce" ? [expr.accumulator, ...expr.variables] : expr.variables;
    const initial = expr.kind === "reduce" ? this.#initial() : undefined;
    let scope = this.#scope;
    for (const name of declared) {
      const variable = specializer.declare(term, name, scope);
      scope = scope.with(() => variable.part, variable.name);
    }
    const variables = scope.names.slice(-expr.variables.length);
    const parts = term.operands.map((operand, i) =>
      i === 0 ? this.#range : i === 1 && initial ? initial : specializer.visit(operand, scope),
    );
    if (expr.kind === "reduce") specializer.expansions.needCall(term);
    const isBool = specializer.givesBool(term);
    const write: Write = (writer): Expr => {
      if (expr.kind === "reduce") throw UNWRITABLE;
      const range = writer.write(parts[0]);
      if (expr.macro === "filter") return { ...expr, range, variables, body: writer.write(parts[2], AS_TEST) };
      const filter = expr.filter && writer.write(parts[2], AS_TEST);
      return { ...expr, range, variables, filter, body: writer.write(parts[1], isBool ? AS_TEST : AS_VALUE) };
    };
    return { write, isBool };
  }

  /** The cells of the variables, for as many elements as there is effort left for; or the range's failure. */
  #list(range: Cell): { keys: Cell[]; values: Cell[]; outcome: Cell } {
    const { session, effort } = this.#specializer;
    const [keys, values]: Cell[][] = [[], []];
    const [yes, no] = [cellOf(true), cellOf(false)];
    const outcome = session.run(this.#term.listing as number, (id: Listing, operand) => {
      if (id === Listing.Range) return range;
      if (id === Listing.More) return values.length < effort ? yes : no;
      (id === Listing.Key ? keys : values).push(copyOf(operand));
      return yes;
    });
    this.#specializer.effort -= values.length >> 3;
    return { keys, values, outcome };
  }

  #element(key: Known, cell: Cell): Part {
    const range = this.#range;
    const owner = isKnown(range) ? undefined : range.mixed;
    const place: Write = (writer) =>
      call(INDEX, [owner ? owner.place(writer, AS_VALUE) : writer.write(range), writer.write(key)]);
    if (!owner) return { cell, origin: place, isPlace: (range as Known).isPlace };
    return inputAt(
      memberOf(owner, keyInCell(key.cell) as Key, () => cell, place),
      false,
    );
  }

  /** For each element, what adds the loop's variables to a scope. */
  *#iterations(range: Cell, keys: Cell[], values: Cell[], isWhole: boolean): Iterable<(outer: Scope) => Scope> {
    for (const [i, value] of values.entries()) {
      if (this.#specializer.effort <= 0) return;
      if (keys.length > 0) {
        const key = knownKey(keys[i]);
        yield (outer) => outer.with(() => key).with(lazy(() => this.#element(key, value)));
      } else {
        const part = lazy(() =>
          isListCell(range) ? this.#element(knownKey(cellOf(BigInt(i))), value) : knownKey(value),
        );
        yield (outer) => outer.with(part);
      }
    }
    this.#isExhausted = isWhole;
  }

  #unrolled(range: Cell): Part | undefined {
    const node = this.#term.node as LoopNode;
    if (this.#specializer.effort <= 0) return undefined;
    const { keys, values, outcome } = this.#list(range);
    if (hasFailed(outcome)) return this.#known(outcome);
    const iterations = this.#iterations(range, keys, values, truthOf(outcome) === true);
    if (this.#term.node.code === Code.Fold) return this.#folded(iterations);
    return shortCircuits(node.form) ? this.#chained(node, iterations) : this.#collected(node, range, iterations);
  }

  #known(cell: Cell): Known {
    return this.#specializer.known(this.#term, this.#scope, cell);
  }

  #folded(iterations: Iterable<(outer: Scope) => Scope>): Part | undefined {
    let accumulator = this.#initial();
    for (const enter of iterations) {
      const before = accumulator;
      if (!isKnown(before)) return undefined;
      accumulator = this.#specializer.visit(this.#term.operands[2], enter(this.#scope.with(() => before)));
    }
    return this.#isExhausted && isKnown(accumulator) ? this.#known(accumulator.cell) : undefined;
  }

  #chained({ form }: LoopNode, iterations: Iterable<(outer: Scope) => Scope>): Part | undefined {
    const chain = new Chain(form === Form.Exists);
    for (const enter of iterations) {
      chain.add(this.#specializer.visit(this.#term.operands[1], enter(this.#scope)));
      if (chain.decider) return chain.decider;
    }
    const isShort = this.#isExhausted && chain.operands.length <= MAX_COPIES;
    return isShort
      ? chain.result((piece, holes) => this.#specializer.run(piece, holes), this.#term, this.#scope)
      : undefined;
  }

  /** Where every iteration is known, the VM runs the loop itself, and is fed their results. */
  #collected({ form }: LoopNode, range: Cell, iterations: Iterable<(outer: Scope) => Scope>): Part | undefined {
    const specializer = this.#specializer;
    const term = this.#term;
    const filter = term.operands.at(2);
    const results: Cell[] = [];
    const elements: Part[] = [];
    let isOpen = false;
    let hasStopped = false;
    for (const enter of iterations) {
      const scope = enter(this.#scope);
      const test = filter && specializer.visit(filter, scope);
      if (test && !isKnown(test)) return undefined;
      if (test) results.push(test.cell);
      if (test && truthOf(test.cell) === false) continue;
      if ((hasStopped = test !== undefined && truthOf(test.cell) === undefined)) break;
      const element = specializer.visit(term.operands[1], scope);
      elements.push(element);
      if (isKnown(element)) results.push(element.cell);
      else isOpen = true;
      if (isOpen && (form !== Form.List || elements.length > MAX_COPIES)) return undefined;
      if ((hasStopped = isKnown(element) && hasFailed(element.cell))) break;
    }
    if (!isOpen && (hasStopped || this.#isExhausted)) {
      let next = 0;
      return this.#known(specializer.session.run(term.step as number, (id) => (id === 0 ? range : results[next++])));
    }
    if (!this.#isExhausted) return undefined;
    return { write: (writer) => writer.narrowed(list(elements.map((part) => writer.write(part)))), isBool: false };
  }
}
