// Checks operators, functions and methods.
import { Builtin } from "../../assembly/shared/builtins.js";
import { Kind } from "../../assembly/shared/layout.js";
import type { Overload } from "../../bindings/code/declarations.js";
import { type CallNode, Code, type Node } from "../../bindings/code/nodes.js";
import { BOOL, DYN } from "../../bindings/code/type.js";
import { type CallExpr, type Expr, qualifiedName, targetOf } from "../syntax/ast.js";
import { AND, CONDITIONAL, INDEX, OPTIONAL_INDEX, OR } from "../syntax/operators.js";
import { adaptArguments, asAdaptive } from "./adaptive.js";
import { ERROR, NOTHING, join } from "./assignability.js";
import type { Context } from "./context.js";
import type { Typed } from "./declarations.js";
import { missingExtension, missingNamespace, noOverload, shownType, unknownFunction } from "./diagnostics.js";
import { asPresent, isOptionalAccess, typeOfField } from "./names.js";
import { isMixed } from "./number-origins.js";
import { candidates, takesCount } from "./overloads.js";
import { resolveCall } from "./resolutions.js";

export function checkCondition(context: Context, expr: Expr, what: string): Node {
  const checked = context.value(expr);
  // Only its use tells what an element of `[]` is.
  if (checked.type === NOTHING && checked.node.code === Code.Local)
    context.locals[context.locals.length - 1 - checked.node.distance].type = BOOL;
  return context.require(BOOL, checked, what);
}

function checkLogic(context: Context, { name, args, start, end }: CallExpr): Typed {
  const what = name === AND ? "an operand of '&&'" : "an operand of '||'";
  const operands = args.map((arg) => checkCondition(context, arg, what));
  return { node: { code: name === AND ? Code.And : Code.Or, operands, start, end }, type: BOOL };
}

/** Another reading of an operand, for when the first one does not check. */
function reinterpret(context: Context, expr: Expr, checked: Typed): Typed {
  return context.declarations.adaptsFallbacks
    ? asAdaptive(context.asVariable(expr, checked))
    : context.asVariable(expr, checked);
}

function checkConditional(context: Context, expr: CallExpr): Typed {
  const { args, start, end } = expr;
  const condition = checkCondition(context, args[0], "a condition");
  let then = context.check(args[1]);
  let otherwise = context.check(args[2]);
  if (!join(then.type, otherwise.type))
    [then, otherwise] = [reinterpret(context, args[1], then), reinterpret(context, args[2], otherwise)];
  const type = join(then.type, otherwise.type);
  if (type)
    return { node: { code: Code.Conditional, operands: [condition, then.node, otherwise.node], start, end }, type };
  const types = `${shownType(then.type)} and ${shownType(otherwise.type)}`;
  return context.fail(
    ["no_such_overload", `the branches of '?:' must have one type, not ${types}; wrap one in dyn() to mix them`],
    expr,
  );
}

/** `math.abs(x)` is a function in a namespace, unless it only fits a method of a variable called `math`. */
function namespacedOverloads(
  { declarations }: Context,
  { name, args }: CallExpr,
  target: Expr | undefined,
): readonly Overload[] | undefined {
  const namespace = target && declarations.mayHaveNamespace(name) ? qualifiedName(target) : undefined;
  const overloads = namespace && declarations.overloads(`${namespace.join(".")}.${name}`);
  const fits = overloads?.some((overload) => takesCount(overload, args.length));
  return fits || !declarations.overloads(name)?.some((overload) => overload.isMethod) ? overloads : undefined;
}

function checkUnknown(context: Context, expr: CallExpr): Typed {
  const { name, args } = expr;
  const target = targetOf(expr);
  if (name === OPTIONAL_INDEX) return context.fail(missingExtension("'[?'", "optionals"), expr);
  const namespace = target && qualifiedName(target);
  const site = {
    name,
    qualified: namespace && `${namespace.join(".")}.${name}`,
    isMethod: target !== undefined,
    count: args.length + Number(target !== undefined),
  };
  const finding = unknownFunction(site, context.declarations);
  // A name before the dot may be a namespace, and the arguments of a missing macro may declare variables.
  if (target && !namespace) context.check(target);
  if (finding[0] === "undeclared_reference" && !target) for (const arg of args) context.check(arg);
  return context.fail(finding, expr);
}

function lowered(node: CallNode): Node {
  const [target] = node.targets;
  return (node.targets.length === 1 && typeof target !== "number" && target.overload.host?.lower?.(node)) || node;
}

function checkFunction(context: Context, expr: CallExpr): Typed {
  const { declarations, isLenient } = context;
  const { start, end } = expr;
  const target = targetOf(expr);
  const namespaced = namespacedOverloads(context, expr, target);
  const overloads = namespaced ?? declarations.overloads(expr.name);
  if (!overloads && !isLenient) return checkUnknown(context, expr);
  const name = overloads?.[0].name ?? expr.name;
  const isMethod = target !== undefined && !namespaced;
  const args = isMethod ? [target, ...expr.args] : expr.args;

  let operands = args.map((arg) => context.check(arg));
  let types = operands.map(({ type }) => type);
  if (name === INDEX && types[0].kind === Kind.Record && args[1].kind === "literal" && args[1].type === "string") {
    const key = args[1].value;
    return {
      node: { code: Code.Select, operands: [operands[0].node], start, end, key },
      type: typeOfField(context, types[0], key, args[1]),
    };
  }
  let resolution = overloads && resolveCall(declarations, overloads, isMethod, types);
  if (resolution && args.length === 2) operands = context.asVariablesIfSet(args, operands);
  else if (!resolution && !isLenient) {
    operands = operands.map((operand, i) => reinterpret(context, args[i], operand));
    types = operands.map(({ type }) => type);
    resolution = overloads && resolveCall(declarations, overloads, isMethod, types);
    if (!resolution) {
      const missing = isMethod && target.kind === "ident" && missingNamespace(`${target.name}.${name}`, declarations);
      return context.fail(missing || noOverload(name, isMethod, types, overloads ?? [], declarations), expr);
    }
  }
  const nodes =
    resolution && declarations.adaptsFallbacks && types.some(isMixed)
      ? adaptArguments(operands, resolution, candidates(overloads ?? [], isMethod, types))
      : operands.map(({ node }) => node);
  let targets = resolution?.targets ?? [];
  let type = resolution?.result ?? DYN;
  if (type !== BOOL && types.includes(ERROR)) type = ERROR;
  if (declarations.nullsAreAbsent && (name === OPTIONAL_INDEX || (name === INDEX && isOptionalAccess(operands[0])))) {
    targets = targets.map((target) => (typeof target === "number" ? Builtin.NonNullIndex : target));
    type = asPresent(type);
  }
  return { node: lowered({ code: Code.Call, operands: nodes, start, end, name, targets }), type };
}

export function checkCall(context: Context, expr: CallExpr): Typed {
  const { name, args } = expr;
  if ((name === AND || name === OR) && args.length >= 2) return checkLogic(context, expr);
  return name === CONDITIONAL && args.length === 3 ? checkConditional(context, expr) : checkFunction(context, expr);
}
