// The strings extension. Positions count code points. `host-strings.ts` takes the common cases of text on the host.
import { allocate } from "../core/arena";
import {
  Cell,
  cellAt,
  hasBytes,
  hasHandle,
  headerOf,
  highOf,
  isAbsent,
  isCounted,
  isFault,
  isList,
  isString,
  lowOf,
  setCell,
  setInt,
  sizeOf,
  takesInt,
  unitsOf,
  wholeOf,
} from "../core/cell";
import { itemsOf, newList } from "../core/containers";
import { fail, failIndex, propagate } from "../core/errors";
import { charge, chargeUnits } from "../core/meter";
import { ensureBytes, hostHasRoom, keepBytes, reserveHostText, setHostText } from "../core/strings";
import { codePointAt, countCodePoints, find, occursAt, setSlice, setText, widthAt } from "../core/text";
import { Writer } from "../core/writer";
import { Builtin } from "../shared/builtins";
import { Fault } from "../shared/faults";
import { Layout, Tag } from "../shared/layout";
import { format } from "./format";
import { callOnHost } from "./host-strings";
import * as host from "../core/host";

const LONG_NEEDLE: Cell = memory.data(16, 16);

/** The byte offset of a position from 0 to the length, or -1. */
function offsetOf(text: Cell, position: Cell): i32 {
  let rest = wholeOf(position);
  let offset = 0;
  for (; rest > 0 && offset < sizeOf(text); rest--) offset += widthAt(lowOf(text) + offset);
  return rest == 0 ? offset : -1;
}

function failPosition(out: Cell, text: Cell, position: Cell): bool {
  return failIndex(out, position, countCodePoints(lowOf(text), sizeOf(text)));
}


@inline function isIntOrAbsent(cell: Cell): bool {
  return isAbsent(cell) || takesInt(cell);
}

function charAt(out: Cell, text: Cell, position: Cell): bool {
  const offset = offsetOf(text, position);
  if (offset < 0) return failPosition(out, text, position);
  setSlice(out, text, offset, offset == sizeOf(text) ? offset : offset + widthAt(lowOf(text) + offset));
  return true;
}

function indexOf(out: Cell, text: Cell, needle: Cell, position: Cell, isLast: bool): bool {
  let offset = isAbsent(position) ? (isLast ? sizeOf(text) : 0) : offsetOf(text, position);
  if (offset < 0) return failPosition(out, text, position);
  if (!isLast) offset = find(text, needle, offset);
  else {
    offset = min(offset, sizeOf(text) - sizeOf(needle));
    while (offset >= 0 && !occursAt(lowOf(text) + offset, needle)) offset--;
  }
  setInt(out, offset < 0 ? -1 : countCodePoints(lowOf(text), offset));
  return true;
}

function substring(out: Cell, text: Cell, start: Cell, end: Cell): bool {
  const from = offsetOf(text, start);
  if (from < 0) return failPosition(out, text, start);
  const to = isAbsent(end) ? sizeOf(text) : offsetOf(text, end);
  if (to < 0) return failPosition(out, text, end);
  if (from > to) return fail(out, Fault.BadRange, start, end);
  setSlice(out, text, from, to);
  return true;
}

/** Flips the case of the 26 letters from `first` on. */
function changeCase(out: Cell, text: Cell, first: i8): bool {
  chargeUnits(unitsOf(text));
  const to = allocate(sizeOf(text));
  setCell(out, headerOf(text), sizeOf(text), to);
  for (let at = 0; at < sizeOf(text); at += 16) {
    const block = v128.load(lowOf(text) + at);
    const letters = i8x16.lt_u(i8x16.sub(block, i8x16.splat(first)), i8x16.splat(26));
    v128.store(to + at, v128.xor(block, v128.and(letters, i8x16.splat(0x20))));
  }
  return true;
}

/** Where to search after a match at `offset`. An empty needle matches between code points. */
@inline
function pastMatch(text: Cell, needle: Cell, offset: i32): i32 {
  if (sizeOf(needle) > 0) return offset + sizeOf(needle);
  return offset + (offset < sizeOf(text) ? widthAt(lowOf(text) + offset) : 1);
}

/** A negative or absent limit is no limit. */
@inline
function limitOf(limit: Cell): u64 {
  return isAbsent(limit) || wholeOf(limit) < 0 ? u64.MAX_VALUE : <u64>wholeOf(limit);
}

/** The first of two passes. */
function countMatches(text: Cell, needle: Cell, limit: u64): i32 {
  chargeUnits(unitsOf(text));
  let count = 0;
  for (let at = find(text, needle, 0); at >= 0 && <u64>count < limit; count++) {
    charge(1);
    at = find(text, needle, pastMatch(text, needle, at));
  }
  return count;
}

function replace(out: Cell, text: Cell, needle: Cell, replacement: Cell, limit: Cell): bool {
  const count = countMatches(text, needle, limitOf(limit));
  chargeUnits(<i64>unitsOf(text) + <i64>count * (unitsOf(replacement) - unitsOf(needle)));
  if (count > 0) ensureBytes(replacement);
  const size = <i64>sizeOf(text) + <i64>count * (sizeOf(replacement) - sizeOf(needle));
  const start = allocate(size);
  let to = start;
  let copied = 0;
  for (let i = 0, from = 0; i < count; i++) {
    const at = find(text, needle, from);
    memory.copy(to, lowOf(text) + copied, at - copied);
    to += at - copied;
    memory.copy(to, lowOf(replacement), sizeOf(replacement));
    to += sizeOf(replacement);
    copied = at + sizeOf(needle);
    from = pastMatch(text, needle, at);
  }
  memory.copy(to, lowOf(text) + copied, sizeOf(text) - copied);
  setText(out, start, <i32>size);
  return true;
}

function split(out: Cell, text: Cell, separator: Cell, limit: Cell): bool {
  const most = limitOf(limit);
  const isEmpty = sizeOf(separator) == 0;
  const pieces = isEmpty ? countCodePoints(lowOf(text), sizeOf(text)) : countMatches(text, separator, most) + 1;
  const count = <i32>min<u64>(most, pieces);
  const items = newList(out, count);
  for (let i = 0, from = 0; i < count; i++) {
    const to =
      i == count - 1 ? sizeOf(text) : isEmpty ? from + widthAt(lowOf(text) + from) : find(text, separator, from);
    setSlice(cellAt(items, i), text, from, to);
    from = to + sizeOf(separator);
  }
  return true;
}

/** Unicode's White_Space property. */
function isSpace(point: i32): bool {
  if (point < 0x80) return point == 0x20 || (point >= 9 && point <= 13);
  if (point >= 0x2000 && point <= 0x200a) return true;
  return (
    point == 0x85 ||
    point == 0xa0 ||
    point == 0x1680 ||
    point == 0x2028 ||
    point == 0x2029 ||
    point == 0x202f ||
    point == 0x205f ||
    point == 0x3000
  );
}

function trim(out: Cell, text: Cell): bool {
  let start = lowOf(text);
  let end = start + sizeOf(text);
  while (start < end && isSpace(codePointAt(start))) start += widthAt(start);
  while (end > start) {
    let last = end - 1;
    while (last > start && (load<u8>(last) & 0xc0) == 0x80) last--;
    if (!isSpace(codePointAt(last))) break;
    end = last;
  }
  setSlice(out, text, <i32>(start - lowOf(text)), <i32>(end - lowOf(text)));
  return true;
}

function joinEncoded(out: Cell, items: usize, count: i32, separator: Cell): void {
  const gap = isAbsent(separator) || count < 2 ? 0 : sizeOf(ensureBytes(separator));
  let size = <u64>max(0, count - 1) * gap;
  for (let i = 0; i < count; i++) size += sizeOf(ensureBytes(cellAt(items, i)));
  const start = allocate(size);
  for (let i = 0, to = start; i < count; i++) {
    if (i > 0) {
      memory.copy(to, lowOf(separator), gap);
      to += gap;
    }
    memory.copy(to, lowOf(cellAt(items, i)), sizeOf(cellAt(items, i)));
    to += sizeOf(cellAt(items, i));
  }
  setText(out, start, <i32>size);
}

function join(out: Cell, list: Cell, separator: Cell): bool {
  const count = sizeOf(list);
  charge(count);
  const items = itemsOf(list);
  let units = isAbsent(separator) ? 0 : <u64>max(0, count - 1) * unitsOf(separator);
  let haveHandles = isAbsent(separator) || hasHandle(separator);
  for (let i = 0; i < count; i++) {
    const item = cellAt(items, i);
    if (!isString(item)) return isFault(item) ? propagate(out, item) : fail(out, Fault.BadElement, item);
    units += unitsOf(item);
    haveHandles = haveHandles && hasHandle(item) && isCounted(item);
  }
  chargeUnits(units);
  if (haveHandles && reserveHostText(units, 2 * min(count, Layout.MaxRopeParts))) {
    setHostText(out, <i32>units, host.joinText(items, count, isAbsent(separator) ? 0 : highOf(separator)));
  } else joinEncoded(out, items, count, separator);
  return true;
}

function quote(out: Cell, text: Cell): bool {
  chargeUnits(sizeOf(text));
  const writer = Writer.create();
  writer.byte(0x22);
  for (let at = 0; at < sizeOf(text); at++) {
    let character = <i32>load<u8>(lowOf(text) + at);
    const isControl = character >= 7 && character <= 13;
    if (isControl || character == 0x22 || character == 0x5c) writer.byte(0x5c);
    if (isControl) character = "abtnvfr".charCodeAt(character - 7);
    writer.byte(character);
  }
  writer.byte(0x22);
  writer.finish(out);
  return true;
}

function reverse(out: Cell, text: Cell): bool {
  chargeUnits(sizeOf(text));
  const start = allocate(sizeOf(text));
  let to = start + sizeOf(text);
  for (let at = lowOf(text); at < lowOf(text) + sizeOf(text);) {
    const width = widthAt(at);
    to -= width;
    for (let i = 0; i < width; i++) store<u8>(to + i, load<u8>(at++));
  }
  setText(out, start, sizeOf(text));
  return true;
}

/** A needle that is longer than the text is not charged for, so it is not encoded. Any other that is too long stands in. */
function needleIn(text: Cell, needle: Cell): Cell {
  if (hasBytes(needle) || sizeOf(needle) <= sizeOf(text)) return ensureBytes(needle);
  setCell(LONG_NEEDLE, Tag.String, sizeOf(text) + 1, lowOf(text));
  return LONG_NEEDLE;
}

export function callString(id: Builtin, out: Cell, a: Cell, b: Cell, c: Cell, d: Cell): bool {
  if (id == Builtin.Join) return isList(a) && (isAbsent(b) || isString(b)) && join(out, a, b);
  if (!isString(a)) return false;
  chargeUnits(unitsOf(a));
  if (!hasBytes(a) && hostHasRoom() && callOnHost(id, out, a, b, c, d)) return true;
  keepBytes(a);
  if (isString(b)) b = needleIn(a, b);
  switch (id) {
    case Builtin.CharAt:
      return takesInt(b) && charAt(out, a, b);
    case Builtin.IndexOf:
    case Builtin.LastIndexOf:
      return isString(b) && isIntOrAbsent(c) && indexOf(out, a, b, c, id == Builtin.LastIndexOf);
    case Builtin.LowerAscii:
      return changeCase(out, a, 0x41);
    case Builtin.UpperAscii:
      return changeCase(out, a, 0x61);
    case Builtin.Replace:
      return isString(b) && isString(c) && isIntOrAbsent(d) && replace(out, a, b, c, d);
    case Builtin.Split:
      return isString(b) && isIntOrAbsent(c) && split(out, a, b, c);
    case Builtin.Substring:
      return takesInt(b) && isIntOrAbsent(c) && substring(out, a, b, c);
    case Builtin.Trim:
      return trim(out, a);
    case Builtin.Quote:
      return quote(out, a);
    case Builtin.ReverseString:
      return reverse(out, a);
    case Builtin.Format:
      return isList(b) && format(out, a, b);
    default:
      return false;
  }
}
