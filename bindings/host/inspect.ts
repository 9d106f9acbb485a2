// For the library functions that look inside the host's own data: what an expression would see of it.
import { Cost } from "../../assembly/shared/costs.js";
import { Tag } from "../../assembly/shared/layout.js";
import { isBoxed } from "../base/exact.js";
import { exactNumber } from "../base/numbers.js";
import { builtinClass, visibleMember } from "../base/objects.js";
import { DYN, type Type, fieldType, isNullable } from "../code/type.js";
import { idOf, lowOf, tagOf } from "../machine/cells.js";
import { current } from "../machine/evaluation.js";
import { objectOfCell, typeOfObject } from "../machine/handles.js";
import { allocateCells } from "../machine/memory.js";
import { charge } from "../machine/meter.js";
import { REFUSED, Style, fromCell, refusal } from "../marshal/from-cell.js";
import { toCell } from "../marshal/to-cell.js";
import { errorOfCell } from "../report/error-messages.js";

const CROSSING_COST = 15;

/** A message, or an instance of a type that recognises its values. Only its declared fields can be seen. */
export class Opaque {
  readonly value: object;
  readonly type: Type;

  constructor(value: object, type: Type) {
    this.value = value;
    this.type = type;
  }

  fieldNames(): string[] {
    return this.type.host?.message?.fieldNames() ?? [...(this.type.fields?.keys() ?? [])];
  }

  has(name: string): boolean {
    return this.type.host?.message?.has(this.value, name) ?? visibleMember(this.value, name, true) !== undefined;
  }

  /** In the exact form; `undefined` if there is none. */
  field(name: string): unknown {
    const type = fieldType(this.type, name);
    if (!type) return undefined;
    const message = this.type.host?.message;
    // Selecting a message that is not set gives an empty one, but a path must be able to tell that it is not there.
    if (message && isNullable(type) && !message.has(this.value, name)) return undefined;
    const value = message ? message.get(this.value, name) : visibleMember(this.value, name, true);
    return value === undefined ? undefined : exactOf(cellOf(value, type));
  }
}

function cellOf(value: unknown, type: Type): number {
  charge(CROSSING_COST);
  const cell = allocateCells(1);
  const problem = toCell(cell, value, type);
  if (problem !== undefined) throw new TypeError(`a value ${problem}`);
  return cell;
}

function exactOf(cell: number): unknown {
  const value = fromCell(cell, DYN, Style.Exact);
  if (value === REFUSED) throw new TypeError(errorOfCell(refusal.cell).summary);
  return value;
}

function needsNoConversion(value: object): boolean {
  const { types } = current.image.settings;
  const looksPlain = value.constructor === Object || Array.isArray(value);
  if ((!looksPlain || types.inspectsPlainObjects) && types.claims(value)) return false;
  if (looksPlain || value instanceof Map || isBoxed(value)) return true;
  charge(Cost.Instance);
  return builtinClass(value) === "Object";
}

/**
 * The outermost level of a value in the exact form, with no bare number or `Date` left. Any object that it gives is
 * boxed, an array, an `Opaque` or a map. Throws for what is no CEL value. Only for use while a host function runs.
 */
export function inspect(value: unknown): unknown {
  if (value === null || typeof value === "string" || typeof value === "boolean") return value;
  if (typeof value === "number") return exactNumber(value, current.image.settings.numbers);
  if (typeof value === "bigint" && BigInt.asIntN(64, value) === value) return value;
  if (typeof value === "object" && needsNoConversion(value)) return value;
  const cell = cellOf(value, DYN);
  if (tagOf(cell) === Tag.Map && lowOf(cell) === 0 && idOf(cell) === 0) return objectOfCell(cell);
  return tagOf(cell) === Tag.Object ? new Opaque(exactOf(cell) as object, typeOfObject(cell)) : exactOf(cell);
}
