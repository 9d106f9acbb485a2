// Checks each expression of a policy in its scope, and that the outputs have one type.
import type { Span } from "../../../bindings/base/source.js";
import { DYN, STRING, type Type, instantiate, listOf } from "../../../bindings/code/type.js";
import { ERROR, NOTHING, join } from "../../check/assignability.js";
import { checkCondition } from "../../check/calls.js";
import { Checker } from "../../check/checker.js";
import { shown, shownType } from "../../check/diagnostics.js";
import type { Compiler } from "../../compile/compiler.js";
import type { Expr } from "../../syntax/ast.js";
import type { Issues } from "../../syntax/issues.js";
import type { Rule } from "./rules.js";

/** An output is compared with this many different types before it. The checker compares the rest as it joins them. */
const MAX_TYPES = 20;

/** Gives the type that covers every `output`. Throws a `CelCompileError`. */
export function checkPolicy(
  root: Rule,
  issues: Issues,
  { declarations, settings }: Compiler,
  isLenient: boolean,
): Type {
  const checker = new Checker(declarations, settings, issues, isLenient);
  let ofOutputs = NOTHING;

  /** In `output: 'deny'` the quotes are YAML's, so CEL sees a name. */
  function lostItsQuotes(expr: Expr): boolean {
    if (expr.kind !== "ident" || !declarations.isClosed || isLenient) return false;
    if (checker.locals.some(({ name }) => name === expr.name) || declarations.value(expr.name, expr)) return false;
    if (!/^\w+$/.test(expr.name)) return false;
    const summary = `undeclared name ${shown(expr.name)}; for a string, write "${shown(expr.name)}", with both pairs of quotes`;
    issues.report("undeclared_reference", summary, expr);
    return true;
  }

  function typeOfOutput(expr: Expr): Type {
    const type = lostItsQuotes(expr) ? ERROR : checker.check(expr).type;
    ofOutputs = join(ofOutputs, type) ?? DYN;
    return type;
  }

  /** Without the optional that a rule which may match nothing is wrapped in. */
  function typeOfRule(rule: Rule): Type {
    const outer = checker.locals.length;
    for (const { local, value } of rule.variables)
      checker.locals.push({ name: local, type: checker.check(value).type });
    // A dyn agrees with any type, so each output is compared with each type before it rather than with their join.
    const earlier = new Map<string, Type>();
    let common = NOTHING;
    for (const { condition, explanation, outcome } of rule.branches) {
      if (condition) checkCondition(checker, condition, "a condition");
      if (explanation && !lostItsQuotes(explanation))
        checker.require(STRING, checker.value(explanation), "an explanation");
      const type = outcome.kind === "output" ? typeOfOutput(outcome.value) : typeOfRule(outcome);
      const other = [...earlier.values()].find((each) => !join(each, type));
      if (other) reportMismatch(type, other, outcome.kind === "output" ? outcome.value : outcome.span);
      else if (earlier.size < MAX_TYPES) earlier.set(shownType(type), type);
      common = join(common, type) ?? common;
    }
    checker.locals.length = outer;
    return rule.kind === "aggregate" ? listOf(common) : common;
  }

  function reportMismatch(type: Type, earlier: Type, span: Span): void {
    const types = `this one is ${shownType(type)}, but an earlier one is ${shownType(earlier)}`;
    issues.report("type_mismatch", `incompatible output types: ${types}`, span);
  }

  typeOfRule(root);
  issues.throwIfAny();
  return instantiate(ofOutputs);
}
