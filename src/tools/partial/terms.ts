// Pairs the syntax tree, from which a residual is written, with the compiled code, which the VM runs.
import { Builtin } from "../../../assembly/shared/builtins.js";
import { Kind } from "../../../assembly/shared/layout.js";
import { Double } from "../../../bindings/base/exact.js";
import { Code, type Node, boundIn, isQuantifier, soleBuiltin } from "../../../bindings/code/nodes.js";
import { BOOL, DYN, type Type, fieldType } from "../../../bindings/code/type.js";
import { isAdaptation } from "../../check/adaptive.js";
import type { Declarations } from "../../check/declarations.js";
import type { CallExpr, Expr } from "../../syntax/ast.js";
import { fixedKeyOf, isPresenceTest } from "../paths.js";

export interface Term {
  readonly expr: Expr;
  readonly node: Node;
  /** In the order of the node's. A macro has one, its expansion. What was folded has none. */
  readonly operands: readonly Term[];
  /** The macro that made this term. */
  readonly maker: Expr | undefined;
  /** The macro that was given this term as an operand. */
  readonly taker: Expr | undefined;
  /** Whether it names a variable that is unknown, in whole or in part. */
  readonly isTainted: boolean;
  /** The variables of enclosing macros that it reads, by their distance. */
  readonly free: readonly number[];
  /** The piece that evaluates all of it, given the free variables. */
  whole?: number;
  /** The piece that does its own operation, given the operands. */
  step?: number;
  /** Of a loop: the piece that goes over its range, and tells the values of its variables. */
  listing?: number;
  /** Remembers `givesBool`. */
  isBool?: boolean;
}

/** A namespace stands before the dot as a receiver does, but is no operand. */
const hasReceiver = ({ target, args }: CallExpr, node: Node): boolean =>
  target !== undefined && node.operands.length + Number(node.code === Code.Match) > args.length;

function subexpressionsOf(expr: Expr, node: Node): Expr[] {
  switch (expr.kind) {
    case "select":
    case "has":
      return [expr.operand];
    case "call":
      return hasReceiver(expr, node) ? [expr.target as Expr, ...expr.args] : expr.args;
    case "list":
      return expr.elements.map(({ value }) => value);
    case "map":
      return expr.entries.flatMap(({ key, value }) => [key, value]);
    case "message":
      return expr.fields.map(({ value }) => value);
    case "comprehension": {
      const { range, variables, body, filter, start, end } = expr;
      if (expr.macro === "filter") return [range, { kind: "ident", name: variables[0], start, end }, body];
      return filter ? [range, body, filter] : [range, body];
    }
    case "reduce":
      return [expr.range, expr.initial, expr.step];
    case "bind":
      return [expr.value, expr.body];
    default:
      return [];
  }
}

/** The term's expression with other operands. Not for those that declare variables. */
export function withSubexpressions({ expr, node }: Term, operands: readonly Expr[]): Expr {
  if (operands.length === 0) return expr;
  switch (expr.kind) {
    case "select":
    case "has":
      return { ...expr, operand: operands[0] };
    case "call": {
      // A pattern or a record's key that was compiled into the node stays as it is.
      const all = subexpressionsOf(expr, node).map((original, i) => operands.at(i) ?? original);
      return hasReceiver(expr, node) ? { ...expr, target: all[0], args: all.slice(1) } : { ...expr, args: all };
    }
    case "list":
      return { ...expr, elements: expr.elements.map((element, i) => ({ ...element, value: operands[i] })) };
    case "map":
      return {
        ...expr,
        entries: expr.entries.map((entry, i) => ({ ...entry, key: operands[2 * i], value: operands[2 * i + 1] })),
      };
    case "message":
      return { ...expr, fields: expr.fields.map((field, i) => ({ ...field, value: operands[i] })) };
    default:
      return expr;
  }
}

function operandNodesOf(expr: Expr, node: Node): readonly Node[] {
  if (expr.kind === "message") return node.operands.at(0)?.operands.filter((_, i) => i % 2 === 1) ?? [];
  if (expr.kind === "ident") return [];
  return expr.kind === "select" || expr.kind === "has" ? node.operands.slice(0, 1) : node.operands;
}

/** `macro` is the one whose expansion this lies in. What a macro makes has the span of its call. */
export function toTerm(expr: Expr, node: Node, tainted: ReadonlySet<string>, macro?: Expr): Term {
  if (isAdaptation(node)) node = node.operands[0];
  const isMade = macro?.start === expr.start && macro.end === expr.end;
  const [maker, taker] = isMade ? [macro, undefined] : [undefined, macro];
  if (expr.kind === "macro" && node.code !== Code.Constant) {
    const expansion = toTerm(expr.expansion, node, tainted, expr);
    return { expr, node, operands: [expansion], maker, taker, isTainted: expansion.isTainted, free: expansion.free };
  }
  // A name that is a variable if it is set, and else a type, is the variable when that is unknown.
  if (expr.kind === "ident" && node.operands.length > 0 && tainted.has(expr.name)) node = node.operands[0];
  const subexpressions = subexpressionsOf(expr, node);
  const operands = operandNodesOf(expr, node).map((operand, i) => toTerm(subexpressions[i], operand, tainted, maker));
  const free = new Set(node.code === Code.Local ? [node.distance] : []);
  operands.forEach((operand, i) => {
    const bound = boundIn(node, i);
    for (const distance of operand.free) if (distance >= bound) free.add(distance - bound);
  });
  const isTainted = node.code === Code.Variable ? tainted.has(node.name) : operands.some((each) => each.isTainted);
  return { expr, node, operands, maker, taker, isTainted, free: [...free] };
}

/** Whether it is a variable or a constant, or a path into one with fixed keys. */
export function isPlace({ expr, node, operands }: Term): boolean {
  if (operands.length > 0) return fixedKeyOf(node) !== undefined && isPlace(operands[0]);
  return node.code !== Code.Local && (expr.kind === "ident" || expr.kind === "select");
}

/** The declared type of a path; else dyn. */
export function declaredTypeOf(node: Node): Type {
  if (node.code === Code.Variable) return node.type;
  if (node.code !== Code.Select && soleBuiltin(node) !== Builtin.Index) return DYN;
  const owner = declaredTypeOf(node.operands[0]);
  if (owner.kind === Kind.Map || owner.kind === Kind.List) return owner.params.at(-1) as Type;
  return (node.code === Code.Select && fieldType(owner, node.key)) || DYN;
}

/** Whether the node is sure to give a bool, or to fail. */
export function givesBool(node: Node, declarations: Declarations): boolean {
  switch (node.code) {
    case Code.Constant:
      return typeof node.value === "boolean";
    case Code.And:
    case Code.Or:
    case Code.Has:
    case Code.Match:
      return true;
    case Code.Loop:
      return isQuantifier(node.form);
    case Code.Conditional:
    case Code.Bind:
      return node.operands.slice(1).every((operand) => givesBool(operand, declarations));
    case Code.Call:
      if (isPresenceTest(node)) return true;
      if (declarations.overloads(node.name)?.every(({ result }) => result === BOOL)) return true;
      return declaredTypeOf(node) === BOOL;
    default:
      return declaredTypeOf(node) === BOOL;
  }
}

const isAdaptiveConstant = (node: Node): boolean =>
  node.code === Code.Constant && node.value instanceof Double && node.value.isAdaptive;

/** Whether the checker may have made an operand adaptive, because another may be an int from a fallback. */
export const mayAdapt = ({ operands }: Node): boolean =>
  operands.some((operand) => isAdaptation(operand) || isAdaptiveConstant(operand));

/** Whether it has. A constant that is no literal may be adaptive of itself. */
export const adapts = ({ node, operands }: Term): boolean =>
  node.operands.some(isAdaptation) ||
  operands.some((operand) => operand.expr.kind === "literal" && isAdaptiveConstant(operand.node));
