// A syntax tree to compiled code: every name resolved, every call given its overloads, every type known.
import { Kind } from "../../assembly/shared/layout.js";
import type { Span } from "../../bindings/base/source.js";
import type { Settings, Unit } from "../../bindings/code/nodes.js";
import { DYN, INFERRED_NUMBER, type Type, mapParams, nullableOf } from "../../bindings/code/type.js";
import type { Expr } from "../syntax/ast.js";
import type { Issues } from "../syntax/issues.js";
import { checkCall } from "./calls.js";
import { Context } from "./context.js";
import type { Declarations, Typed } from "./declarations.js";
import { checkList, checkLiteral, checkMap, checkMessage } from "./literals.js";
import { checkHas, checkIdent, checkSelect } from "./names.js";
import { dynFrom, originsOf } from "./number-origins.js";
import { checkBind, checkComprehension, checkReduce } from "./scopes.js";

/** A macro that repeats an argument doubles the tree each time that it is nested, so the nodes are counted. */
const NODES_PER_CHARACTER = 4;
const SPARE_NODES = 10_000;

export class Checker extends Context {
  private depth = 0;
  private room = NODES_PER_CHARACTER * this.issues.source.length + SPARE_NODES;

  private enter(span: Span): void {
    const { limits } = this.settings;
    if (++this.depth > limits.depth) this.issues.exceed("depth", limits, span);
    if (--this.room < 0) this.issues.stop("limit", "the macros of this expression expand to too much code", span);
  }

  nested<T>(span: Span, check: () => T): T {
    this.enter(span);
    const checked = check();
    this.depth--;
    return checked;
  }

  check(expr: Expr): Typed {
    while (expr?.kind === "macro") expr = expr.expansion;
    this.enter(expr);
    const checked = this.checkKind(expr);
    this.depth--;
    return this.isLenient ? { node: checked.node, type: dynFrom(originsOf(checked.type)) } : checked;
  }

  private checkKind(expr: Expr): Typed {
    switch (expr?.kind) {
      case "literal":
        return checkLiteral(expr);
      case "ident":
        return checkIdent(this, expr);
      case "select":
        return checkSelect(this, expr);
      case "has":
        return checkHas(this, expr);
      case "call":
        return checkCall(this, expr);
      case "list":
        return checkList(this, expr);
      case "map":
        return checkMap(this, expr);
      case "message":
        return checkMessage(this, expr);
      case "comprehension":
        return checkComprehension(this, expr);
      case "bind":
        return checkBind(this, expr);
      case "reduce":
        return checkReduce(this, expr);
      default:
        this.issues.stop("invalid_macro", "a macro made something that is not a node", { start: 0, end: 0 });
    }
  }
}

export interface CheckOptions {
  readonly isLenient: boolean;
  readonly expected: Type | undefined;
}

/** An inferred type without what only the checker uses. */
function resultType(type: Type): Type {
  if (type.kind === Kind.Dyn || type.kind === Kind.Parameter) return DYN;
  if (type.kind === Kind.Number) return type.nonNull ? nullableOf(INFERRED_NUMBER) : INFERRED_NUMBER;
  return mapParams(type, resultType);
}

/** Throws a `CelCompileError` with every issue. */
export function checkExpr(
  expr: Expr,
  issues: Issues,
  declarations: Declarations,
  settings: Settings,
  { isLenient, expected = DYN }: CheckOptions,
): Unit {
  const checker = new Checker(declarations, settings, issues, isLenient);
  const isFree = expected.kind === Kind.Dyn;
  const checked =
    isFree || expected.kind === Kind.Type ? checker.asVariableIfSet(expr, checker.check(expr)) : checker.value(expr);
  const root = checker.require(expected, checked, "the result");
  issues.throwIfAny();
  return { source: issues.source, root, type: isFree ? resultType(checked.type) : expected };
}
