// Makes stored bytes by hand, from the description in docs/bytecode.md.
export const HEADER_SIZE = 14;

function crc32(bytes) {
  let sum = -1;
  for (const byte of bytes) {
    sum ^= byte;
    for (let bit = 0; bit < 8; bit++) sum = (sum >>> 1) ^ (sum & 1 ? 0xedb88320 : 0);
  }
  return ~sum >>> 0;
}

/** A body with the header that it needs. */
export function sealed(body, version = 1) {
  const bytes = new Uint8Array(HEADER_SIZE + body.length);
  const view = new DataView(bytes.buffer);
  bytes.set([0x89, 0x43, 0x45, 0x4c]);
  view.setUint16(8, version, true);
  view.setUint32(10, body.length, true);
  bytes.set(body, HEADER_SIZE);
  view.setUint32(4, crc32(bytes.subarray(8)), true);
  return bytes;
}

/** A number as the format has it. */
export const number = (value) =>
  value < 0x80 ? [value] : [(value % 0x80) | 0x80, ...number(Math.floor(value / 0x80))];

/** A count, then the items, each of which is an array of bytes. */
export const list = (items) => [...number(items.length), ...items.flat()];

/** One program whose source is the empty string 0, and whose type is type 0. Each operation is `[code, ...immediates]`. */
export function assembled(operations, { flags = 0, strings = [], types = [[0, 0]], fields = [], patterns = [] } = {}) {
  const texts = ["", ...strings].map((text) => list([...new TextEncoder().encode(text)]));
  const code = operations.flatMap(([operation, ...immediates]) => [operation + 1, 0, 0, ...immediates.flatMap(number)]);
  return sealed([flags, 0, ...list(texts), ...list(types), ...fields, ...list(patterns), 1, 0, 0, ...code, 0]);
}
