// Checks literals: scalars, lists, maps and messages.
import { Kind } from "../../assembly/shared/layout.js";
import { Uint } from "../../bindings/base/classes.js";
import { Double } from "../../bindings/base/exact.js";
import type { Overload } from "../../bindings/code/declarations.js";
import { Code, NO_OPERANDS, type Node, constantNode } from "../../bindings/code/nodes.js";
import { builderId } from "../../bindings/code/registry.js";
import {
  BOOL,
  BYTES,
  DOUBLE,
  DYN,
  INT,
  NULL,
  STRING,
  UINT,
  listOf,
  mapOf,
  optionalOf,
} from "../../bindings/code/type.js";
import type { ListElement, ListExpr, LiteralExpr, MapExpr, MessageExpr } from "../syntax/ast.js";
import { withAdaptiveDoubles } from "./adaptive.js";
import { NOTHING, bounded, widen } from "./assignability.js";
import type { Context } from "./context.js";
import type { Typed } from "./declarations.js";
import { missingExtension, shown, suggestion } from "./diagnostics.js";
import { Origin, isMixed, originsOf } from "./number-origins.js";

const LITERAL_TYPES = { null: NULL, bool: BOOL, int: INT, uint: UINT, double: DOUBLE, string: STRING, bytes: BYTES };
const ANY_OPTIONAL = optionalOf(DYN);

export function checkLiteral(expr: LiteralExpr): Typed {
  const value =
    expr.type === "double" ? new Double(expr.value) : expr.type === "uint" ? new Uint(expr.value) : expr.value;
  return { node: constantNode(value, expr), type: LITERAL_TYPES[expr.type] };
}

/** The type is that of the value which the element contributes. */
function checkElement(context: Context, { value, optional }: ListElement): Typed {
  const checked = context.check(value);
  if (!optional) return checked;
  context.requireOptionals("?", value);
  const node = context.require(ANY_OPTIONAL, checked, "what follows '?'");
  return {
    node,
    type:
      checked.type.kind === Kind.Optional
        ? checked.type.params[0]
        : checked.type.kind === Kind.Dyn
          ? checked.type
          : DYN,
  };
}

const flagsOf = (elements: readonly ListElement[]): boolean[] => elements.map(({ optional }) => optional);

export function checkList(context: Context, { elements, start, end }: ListExpr): Typed {
  const items = context.asVariablesIfSet(
    elements.map(({ value }) => value),
    elements.map((element) => checkElement(context, element)),
  );
  const type = items.reduce((common, item) => widen(common, item.type), NOTHING);
  // `[a.?fee.orValue(0), 1.5].sum()` adds an int fallback to a double.
  const adapts =
    context.declarations.adaptsFallbacks &&
    items.some((item) => isMixed(item.type)) &&
    (originsOf(type) & Origin.Integer) !== 0;
  const node: Node = {
    code: Code.List,
    operands: items.map((item) => (adapts ? withAdaptiveDoubles(item) : item.node)),
    start,
    end,
    optional: flagsOf(elements),
  };
  return { node, type: bounded(listOf(type)) };
}

export function checkMap(context: Context, { entries, start, end }: MapExpr): Typed {
  const operands: Node[] = [];
  let keyType = NOTHING;
  let valueType = NOTHING;
  for (const entry of entries) {
    const key = context.value(entry.key);
    const value = context.asVariableIfSet(entry.value, checkElement(context, entry));
    operands.push(key.node, value.node);
    keyType = widen(keyType, key.type);
    valueType = widen(valueType, value.type);
  }
  return {
    node: { code: Code.Map, operands, start, end, optional: flagsOf(entries) },
    type: bounded(mapOf(keyType, valueType)),
  };
}

function checkUnknownMessage(context: Context, expr: MessageExpr): Typed {
  const { typeName, start, end } = expr;
  const { declarations } = context;
  if (context.isLenient)
    return { node: { code: Code.Call, operands: NO_OPERANDS, start, end, name: typeName, targets: [] }, type: DYN };
  const span = { start, end: Math.min(end, start + typeName.length) };
  if (typeName.includes("google.protobuf.") && !declarations.extensionNames.has("protobuf")) {
    return context.fail(missingExtension(`the message ${shown(typeName)}`, "protobuf"), span);
  }
  if (declarations.value(typeName, span))
    return context.fail(["type_mismatch", `${shown(typeName)} is not a message type`], span);
  return context.fail(
    [
      "undeclared_reference",
      `unknown message type ${shown(typeName)}${suggestion(
        typeName,
        declarations.valueNames().filter((name) => declarations.builder(name)),
      )}`,
    ],
    span,
  );
}

/** A message is made by a host function, from a map of its fields. */
export function checkMessage(context: Context, expr: MessageExpr): Typed {
  const { fields, start, end } = expr;
  const found = context.declarations.builder(expr.typeName);
  if (!found) return checkUnknownMessage(context, expr);
  const { name, builder } = found;
  const seen = new Set<string>();
  const operands = context.nested(expr, () =>
    fields.flatMap((field) => {
      const value = checkElement(context, field);
      const wanted = builder.fieldType(field.name);
      if (seen.has(field.name)) context.fail(["syntax", `the field ${shown(field.name)} is set twice`], field);
      seen.add(field.name);
      const node = wanted ? context.require(wanted, value, `the field ${shown(field.name)}`) : value.node;
      if (!wanted && !context.isLenient)
        context.fail(
          ["no_such_field", `${name} has no field ${shown(field.name)}${suggestion(field.name, builder.fieldNames())}`],
          field,
        );
      return [constantNode(field.name, field), node];
    }),
  );
  const map: Node = { code: Code.Map, operands, start, end, optional: flagsOf(fields) };
  const targets = [
    { overload: context.declarations.registry.overload(builderId(name)) as Overload, result: builder.result },
  ];
  return { node: { code: Code.Call, operands: [map], start, end, name, targets }, type: builder.result };
}
