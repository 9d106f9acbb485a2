// What the parts of the checker share while they work on one expression.
import { Builtin } from "../../assembly/shared/builtins.js";
import { Kind } from "../../assembly/shared/layout.js";
import type { Span } from "../../bindings/base/source.js";
import type { Overload } from "../../bindings/code/declarations.js";
import { Code, type Node, type Settings, constantNode } from "../../bindings/code/nodes.js";
import { IF_SET_ID } from "../../bindings/code/registry.js";
import { DYN, type Type } from "../../bindings/code/type.js";
import type { Expr } from "../syntax/ast.js";
import type { Issues } from "../syntax/issues.js";
import { adapted } from "./adaptive.js";
import { ERROR, accepts } from "./assignability.js";
import { type Declarations, type Typed, variableOf } from "./declarations.js";
import { type Finding, missingExtension, shownType } from "./diagnostics.js";
import { isMixed } from "./number-origins.js";

export interface Local {
  readonly name: string;
  type: Type;
}

const isCommonKey = (expr: Expr): boolean => expr.kind === "ident" && (expr.name === "type" || expr.name === "bytes");

export abstract class Context {
  readonly declarations: Declarations;
  readonly settings: Settings;
  readonly issues: Issues;
  /** Under `check: false` every type is dyn, and what would be an issue is left to fail when it runs. */
  readonly isLenient: boolean;
  /** The variables of macros, the innermost last. */
  readonly locals: Local[] = [];

  constructor(declarations: Declarations, settings: Settings, issues: Issues, isLenient: boolean) {
    this.declarations = declarations;
    this.settings = settings;
    this.issues = issues;
    this.isLenient = isLenient;
  }

  abstract check(expr: Expr): Typed;

  /** Checks what lies one level further down in the compiled code. */
  abstract nested<T>(span: Span, check: () => T): T;

  fail([code, summary]: Finding, span: Span): Typed {
    this.issues.report(code, summary, span);
    return { node: constantNode(null, span), type: ERROR };
  }

  /** `what` is the subject of the issue's sentence. */
  require(wanted: Type, { node, type }: Typed, what: string): Node {
    if (!accepts(wanted, type))
      this.fail(["type_mismatch", `${what} must be ${shownType(wanted)}, not ${shownType(type)}`], node);
    const adapts = wanted.kind === Kind.Double && this.declarations.adaptsFallbacks && isMixed(type);
    return adapts ? adapted(node, Builtin.AdaptNumber) : node;
  }

  requireOptionals(syntax: string, span: Span): void {
    if (!this.declarations.hasOptionals) this.fail(missingExtension(`'${syntax}'`, "optionals"), span);
  }

  /** Without `variables`, a name such as `type` or `bytes` is a variable where the type of that name would not do. */
  asVariable(expr: Expr, checked: Typed): Typed {
    const isTypeName =
      checked.type.kind === Kind.Type &&
      expr.kind === "ident" &&
      !this.declarations.isClosed &&
      this.declarations.isTypeName(expr.name);
    return isTypeName && !this.locals.some(({ name }) => name === expr.name)
      ? variableOf(expr.name, DYN, expr)
      : checked;
  }

  /** `type` and `bytes` are common keys, so where either would do they are the variable if there is one. */
  asVariableIfSet(expr: Expr, checked: Typed): Typed {
    const variable = isCommonKey(expr) ? this.asVariable(expr, checked) : checked;
    if (variable === checked) return checked;
    const targets = [{ overload: this.declarations.registry.overload(IF_SET_ID) as Overload, result: DYN }];
    return {
      node: {
        code: Code.Call,
        operands: [variable.node, checked.node],
        start: expr.start,
        end: expr.end,
        name: IF_SET_ID,
        targets,
      },
      type: DYN,
    };
  }

  /** As `asVariableIfSet`, unless one of the operands is plainly a type or a list of types. */
  asVariablesIfSet(exprs: readonly Expr[], operands: Typed[]): Typed[] {
    if (!exprs.some(isCommonKey)) return operands;
    const isType = ({ type }: Typed, i: number): boolean =>
      !isCommonKey(exprs[i]) && (type.kind === Kind.Type || type.params.at(0)?.kind === Kind.Type);
    return operands.some(isType) ? operands : operands.map((operand, i) => this.asVariableIfSet(exprs[i], operand));
  }

  /** As `check`, for a place where a type cannot stand. */
  value(expr: Expr): Typed {
    return this.asVariable(expr, this.check(expr));
  }

  within<T>(locals: readonly Local[], check: () => T): T {
    this.locals.push(...locals);
    const checked = check();
    this.locals.length -= locals.length;
    return checked;
  }
}
