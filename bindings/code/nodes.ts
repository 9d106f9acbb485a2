/**
 * Compiled code: a tree of a few operations, with names and overloads resolved.
 * The checker makes it, `stored` writes it as stack bytecode, and `link` turns it into the VM's instructions.
 */
import type { Builtin } from "../../assembly/shared/builtins.js";
import type { Numbers } from "../../assembly/shared/layout.js";
import type { Limits } from "../base/limits.js";
import type { Span } from "../base/source.js";
import type { Overload } from "./declarations.js";
import type { Pattern } from "./pattern.js";
import type { TypeRegistry } from "./type-registry.js";
import type { Type } from "./type.js";

/** Stored programs hold these numbers: never change or reuse one. The comments give the operands. */
export enum Code {
  Constant = 0,
  Variable = 1,
  Local = 2,
  Select = 3, // owner
  Has = 4, // owner
  And = 5, // two or more
  Or = 6, // two or more
  Conditional = 7, // condition, then, else
  Call = 8, // the arguments
  List = 9, // the elements
  Map = 10, // each key, then its value
  Loop = 11, // range, body, and perhaps a filter; the last two see the variables
  Fold = 12, // range, start, step; the step sees the accumulator, then the variables
  Bind = 13, // value, body; the body sees the value, which is computed at most once
  OrElse = 14, // optional, alternative
  Match = 15, // text
  // `partial` and `explain` make these for one run. They are never stored.
  Unknown = 100,
  Trace = 101, // any
}

/** What a loop makes of its body's values. Stored programs hold these numbers. */
export enum Form {
  All = 0,
  Exists = 1,
  ExistsOne = 2,
  List = 3,
  Map = 4,
  Entries = 5,
}

/** Whether a loop of this form gives a bool. The others collect a list or a map. */
export const isQuantifier = (form: Form): boolean => shortCircuits(form) || form === Form.ExistsOne;

/** Whether one element can decide the loop, as one operand decides `&&` or `||`, whatever errors the others give. */
export const shortCircuits = (form: Form): boolean => form === Form.All || form === Form.Exists;

export interface HostTarget {
  readonly overload: Overload;
  /** The result type, with its type parameters filled in for this call. */
  readonly result: Type;
}

export type CallTarget = Builtin | HostTarget;

interface Branch extends Span {
  readonly operands: readonly Node[];
}

type Shape<C extends Code, Own = unknown> = Branch & { readonly code: C } & Readonly<Own>;

/** The value is in the exact form. */
export type ConstantNode = Shape<Code.Constant, { value: unknown }>;
/** The targets are tried in order. */
export type CallNode = Shape<Code.Call, { name: string; targets: readonly CallTarget[] }>;
/** With a key, a loop's variables are the index or key, then the element. */
export type LoopNode = Shape<Code.Loop, { form: Form; hasKey: boolean }>;
export type FoldNode = Shape<Code.Fold, { hasKey: boolean }>;

export type Node =
  | ConstantNode
  | CallNode
  | LoopNode
  | FoldNode
  | Shape<Code.Variable, { name: string; type: Type }>
  /** `distance` is 0 for the innermost variable in scope. */
  | Shape<Code.Local, { distance: number }>
  | Shape<Code.Select | Code.Has, { key: string }>
  | Shape<Code.And | Code.Or | Code.Conditional | Code.Bind | Code.Unknown>
  /** One flag for each element or entry. */
  | Shape<Code.List | Code.Map, { optional: readonly boolean[] }>
  | Shape<Code.OrElse, { unwrap: boolean }>
  | Shape<Code.Match, { pattern: Pattern }>
  | Shape<Code.Trace, { id: number }>;

/** The value of a Code.Unknown node. */
export const UNKNOWN = Symbol("unknown");

export const NO_OPERANDS: readonly Node[] = [];

export function constantNode(value: unknown, { start, end }: Span): ConstantNode {
  return { code: Code.Constant, operands: NO_OPERANDS, start, end, value };
}

export function withOperands(node: Node, operands: readonly Node[]): Node {
  return operands.every((operand, i) => operand === node.operands[i]) ? node : { ...node, operands };
}

/** How many variables a node adds to the scope of its operand at `index`. */
export function boundIn(node: Node, index: number): number {
  if (node.code === Code.Loop) return index === 0 ? 0 : node.hasKey ? 2 : 1;
  if (node.code === Code.Fold) return index < 2 ? 0 : node.hasKey ? 3 : 2;
  return node.code === Code.Bind ? index : 0;
}

/** The distance to the outermost local variable that a node reads from outside itself, or 0 if it reads none. */
export function reachOf(node: Node, operandReach: readonly number[]): number {
  let reach = node.code === Code.Local ? node.distance + 1 : 0;
  for (let i = 0; i < operandReach.length; i++) reach = Math.max(reach, operandReach[i] - boundIn(node, i));
  return reach;
}

/** The built-in that a call can only be, or -1. */
export function soleBuiltin(node: Node): Builtin | -1 {
  return node.code === Code.Call && node.targets.length === 1 && typeof node.targets[0] === "number"
    ? node.targets[0]
    : -1;
}

/** Whether the node itself, operands aside, always gives the same result and does nothing else. */
export function isPure(node: Node): boolean {
  if (node.code !== Code.Call) return node.code !== Code.Trace;
  return node.targets.every((target) => typeof target === "number" || target.overload.host?.pure === true);
}

export function visitNodes(node: Node, visit: (node: Node) => void): void {
  visit(node);
  for (const operand of node.operands) visitNodes(operand, visit);
}

/** One compiled expression. */
export interface Unit {
  readonly source: string;
  readonly root: Node;
  /** The result is converted by this, and checked against it. */
  readonly type: Type;
}

/** What compiled code needs of its Env in order to run. */
export interface Settings {
  readonly numbers: Numbers;
  readonly intsAsNumbers: boolean;
  readonly optimize: boolean;
  /** Tests pass a number: how many objects are read before code is generated. */
  readonly generateAccessors: boolean | number;
  readonly limits: Readonly<Limits>;
  readonly types: TypeRegistry;
  /** The source is a policy file. */
  readonly isPolicy?: boolean;
}
