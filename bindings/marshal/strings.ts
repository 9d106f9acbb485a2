// Copies text into Wasm memory and out of it.
import { State, Tag } from "../../assembly/shared/layout.js";
import { LONE_SURROGATE, decodeText, encodeByHand, encoder } from "../base/utf8.js";
import { highOf, lowOf, setCell, sizeOf } from "../machine/cells.js";
import { current } from "../machine/evaluation.js";
import { memory } from "../machine/memory.js";

/** Up to this length a loop is quicker than a call to the encoder or the decoder. */
const SHORT = 28;

function encodeAt(text: string, start: number): number {
  const { u8 } = memory;
  if (text.length <= SHORT) return encodeByHand(text, u8, start);
  const { written } = encoder.encodeInto(text, u8.subarray(start, start + 3 * text.length));
  return written === text.length || !LONE_SURROGATE.test(text) ? written : encodeByHand(text, u8, start);
}

/** Writes the first `length` units into the cell at this word, if that needs no more memory. Returns whether it did. */
export function tryWriteString(word: number, text: string, length: number, handle: number): boolean {
  const { i32, u8 } = memory;
  const start = i32[State.Heap >> 2];
  if (start + 3 * length + 8 > i32[State.Ceiling >> 2]) return false;
  let all = length > SHORT ? 0x80 : 0;
  if (all === 0) {
    for (let i = 0; i < length; i++) {
      const unit = text.charCodeAt(i);
      all |= unit;
      u8[start + i] = unit;
    }
  }
  const size = all < 0x80 ? length : encodeAt(text.slice(0, length), start);
  i32[State.Heap >> 2] = (start + size + 7) & ~7;
  i32[word] = Tag.String;
  i32[word + 1] = size;
  i32[word + 2] = start;
  i32[word + 3] = handle;
  return true;
}

/** Leaves `spare` bytes of room after the text. */
export function writeString(cell: number, text: string, handle = 0, spare = 0): void {
  if (spare === 0 && tryWriteString(cell >> 2, text, text.length, handle)) return;
  // Most text is ASCII, so the room for three bytes a unit is taken only when it is not.
  const start = memory.exports.allocate(text.length + spare);
  const { read, written } = encoder.encodeInto(text, memory.u8.subarray(start, start + text.length));
  let size = written;
  if (read < text.length) {
    const isWellFormed = !LONE_SURROGATE.test(text);
    const rest = isWellFormed ? text.slice(read) : text;
    size = isWellFormed ? written : 0;
    memory.i32[State.Heap >> 2] = start;
    memory.exports.allocate(Math.max(written, size + 3 * rest.length) + spare);
    size += encodeAt(rest, start + size);
    memory.i32[State.Heap >> 2] = (start + size + spare + 7) & ~7;
  }
  setCell(cell, Tag.String, size, start, handle);
}

export function writeBytes(cell: number, bytes: Uint8Array): void {
  const start = memory.exports.allocate(bytes.length);
  memory.u8.set(bytes, start);
  setCell(cell, Tag.Bytes, bytes.length, start);
}

export function decodeAt(start: number, size: number): string {
  const { u8 } = memory;
  // Past twelve units the engine would make a rope of the pieces.
  if (size <= 12) {
    let text = "";
    let i = 0;
    for (; i < size && u8[start + i] < 0x80; i++) text += String.fromCharCode(u8[start + i]);
    if (i === size) return text;
  }
  return decodeText(u8.subarray(start, start + size));
}

export function readString(cell: number): string {
  const high = highOf(cell);
  if (high === 0) return decodeAt(lowOf(cell), sizeOf(cell));
  return high > 0 ? (current.handles[high] as string) : current.executable.strings[~high];
}
