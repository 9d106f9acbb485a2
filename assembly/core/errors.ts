// Errors are values. They carry the cells that the host needs to word a message.
import { Cost } from "../shared/costs";
import { Fault } from "../shared/faults";
import { Layout, State, Tag } from "../shared/layout";
import { allocateCells } from "./arena";
import { ABSENT, Cell, cellAt, copy, setCell, setHeader, setInt, sizeOf, tagOf } from "./cell";
import { charge } from "./meter";


@inline
export function setError(out: Cell, fault: Fault, details: usize, node: i32 = 0): void {
  setCell(out, Tag.Error | (fault << Layout.TagBits), 0, details, node);
}

/** Room for `count` details, and the absent cell that ends them. */
export function allocateDetails(count: i32): Cell {
  const details = allocateCells(count + 1);
  setHeader(cellAt(details, count), Tag.Absent);
  return details;
}

/** Fails free of charge: for reading input, whose cost cannot depend on when it is read. */
export function failRead(out: Cell, fault: Fault, first: Cell, second: Cell): void {
  const details = allocateDetails(2);
  copy(details, first);
  copy(cellAt(details, 1), second);
  setError(out, fault, details);
}

/** Returns true, so that a built-in can end with it: the overload matched, and its result is an error. */
export function fail(out: Cell, fault: Fault, first: Cell = ABSENT, second: Cell = ABSENT): bool {
  charge(Cost.Error);
  failRead(out, fault, first, second);
  return true;
}

export function failIndex(out: Cell, index: Cell, size: i32): bool {
  setInt(out, size);
  return fail(out, Fault.IndexRange, index, out);
}

/** Makes a fault among a container's parts the result. */
export function propagate(out: Cell, fault: Cell): bool {
  copy(out, fault);
  return true;
}

/** Marks an error with the instruction that first met it. */
@inline
export function stamp(cell: Cell): void {
  if (tagOf(cell) == Tag.Error && sizeOf(cell) == 0) store<u32>(cell, load<u32>(State.Site), Layout.Size);
}
