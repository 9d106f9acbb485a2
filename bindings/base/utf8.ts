// UTF-8 in which a lone surrogate takes three bytes, so that every JavaScript string survives the round trip.

/** Half of a surrogate pair, which a JavaScript string can hold and which is no character. */
export const LONE_SURROGATE = /\p{Cs}/u;

const REPLACEMENT = 0xfffd;

/** Writes U+FFFD for a lone surrogate. This is a `TextEncoder`, except where there is none, as in Jest's jsdom. */
export const encoder: Pick<TextEncoder, "encode" | "encodeInto"> =
  typeof TextEncoder === "function" ? new TextEncoder() : { encode: encodeWellFormed, encodeInto };

/** Reads U+FFFD for bytes that are not UTF-8, and keeps a byte order mark. */
export const decoder: { decode(bytes: Uint8Array): string } =
  typeof TextDecoder === "function" ? new TextDecoder("utf-8", { ignoreBOM: true }) : { decode: decodeByHand };

/** Writes at `start`, where there is room for three bytes a unit. Returns the size. */
export function encodeByHand(text: string, bytes: Uint8Array, start: number): number {
  let at = start;
  for (let i = 0; i < text.length; i++) {
    const point = text.codePointAt(i) as number;
    if (point < 0x80) {
      bytes[at++] = point;
      continue;
    }
    if (point < 0x800) bytes[at++] = 0xc0 | (point >> 6);
    else {
      if (point < 0x10000) bytes[at++] = 0xe0 | (point >> 12);
      else {
        bytes[at++] = 0xf0 | (point >> 18);
        bytes[at++] = 0x80 | ((point >> 12) & 0x3f);
        i++;
      }
      bytes[at++] = 0x80 | ((point >> 6) & 0x3f);
    }
    bytes[at++] = 0x80 | (point & 0x3f);
  }
  return at - start;
}

function bytesByHand(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(3 * text.length);
  return bytes.slice(0, encodeByHand(text, bytes, 0));
}

function encodeWellFormed(text = ""): Uint8Array<ArrayBuffer> {
  return bytesByHand(text.replace(/\p{Cs}/gu, "\ufffd"));
}

function encodeInto(text: string, room: Uint8Array): TextEncoderEncodeIntoResult {
  const bytes = encodeWellFormed(text);
  let written = Math.min(bytes.length, room.length);
  // A character that does not fit is left out whole.
  while (bytes[written] >> 6 === 2) written--;
  const fitting = bytes.subarray(0, written);
  room.set(fitting);
  return { read: decodeByHand(fitting).length, written };
}

export function encodeText(text: string): Uint8Array {
  return LONE_SURROGATE.test(text) ? bytesByHand(text) : encoder.encode(text);
}

function decodeByHand(bytes: Uint8Array, allowsSurrogates = false): string {
  const pieces: string[] = [];
  const units: number[] = [];
  for (let at = 0; at < bytes.length;) {
    const lead = bytes[at++];
    let tail = lead < 0xc2 || lead > 0xf4 ? 0 : lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
    let point = tail > 0 ? lead & (0x3f >> tail) : lead < 0x80 ? lead : REPLACEMENT;
    // The second byte's range rules out overlong forms, surrogates and what lies beyond U+10FFFF.
    let low = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
    let high = lead === 0xed && !allowsSurrogates ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
    for (; tail > 0 && bytes[at] >= low && bytes[at] <= high; tail--, low = 0x80, high = 0xbf)
      point = (point << 6) | (bytes[at++] & 0x3f);
    if (tail > 0) units.push(REPLACEMENT);
    else if (point < 0x10000) units.push(point);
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
  return hasSurrogate(bytes) ? decodeByHand(bytes, true) : decoder.decode(bytes);
}

/** The text, or undefined if the bytes are not valid UTF-8. */
export function decodeStrictly(bytes: Uint8Array): string | undefined {
  const text = decoder.decode(bytes);
  if (!text.includes("\ufffd")) return text;
  const encoded = encoder.encode(text);
  return encoded.length === bytes.length && encoded.every((byte, i) => byte === bytes[i]) ? text : undefined;
}
