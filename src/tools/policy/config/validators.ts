// The checks that an environment file adds to those of the parser and the checker.
import { Kind } from "../../../../assembly/shared/layout.js";
import { CelCompileError } from "../../../../bindings/base/errors.js";
import type { Span } from "../../../../bindings/base/source.js";
import { DYN, type Type } from "../../../../bindings/code/type.js";
import { displayName } from "../../../../bindings/internal.js";
import { NOTHING, isOpen, join } from "../../../check/assignability.js";
import { shownType } from "../../../check/diagnostics.js";
import { type Compiler, PLAIN } from "../../../compile/compiler.js";
import type { CallExpr, Expr, ListElement } from "../../../syntax/ast.js";
import { Issues } from "../../../syntax/issues.js";
import { Lexer } from "../../../syntax/lexer.js";
import { AND, CONDITIONAL, OR } from "../../../syntax/operators.js";
import { type Place, enclosing } from "../walk.js";
import type { Restrictions } from "./restrictions.js";

export type TypeOf = (expr: Expr) => Type;

const isLoop = ({ expr }: Place): boolean => expr.kind === "comprehension" || expr.kind === "reduce";
const isBind = ({ expr }: Place): boolean => expr.kind === "bind";
const isFormat = (expr: Expr): expr is CallExpr => expr.kind === "call" && expr.name === "format" && !!expr.target;

function refuse(issues: Issues, summary: string, setting: string, span: Span): void {
  issues.report("limit", `${summary} (the environment's ${setting})`, span);
}

export function validateTokens(issues: Issues, { allowsBackQuotes }: Restrictions): void {
  if (allowsBackQuotes) return;
  const lexer = new Lexer(issues);
  for (lexer.advance(); lexer.kind !== "end"; lexer.advance()) {
    if (lexer.kind === "quoted name")
      issues.report("syntax", "back quotes are off (the environment's cel.feature.backtick_escape_syntax)", lexer);
  }
}

/** As in cel-go, a comprehension in the range of another counts as nested in it. */
export function validateNesting(places: readonly Place[], issues: Issues, restrictions: Restrictions): void {
  const { maxLoopNesting, maxBindNesting, maxNodes } = restrictions;
  const isBeyond = (place: Place, is: (place: Place) => boolean, limit: number): boolean =>
    limit < Infinity && is(place) && enclosing(place).filter(is).length === limit + 1;
  for (const place of places) {
    if (isBeyond(place, isLoop, maxLoopNesting))
      refuse(issues, `comprehensions nest more than ${maxLoopNesting} deep`, "comprehension_nesting_limit", place.expr);
    if (isBeyond(place, isBind, maxBindNesting))
      refuse(issues, `bindings nest more than ${maxBindNesting} deep`, "bind_nesting_limit", place.expr);
  }
  if (places.length > maxNodes)
    refuse(issues, `the expression has more than ${maxNodes} nodes`, "expression_node_count", places[0].expr);
}

/** Reports a call of what the subset of the standard library leaves out, unless an extension has that name too. */
export function validateSubset(call: CallExpr, issues: Issues, absent: ReadonlySet<string>, compiler: Compiler): void {
  const { name } = call;
  const { declarations } = compiler;
  if (!absent.has(name) || declarations.overloads(name) || declarations.mayHaveNamespace(name)) return;
  const shown =
    name === CONDITIONAL ? "'?:'" : name === AND || name === OR ? `'${name.slice(1, -1)}'` : displayName(name);
  issues.report("undeclared_reference", `${shown} is left out of this Env`, call);
}

/** Has the VM try the call of `duration`, `timestamp` or `matches` on its literal. `compiler` does not validate. */
export function validateLiteral(call: CallExpr, issues: Issues, compiler: Compiler): void {
  const literal = call.args.at(-1);
  if (literal?.kind !== "literal") return;
  const text: Expr = { ...literal, type: "string", value: "" };
  const subject = call.target ? { target: text } : { args: [text, literal] };
  const trial = call.name === "matches" ? { ...call, ...subject } : call;
  try {
    for (const { code, summary } of compiler.warnings(compiler.check(trial, new Issues(issues.source), PLAIN)))
      issues.report(code, summary, literal);
  } catch (thrown) {
    // The checker reports a call of the wrong types in its turn.
    if (!(thrown instanceof CelCompileError)) throw thrown;
  }
}

/** Whether the types are the same, where the elements of `[]` have any type and dyn is a type of its own. */
function areEquivalent(a: Type, b: Type): boolean {
  if (a === NOTHING || b === NOTHING) return true;
  if (isOpen(a) !== isOpen(b) || !join(a, b)) return false;
  return a.params.every((param, i) => areEquivalent(param, b.params.at(i) ?? param));
}

/** The arguments of `format` may be mixed. */
export function validateHomogeneous(place: Place, typeOf: TypeOf, issues: Issues): void {
  const { expr } = place;
  if (expr.kind !== "list" && expr.kind !== "map") return;
  const owner = enclosing(place).find((outer) => outer.expr.kind !== "list" && outer.expr.kind !== "map");
  if (owner && isFormat(owner.expr)) return;
  const columns: ListElement[][] =
    expr.kind === "list"
      ? [expr.elements]
      : [expr.entries.map(({ key }) => ({ value: key, optional: false })), expr.entries];
  const typeOfElement = ({ value, optional }: ListElement): Type =>
    optional ? (typeOf(value).params.at(0) ?? DYN) : typeOf(value);
  for (const column of columns) {
    const odd = column.find((element) => !areEquivalent(typeOfElement(column[0]), typeOfElement(element)));
    if (!odd) continue;
    const types = `${shownType(typeOfElement(column[0]))} and ${shownType(typeOfElement(odd))}`;
    issues.report("type_mismatch", `this literal mixes ${types} (the environment's homogeneous_literals)`, odd.value);
  }
}

/** Before version 4 of `strings`, cel-go writes doubles, lists and maps in another way than the specification does. */
export function validateEarlyFormat({ expr }: Place, typeOf: TypeOf, issues: Issues): void {
  if (!isFormat(expr) || expr.args.length !== 1 || typeOf(expr).kind !== Kind.String) return;
  const [list] = expr.args;
  const types = list.kind === "list" ? list.elements.map(({ value }) => typeOf(value)) : typeOf(list).params;
  const template = expr.target?.kind === "literal" ? String(expr.target.value).replaceAll("%%", "") : "";
  const differs = ({ kind }: Type): boolean => kind === Kind.Double || kind === Kind.List || kind === Kind.Map;
  if (!types.some(differs) && !/%(?:\.\d+)?[ef]/.test(template)) return;
  const summary = "the 'format' of strings before version 4 is not supported for doubles, lists and maps";
  issues.report("invalid_config", `${summary}; set the extension's version to 4 or latest`, expr);
}
