// The syntax tree: plain data, with a span on every node.
import { ownOption } from "../../bindings/base/options.js";
import type { Span } from "../../bindings/base/source.js";

export type LiteralValue =
  | { type: "null"; value: null }
  | { type: "bool"; value: boolean }
  | { type: "int" | "uint"; value: bigint }
  | { type: "double"; value: number }
  | { type: "string"; value: string }
  | { type: "bytes"; value: Uint8Array };

/** A scalar literal, such as `1u` or `'a'`. */
export type LiteralExpr = Span & { kind: "literal" } & LiteralValue;

/** A name, such as `user`. */
export interface IdentExpr extends Span {
  kind: "ident";
  /** A leading dot is part of the name. */
  name: string;
}

/** `operand.field`, or `operand.?field`. */
export interface SelectExpr extends Span {
  kind: "select";
  operand: Expr;
  field: string;
  optional: boolean;
}

/** `has(operand.field)` */
export interface HasExpr extends Span {
  kind: "has";
  operand: Expr;
  field: string;
}

/**
 * A function, a method or an operator. Operators have CEL's names: `_+_`, `!_`, `@in`, `_[_]`, `_?_:_`.
 * A chain of `_&&_` or of `_||_` is one call with all the operands.
 */
export interface CallExpr extends Span {
  kind: "call";
  name: string;
  /** What stands before the dot: a receiver, or a namespace such as `math`. */
  target?: Expr;
  args: Expr[];
}

export interface ListElement {
  value: Expr;
  optional: boolean;
}

/** A list literal, such as `[a, ?b]`. */
export interface ListExpr extends Span {
  kind: "list";
  elements: ListElement[];
}

export interface MapEntry extends ListElement {
  key: Expr;
}

/** A map literal, such as `{'a': 1}`. */
export interface MapExpr extends Span {
  kind: "map";
  entries: MapEntry[];
}

/** The span is that of the name. */
export interface MessageField extends ListElement, Span {
  name: string;
}

/** A literal of a message or a named record, such as `User{name: 'Ada'}`. */
export interface MessageExpr extends Span {
  kind: "message";
  typeName: string;
  fields: MessageField[];
}

export type ComprehensionMacro =
  | "all"
  | "exists"
  | "exists_one"
  | "existsOne"
  | "map"
  | "filter"
  | "transformList"
  | "transformMap"
  | "transformMapEntry";

/** `range.macro(...variables, filter, body)` */
export interface ComprehensionExpr extends Span {
  kind: "comprehension";
  macro: ComprehensionMacro;
  range: Expr;
  /** One is a list's element or a map's key. Two are the index or key, then the value. */
  variables: string[];
  filter?: Expr;
  body: Expr;
}

/** `cel.bind(name, value, body)` */
export interface BindExpr extends Span {
  kind: "bind";
  name: string;
  value: Expr;
  body: Expr;
}

/** A loop in which `accumulator` starts as `initial`, and becomes `step` for each element. Only macros make these. */
export interface ReduceExpr extends Span {
  kind: "reduce";
  range: Expr;
  variables: string[];
  accumulator: string;
  initial: Expr;
  step: Expr;
}

/** Any other macro: the call as it was written, and what it stands for. The two share the call's operands. */
export interface MacroExpr extends Span {
  kind: "macro";
  call: CallExpr;
  expansion: Expr;
}

/** A node of the syntax tree that `parse` gives. `kind` tells which one it is. */
export type Expr =
  | LiteralExpr
  | IdentExpr
  | SelectExpr
  | HasExpr
  | CallExpr
  | ListExpr
  | MapExpr
  | MessageExpr
  | ComprehensionExpr
  | BindExpr
  | ReduceExpr
  | MacroExpr;

/** The names of `a.b.c`, if that is all the expression is. */
export function qualifiedName(expr: Expr): string[] | undefined {
  const names: string[] = [];
  for (; expr.kind === "select" && !expr.optional; expr = expr.operand) names.push(expr.field);
  if (expr.kind !== "ident") return undefined;
  names.push(expr.name);
  return names.reverse();
}

// These two keys may be absent, and what a polluted `Object.prototype` has under them must not change a program.
export const targetOf = (call: CallExpr): Expr | undefined => ownOption(call, "target");
export const filterOf = (loop: ComprehensionExpr): Expr | undefined => ownOption(loop, "filter");
