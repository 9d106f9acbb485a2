// The parts of a policy, and which of them always give an output.
import type { Span } from "../../../bindings/base/source.js";
import type { Expr } from "../../syntax/ast.js";

export interface Variable {
  /** The name of the local that stands for `variables.name`. */
  readonly local: string;
  readonly value: Expr;
}

export interface Branch {
  readonly span: Span;
  /** Absent if it was left out, or is `true`. */
  readonly condition: Expr | undefined;
  readonly explanation: Expr | undefined;
  readonly outcome: Output | Rule;
}

export interface Output {
  readonly kind: "output";
  readonly value: Expr;
  /** Its index among the policy's choices. */
  readonly index: number;
}

export interface Rule {
  readonly kind: "match" | "aggregate";
  /** What stands for the rule in an explanation: its id, or else its key. */
  readonly span: Span;
  readonly variables: readonly Variable[];
  readonly branches: readonly Branch[];
  /** Whether it may match nothing, so that its value is an optional. */
  readonly isOptional: boolean;
}

/** A choice that has an `output`. The place is that of its first key. */
export interface Choice extends Span {
  readonly line: number;
  readonly column: number;
  /** The id of the nearest enclosing rule that has one. */
  readonly rule: string | undefined;
  /** The text of its condition, if it has one. */
  readonly condition: string | undefined;
  /** The text of its output. */
  readonly output: string;
}

export interface PolicyFile {
  readonly name: string | undefined;
  readonly description: string | undefined;
  readonly rule: Rule;
  readonly choices: readonly Choice[];
  /** No name that the policy's expressions write begins with this, so it can begin the names of locals. */
  readonly prefix: string;
}

export const mayGiveNothing = ({ outcome }: Branch): boolean => outcome.kind !== "output" && outcome.isOptional;

/** Whether no later choice of a `match` can be reached. */
export const isFinal = (branch: Branch): boolean => !branch.condition && !mayGiveNothing(branch);

/** A nested rule that matches nothing lets the next choice be tried only if it has no condition, as in cel-go. */
export function mayMatchNothing(branches: readonly Branch[]): boolean {
  return !branches.some(isFinal) || branches.some((branch) => branch.condition && mayGiveNothing(branch));
}
