// A fresh arena, and cells to test with.
import { allocate, allocateCells, updateCeiling } from "../../assembly/core/arena";
import { Cell, lowOf, setDouble, setInt, sizeOf } from "../../assembly/core/cell";
import { setText } from "../../assembly/core/text";
import { State, Tag } from "../../assembly/shared/layout";

export const ARENA_SIZE: u32 = 1 << 18;
const ARENA: usize = memory.data(ARENA_SIZE + 64, 16);

export function reset(): void {
  store<usize>(State.Heap, ARENA);
  store<usize>(State.MemoryEnd, ARENA + ARENA_SIZE);
  store<i32>(State.DataDepth, 8);
  store<f64>(State.Spent, 0);
  store<f64>(State.Budget, 100_000);
  updateCeiling();
}

export function cell(): Cell {
  return allocateCells(1);
}

export function int(value: i64, tag: i32 = Tag.Int): Cell {
  const out = cell();
  setInt(out, value, tag);
  return out;
}

export function double(value: f64, tag: i32 = Tag.Double): Cell {
  const out = cell();
  setDouble(out, value, tag);
  return out;
}

/** Followed by a zero byte, as a JSON document is. */
export function text(value: string): Cell {
  const out = cell();
  const size = String.UTF8.byteLength(value);
  const start = allocate(size + 1);
  String.UTF8.encodeUnsafe(changetype<usize>(value), value.length, start, true);
  setText(out, start, size);
  return out;
}

export function textOf(value: Cell): string {
  return String.UTF8.decodeUnsafe(lowOf(value), sizeOf(value));
}
