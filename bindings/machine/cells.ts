// Reads and writes the 16-byte cell that holds any value.
import { Layout, Tag } from "../../assembly/shared/layout.js";
import { memory } from "./memory.js";

export const tagOf = (cell: number): Tag => memory.u8[cell];
export const idOf = (cell: number): number => memory.i32[cell >> 2] >>> Layout.TagBits;
export const sizeOf = (cell: number): number => memory.i32[(cell + Layout.Size) >> 2];
/** Of a string, in UTF-16 units. */
export const unitsOf = (cell: number): number => sizeOf(cell) - idOf(cell);
export const lowOf = (cell: number): number => memory.i32[(cell + Layout.Low) >> 2];
export const highOf = (cell: number): number => memory.i32[(cell + Layout.High) >> 2];
export const intOf = (cell: number): bigint => memory.i64[(cell + Layout.Payload) >> 3];
export const doubleOf = (cell: number): number => memory.f64[(cell + Layout.Payload) >> 3];
export const header = (tag: Tag, id: number): number => tag | (id << Layout.TagBits);

export function setCell(cell: number, first: number, size = 0, low = 0, high = 0): void {
  const { i32 } = memory;
  const word = cell >> 2;
  i32[word] = first;
  i32[word + 1] = size;
  i32[word + 2] = low;
  i32[word + 3] = high;
}

export function setBool(cell: number, value: boolean): void {
  memory.i32[cell >> 2] = value ? Layout.True : Layout.False;
}

export function setInt(cell: number, value: bigint, tag: Tag = Tag.Int): void {
  memory.i32[cell >> 2] = tag;
  memory.i64[(cell + Layout.Payload) >> 3] = value;
}

/** `value` is whole, and fits 64 bits. */
export function setWhole(cell: number, value: number, tag: Tag = Tag.Int): void {
  setCell(cell, tag, 0, value | 0, Math.floor(value / 2 ** 32));
}

export function setDouble(cell: number, value: number, tag: Tag): void {
  memory.i32[cell >> 2] = tag;
  memory.f64[(cell + Layout.Payload) >> 3] = value;
}

export function copyCell(to: number, from: number): void {
  setCell(to, memory.i32[from >> 2], sizeOf(from), lowOf(from), highOf(from));
}
