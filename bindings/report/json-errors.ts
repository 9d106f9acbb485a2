// Writes the errors that concern a JSON document.
import { JsonFault } from "../../assembly/shared/faults.js";
import { State } from "../../assembly/shared/layout.js";
import { extendPath, shorten } from "../base/describe.js";
import { CelEvalError } from "../base/errors.js";
import { type Position, printable, withCaret } from "../base/source.js";
import { memory } from "../machine/memory.js";
import { decodeAt } from "../marshal/strings.js";

/** Thrown through the VM when the document is not JSON. The offset is in bytes. */
export class JsonSyntax {
  readonly fault: JsonFault;
  readonly offset: number;

  constructor(fault: JsonFault, offset: number) {
    this.fault = fault;
    this.offset = offset;
  }
}

const REASONS = {
  [JsonFault.Character]: "unexpected",
  [JsonFault.Escape]: "bad escape in a string",
  [JsonFault.Control]: "control character in a string",
  [JsonFault.Encoding]: "the bytes are not UTF-8",
  [JsonFault.NotObject]:
    "the document must be an object, whose keys are the variables; or name it with the option `as`",
};

function documentText(from: number, to: number): string {
  const start = memory.i32[State.JsonStart >> 2];
  return decodeAt(start + from, Math.min(to, memory.i32[State.JsonEnd >> 2] - start) - from);
}

/** Enough bytes for the part of a line that a message shows. */
const EXCERPT_BYTES = 400;
/** A path names no more of the outermost keys, and no more bytes of each. */
const MAX_PATH_KEYS = 100;
const MAX_KEY_BYTES = 1000;

const isContinuation = (byte: number): boolean => (byte & 0xc0) === 0x80;

function documentBytes(): Uint8Array {
  return memory.u8.subarray(memory.i32[State.JsonStart >> 2], memory.i32[State.JsonEnd >> 2]);
}

/** The position of a byte offset, and the same offset in UTF-16 units. The document may be huge, so it is not decoded. */
function placeOf(bytes: Uint8Array, offset: number): Position & { start: number } {
  let line = 1;
  let lineStart = 0;
  let extraBytes = 0;
  for (let at = 0; at < offset; at++) {
    const byte = bytes[at];
    if (byte >= 0x80) extraBytes += byte < 0xc0 ? 1 : byte >= 0xf0 ? -1 : 0;
    else if (byte === 10 || (byte === 13 && bytes[at + 1] !== 10)) {
      line++;
      lineStart = at + 1 - extraBytes;
    }
  }
  const start = offset - extraBytes;
  return { start, line, column: start - lineStart + 1 };
}

export function jsonSyntaxError({ fault, offset }: JsonSyntax): CelEvalError {
  const bytes = documentBytes();
  let from = Math.max(0, offset - EXCERPT_BYTES);
  while (from < offset && isContinuation(bytes[from])) from++;
  const before = documentText(from, offset);
  const after = documentText(offset, offset + EXCERPT_BYTES);
  const [character = ""] = after;
  let reason = REASONS[fault];
  if (after === "") reason = "unexpected end";
  else if (fault === JsonFault.Character) reason += ` ${printable(JSON.stringify(character))}`;
  const summary = `invalid JSON: ${reason}`;
  const span = { start: before.length, end: before.length + character.length };
  // The error is made for the excerpt, and then moved to the excerpt's place in the document.
  const error = new CelEvalError("invalid_json", summary, before + after, span);
  const place = placeOf(bytes, offset);
  const message = withCaret(summary, before + after, span, place);
  return Object.assign(error, place, { end: place.start + character.length, message });
}

/** The offset after the string whose opening quote is at `at`. */
function endOfString(bytes: Uint8Array, at: number): number {
  for (at++; bytes[at] !== 0x22;) at += bytes[at] === 0x5c ? 2 : 1;
  return at + 1;
}

/** The path of the value that starts at a byte offset of the document, which is known to be valid. */
export function jsonPathAt(offset: number, root: string): string {
  const bytes = documentBytes();
  // For each of the outer open brackets: the index in a list, or the complement of the offset of an object's latest key.
  const open = new Int32Array(MAX_PATH_KEYS);
  let depth = 0;
  let latestString = 0;
  for (let at = 0; at < offset; at++) {
    const byte = bytes[at];
    if (byte === 0x22) at = endOfString(bytes, (latestString = at)) - 1;
    else if (byte === 0x5b || byte === 0x7b) open[depth++] = 0;
    else if (byte === 0x5d || byte === 0x7d) depth--;
    else if (byte === 0x3a) open[depth - 1] = ~latestString;
    else if (byte === 0x2c && open[depth - 1] >= 0) open[depth - 1]++;
  }
  const keyAt = (start: number): unknown => {
    const end = endOfString(bytes, start);
    return end - start > MAX_KEY_BYTES
      ? documentText(start + 1, start + MAX_KEY_BYTES)
      : JSON.parse(documentText(start, end));
  };
  const keys = Array.from(open.subarray(0, depth), (step) => (step >= 0 ? step : keyAt(~step)));
  return shorten(keys.reduce<string>(extendPath, root), 300);
}

/** A stand-in for the value at an offset, good for describing it. */
export function jsonValueAt(offset: number, size: number): unknown {
  const first = documentText(offset, offset + 1);
  return first === "[" ? [] : first === "{" ? {} : JSON.parse(documentText(offset, offset + size));
}
