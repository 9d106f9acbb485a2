// Calls, and the literals that take any number of operands.
import { callBuiltin } from "../library/dispatch";
import { Cost } from "../shared/costs";
import { Fault } from "../shared/faults";
import { Called, Tag } from "../shared/layout";
import { Call, Literal, NewRecord, Target } from "../shared/opcodes";
import { ABSENT, Cell, cellAt, copy, copyFresh, isFault, lowOf, setCell, sizeOf, tagOf } from "./cell";
import { insert, newList, setSize } from "./containers";
import { allocateDetails, fail, propagate, setError } from "./errors";
import { charge } from "./meter";
import { operand, wordAt } from "./operands";
import { valueOf } from "./slots";
import { Table, newMap } from "./table";
import * as host from "./host";

/** Resolves `count` operands that lie `stride` bytes apart. Returns the fault that decides, or 0. */
@inline
function resolveAll(frame: usize, words: usize, count: i32, stride: i32): Cell {
  let fault: Cell = 0;
  for (let i = 0; i < count; i++) {
    const value = valueOf(operand(words, frame, i * stride));
    if (isFault(value) && (fault == 0 || tagOf(value) == Tag.Unknown)) fault = value;
  }
  return fault;
}


@inline
function allows(tags: i32, argument: Cell): bool {
  return ((tags >> tagOf(argument)) & 1) != 0;
}

/** Runs the first overload that takes the arguments. Returns the next instruction, or 0 if the evaluation must wait. */
export function call(pc: usize, frame: usize): usize {
  const out = operand(pc, frame, Call.Out);
  const count = wordAt(pc, Call.Count);
  const words = pc + Call.Arguments;
  const targets = words + count * 4;
  const end = targets + wordAt(pc, Call.TargetCount) * Target.Size;

  const fault = resolveAll(frame, words, count, 4);
  const a = count > 0 ? operand(words, frame, 0) : ABSENT;
  const b = count > 1 ? operand(words, frame, 4) : ABSENT;
  const c = count > 2 ? operand(words, frame, 8) : ABSENT;
  const d = count > 3 ? operand(words, frame, 12) : ABSENT;

  // An adaptive number stands for an int only when no overload takes it as a double.
  const isAlone = end - targets == Target.Size;
  for (let coerce = <i32>isAlone; coerce < 2; coerce++) {
    for (let target = targets; target < end; target += Target.Size) {
      const id = load<i32>(target, Target.Id);
      if (id >= 0) {
        if (fault == 0 && (isAlone || coerce == 0) && count <= 4 && callBuiltin(id, out, a, b, c, d)) return end;
        continue;
      }
      if (fault != 0 && (tagOf(fault) == Tag.Unknown || !load<i32>(target, Target.TakesErrors))) continue;
      if (!allows(load<i32>(target, Target.FirstTags), a) || !allows(load<i32>(target, Target.SecondTags), b)) continue;
      const called = host.call(out, ~id, words, count, coerce != 0);
      if (called != Called.No) return called == Called.Yes ? end : 0;
    }
  }

  if (fault != 0) propagate(out, fault);
  else {
    charge(Cost.Error);
    const details = allocateDetails(count);
    for (let i = 0; i < count; i++) copy(cellAt(details, i), operand(words, frame, i * 4));
    setError(out, Fault.NoOverload, details);
  }
  return end;
}

/** The value of an entry written with `?`: 0 for none, or `out` holding an error. */
function unwrapEntry(out: Cell, value: Cell): Cell {
  if (tagOf(value) == Tag.Optional) return lowOf(value);
  fail(out, Fault.NotOptional, value);
  return out;
}

export function buildList(out: Cell, frame: usize, words: usize, count: i32): bool {
  const fault = resolveAll(frame, words, count, Literal.ElementSize);
  if (fault != 0) return propagate(out, fault);
  const items = newList(out, count);
  let size = 0;
  for (let i = 0; i < count; i++, words += Literal.ElementSize) {
    let value = operand(words, frame, Literal.Element);
    if (wordAt(words, Literal.ElementIsOptional)) value = unwrapEntry(out, value);
    if (value == out) return true;
    if (value != 0) copy(cellAt(items, size++), value);
  }
  setSize(out, size);
  return true;
}

export function buildMap(out: Cell, frame: usize, words: usize, count: i32): bool {
  const badKey = resolveAll(frame, words, count, Literal.EntrySize);
  const badValue = resolveAll(frame, words + Literal.Value, count, Literal.EntrySize);
  if (badValue != 0 && (badKey == 0 || tagOf(badValue) == Tag.Unknown)) return propagate(out, badValue);
  if (badKey != 0) return propagate(out, badKey);
  const table = newMap(out, count);
  for (let i = 0; i < count; i++, words += Literal.EntrySize) {
    let value = operand(words, frame, Literal.Value);
    if (wordAt(words, Literal.EntryIsOptional)) value = unwrapEntry(out, value);
    if (value == out || (value != 0 && !insert(out, table, operand(words, frame, Literal.Key), value))) break;
  }
  return true;
}

/** Returns the next instruction. */
export function buildRecord(out: Cell, pc: usize, frame: usize): usize {
  const shape = operand(pc, frame, NewRecord.Shape);
  const keys = changetype<Table>(lowOf(shape));
  const values = pc + NewRecord.Values;
  const fault = resolveAll(frame, values, keys.count, 4);
  if (fault != 0) propagate(out, fault);
  else {
    charge(wordAt(pc, NewRecord.Cost));
    const table = Table.copyOf(keys.entries, keys.count);
    for (let i = 0; i < keys.count; i++) copyFresh(table.valueAt(i), operand(values, frame, i * 4));
    setCell(out, Tag.Map, sizeOf(shape), changetype<usize>(table));
  }
  return values + keys.count * 4;
}
