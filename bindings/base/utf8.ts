// UTF-8 in which a lone surrogate takes three bytes, so that every JavaScript string survives the round trip.

/** Half of a surrogate pair, which a JavaScript string can hold and which is no character. */
export const LONE_SURROGATE = /\p{Cs}/u;

export const encoder = new TextEncoder();

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** Writes at `start`, where there is room for three bytes a unit. Returns the size. */
export function encodeByHand(text: string, bytes: Uint8Array, start: number): number {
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
