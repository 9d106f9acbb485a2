// Lets a policy go through the stages of an expression, so that all that works on a Program works on it.
import type { Unit } from "../../../bindings/code/nodes.js";
import type { CheckOptions } from "../../check/checker.js";
import { Compiler } from "../../compile/compiler.js";
import type { Expr } from "../../syntax/ast.js";
import type { Issues } from "../../syntax/issues.js";

/** Parses the policy's file to its composed tree, and any other text, such as a residual, as the Env does. */
export class PolicyCompiler extends Compiler {
  readonly tree: Expr;
  readonly #file: string;
  readonly #base: Compiler;

  constructor(base: Compiler, file: string, tree: Expr) {
    super(base.declarations, { ...base.settings, isPolicy: true });
    this.tree = tree;
    this.#file = file;
    this.#base = base;
  }

  override parse(issues: Issues): Expr {
    return issues.source === this.#file ? this.tree : this.#base.parse(issues);
  }

  override check(expr: Expr, issues: Issues, options: CheckOptions): Unit {
    return this.#base.check(expr, issues, options);
  }
}
