// Copies text into Wasm memory and out of it.
import { Layout, State, Tag } from "../../assembly/shared/layout.js";
import { LONE_SURROGATE, decodeText, encodeByHand, encoder } from "../base/utf8.js";
import { header, highOf, lowOf, setCell, sizeOf } from "../machine/cells.js";
import { textAt } from "../machine/handles.js";
import { allocate, memory } from "../machine/memory.js";

/** Up to this length a loop is quicker than a call to the encoder. */
const SHORT = 40;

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
  // Past twelve units V8 would make a rope of the pieces.
  if (size <= 12) {
    let text = "";
    let i = 0;
    for (; i < size && u8[start + i] < 0x80; i++) text += String.fromCharCode(u8[start + i]);
    if (i === size) return text;
  }
  return decodeText(u8.subarray(start, start + size));
}

export function readString(cell: number): string {
  const handle = highOf(cell);
  return handle === 0 ? decodeAt(lowOf(cell), sizeOf(cell)) : textAt(handle);
}

/** The beginning of a string, for a message. */
export function readPrefix(cell: number, length: number): string {
  const handle = highOf(cell);
  return handle === 0 ? decodeAt(lowOf(cell), Math.min(sizeOf(cell), length)) : textAt(handle).slice(0, length);
}
