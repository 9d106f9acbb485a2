// Copies text into Wasm memory and out of it.
import { Layout, State, Tag } from "../../assembly/shared/layout.js";
import { LONE_SURROGATE, decodeText, encodeByHand, encoder } from "../base/utf8.js";
import { header, highOf, lowOf, setCell, sizeOf, unitsOf } from "../machine/cells.js";
import { textAt } from "../machine/handles.js";
import { allocate, memory } from "../machine/memory.js";

/** Up to this length a loop is quicker than a call to the encoder. */
const SHORT = 40;
/** Past this many units, V8 would make a rope of the pieces. */
const MAX_FLAT = 12;

/** Writes at `start`, where there is room for three bytes a unit. Returns the size. */
function encodeAt(text: string, start: number): number {
  const { u8 } = memory;
  const { length } = text;
  if (length > SHORT) {
    if (isWellFormed(text)) return encoder.encodeInto(text, u8.subarray(start, start + 3 * length)).written;
  } else {
    let all = 0;
    for (let i = 0; i < length; i++) {
      const unit = text.charCodeAt(i);
      all |= unit;
      u8[start + i] = unit;
    }
    if (all < 0x80) return length;
  }
  return encodeByHand(text, u8, start);
}

/** As `encodeAt`, for the VM's one view. Making an array over it takes as long as the encoding, so that is kept. */
export function encodeView(text: string, start: number): number {
  if (text.length <= SHORT || !isWellFormed(text)) return encodeAt(text, start);
  return encoder.encodeInto(text, (memory.viewBytes ??= memory.u8.subarray(start))).written;
}

function isWellFormed(text: string & { isWellFormed?(): boolean }): boolean {
  return text.isWellFormed?.() ?? !LONE_SURROGATE.test(text);
}

/** Most text is ASCII, so a long one takes the room for three bytes a unit only when it is not. */
function encodeLong(text: string, start: number, spare: number): number {
  const { read, written } = encoder.encodeInto(text, memory.u8.subarray(start, start + text.length));
  if (read === text.length) return written;
  const keepsStart = isWellFormed(text);
  const rest = keepsStart ? text.slice(read) : text;
  const size = keepsStart ? written : 0;
  memory.i32[State.Heap >> 2] = start;
  allocate(Math.max(written, size + 3 * rest.length) + spare);
  return size + encodeAt(rest, start + size);
}

/** Puts a string's bytes in the arena, and leaves `spare` bytes of room after them. */
export function writeString(cell: number, text: string, handle = 0, spare = 0): void {
  const isShort = text.length <= SHORT;
  const start = allocate((isShort ? 3 : 1) * text.length + spare);
  const size = isShort ? encodeAt(text, start) : encodeLong(text, start, spare);
  memory.i32[State.Heap >> 2] = (start + size + spare + 7) & ~7;
  setCell(cell, header(Tag.String, Math.min(size - text.length, Layout.MaxId)), size, start, handle);
}

export function writeBytes(cell: number, bytes: Uint8Array): void {
  const start = allocate(bytes.length);
  memory.u8.set(bytes, start);
  setCell(cell, Tag.Bytes, bytes.length, start);
}

export function decodeAt(start: number, size: number): string {
  const { u8 } = memory;
  let isShortAscii = size <= MAX_FLAT;
  for (let i = 0; i < size && isShortAscii; i++) isShortAscii = u8[start + i] < 0x80;
  return isShortAscii ? decodeShort(start, start + size) : decodeText(u8.subarray(start, start + size));
}

/** For a string in the VM, whose bytes are known to be valid. The decoder takes far longer to set up. */
function decodeShort(start: number, end: number): string {
  const { u8 } = memory;
  let text = "";
  for (let at = start; at < end;) {
    let point = u8[at++];
    if (point >= 0x80) {
      let tail = point < 0xe0 ? 1 : point < 0xf0 ? 2 : 3;
      for (point &= 0x3f >> tail; tail > 0; tail--) point = (point << 6) | (u8[at++] & 0x3f);
    }
    text += point < 0x10000 ? String.fromCharCode(point) : String.fromCodePoint(point);
  }
  return text;
}

export function readString(cell: number): string {
  const handle = highOf(cell);
  if (handle !== 0) return textAt(handle);
  const start = lowOf(cell);
  return unitsOf(cell) <= MAX_FLAT ? decodeShort(start, start + sizeOf(cell)) : decodeAt(start, sizeOf(cell));
}

/** The beginning of a string, for a message. */
export function readPrefix(cell: number, length: number): string {
  const handle = highOf(cell);
  return handle === 0 ? decodeAt(lowOf(cell), Math.min(sizeOf(cell), length)) : textAt(handle).slice(0, length);
}
