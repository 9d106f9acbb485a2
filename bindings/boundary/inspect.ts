// For library functions that look inside a dyn argument, which may hold the host's own data unconverted.
// These charge the running evaluation, so they are for use during a call only.
import { Cost } from "../../assembly/shared/costs.js";
import { Layout, Tag } from "../../assembly/shared/layout.js";
import { errorOfCell } from "../run/error-messages.js";
import { DYN } from "../types/type.js";
import { allocateCells, charge, highOf, tagOf, vm } from "../vm/machine.js";
import { typeOfObject } from "./host-containers.js";
import { REFUSED, Style, read, refusal } from "./read.js";
import { write } from "./write.js";

function writeOrThrow(cell: number, value: unknown): void {
  const problem = write(cell, value, DYN);
  if (problem !== undefined) throw new Error(`a value ${problem}`);
}

/** The value as an expression sees it, in the exact form throughout. Any other object in it is opaque, or a message. */
export function inExactForm(value: unknown): unknown {
  if (typeof value === "string" || typeof value === "boolean" || value === null) return value;
  const cell = allocateCells(1);
  writeOrThrow(cell, value);
  const exact = read(cell, DYN, Style.Exact | Style.Parsed);
  if (exact === REFUSED) throw new Error(errorOfCell(refusal.cell).summary);
  return exact;
}

/** Whether both are opaque values or messages of one type, and equal as that type defines it. */
export function areEqualObjects(a: object, b: object): boolean {
  charge(Cost.HostEquality);
  const left = allocateCells(2);
  const right = left + Layout.Cell;
  writeOrThrow(left, a);
  writeOrThrow(right, b);
  if (tagOf(left) !== Tag.Object || tagOf(right) !== Tag.Object) return false;
  const { name, host } = typeOfObject(left);
  return (
    name === typeOfObject(right).name &&
    host?.equals(vm.handles[highOf(left)], vm.handles[highOf(right)], charge) === true
  );
}
