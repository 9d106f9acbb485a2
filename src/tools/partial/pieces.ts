// Cuts a program into the pieces that partial evaluation has the VM run. No node lies in more than three.
import { Builtin } from "../../../assembly/shared/builtins.js";
import {
  Code,
  type FoldNode,
  Form,
  type LoopNode,
  NO_OPERANDS,
  type Node,
  boundIn,
  constantNode,
  shortCircuits,
} from "../../../bindings/code/nodes.js";
import { Executable, choiceOf, hole } from "../../../bindings/internal.js";
import { Image } from "../../../bindings/link/image.js";
import { type Expr, qualifiedName } from "../../syntax/ast.js";
import { INDEX } from "../../syntax/operators.js";
import { type Term, toTerm } from "./terms.js";

/** The holes of the pieces that list a container's members. `More` says whether to go on. */
export enum Listing {
  Range,
  Key,
  Value,
  More,
}

const wordsOf = (text: string): string[] => text.match(/[A-Za-z_]\w*/g) ?? [];

/** A copy whose free variables are holes, with their distances as ids. */
export function closed(node: Node, bound = 0): Node {
  if (node.code === Code.Local && node.distance >= bound) return hole(node.distance - bound, node);
  return { ...node, operands: node.operands.map((operand, i) => closed(operand, bound + boundIn(node, i))) };
}

/** The term's own operation, with a hole for each operand. */
function stepOf({ node, operands }: Term): Node {
  const { start, end } = node;
  // A chain, whatever its length, is left with one operand that is no bool.
  if (node.code === Code.And || node.code === Code.Or || (node.code === Code.Loop && shortCircuits(node.form)))
    return { code: Code.And, operands: [hole(0, node), constantNode(true, node)], start, end };
  const ids = new Map(operands.map((operand, i) => [operand.node, i]));
  function cut(inner: Node): Node {
    const id = ids.get(inner);
    return id === undefined ? { ...inner, operands: inner.operands.map(cut) } : hole(id, inner);
  }
  return cut(node);
}

export function listingOf({ hasKey, operands: [{ start, end }] }: LoopNode | FoldNode): Node {
  const span = { start, end };
  function told(id: Listing, distance: number): Node {
    const variable: Node = { code: Code.Local, operands: NO_OPERANDS, ...span, distance };
    return { code: Code.Or, operands: [hole(id, span, variable), constantNode(true, span)], ...span };
  }
  const operands = [...(hasKey ? [told(Listing.Key, 1)] : []), told(Listing.Value, 0), hole(Listing.More, span)];
  const body: Node = { code: Code.And, operands, ...span };
  return { code: Code.Loop, operands: [hole(Listing.Range, span), body], ...span, form: Form.All, hasKey };
}

export class Pieces {
  readonly root: Term;
  readonly executable: Executable;
  /** Every word of the source. A new name is none of these. */
  readonly words: Set<string>;
  /** The words that name something outside the expression, which a macro's variable must not hide. */
  readonly globals = new Set<string>();
  /** Indexes its first hole by its second. */
  readonly index: number;
  readonly #nodes: Node[] = [];
  readonly #source: string;

  constructor(program: Image, expr: Expr, tainted: ReadonlySet<string>) {
    const [unit] = program.units;
    const span = { start: unit.root.start, end: unit.root.end };
    this.#source = unit.source;
    this.words = new Set(wordsOf(unit.source));
    this.root = toTerm(expr, unit.root, tainted);
    this.#cut(this.root, false);
    this.#noteGlobals(this.root);
    const operands = [hole(0, span), hole(1, span)];
    this.index = this.#add({ code: Code.Call, operands, ...span, name: INDEX, targets: [Builtin.Index] });
    this.executable = new Executable(new Image([{ ...unit, root: choiceOf(this.#nodes, span) }], program.settings));
  }

  #add(node: Node): number {
    return this.#nodes.push(node) - 1;
  }

  /** A term with free variables is run whole when they are known, and is taken apart when they are not. */
  #cut(term: Term, isInWhole: boolean): void {
    const { expr, node, operands, isTainted, free } = term;
    if (node.code === Code.Local && expr.kind !== "macro") return;
    const isAtom = free.length === 0 && (!isTainted || operands.length === 0);
    if (isAtom || (!isTainted && !isInWhole)) term.whole = this.#add(closed(node));
    if (isAtom) return;
    if (expr.kind !== "macro" && node.code !== Code.Bind && node.code !== Code.Fold)
      term.step = this.#add(stepOf(term));
    if (expr.kind !== "macro" && (node.code === Code.Loop || node.code === Code.Fold))
      term.listing = this.#add(listingOf(node));
    for (const operand of operands) this.#cut(operand, !isTainted);
  }

  #noteGlobals({ expr, node, operands, maker }: Term): void {
    for (const operand of operands) this.#noteGlobals(operand);
    if (operands.length > 0 || node.code === Code.Local || expr.kind === "literal") return;
    const text = qualifiedName(expr)?.[0] ?? (maker ? "" : this.#source.slice(expr.start, expr.end));
    for (const word of wordsOf(text)) this.globals.add(word);
  }
}
