// Checks what declares variables: comprehensions, reductions and bindings.
import { Kind } from "../../assembly/shared/layout.js";
import { Code, Form, NO_OPERANDS, type Node, isQuantifier } from "../../bindings/code/nodes.js";
import { BOOL, DYN, INT, type Type, listOf, mapOf } from "../../bindings/code/type.js";
import {
  type BindExpr,
  type ComprehensionExpr,
  type ComprehensionMacro,
  type ReduceExpr,
  filterOf,
} from "../syntax/ast.js";
import { asMap, bounded, isOpen, join, memberOfOpen } from "./assignability.js";
import { checkCondition } from "./calls.js";
import type { Context, Local } from "./context.js";
import type { Typed } from "./declarations.js";
import { shown, shownType } from "./diagnostics.js";

const FORMS: Record<ComprehensionMacro, Form> = {
  all: Form.All,
  exists: Form.Exists,
  exists_one: Form.ExistsOne,
  existsOne: Form.ExistsOne,
  map: Form.List,
  filter: Form.List,
  transformList: Form.List,
  transformMap: Form.Map,
  transformMapEntry: Form.Entries,
};
const ANY_MAP = mapOf(DYN, DYN);

/** The range, and the variables that go over it. */
function checkRange(context: Context, expr: ComprehensionExpr | ReduceExpr): [Node, Local[]] {
  const { variables } = expr;
  if (variables.length < 1 || variables.length > 2)
    context.issues.stop("invalid_macro", "a loop has one or two variables", expr);
  if (variables[0] === variables[1])
    context.fail(["invalid_macro", `both variables are called ${shown(variables[0])}`], expr);
  const range = context.value(expr.range);
  const type = asMap(range.type);
  let types: readonly Type[] = isOpen(type) ? [memberOfOpen(type), memberOfOpen(type)] : [DYN, DYN];
  if (type.kind === Kind.Map) types = type.params;
  else if (type.kind === Kind.List) types = variables.length === 1 ? type.params : [INT, type.params[0]];
  else if (!isOpen(type))
    context.fail(["type_mismatch", `a comprehension goes over a list or a map, not ${shownType(type)}`], expr.range);
  return [range.node, variables.map((name, i) => ({ name, type: types[i] }))];
}

/** The body and perhaps a filter, and the type of the whole. */
function checkBody(context: Context, expr: ComprehensionExpr, form: Form, locals: readonly Local[]): [Node[], Type] {
  const { macro, start, end } = expr;
  const what = `the condition of ${macro}`;
  if (isQuantifier(form)) return [[checkCondition(context, expr.body, what)], BOOL];
  if (macro === "filter") {
    const element: Node = { code: Code.Local, operands: NO_OPERANDS, start, end, distance: 0 };
    return [[element, checkCondition(context, expr.body, what)], listOf(locals[locals.length - 1].type)];
  }
  const condition = filterOf(expr);
  const filter = condition ? [checkCondition(context, condition, what)] : [];
  const body = context.check(expr.body);
  if (form === Form.List) return [[body.node, ...filter], listOf(body.type)];
  if (form === Form.Map) return [[body.node, ...filter], mapOf(locals[0].type, body.type)];
  context.require(ANY_MAP, body, `the entry of ${macro}`);
  return [[body.node, ...filter], body.type.kind === Kind.Map ? body.type : ANY_MAP];
}

export function checkComprehension(context: Context, expr: ComprehensionExpr): Typed {
  const { macro, start, end } = expr;
  const filter = filterOf(expr);
  const form = FORMS[macro] as Form | undefined;
  const hasKey = expr.variables.length === 2;
  if (form === undefined || (form === Form.Map && !hasKey) || (filter && (isQuantifier(form) || macro === "filter"))) {
    context.issues.stop("invalid_macro", `a macro made a comprehension that ${shown(String(macro))} cannot be`, expr);
  }
  const [range, locals] = checkRange(context, expr);
  const [rest, type] = context.within(locals, () => checkBody(context, expr, form, locals));
  return { node: { code: Code.Loop, operands: [range, ...rest], start, end, form, hasKey }, type: bounded(type) };
}

export function checkReduce(context: Context, expr: ReduceExpr): Typed {
  const { start, end } = expr;
  const [range, locals] = checkRange(context, expr);
  const initial = context.check(expr.initial);
  const step = context.within([{ name: expr.accumulator, type: initial.type }, ...locals], () =>
    context.check(expr.step),
  );
  const type = join(initial.type, step.type);
  if (!type)
    return context.fail(
      ["type_mismatch", `each step must give ${shownType(initial.type)}, not ${shownType(step.type)}`],
      expr.step,
    );
  return {
    node: { code: Code.Fold, operands: [range, initial.node, step.node], start, end, hasKey: locals.length === 2 },
    type,
  };
}

export function checkBind(context: Context, expr: BindExpr): Typed {
  const value = context.check(expr.value);
  const body = context.within([{ name: expr.name, type: value.type }], () => context.check(expr.body));
  return {
    node: { code: Code.Bind, operands: [value.node, body.node], start: expr.start, end: expr.end },
    type: body.type,
  };
}
