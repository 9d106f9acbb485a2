// Decodes instructions. `offset` is a member of the instruction's enum in `shared/opcodes.ts`.
import { Op, Test } from "../shared/opcodes";
import { Cell } from "./cell";


@inline export function opOf(pc: usize): Op {
  return load<u8>(pc);
}


@inline export function costOf(pc: usize): u32 {
  return load<u32>(pc) >> 8;
}


@inline export function wordAt(pc: usize, offset: i32): i32 {
  return load<i32>(pc + offset);
}


@inline export function operand(pc: usize, frame: usize, offset: i32): Cell {
  return frame + wordAt(pc, offset);
}


@inline export function target(pc: usize, offset: i32): usize {
  return pc + wordAt(pc, offset);
}

/** `jumpOffset` picks one of a test's two pairs of jumps. */
@inline
export function branch(pc: usize, jumpOffset: usize, outcome: bool): usize {
  if (outcome) return pc + load<i32>(pc + jumpOffset, Test.True);
  return pc + load<i32>(pc + jumpOffset, Test.False);
}


@inline export function isOrdering(op: Op): bool {
  return op == Op.Less || op == Op.LessEqual || op == Op.Greater || op == Op.GreaterEqual;
}


@inline export function isArithmetic(op: Op): bool {
  return op == Op.Add || op == Op.Subtract || op == Op.Multiply || op == Op.Divide;
}
