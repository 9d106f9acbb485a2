// Walks the parts of an expression that touch an unknown. Every value is computed by the VM: a subexpression with
// nothing unknown in it runs whole, and any other operation runs on its own once its operands have proved known.
import { Builtin } from "../../../assembly/shared/builtins.js";
import { isIdentifier } from "../../../bindings/base/describe.js";
import { Trait, hasTrait } from "../../../bindings/code/builtins.js";
import { Code, soleBuiltin } from "../../../bindings/code/nodes.js";
import { DYN } from "../../../bindings/code/type.js";
import { type Cell, type Session, hasFailed, truthOf } from "../../../bindings/internal.js";
import type { Declarations } from "../../check/declarations.js";
import type { BindExpr, Expr } from "../../syntax/ast.js";
import { IN } from "../../syntax/operators.js";
import { isWord } from "../../syntax/spelling.js";
import { fixedKeyOf, isIndexing } from "../paths.js";
import { Expansions } from "./expansions.js";
import { inputAt, lookInto, patternsAt } from "./inputs.js";
import { asDyn, ident } from "./literals.js";
import { Chain } from "./logic.js";
import { Loop } from "./loops.js";
import {
  AS_TEST,
  AS_VALUE,
  type Known,
  type Mixed,
  type Open,
  type Part,
  type Scope,
  type Use,
  type Write,
  isKnown,
  lazy,
} from "./parts.js";
import type { Pieces } from "./pieces.js";
import { type Term, adapts, declaredTypeOf, givesBool, isPlace, withSubexpressions } from "./terms.js";

/** The terms that may be visited before loops are no longer unrolled. */
const MAX_EFFORT = 100_000;
/** A binding is evaluated where it is first read, so a chain of them nests deeper than the source. */
const MAX_NESTING = 1200;

function useOf({ node }: Term, index: number, outer: Use): Use {
  const builtin = soleBuiltin(node);
  if (node.code === Code.Conditional) return index === 0 || outer.isTest ? AS_TEST : AS_VALUE;
  if (builtin === Builtin.Not) return AS_TEST;
  if (hasTrait(builtin, Trait.Compares)) return { comparedWith: declaredTypeOf(node.operands[1 - index]) };
  return isIndexing(node) && index === 1 ? { comparedWith: DYN } : AS_VALUE;
}

export class Specializer {
  readonly session: Session;
  readonly pieces: Pieces;
  readonly expansions = new Expansions();
  effort = MAX_EFFORT;
  readonly #declarations: Declarations;
  readonly #patterns: Mixed["patterns"];
  /** What does not change from one iteration to the next. */
  readonly #places = new Map<Term, Part>();
  #nesting = 0;

  constructor(session: Session, pieces: Pieces, declarations: Declarations, patterns: Mixed["patterns"]) {
    this.session = session;
    this.pieces = pieces;
    this.#declarations = declarations;
    this.#patterns = patterns;
  }

  run(piece: number, holes: readonly Cell[]): Cell {
    return this.session.run(piece, (id) => holes[id]);
  }

  givesBool(term: Term): boolean {
    return (term.isBool ??= givesBool(term.node, this.#declarations));
  }

  /** A result whose origin is the term as it was written. */
  known(term: Term, scope: Scope, cell: Cell): Known {
    const quoted = lazy(() => this.visit(term, scope.quoting()));
    return { cell, origin: (writer, use) => writer.write(quoted(), use), isPlace: !term.isTainted && isPlace(term) };
  }

  /** The failure of an operand, in place of an operation of whatever type. */
  failedBy(operand: Known): Known {
    return { cell: operand.cell, origin: (writer) => asDyn(writer.write(operand)), isPlace: false };
  }

  /** A variable that stays in the residual, under a name that hides nothing which may be put into its scope. */
  declare(term: Term, declared: string, scope: Scope): { name: string; part: Open } {
    const { globals, words } = this.pieces;
    const isFree = (name: string): boolean =>
      !globals.has(name) && !scope.names.includes(name) && !this.#declarations.isTypeName(name);
    let name = declared;
    if (!isWord(name) || !isFree(name)) {
      name = `${isIdentifier(declared) ? declared : "v"}_${scope.names.length + 1}`;
      while (words.has(name) || !isFree(name)) name += "_";
    }
    this.expansions.noteName(term, declared, name);
    const write: Write = (writer) => {
      writer.locals.add(part);
      writer.copy({ start: 0, end: name.length });
      return ident(name);
    };
    const part: Open = { write, isBool: false, isPath: true };
    return { name, part };
  }

  visit(term: Term, scope: Scope): Part {
    this.effort--;
    this.session.charge(1);
    if (++this.#nesting > MAX_NESTING) this.session.exceed("depth");
    const part = (scope.isQuoting ? undefined : this.#whole(term, scope)) ?? this.#takeApart(term, scope);
    this.#nesting--;
    if (term.taker) this.expansions.notePart(term, part);
    return part;
  }

  #whole(term: Term, scope: Scope): Part | undefined {
    if (term.whole === undefined || term.isTainted) return undefined;
    const earlier = this.#places.get(term);
    if (earlier) return earlier;
    const holes: Cell[] = [];
    for (const distance of term.free) {
      const { cell } = scope.local(distance);
      if (cell === undefined) return undefined;
      holes[distance] = cell;
    }
    const part = this.known(term, scope, this.run(term.whole, holes));
    if (part.isPlace || term.node.code === Code.Constant) this.#places.set(term, part);
    return part;
  }

  #takeApart(term: Term, scope: Scope): Part {
    const { node, operands } = term;
    if (term.expr.kind === "macro" && operands.length > 0) return this.#macro(term, scope);
    switch (node.code) {
      case Code.Local:
        return scope.local(node.distance);
      case Code.Variable:
        return this.#variable(term, node.name, scope);
      case Code.And:
      case Code.Or: {
        const chain = new Chain(node.code === Code.Or);
        for (let i = 0; i < operands.length && !chain.decider; i++) chain.add(this.visit(operands[i], scope));
        return chain.result((piece, holes) => this.run(piece, holes), term, scope);
      }
      case Code.Conditional:
        return this.#conditional(term, scope);
      case Code.OrElse:
        return this.#orElse(term, scope);
      case Code.Bind:
        return this.#bind(term, scope);
      case Code.Loop:
      case Code.Fold:
        return new Loop(this, term, scope).result();
      default:
        return this.#strict(term, scope);
    }
  }

  #open(term: Term, parts: readonly Part[]): Open {
    const { node, expr } = term;
    if (node.code === Code.Call && node.name.includes("@") && node.name !== IN) this.expansions.needCall(term);
    const write: Write = (writer, use) => {
      if (adapts(term)) writer.adaptingCalls++;
      if (parts.length === 0) writer.copy(expr);
      else if (expr.kind === "select" || expr.kind === "has") writer.copy({ start: 0, end: expr.field.length });
      function operand(part: Part, i: number): Expr {
        const written = term.operands[i].expr;
        if (written.kind !== "literal" || term.maker) return writer.write(part, useOf(term, i, use));
        writer.copy(written);
        return written;
      }
      return withSubexpressions(
        term,
        writer.within(expr, () => parts.map(operand)),
      );
    };
    const isPath = fixedKeyOf(node) !== undefined && (parts[0] as Open).isPath;
    const content = soleBuiltin(node) === Builtin.OptionalOf ? parts[0] : undefined;
    return { write, isBool: this.givesBool(term), isPath, content };
  }

  /** The operation on operands that are all known. */
  #step(term: Term, parts: readonly Known[]): Known {
    const cells = parts.map(({ cell }) => cell);
    const origin: Write = (writer, use) => this.#open(term, parts).write(writer, use);
    const isPlace = fixedKeyOf(term.node) !== undefined && parts[0].isPlace;
    return { cell: this.run(term.step as number, cells), origin, isPlace };
  }

  #strict(term: Term, scope: Scope): Part {
    const parts = term.operands.map((operand) => this.visit(operand, scope));
    if (scope.isQuoting) return this.#open(term, parts);
    if (parts.every(isKnown)) return this.#step(term, parts);
    return lookInto(this, term, parts) ?? this.#open(term, parts);
  }

  #variable(term: Term, variable: string, scope: Scope): Part {
    const place: Write = (writer) => {
      writer.mention(variable, scope.isQuoting);
      writer.copy({ start: 0, end: variable.length });
      return term.expr;
    };
    const isBool = this.givesBool(term);
    if (scope.isQuoting) return { write: place, isBool };
    let part = this.#places.get(term);
    if (!part) {
      const path = variable.split(".");
      const given = lazy(() => this.run(term.whole as number, []));
      part = inputAt({ variable, path, patterns: patternsAt(this.#patterns, path), given, place }, isBool);
      this.#places.set(term, part);
    }
    return part;
  }

  /** One operand, in place of the whole operation. */
  #chosen(part: Part): Part {
    return isKnown(part) ? part : { ...part, write: (writer, use) => writer.narrowed(writer.write(part, use)) };
  }

  #conditional(term: Term, scope: Scope): Part {
    const [first, ...branches] = term.operands;
    const condition = this.visit(first, scope);
    const truth = isKnown(condition) ? truthOf(condition.cell) : undefined;
    if (truth !== undefined) return this.#chosen(this.visit(branches[truth ? 0 : 1], scope));
    if (isKnown(condition) && hasFailed(condition.cell)) return this.failedBy(condition);
    if (isKnown(condition) && !scope.isQuoting) return this.known(term, scope, this.#step(term, [condition]).cell);
    return this.#open(term, [condition, ...branches.map((branch) => this.visit(branch, scope))]);
  }

  #orElse(term: Term, scope: Scope): Part {
    const optional = this.visit(term.operands[0], scope);
    const { content } = optional as Open;
    if (content) return this.#chosen(term.node.code === Code.OrElse && term.node.unwrap ? content : optional);
    if (!isKnown(optional) || scope.isQuoting) return this.#open(term, [optional, this.visit(term.operands[1], scope)]);
    let isNone = false;
    const cell = this.session.run(term.step as number, (id) => {
      isNone = id === 1;
      return optional.cell;
    });
    return isNone ? this.#chosen(this.visit(term.operands[1], scope)) : this.known(term, scope, cell);
  }

  /** A known value or a path takes the place of the name. Anything else stays bound, so that it is computed once. */
  #bind(term: Term, scope: Scope): Part {
    const expr = term.expr as BindExpr;
    const { name, part: variable } = this.declare(term, expr.name, scope);
    let kept: Open | undefined;
    const local = lazy(() => {
      const value = this.visit(term.operands[0], scope);
      if (isKnown(value) || (value.isPath && !term.maker)) return value;
      kept = value;
      return { ...variable, isBool: value.isBool };
    });
    // The origin of a known part may be the first to read the name, when the residual is written.
    const around =
      (inner: Write): Write =>
      (writer, use) => {
        const wasWritten = writer.locals.delete(variable);
        const body = inner(writer, use);
        const isRead = writer.locals.delete(variable);
        if (wasWritten) writer.locals.add(variable);
        return isRead ? { ...expr, name, value: writer.write(kept as Open), body } : body;
      };
    const body = this.visit(term.operands[1], scope.with(local, name));
    if (isKnown(body)) return { ...body, origin: around(body.origin) };
    if (!kept) return { ...body, write: around(body.write) };
    this.expansions.needCall(term);
    return { write: around(body.write), isBool: body.isBool };
  }

  #macro(term: Term, scope: Scope): Part {
    this.expansions.begin(term);
    const part = this.visit(term.operands[0], scope);
    const asCall = this.expansions.end(term);
    if (isKnown(part)) return scope.isQuoting ? part : this.known(term, scope, part.cell);
    return asCall ? { write: asCall, isBool: part.isBool } : part;
  }
}
