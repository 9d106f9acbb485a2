// Input slots. Reading ahead fills most of them; the rest are resolved here, when first used.
import { Fault } from "../shared/faults";
import { Frame, Layout, PlanId, PlanRecord, State, Tag } from "../shared/layout";
import { getField, hasField } from "./access";
import { allocateCells } from "./arena";
import { Cell, copy, highOf, idOf, isFault, setHeader, sizeOf, tagOf } from "./cell";
import { setError } from "./errors";
import { item, variable } from "./host";


@inline
export function planRecord(node: i32): usize {
  return load<usize>(load<usize>(State.Frame), Frame.Plan) + <usize>node * PlanRecord.Size;
}

/** Marks every path under `node` as not read yet. */
export function markPending(row: usize, node: i32): void {
  const end = load<i32>(planRecord(node), PlanRecord.End);
  for (let id = node + 1, record = planRecord(id); id < end; id++, record += PlanRecord.Size) {
    setHeader(row + load<i32>(record, PlanRecord.Value), Tag.Pending, id);
    const test = load<i32>(record, PlanRecord.Test);
    if (test >= 0) setHeader(row + test, Tag.PendingTest, id);
  }
}

function resolve(slot: Cell): Cell {
  const tag = tagOf(slot);
  const node = idOf(slot);
  if (tag == Tag.PendingItem) {
    item(slot, slot, sizeOf(slot));
    return slot;
  }
  if (tag != Tag.Missing) {
    const record = planRecord(node);
    const parent = load<i32>(record, PlanRecord.Parent);
    if (parent == PlanId.Activation) variable(slot, node);
    else {
      const row =
        slot - (tag == Tag.Pending ? load<i32>(record, PlanRecord.Value) : load<i32>(record, PlanRecord.Test));
      const owner = valueOf(row + load<i32>(planRecord(parent), PlanRecord.Value));
      // The slot stays pending: has() must tell a failure above it from a bad value in it.
      if (isFault(owner)) return owner;
      if (tag == Tag.Pending) getField(slot, owner, record + PlanRecord.Key);
      else hasField(slot, owner, record + PlanRecord.Key);
    }
    if (tagOf(slot) == Tag.Error && highOf(slot) == 0) store<i32>(slot, node, Layout.High);
    if (tagOf(slot) != Tag.Missing) return slot;
    setHeader(slot, Tag.Missing, node);
  }
  const error = allocateCells(1);
  setError(error, Fault.NoKey, 0, node);
  return error;
}

/** The cell that holds an operand's value, or its error. */
export function valueOf(operand: Cell): Cell {
  return tagOf(operand) < Tag.Missing ? operand : resolve(operand);
}

/** Of two operands, the fault that decides a strict operation, or 0. An unknown beats an error. */
@inline
export function faultOf(a: Cell, b: Cell): Cell {
  if (isFault(a)) return tagOf(b) == Tag.Unknown ? b : a;
  return isFault(b) ? b : 0;
}

export function moveOperand(out: Cell, operand: Cell): void {
  copy(out, valueOf(operand));
}
