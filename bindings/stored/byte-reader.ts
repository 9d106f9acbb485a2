// Checks the envelope of stored bytes, and reads the primitives of their body.
import { CelLoadError } from "../base/errors.js";
import { Header, MAGIC, VERSION, checksum } from "./format.js";

export class ByteReader {
  private readonly bytes: Uint8Array;
  private at: number = Header.Size;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
    if (bytes.length === 0 || MAGIC.some((byte, i) => i < bytes.length && bytes[i] !== byte)) {
      throw new CelLoadError("not_bytecode", "These bytes are not a stored CEL program: the magic number is wrong");
    }
    if (bytes.length < Header.Size)
      throw new CelLoadError("damaged", "The stored program is truncated within its header");
    const view = new DataView(bytes.buffer, bytes.byteOffset);
    const size = Header.Size + view.getUint32(Header.BodySize, true);
    if (size !== bytes.length) {
      throw new CelLoadError(
        "damaged",
        `The stored program is ${size > bytes.length ? "truncated" : "damaged"}: it has ${bytes.length} bytes, not ${size}`,
      );
    }
    if (view.getUint32(Header.Checksum, true) !== checksum(bytes.subarray(Header.Version))) {
      throw new CelLoadError("damaged", "The stored program is damaged: its checksum is wrong");
    }
    const version = view.getUint16(Header.Version, true);
    if (version === 0) this.fail("there is no format version 0");
    if (version > VERSION) {
      throw new CelLoadError(
        "newer_version",
        `The stored program has format version ${version}, and this release reads up to ${VERSION}; upgrade cel-wasm`,
      );
    }
  }

  /** The checksum was right, so what this release has no meaning for is from a later one. */
  failAsNewer(what: string): never {
    throw new CelLoadError(
      "newer_version",
      `The stored program uses ${what}, which this release does not have; upgrade cel-wasm`,
    );
  }

  fail(reason: string): never {
    throw new CelLoadError("damaged", `The stored program is invalid at byte ${this.at}: ${reason}`);
  }

  get isAtEnd(): boolean {
    return this.at === this.bytes.length;
  }

  take(size: number): Uint8Array {
    if (size > this.bytes.length - this.at) this.fail("it ends too soon");
    return this.bytes.subarray(this.at, (this.at += size));
  }

  private byte(): number {
    return this.isAtEnd ? this.fail("it ends too soon") : this.bytes[this.at++];
  }

  /** A number below `bound`. */
  number(bound = 2 ** 31): number {
    let value = 0;
    for (let scale = 1, byte = 0x80; byte >= 0x80; scale *= 0x80) {
      byte = this.byte();
      value += (byte & 0x7f) * scale;
      if (value >= bound || scale > 2 ** 28) this.fail("a number is out of range");
    }
    return value;
  }

  /** A number from a list that later releases may add to, and that has `count` members in this one. */
  known(what: string, count: number): number {
    const value = this.number();
    return value < count ? value : this.failAsNewer(`${what} ${value}`);
  }

  flag(): boolean {
    return this.number(2) === 1;
  }

  integer(): bigint {
    let value = 0n;
    for (let shift = 0n, byte = 0x80; byte >= 0x80; shift += 7n) {
      byte = this.byte();
      value |= BigInt(byte & 0x7f) << shift;
      if (shift > 63n) this.fail("an integer is too long");
    }
    return value & 1n ? ~(value >> 1n) : value >> 1n;
  }

  /** A count, then that many items. Each takes at least a byte, so a false count cannot make a large array. */
  list<T>(readItem: () => T, items: T[] = []): T[] {
    for (let count = this.number(this.bytes.length - this.at + 1); count > 0; count--) items.push(readItem());
    return items;
  }

  oneOf<T>(table: readonly T[]): T {
    return table[this.number(table.length)];
  }
}
