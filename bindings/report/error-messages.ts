// Turns error cells into errors that name the cause and the place.
import { Fault } from "../../assembly/shared/faults.js";
import { HostMap, Kind, Layout, PlanId, State, Tag } from "../../assembly/shared/layout.js";
import { describe, quote, shorten } from "../base/describe.js";
import { CelEvalError, CelLimitError, type EvalErrorCode, withoutStack } from "../base/errors.js";
import { hyphenHint } from "../base/hints.js";
import { standsForValue, whyUnusable } from "../base/instances.js";
import { type Limits, describeExcess } from "../base/limits.js";
import { isMap } from "../base/objects.js";
import { printable } from "../base/source.js";
import { Code, type Node, type Unit } from "../code/nodes.js";
import { type Type, formatType } from "../code/type.js";
import type { Path } from "../link/paths.js";
import { doubleOf, highOf, idOf, intOf, lowOf, sizeOf, tagOf } from "../machine/cells.js";
import { type JsonOptions, current, scratch } from "../machine/evaluation.js";
import { objectOfCell, typeOfCell, typeOfObject, valueAt } from "../machine/handles.js";
import { memory } from "../machine/memory.js";
import type { Failure } from "../marshal/failures.js";
import { readPrefix } from "../marshal/strings.js";
import { misfit } from "../marshal/to-cell.js";
import { pathOf } from "./input-paths.js";
import { jsonPathAt, jsonValueAt } from "./json-errors.js";
import { remedyFor } from "./remedies.js";

const TYPE_NAMES: Partial<Record<Tag, string>> = {
  [Tag.Null]: "null",
  [Tag.Bool]: "bool",
  [Tag.Int]: "int",
  [Tag.Uint]: "uint",
  [Tag.Double]: "double",
  [Tag.Adaptive]: "double",
  [Tag.Bytes]: "bytes",
  [Tag.List]: "list",
  [Tag.Map]: "map",
  [Tag.Timestamp]: "google.protobuf.Timestamp",
  [Tag.Duration]: "google.protobuf.Duration",
  [Tag.Type]: "type",
  [Tag.Optional]: "optional_type",
};

function typeName(cell: number): string {
  if (tagOf(cell) === Tag.Object) return typeOfObject(cell).name;
  const declared = tagOf(cell) === Tag.Map ? typeOfCell(cell) : undefined;
  return (declared?.kind === Kind.Record && declared.name) || (TYPE_NAMES[tagOf(cell)] ?? "string");
}

function show(cell: number): string {
  const tag = tagOf(cell);
  if (tag === Tag.String) return quote(readPrefix(cell, 400));
  if (tag === Tag.Int) return String(intOf(cell));
  if (tag === Tag.Uint) return `${BigInt.asUintN(64, intOf(cell))}u`;
  if (tag === Tag.Double || tag === Tag.Adaptive) return String(doubleOf(cell));
  return tag === Tag.Bool ? String(idOf(cell) !== 0) : tag === Tag.Null ? "null" : `a value of type ${typeName(cell)}`;
}

/** `+` for `_+_`. */
export function displayName(name: string): string {
  return /^[\w.@]+$/.test(name) && name !== "@in" ? name.replace("@", "") : `'${name.replace(/[_@]/g, "")}'`;
}

type Wording = readonly [EvalErrorCode, string];

/** `name` is the function that failed, and `a` and `b` are the error's first details. */
function wordingOf(fault: Fault, name: string, a: number, b: number): Wording {
  switch (fault) {
    case Fault.NotBool:
      return ["no_such_overload", `expected a bool, not ${typeName(a)}`];
    case Fault.NoKey:
      return ["no_such_key", `no such key: ${show(a)}`];
    case Fault.NoFields:
      return ["no_such_field", `cannot select ${show(b)} from ${typeName(a)}`];
    case Fault.NotIterable:
      return ["no_such_overload", `expected a list or a map to iterate over, not ${typeName(a)}`];
    case Fault.NotOptional:
      return ["no_such_overload", `expected an optional, not ${typeName(a)}`];
    case Fault.NotMap:
      return ["no_such_overload", `expected a map, not ${typeName(a)}`];
    case Fault.IndexRange:
      return [
        "index_out_of_range",
        `${name.startsWith("'") ? "" : `${name}: `}index ${show(a)} is out of range for a size of ${show(b)}`,
      ];
    case Fault.BadIndex:
      return ["invalid_argument", `index ${show(a)} is not a whole number`];
    case Fault.BadKey:
      return ["invalid_key", `a map key must be an int, uint, bool or string, not ${typeName(a)}`];
    case Fault.DuplicateKey:
      return ["duplicate_key", `duplicate map key: ${show(a)}`];
    case Fault.Overflow:
      return ["overflow", "integer overflow"];
    case Fault.DivisionByZero:
      return ["division_by_zero", "division by zero"];
    case Fault.ModuloByZero:
      return ["division_by_zero", "modulo by zero"];
    case Fault.Conversion:
      return [
        "invalid_conversion",
        tagOf(a) === Tag.Bytes ? "the bytes are not valid UTF-8" : `cannot convert ${show(a)} to ${name}`,
      ];
    case Fault.ConversionRange:
      return ["overflow", `${show(a)} is out of range for ${name}`];
    case Fault.TimeRange:
      return ["overflow", "the timestamp or duration is out of range"];
    case Fault.TimeZone:
      return ["invalid_argument", `unknown time zone ${show(a)}`];
    case Fault.NoValue:
      return ["no_value", "the optional has no value"];
    case Fault.BadRange:
      return ["invalid_argument", `${name}: the start, ${show(a)}, is after the end, ${show(b)}`];
    case Fault.Negative:
      return ["invalid_argument", `${name}: ${show(a)} is negative`];
    case Fault.EmptyList:
      return ["invalid_argument", `${name}: the list is empty`];
    case Fault.Unordered:
      return ["invalid_argument", `${name}: ${show(a)} and ${show(b)} have no order`];
    case Fault.BadElement:
      return ["invalid_argument", `${name}: cannot take an element of type ${typeName(a)}`];
    case Fault.FormatArgument:
      return ["invalid_argument", `format: ${show(a)} cannot take ${typeName(b)}`];
    case Fault.FormatCount:
      return ["invalid_argument", `format: no argument is left for ${show(a)}`];
    case Fault.FormatPrecision:
      return ["invalid_argument", `format: the precision of ${show(a)} is more than 100`];
    default:
      return ["invalid_argument", `format: ${show(a)} is not a clause`];
  }
}

function noOverload(site: Node, name: string, details: number): string {
  const types: string[] = [];
  for (let cell = details; tagOf(cell) !== Tag.Absent && types.length < 20; cell += Layout.Cell)
    types.push(typeName(cell));
  if (site.code === Code.Call && site.targets.length === 0) return `no function ${name} takes (${types.join(", ")})`;
  const mixesNumbers =
    types.length === 2 && types[0] !== types[1] && types.every((type) => /^(?:u?int|double)$/.test(type));
  return `no overload of ${name} takes (${types.join(", ")})${mixesNumbers ? "; convert one with int() or double()" : ""}`;
}

/** An operand that seems a map may be an instance that stands for something else. */
function instanceNote(details: number): string {
  for (let cell = details; tagOf(cell) !== Tag.Absent && cell < details + 4 * Layout.Cell; cell += Layout.Cell) {
    if (tagOf(cell) !== Tag.Map || lowOf(cell) !== 0 || sizeOf(cell) !== HostMap.Other || typeOfCell(cell).fields)
      continue;
    const owner = objectOfCell(cell);
    try {
      if (standsForValue(owner)) return `: ${pathOf({ owner, key: undefined }, "a value")} ${whyUnusable(owner)}`;
      if (!isMap(owner)) return `: ${pathOf({ owner, key: undefined }, "a value")} is ${describe(owner)}`;
    } catch {
      // A proxy refused, and the message does without the note.
    }
  }
  return "";
}

export function runningUnit(): Unit {
  const { units, guards } = current.image;
  return units[guards ? Math.min(memory.i32[State.Rule >> 2], units.length - 1) : 0];
}

function siteAt(pc: number): Node {
  const { image } = current;
  return image.siteAt((pc - current.frame - image.frameSize) >> 2) ?? runningUnit().root;
}

/** The occurrence of a path among an instruction's operands. */
function findPath(node: Node, path: Path): Node | undefined {
  if (current.image.plan.pathOf.get(node) === path) return node;
  for (const operand of node.operands) {
    const found = current.image.plan.pathOf.has(operand) ? findPath(operand, path) : undefined;
    if (found) return found;
  }
  return undefined;
}

function explain(cell: number, site: Node, path: Path | undefined): Failure {
  const fault: Fault = idOf(cell);
  const details = lowOf(cell);
  const name = displayName(site.code === Code.Call ? site.name : "matches");
  if (fault === Fault.Host) {
    const failure = valueAt(details) as Failure;
    return failure.place ? { ...failure, summary: `${pathOf(failure.place, "a value")} ${failure.summary}` } : failure;
  }
  if (fault === Fault.JsonMismatch) {
    const [type, offset, size] = [0, 1, 2].map((i) => Number(intOf(details + i * Layout.Cell)));
    // Finding the path takes a pass over the document.
    const known = scratch().memoOf(jsonPathAt);
    if (!known.has(offset) && known.size < 16)
      known.set(offset, jsonPathAt(offset, (current.options as JsonOptions | undefined)?.as ?? ""));
    const where = (known.get(offset) as string | undefined) ?? `the value at byte ${offset}`;
    return {
      code: "invalid_input",
      summary: `${where} ${misfit(size > 1000 ? "…" : jsonValueAt(offset, size), current.executable.shared.types[type])}`,
    };
  }
  if (fault === Fault.NoOverload)
    return { code: "no_such_overload", summary: noOverload(site, name, details) + instanceNote(details) };
  if (path && details === 0) {
    if (path.parent?.id === PlanId.Activation)
      return { code: "no_such_variable", summary: `no such variable: ${shorten(path.key)}` };
    return { code: "no_such_key", summary: `no such key: ${quote(path.key)}` };
  }
  const [code, summary] = wordingOf(fault, name, details, details + Layout.Cell);
  return { code, summary };
}

/** These errors have no stack trace, which only `evaluate` pays for. */
export function errorOfCell(cell: number): CelEvalError {
  const path = highOf(cell) === 0 ? undefined : current.image.plan.paths[highOf(cell)];
  const site = siteAt(sizeOf(cell) || memory.i32[State.Site >> 2]);
  // Only a rule's own result is tested at the root.
  if (idOf(cell) === Fault.NotBool && site === runningUnit().root)
    return mismatchError(lowOf(cell), runningUnit().type);
  const { code, summary, cause } = explain(cell, site, path);
  const span = (path && findPath(site, path)) ?? site;
  const { source } = runningUnit();
  const hint =
    (code.startsWith("no_such_") && hyphenHint(source, span)) ||
    remedyFor(idOf(cell), lowOf(cell), site.code === Code.Call ? site.name : "", summary);
  return withoutStack(() => new CelEvalError(code, printable(summary + hint), source, span, cause));
}

/** The result, or a part of it, is not of the type that was expected. */
export function mismatchError(cell: number, expected: Type): CelEvalError {
  const { source, root, type } = runningUnit();
  const summary = `expected ${formatType(type)}, but the result ${expected === type ? "is" : "holds"} ${typeName(cell)}`;
  return withoutStack(() => new CelEvalError("type_mismatch", summary, source, root));
}

export function limitError(limit: keyof Limits, summary = describeExcess(limit, current.limits)): CelLimitError {
  const hasUnit = current.image.units.length > 0;
  const span = hasUnit ? siteAt(memory.i32[State.Site >> 2]) : { start: 0, end: 0 };
  return withoutStack(() => new CelLimitError(limit, summary, hasUnit ? runningUnit().source : "", span));
}
