// Validates and skips JSON. The document ends with a zero byte, which no rule accepts.
import { rejectJson } from "../core/host";
import { isDigit, validWidth } from "../core/text";
import { JsonFault } from "../shared/faults";
import { State } from "../shared/layout";

export enum Character {
  Quote = 0x22,
  Plus = 0x2b,
  Comma = 0x2c,
  Minus = 0x2d,
  Dot = 0x2e,
  Zero = 0x30,
  Colon = 0x3a,
  OpenList = 0x5b,
  Backslash = 0x5c,
  CloseList = 0x5d,
  OpenObject = 0x7b,
  CloseObject = 0x7d,
}

// The words as little-endian numbers.
const TRUE: u32 = 0x65757274;
const NULL: u32 = 0x6c6c756e;
const ALSE: u32 = 0x65736c61;

/** Whether a string that was skipped since this was cleared has an escape. */
export let sawEscape = false;


@inline export function clearEscape(): void {
  sawEscape = false;
}


@inline export function peek(at: usize): i32 {
  return load<u8>(at);
}

export function reject(fault: JsonFault, at: usize): usize {
  rejectJson(fault, <i32>(at - load<usize>(State.JsonStart)));
  return unreachable();
}


@inline
export function skipSpace(at: usize): usize {
  for (let next = peek(at); next <= 0x20 && (next == 0x20 || next == 10 || next == 13 || next == 9);) next = peek(++at);
  return at;
}

/** The four hex digits at `at` as a number, or -1. */
export function hexAt(at: usize): i32 {
  let value = 0;
  for (let i = 0; i < 4; i++) {
    const digit = peek(at + i);
    if (!isDigit(digit) && <u32>((digit | 0x20) - 0x61) > 5) return -1;
    value = value * 16 + (isDigit(digit) ? digit - 0x30 : (digit | 0x20) - 0x57);
  }
  return value;
}

/** What a one-letter escape stands for, or -1. */
export function unescaped(letter: i32): i32 {
  if (letter == Character.Quote || letter == Character.Backslash || letter == 0x2f) return letter;
  return letter == 0x6e ? 10 : letter == 0x74 ? 9 : letter == 0x72 ? 13 : letter == 0x62 ? 8 : letter == 0x66 ? 12 : -1;
}

/** Skips an escape or a run of characters beyond ASCII. */
function skipSpecial(at: usize): usize {
  if (peek(at) == Character.Backslash) {
    sawEscape = true;
    if (peek(at + 1) == 0x75) return hexAt(at + 2) >= 0 ? at + 6 : reject(JsonFault.Escape, at);
    return unescaped(peek(at + 1)) >= 0 ? at + 2 : reject(JsonFault.Escape, at);
  }
  if (peek(at) < 0x20) return reject(JsonFault.Control, at);
  do {
    const width = validWidth(at, load<usize>(State.JsonEnd), load<bool>(State.JsonSurrogates));
    at += width != 0 ? <usize>width : reject(JsonFault.Encoding, at);
  } while (peek(at) >= 0x80);
  return at;
}

/** From the opening quote to just past the closing one. */
@inline
export function skipString(at: usize): usize {
  at++;
  while (true) {
    const block = v128.load(at);
    const marks = v128.or(
      i8x16.eq(block, i8x16.splat(<i8>Character.Quote)),
      i8x16.eq(block, i8x16.splat(<i8>Character.Backslash)),
    );
    // As signed bytes, control characters and everything beyond ASCII are below a space.
    const stops = i8x16.bitmask(v128.or(marks, i8x16.lt_s(block, i8x16.splat(0x20))));
    if (stops == 0) {
      at += 16;
      continue;
    }
    at += ctz(stops);
    if (peek(at) == Character.Quote) break;
    at = skipSpecial(at);
  }
  return at + 1;
}


@inline
function skipDigits(at: usize): usize {
  if (!isDigit(peek(at))) reject(JsonFault.Character, at);
  do at++;
  while (isDigit(peek(at)));
  return at;
}


@inline
export function skipScalar(at: usize): usize {
  const first = peek(at);
  if (first == Character.Quote) return skipString(at);
  if (first > 0x39) {
    if (load<u32>(at) == TRUE || load<u32>(at) == NULL) return at + 4;
    return first == 0x66 && load<u32>(at + 1) == ALSE ? at + 5 : reject(JsonFault.Character, at);
  }
  if (first == Character.Minus) at++;
  at = peek(at) == Character.Zero ? at + 1 : skipDigits(at);
  if (peek(at) == Character.Dot) at = skipDigits(at + 1);
  if ((peek(at) | 0x20) == 0x65) {
    at++;
    at = skipDigits(peek(at) == Character.Plus || peek(at) == Character.Minus ? at + 1 : at);
  }
  return at;
}


@inline
export function skipKey(at: usize): usize {
  if (peek(at) != Character.Quote) reject(JsonFault.Character, at);
  return skipString(at);
}

/** From the end of a key to its value. */
@inline
export function skipColon(at: usize): usize {
  at = skipSpace(at);
  if (peek(at) != Character.Colon) reject(JsonFault.Character, at);
  return skipSpace(at + 1);
}

/** From the end of a member to the start of the next, or to `close`. */
@inline
export function skipComma(at: usize, close: Character): usize {
  at = skipSpace(at);
  if (peek(at) == close) return at;
  if (peek(at) != Character.Comma) reject(JsonFault.Character, at);
  at = skipSpace(at + 1);
  return peek(at) == close ? reject(JsonFault.Character, at) : at;
}

/** Skips any value without recursion. The open brackets are bits: 64 in a local, the rest in scratch space. */
export function skipValue(at: usize): usize {
  let depth: u32 = 0;
  let isObject: u64 = 0;
  while (true) {
    const first = peek(at);
    // The two opening brackets differ in one bit, and each closing bracket is two further on.
    if ((first | 0x20) == Character.OpenObject) {
      at = skipSpace(at + 1);
      if (peek(at) != first + 2) {
        if ((++depth & 63) == 0) store<u64>(load<usize>(State.JsonNesting) + (depth >> 3), isObject);
        isObject = (isObject << 1) | (<u64>(first == Character.OpenObject));
        if (isObject & 1) at = skipColon(skipKey(at));
        continue;
      }
      at++;
    } else at = skipScalar(at);

    while (true) {
      if (depth == 0) return at;
      at = skipSpace(at);
      if (peek(at) == Character.Comma) break;
      if (peek(at) != (isObject & 1 ? Character.CloseObject : Character.CloseList)) reject(JsonFault.Character, at);
      at++;
      isObject = (depth & 63) == 0 ? load<u64>(load<usize>(State.JsonNesting) + (depth >> 3)) : isObject >> 1;
      depth--;
    }
    at = skipSpace(at + 1);
    if (isObject & 1) at = skipColon(skipKey(at));
  }
}
