// Checks names and field selections.
import { Builtin } from "../../assembly/shared/builtins.js";
import { Kind } from "../../assembly/shared/layout.js";
import type { Span } from "../../bindings/base/source.js";
import { Code, NO_OPERANDS, type Node, constantNode, soleBuiltin } from "../../bindings/code/nodes.js";
import { BOOL, DYN, type Type, fieldType, optionalOf } from "../../bindings/code/type.js";
import { type HasExpr, type IdentExpr, type SelectExpr, qualifiedName } from "../syntax/ast.js";
import { isWordCharacter } from "../syntax/lexer.js";
import { OPTIONAL_INDEX } from "../syntax/operators.js";
import { ERROR, isOpen, memberOfOpen } from "./assignability.js";
import type { Context } from "./context.js";
import { type Typed, variableOf } from "./declarations.js";
import { missingNamespace, shown, shownType, suggestion } from "./diagnostics.js";

/** Whether an expression can write this name. The names that macros make up begin with a symbol. */
function isWritable(name: string): boolean {
  for (let i = 0; i < name.length; i++) if (!isWordCharacter(name.charCodeAt(i))) return false;
  return name !== "";
}

export function checkIdent(context: Context, expr: IdentExpr): Typed {
  const { declarations, locals } = context;
  const { name, start, end } = expr;
  for (let i = locals.length - 1; i >= 0; i--) {
    if (locals[i].name !== name) continue;
    return {
      node: { code: Code.Local, operands: NO_OPERANDS, start, end, distance: locals.length - 1 - i },
      type: locals[i].type,
    };
  }
  const declared = declarations.value(name, expr);
  if (declared) return declared;
  const bare = name.startsWith(".") ? name.slice(1) : name;
  // A macro's own names are never the host's.
  if ((!declarations.isClosed || context.isLenient) && isWritable(bare)) return variableOf(bare, DYN, expr);
  return undeclared(context, expr);
}

/** The fields that follow a name, as far as they may be parts of a declared one. */
const FIELDS = /(?:\.[A-Za-z_]\w*){0,12}/y;

/** `acme.v1.Colour.REED` is a mistake in a long name, rather than a field of an undeclared `acme`. */
function undeclared(context: Context, { name, start, end }: IdentExpr): Typed {
  const { declarations, locals, issues } = context;
  const known = [...locals.map((local) => local.name), ...declarations.valueNames(), "true", "false", "null"];
  const bare = name.replace(/^\./, "");
  const report = (fields: string, hint: string): Typed =>
    context.fail(["undeclared_reference", `undeclared name ${shown(name + fields)}${hint}`], {
      start,
      end: end + fields.length,
    });
  FIELDS.lastIndex = end;
  let fields = FIELDS.exec(issues.source)?.[0] ?? "";
  const missing = missingNamespace(bare + fields, declarations);
  if (missing) return context.fail(missing, { start, end: end + fields.length });
  const longer = known.filter((other) => other.startsWith(`${bare}.`));
  if (longer.length === 0 || fields === "")
    return report("", declarations.overloads(name) ? "; it is a function" : suggestion(bare, known));
  for (const all = fields; ; fields = fields.slice(0, fields.lastIndexOf("."))) {
    const hint = suggestion(bare + fields, longer);
    if (hint !== "" || fields === "") return report(fields || all, hint);
  }
}

export function fieldNames(type: Type): string[] {
  return type.host?.message?.fieldNames() ?? [...(type.fields?.keys() ?? [])];
}

/** Reports a field that the owner cannot have. */
export function typeOfField(context: Context, owner: Type, field: string, span: Span): Type {
  if (isOpen(owner)) return memberOfOpen(owner);
  if (owner.kind === Kind.Map) return owner.params[1];
  if (owner.kind === Kind.Optional) return asOptional(typeOfField(context, owner.params[0], field, span));
  const type = fieldType(owner, field);
  if (type) return type;
  const names = fieldNames(owner);
  const subject = owner.name === "" ? "this record" : shownType(owner);
  const summary =
    names.length > 0 || owner.host?.message
      ? `${subject} has no field ${shown(field)}`
      : `${subject} has no fields, so ${shown(field)} cannot be selected`;
  const isMethod = names.length === 0 && context.declarations.overloads(field)?.some((overload) => overload.isMethod);
  const hint = isMethod ? `; to call the function, write ${field}()` : suggestion(field, names);
  return context.fail(["no_such_field", summary + hint], span).type;
}

function asOptional(type: Type): Type {
  return type === ERROR ? type : optionalOf(type);
}

/** Whether selecting from this gives an optional. Under `check: false` only the code tells. */
export function isOptionalAccess({ node, type }: Typed): boolean {
  return type.kind === Kind.Optional || soleBuiltin(node) === Builtin.NonNullIndex;
}

/** The type of an optional access under `nulls: "absent"`, whose value is never null. */
export function asPresent(type: Type): Type {
  const content = type.kind === Kind.Optional ? type.params[0].nonNull : undefined;
  return content ? optionalOf(content) : type;
}

function fieldCall(name: string, builtin: Builtin, owner: Typed, expr: SelectExpr | HasExpr): Node {
  const operands = [owner.node, constantNode(expr.field, spanOfField(expr))];
  return { code: Code.Call, operands, start: expr.start, end: expr.end, name, targets: [builtin] };
}

function spanOfField({ field, start, end }: SelectExpr | HasExpr): Span {
  return { start: Math.max(start, end - field.length), end };
}

/** A declared name with dots wins over the field of a shorter one. A macro's variable wins over both. */
function checkQualified(context: Context, expr: SelectExpr): Typed | undefined {
  let root = expr.operand;
  while (root.kind === "select") root = root.operand;
  if (root.kind !== "ident" || !context.declarations.mayBeginQualifiedName(root.name)) return undefined;
  const names = qualifiedName(expr);
  if (!names || context.locals.some(({ name }) => name === names[0])) return undefined;
  return context.declarations.value(names.join("."), expr);
}

/** A type has no fields, but an enum has members and a message may have types inside it. */
function unknownMember(context: Context, typeName: string, expr: SelectExpr): Typed {
  const prefix = `${typeName.replace(/^\./, "")}.`;
  const members = context.declarations
    .valueNames()
    .flatMap((name) => (name.startsWith(prefix) ? name.slice(prefix.length) : []));
  const summary = `the type ${shown(typeName)} has no member ${shown(expr.field)}${suggestion(expr.field, members)}`;
  return context.fail(["no_such_field", summary], spanOfField(expr));
}

export function checkSelect(context: Context, expr: SelectExpr): Typed {
  const qualified = checkQualified(context, expr);
  if (qualified) return qualified;
  const { field, start, end } = expr;
  const owner = context.value(expr.operand);
  const typeName = owner.type.kind === Kind.Type ? qualifiedName(expr.operand)?.join(".") : undefined;
  if (typeName !== undefined && owner.node.code === Code.Constant) return unknownMember(context, typeName, expr);
  const type = typeOfField(context, owner.type, field, spanOfField(expr));
  const { nullsAreAbsent } = context.declarations;
  if (expr.optional) context.requireOptionals(".?", expr);
  else if (!nullsAreAbsent || !isOptionalAccess(owner))
    return { node: { code: Code.Select, operands: [owner.node], start, end, key: field }, type };
  const node = fieldCall(OPTIONAL_INDEX, nullsAreAbsent ? Builtin.NonNullIndex : Builtin.OptionalIndex, owner, expr);
  const optional = owner.type.kind === Kind.Optional ? type : asOptional(type);
  return { node, type: nullsAreAbsent ? asPresent(optional) : optional };
}

export function checkHas(context: Context, expr: HasExpr): Typed {
  const { field, start, end } = expr;
  const owner = context.value(expr.operand);
  typeOfField(context, owner.type, field, expr);
  if (context.declarations.nullsAreAbsent)
    return { node: fieldCall("has", Builtin.HasNonNull, owner, expr), type: BOOL };
  return { node: { code: Code.Has, operands: [owner.node], start, end, key: field }, type: BOOL };
}
