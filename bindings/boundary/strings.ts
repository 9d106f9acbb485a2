// Strings across the boundary. The VM has UTF-8, in which a lone surrogate takes three bytes, so that none is lost.
import { State, Tag } from "../../assembly/shared/layout.js";
import { highOf, lowOf, setCell, sizeOf, vm } from "../vm/machine.js";
import { LONE_SURROGATE } from "../values/text.js";

/** Up to this length a loop is quicker than a call to the encoder or the decoder. */
const SHORT = 28;
const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** Writes at `start`, where there is room for three bytes a unit. Returns the size. */
function encodeByHand(text: string, bytes: Uint8Array, start: number): number {
  let at = start;
  for (let i = 0; i < text.length; i++) {
    const point = text.codePointAt(i) as number;
    const tail = point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
    bytes[at++] = tail === 0 ? point : (0xff80 >> tail) | (point >> (6 * tail));
    for (let shift = 6 * (tail - 1); shift >= 0; shift -= 6) bytes[at++] = 0x80 | ((point >> shift) & 0x3f);
    if (tail === 3) i++;
  }
  return at - start;
}

function encodeAt(text: string, start: number): number {
  const { u8 } = vm;
  if (text.length <= SHORT) return encodeByHand(text, u8, start);
  const { written } = encoder.encodeInto(text, u8.subarray(start, start + 3 * text.length));
  return written === text.length || !LONE_SURROGATE.test(text) ? written : encodeByHand(text, u8, start);
}

/** Writes the first `length` units into the cell at this word, if that needs no more memory. Returns whether it did. */
export function tryWriteString(word: number, text: string, length: number, handle: number): boolean {
  const { i32, u8 } = vm;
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
  const start = vm.exports.allocate(text.length + spare);
  const { read, written } = encoder.encodeInto(text, vm.u8.subarray(start, start + text.length));
  let size = written;
  if (read < text.length) {
    const isWellFormed = !LONE_SURROGATE.test(text);
    const rest = isWellFormed ? text.slice(read) : text;
    size = isWellFormed ? written : 0;
    vm.i32[State.Heap >> 2] = start;
    vm.exports.allocate(Math.max(written, size + 3 * rest.length) + spare);
    size += encodeAt(rest, start + size);
    vm.i32[State.Heap >> 2] = (start + size + spare + 7) & ~7;
  }
  setCell(cell, Tag.String, size, start, handle);
}

export function writeBytes(cell: number, bytes: Uint8Array): void {
  const start = vm.exports.allocate(bytes.length);
  vm.u8.set(bytes, start);
  setCell(cell, Tag.Bytes, bytes.length, start);
}

export function encodeText(text: string): Uint8Array {
  if (!LONE_SURROGATE.test(text)) return encoder.encode(text);
  const bytes = new Uint8Array(3 * text.length);
  return bytes.subarray(0, encodeByHand(text, bytes, 0));
}

/** For text that is well formed but for its lone surrogates. */
function decodeByHand(bytes: Uint8Array): string {
  const pieces: string[] = [];
  const units: number[] = [];
  for (let at = 0; at < bytes.length;) {
    let point = bytes[at++];
    const tail = point < 0x80 ? 0 : point < 0xe0 ? 1 : point < 0xf0 ? 2 : 3;
    if (tail > 0) point &= 0x3f >> tail;
    for (let i = 0; i < tail; i++) point = (point << 6) | (bytes[at++] & 0x3f);
    if (tail < 3) units.push(point);
    else units.push(0xd7c0 + (point >> 10), 0xdc00 | (point & 0x3ff));
    if (units.length >= 4096) pieces.push(String.fromCharCode.apply(null, units.splice(0)));
  }
  return pieces.join("") + String.fromCharCode.apply(null, units);
}

function hasSurrogate(bytes: Uint8Array): boolean {
  let at = bytes.indexOf(0xed);
  while (at >= 0 && at + 2 < bytes.length) {
    if (bytes[at] === 0xed && bytes[at + 1] >= 0xa0) return true;
    at++;
  }
  return false;
}

export function decodeText(bytes: Uint8Array): string {
  return hasSurrogate(bytes) ? decodeByHand(bytes) : decoder.decode(bytes);
}

export function decodeAt(start: number, size: number): string {
  const { u8 } = vm;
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
  return high > 0 ? (vm.handles[high] as string) : vm.image.strings[~high];
}
