// `a.?b.?c`, read from the slots of the access plan.
import { Frame, PlanRecord, Tag } from "../shared/layout";
import { Operands, OptionalPath } from "../shared/opcodes";
import { index } from "./access";
import { Cell, copy, isFault, tagOf } from "./cell";
import { operand, wordAt } from "./operands";
import { setNone, setOptional } from "./optional";
import { planRecord, valueOf } from "./slots";


@inline
function slotAt(pc: usize, frame: usize, step: i32): Cell {
  return operand(pc, frame, OptionalPath.Steps + step * OptionalPath.StepSize);
}


@inline
export function endOfPath(pc: usize): usize {
  return pc + OptionalPath.Steps + wordAt(pc, OptionalPath.Count) * OptionalPath.StepSize;
}

/** The last slot, or the first that is Missing. It is 0 unless the owners are maps whose slots have been read. */
@inline
export function followSlots(pc: usize, frame: usize): Cell {
  let value = operand(pc, frame, Operands.A);
  for (let step = 0; step < wordAt(pc, OptionalPath.Count) && tagOf(value) != Tag.Missing; step++) {
    if (tagOf(value) != Tag.Map) return 0;
    value = slotAt(pc, frame, step);
  }
  return value == operand(pc, frame, Operands.A) ? 0 : value;
}

/** Writes the optional, or an error. */
export function followOptionalPath(out: Cell, pc: usize, frame: usize): void {
  const count = wordAt(pc, OptionalPath.Count);
  let value = valueOf(operand(pc, frame, Operands.A));
  let step = 0;
  for (; step < count && tagOf(value) == Tag.Map; step++) {
    value = valueOf(slotAt(pc, frame, step));
    if (tagOf(slotAt(pc, frame, step)) == Tag.Missing) return setNone(out);
  }
  if (step == 0 || isFault(value)) copy(out, value);
  else setOptional(out, value);
  // A slot cannot tell what is absent from a message or an optional, so those take the general way.
  for (const owner = frame + Frame.Scratch; step < count && !isFault(out); step++) {
    copy(owner, out);
    const node = wordAt(pc, OptionalPath.Steps + step * OptionalPath.StepSize + OptionalPath.Node);
    index(out, owner, planRecord(node) + PlanRecord.Key, true);
  }
}
