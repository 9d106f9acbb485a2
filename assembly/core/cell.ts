// Reading and writing the 16-byte cell that holds any value.
import { HostMap, Layout, Tag } from "../shared/layout";

export type Cell = usize;

/** Stands for an argument that a call does not have. */
export const ABSENT: Cell = memory.data(16, 16);

const TWO_63: f64 = 9223372036854775808.0;
const TWO_64: f64 = 18446744073709551616.0;


@inline export function tagOf(cell: Cell): i32 {
  return load<u8>(cell);
}


@inline export function headerOf(cell: Cell): i32 {
  return load<i32>(cell);
}
/** The type id, plan node or fault above the tag. */
@inline export function idOf(cell: Cell): i32 {
  return load<u32>(cell) >> Layout.TagBits;
}


@inline export function sizeOf(cell: Cell): i32 {
  return load<i32>(cell, Layout.Size);
}


@inline export function lowOf(cell: Cell): usize {
  return load<usize>(cell, Layout.Low);
}


@inline export function highOf(cell: Cell): i32 {
  return load<i32>(cell, Layout.High);
}


@inline export function intOf(cell: Cell): i64 {
  return load<i64>(cell, Layout.Payload);
}


@inline export function uintOf(cell: Cell): u64 {
  return load<u64>(cell, Layout.Payload);
}


@inline export function doubleOf(cell: Cell): f64 {
  return load<f64>(cell, Layout.Payload);
}


@inline export function cellAt(items: usize, index: i32): Cell {
  return items + <usize>index * Layout.Cell;
}


@inline export function isTrue(cell: Cell): bool {
  return headerOf(cell) == Layout.True;
}


@inline export function isAbsent(cell: Cell): bool {
  return tagOf(cell) == Tag.Absent;
}


@inline export function isString(cell: Cell): bool {
  return tagOf(cell) == Tag.String;
}

/** Whether a string is in the VM. Bytes and types always are. */
@inline export function hasBytes(text: Cell): bool {
  return lowOf(text) != 0;
}


@inline export function hasHandle(text: Cell): bool {
  return highOf(text) != 0;
}

/** A string's length in UTF-16 units. It is too high unless `isCounted`, which only strings of many megabytes are not. */
@inline export function unitsOf(text: Cell): i32 {
  return sizeOf(text) - idOf(text);
}


@inline export function isCounted(text: Cell): bool {
  return idOf(text) != Layout.MaxId;
}


@inline export function stringHeader(extraBytes: i32): i32 {
  return Tag.String | (min<i32>(extraBytes, Layout.MaxId) << Layout.TagBits);
}


@inline export function isList(cell: Cell): bool {
  return tagOf(cell) == Tag.List;
}
/** Whether it is a map on the host that is no plain object. It may stand for some other value, so only the host can compare it. */
@inline export function isInstance(cell: Cell): bool {
  return tagOf(cell) == Tag.Map && sizeOf(cell) == HostMap.Other;
}

/** An error or an unknown; on a slot, also what is not resolved yet. */
@inline export function isFault(cell: Cell): bool {
  return tagOf(cell) >= Tag.Unknown;
}


@inline export function isFloating(tag: i32): bool {
  return <u32>(tag - Tag.Double) < 2;
}


@inline export function isNumeric(tag: i32): bool {
  return <u32>(tag - Tag.Int) < 4;
}


@inline export function copy(out: Cell, from: Cell): void {
  v128.store(out, v128.load(from));
}

/** As `copy`, for a cell that may just have been written in parts. One wide load would wait for them all. */
@inline
export function copyFresh(out: Cell, from: Cell): void {
  store<i32>(out, headerOf(from));
  store<i32>(out, sizeOf(from), Layout.Size);
  store<i64>(out, intOf(from), Layout.Payload);
}


@inline export function setHeader(out: Cell, tag: i32, id: i32 = 0): void {
  store<i32>(out, tag | (id << Layout.TagBits));
}


@inline export function setBool(out: Cell, value: bool): void {
  store<i32>(out, value ? Layout.True : Layout.False);
}


@inline
export function setInt(out: Cell, value: i64, tag: i32 = Tag.Int): void {
  store<i32>(out, tag);
  store<i64>(out, value, Layout.Payload);
}


@inline
export function setDouble(out: Cell, value: f64, tag: i32 = Tag.Double): void {
  store<i32>(out, tag);
  store<f64>(out, value, Layout.Payload);
}


@inline
export function setCell(out: Cell, header: i32, size: i32, low: usize, high: i32 = 0): void {
  store<i32>(out, header);
  store<i32>(out, size, Layout.Size);
  store<usize>(out, low, Layout.Low);
  store<i32>(out, high, Layout.High);
}

/** Any number, rounded to a double. */
@inline
export function asDouble(cell: Cell): f64 {
  const tag = tagOf(cell);
  if (tag == Tag.Int) return <f64>intOf(cell);
  return tag == Tag.Uint ? <f64>uintOf(cell) : doubleOf(cell);
}


@inline export function fitsInt(value: f64): bool {
  return value >= -TWO_63 && value < TWO_63;
}


@inline export function fitsUint(value: f64): bool {
  return value >= 0 && value < TWO_64;
}


@inline export function isWhole(value: f64): bool {
  return trunc(value) == value;
}

/** Whether a parameter that must be an int takes this value. */
export function takesInt(cell: Cell): bool {
  if (tagOf(cell) != Tag.Adaptive) return tagOf(cell) == Tag.Int;
  return isWhole(doubleOf(cell)) && fitsInt(doubleOf(cell));
}

export function takesUint(cell: Cell): bool {
  if (tagOf(cell) != Tag.Adaptive) return tagOf(cell) == Tag.Uint;
  return isWhole(doubleOf(cell)) && fitsUint(doubleOf(cell));
}

/** The bits of an int, a uint or a whole double. */
export function wholeOf(cell: Cell): i64 {
  if (!isFloating(tagOf(cell))) return intOf(cell);
  const value = doubleOf(cell);
  return value < 0 ? <i64>value : <i64>(<u64>value);
}
