// Text and bytes that are in the VM: comparing, searching and counting, sixteen bytes at a time.
import { Cost } from "../shared/costs";
import { Tag } from "../shared/layout";
import { Cell, idOf, lowOf, setCell, sizeOf, stringHeader, unitsOf } from "./cell";
import { charge } from "./meter";

/** The bytes that one comparison takes in. */
export const BLOCK = 16;

/** One bit for each of sixteen bytes that differs. */
@inline
export function differences(a: usize, b: usize): i32 {
  return i8x16.bitmask(i8x16.ne(v128.load(a), v128.load(b)));
}

/** The offset of the first byte that differs, or `size`. */
@inline
function commonPrefix(a: usize, b: usize, size: i32): i32 {
  for (let at = 0; at < size; at += 16) {
    const mask = differences(a + at, b + at);
    if (mask != 0) return min(size, at + ctz(mask));
  }
  return size;
}

/** For a size up to BLOCK. */
@inline
export function samePrefix(a: usize, b: usize, size: i32): bool {
  return (differences(a, b) & ((1 << size) - 1)) == 0;
}

export function sameBytes(a: usize, b: usize, size: i32): bool {
  return commonPrefix(a, b, size) == size;
}


@inline
export function sameEncoded(a: Cell, b: Cell): bool {
  return sizeOf(a) == sizeOf(b) && sameBytes(lowOf(a), lowOf(b), sizeOf(a));
}

/** Byte order, which in UTF-8 is code point order. */
export function compareEncoded(a: Cell, b: Cell): i32 {
  const size = min(sizeOf(a), sizeOf(b));
  const at = commonPrefix(lowOf(a), lowOf(b), size);
  const difference = at < size ? <i32>load<u8>(lowOf(a) + at) - <i32>load<u8>(lowOf(b) + at) : sizeOf(a) - sizeOf(b);
  return <i32>(difference > 0) - <i32>(difference < 0);
}

export function equalsAscii(text: Cell, literal: string): bool {
  if (sizeOf(text) != literal.length) return false;
  for (let i = 0; i < literal.length; i++) {
    if (<i32>load<u8>(lowOf(text) + i) != literal.charCodeAt(i)) return false;
  }
  return true;
}

/** Only a long needle can make a search quadratic, so only its near misses are charged. */
@inline
export function occursAt(position: usize, needle: Cell, isShort: bool = false): bool {
  const size = sizeOf(needle);
  if (ctz(differences(position, lowOf(needle)) | 0x10000) < min(size, 16)) return false;
  if (isShort || size <= BLOCK) return true;
  if (unitsOf(needle) > Cost.FreeNeedleUnits) charge(size >> 4);
  return sameBytes(position, lowOf(needle), size);
}

/** As `find`. With `isShort` the needle fits a BLOCK, and the inlined code calls nothing. */
@inline
export function search(text: Cell, needle: Cell, from: i32, isShort: bool): i32 {
  const size = sizeOf(needle);
  const last = sizeOf(text) - size;
  if (size == 0) return from <= last ? from : -1;
  const start = lowOf(text);
  const head = v128.load_splat<u8>(lowOf(needle));
  const tail = v128.load_splat<u8>(lowOf(needle) + size - 1);
  for (let block = from; block <= last; block += 16) {
    const heads = i8x16.eq(v128.load(start + block), head);
    const tails = i8x16.eq(v128.load(start + block + size - 1), tail);
    for (let mask = i8x16.bitmask(v128.and(heads, tails)); mask != 0; mask &= mask - 1) {
      const at = block + ctz(mask);
      if (at > last) return -1;
      if (occursAt(start + at, needle, isShort)) return at;
    }
  }
  return -1;
}

/** The byte offset of `needle` at or after `from`, or -1. The caller charges for the text. */
export function find(text: Cell, needle: Cell, from: i32): i32 {
  return search(text, needle, from, false);
}

export function countCodePoints(start: usize, size: i32): i32 {
  let count = 0;
  for (let at = 0; at < size; at += 16) {
    const leads = i8x16.bitmask(i8x16.gt_s(v128.load(start + at), i8x16.splat(-65)));
    count += popcnt(size - at < 16 ? leads & ((1 << (size - at)) - 1) : leads);
  }
  return count;
}

/** The length of the well-formed sequence that begins with this byte. */
@inline
export function widthAt(position: usize): i32 {
  const lead = load<u8>(position);
  return lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
}

export function codePointAt(position: usize): i32 {
  const width = widthAt(position);
  let point = <i32>load<u8>(position);
  if (width == 1) return point;
  point &= 0xff >> (width + 1);
  for (let i = 1; i < width; i++) point = (point << 6) | (load<u8>(position + i) & 0x3f);
  return point;
}

/** Writes a code point and returns the position after it. */
export function putCodePoint(position: usize, point: i32): usize {
  if (point < 0x80) {
    store<u8>(position, point);
    return position + 1;
  }
  const width = point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
  for (let i = width - 1; i > 0; i--, point >>= 6) store<u8>(position + i, 0x80 | (point & 0x3f));
  store<u8>(position, (0xff00 >> width) | point);
  return position + width;
}

/** The length of the sequence at `position` if it is valid UTF-8, else 0. */
export function validWidth(position: usize, end: usize, allowSurrogates: bool): i32 {
  const lead = load<u8>(position);
  if (lead < 0x80) return 1;
  const width = widthAt(position);
  if (lead < 0xc2 || lead > 0xf4 || position + width > end) return 0;
  for (let i = 1; i < width; i++) if ((load<u8>(position + i) & 0xc0) != 0x80) return 0;
  const point = codePointAt(position);
  if (width == 3) return point < 0x800 || (!allowSurrogates && point >> 11 == 0x1b) ? 0 : 3;
  return width == 4 && (point < 0x10000 || point > 0x10ffff) ? 0 : width;
}

export function isValidUtf8(bytes: Cell): bool {
  const end = lowOf(bytes) + sizeOf(bytes);
  for (let at = lowOf(bytes); at < end;) {
    const width = validWidth(at, end, false);
    if (width == 0) return false;
    at += width;
  }
  return true;
}


@inline export function isDigit(character: i32): bool {
  return <u32>(character - 0x30) < 10;
}

/** Turns each pair of surrogates that now stand side by side into the code point that it is in JavaScript. */
function joinSurrogates(start: usize, end: usize): i32 {
  let to = start;
  for (let at = start; at < end;) {
    let point = codePointAt(at);
    at += widthAt(at);
    if (point >> 10 == 0x36 && at < end && codePointAt(at) >> 10 == 0x37) {
      point = 0x10000 + ((point & 0x3ff) << 10) + (codePointAt(at) & 0x3ff);
      at += 3;
    }
    to = putCodePoint(to, point);
  }
  return <i32>(to - start);
}

/** Makes a string of these bytes, and counts its UTF-16 units. */
export function setText(out: Cell, start: usize, size: i32): void {
  let extraBytes = 0;
  let hasSurrogates = false;
  for (let at = 0; at < size; at += BLOCK) {
    const block = v128.load(start + at);
    const inside = size - at < BLOCK ? (1 << (size - at)) - 1 : -1;
    if ((i8x16.bitmask(block) & inside) == 0) continue;
    const continuations = i8x16.bitmask(i8x16.lt_s(block, i8x16.splat(-64)));
    const astralLeads = i8x16.bitmask(i8x16.ge_u(block, i8x16.splat(<i8>0xf0)));
    extraBytes += popcnt(continuations & inside) - popcnt(astralLeads & inside);
    const lowHalves = i8x16.ge_u(v128.load(start + at, 1), i8x16.splat(<i8>0xb0));
    if (i8x16.bitmask(v128.and(i8x16.eq(block, i8x16.splat(<i8>0xed)), lowHalves)) & inside) hasSurrogates = true;
  }
  // Each pair that is joined loses two bytes, and keeps its two units.
  const joined = hasSurrogates ? joinSurrogates(start, start + size) : size;
  setCell(out, stringHeader(extraBytes - (size - joined)), joined, start);
}


@inline
export function setSlice(out: Cell, text: Cell, from: i32, to: i32): void {
  if (idOf(text) == 0) setCell(out, Tag.String, to - from, lowOf(text) + from);
  else setText(out, lowOf(text) + from, to - from);
}
