/**
 * Operations on strings that stay on the host. The VM has charged for each, and has reserved the memory of what is joined.
 * JavaScript counts and orders by UTF-16 unit and CEL by code point, so each one takes care over surrogates.
 */
import { Layout, Tag } from "../../assembly/shared/layout.js";
import { detached } from "../base/bounded-cache.js";
import { highOf, lowOf, setCell, sizeOf } from "../machine/cells.js";
import { scratch } from "../machine/evaluation.js";
import { keep, setText, textAt } from "../machine/handles.js";
import { memory } from "../machine/memory.js";
import { reserve } from "../machine/meter.js";
import type { Encoding } from "../machine/scratch.js";
import { encodeView, readString, writeString } from "../marshal/strings.js";

/** As in `assembly/core/strings.ts`. */
const CANNOT = -2;
/** Up to this length a loop over the units is quicker than a regular expression. */
const SHORT = 10;
/** A slice keeps its parent alive, so any part of a string longer than this is copied. */
const MAX_PINNED = 1024;
const SLICE_BYTES = 32;
const ENCODING_BYTES = 64;
/** V8 hashes a longer string by its length alone, so a look-up compares it with each such key, and few are kept. */
const MAX_HASHED = 16383;
const MAX_UNHASHED_KEYS = 16;

const BEYOND_ASCII = /[^\0-\x7f]/;
const HIGH_SURROGATE = /[\ud800-\udbff]/;

const isHigh = (unit: number): boolean => (unit & 0xfc00) === 0xd800;
const isLow = (unit: number): boolean => (unit & 0xfc00) === 0xdc00;

function splitsPair(text: string, at: number): boolean {
  return at > 0 && at < text.length && isLow(text.charCodeAt(at)) && isHigh(text.charCodeAt(at - 1));
}

/** Whether a search for this text could match half of a surrogate pair. */
function hasLooseEnd(text: string): boolean {
  return text.length > 0 && (isLow(text.charCodeAt(0)) || isHigh(text.charCodeAt(text.length - 1)));
}

/** A match leaves the text in `RegExp.input`, which is cleared along with the scratch space. */
function isFound(pattern: RegExp, text: string): boolean {
  return pattern.test(text) && scratch() !== undefined;
}

function isAscii(text: string): boolean {
  if (text.length > SHORT) return !isFound(BEYOND_ASCII, text);
  let all = 0;
  for (let i = 0; i < text.length; i++) all |= text.charCodeAt(i);
  return all < 0x80;
}

/** Unicode's White_Space, which is not quite what `String.prototype.trim` removes. */
function isSpace(unit: number): boolean {
  if (unit < 0x80) return unit === 0x20 || (unit >= 9 && unit <= 13);
  if (unit < 0x2000) return unit === 0x85 || unit === 0xa0 || unit === 0x1680;
  return unit <= 0x200a || unit === 0x2028 || unit === 0x2029 || unit === 0x202f || unit === 0x205f || unit === 0x3000;
}

function setSlice(out: number, text: string, from: number, to: number): void {
  const isCopied = text.length > MAX_PINNED;
  reserve(SLICE_BYTES + (isCopied ? to - from : 0));
  setText(out, isCopied ? detached(text.slice(from, to)) : text.slice(from, to));
}

/** The offset of the first unit that differs, or the shorter length. */
function commonPrefix(a: string, b: string): number {
  const end = Math.min(a.length, b.length);
  let at = 0;
  for (let step = 4096; step >= 64; step >>= 3)
    while (at + step <= end && a.slice(at, at + step) === b.slice(at, at + step)) at += step;
  while (at < end && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return at;
}

export const textImports = {
  /** Text that is remembered is not copied a second time when it is read again. */
  encodeText(cell: number, isRemembered: number): void {
    const handle = highOf(cell);
    const text = textAt(handle);
    if (!isRemembered) return writeString(cell, text, handle);
    const isHashed = text.length <= MAX_HASHED;
    const encodings = isHashed ? (scratch().encodings ??= new Map()) : (scratch().longEncodings ??= new Map());
    const known = encodings.get(text) as Encoding | undefined;
    if (known) return setCell(cell, known.header, known.size, known.start, handle);
    reserve(ENCODING_BYTES);
    writeString(cell, text, handle);
    if (!isHashed && encodings.size === MAX_UNHASHED_KEYS) encodings.delete(encodings.keys().next().value);
    encodings.set(text, { header: memory.i32[cell >> 2], size: sizeOf(cell), start: lowOf(cell) });
  },

  encodeShortText: (text: number, to: number): number => encodeView(textAt(text), to),

  decodeText(cell: number): number {
    reserve(SLICE_BYTES + sizeOf(cell));
    return keep(readString(cell));
  },

  textEquals: (a: number, b: number): number => (textAt(a) === textAt(b) ? 1 : 0),

  compareText(left: number, right: number): number {
    const a = textAt(left);
    const b = textAt(right);
    let at = commonPrefix(a, b);
    if (at === a.length || at === b.length) return Math.sign(a.length - b.length);
    if (splitsPair(a, at) || splitsPair(b, at)) at--;
    return (a.codePointAt(at) as number) < (b.codePointAt(at) as number) ? -1 : 1;
  },

  countCodePoints(handle: number): number {
    const text = textAt(handle);
    let count = text.length;
    if (count > SHORT && !isFound(HIGH_SURROGATE, text)) return count;
    for (let i = 1; i < text.length; i++) if (isLow(text.charCodeAt(i)) && isHigh(text.charCodeAt(i - 1))) count--;
    return count;
  },

  hasSurrogates: (text: number): number => Number(isFound(HIGH_SURROGATE, textAt(text))),

  hasAffix(handle: number, affixHandle: number, atEnd: number): number {
    const text = textAt(handle);
    const affix = textAt(affixHandle);
    // V8 inlines `startsWith` as a loop that is several times slower than this.
    if (!text.endsWith(affix, atEnd ? text.length : affix.length)) return 0;
    return splitsPair(text, atEnd ? text.length - affix.length : affix.length) ? 0 : 1;
  },

  findText(text: number, needleHandle: number, from: number): number {
    const needle = textAt(needleHandle);
    const at = textAt(text).indexOf(needle, from);
    return at >= 0 && hasLooseEnd(needle) ? CANNOT : at;
  },

  countMatches(handle: number, needleHandle: number): number {
    const text = textAt(handle);
    const needle = textAt(needleHandle);
    let count = 0;
    for (let at = text.indexOf(needle); at >= 0; at = text.indexOf(needle, at + needle.length)) count++;
    return hasLooseEnd(needle) ? CANNOT : count;
  },

  concatText: (a: number, b: number): number => keep(textAt(a) + textAt(b)),

  joinText(items: number, count: number, separatorHandle: number): number {
    const separator = separatorHandle === 0 ? "" : textAt(separatorHandle);
    if (count > Layout.MaxRopeParts)
      return keep(Array.from({ length: count }, (_, i) => textAt(highOf(items + i * Layout.Cell))).join(separator));
    let text = count > 0 ? textAt(highOf(items)) : "";
    for (let i = 1; i < count; i++) text += separator + textAt(highOf(items + i * Layout.Cell));
    return keep(text);
  },

  replaceText(handle: number, needleHandle: number, replacementHandle: number): number {
    const text = textAt(handle);
    const needle = textAt(needleHandle);
    const replacement = textAt(replacementHandle);
    let replaced = "";
    let from = 0;
    for (let at; (at = text.indexOf(needle, from)) >= 0; from = at + needle.length)
      replaced += text.slice(from, at) + replacement;
    return keep(replaced + text.slice(from));
  },

  changeCase(handle: number, toUpper: number): number {
    const text = textAt(handle);
    if (!isAscii(text)) return 0;
    reserve(SLICE_BYTES + text.length);
    return keep(toUpper ? text.toUpperCase() : text.toLowerCase());
  },

  sliceText: (out: number, text: number, from: number, to: number): void => setSlice(out, textAt(text), from, to),

  trimText(out: number, handle: number): void {
    const text = textAt(handle);
    let from = 0;
    let to = text.length;
    while (from < to && isSpace(text.charCodeAt(from))) from++;
    while (from < to && isSpace(text.charCodeAt(to - 1))) to--;
    if (to - from === text.length) setCell(out, Tag.String, text.length, 0, handle);
    else setSlice(out, text, from, to);
  },

  splitText(items: number, handle: number, separatorHandle: number): void {
    const text = textAt(handle);
    const separator = textAt(separatorHandle);
    let from = 0;
    for (let at; (at = text.indexOf(separator, from)) >= 0; from = at + separator.length, items += Layout.Cell)
      setSlice(items, text, from, at);
    setSlice(items, text, from, text.length);
  },
};
