// The part of a stream that has arrived and is not yet used.
import { Pause, type Reading } from "./record.js";

export enum Byte {
  End = -1,
  Tab = 0x09,
  LineFeed = 0x0a,
  Return = 0x0d,
  Space = 0x20,
  Quote = 0x22,
  Comma = 0x2c,
  Minus = 0x2d,
  Zero = 0x30,
  Nine = 0x39,
  Colon = 0x3a,
  OpenList = 0x5b,
  Backslash = 0x5c,
  CloseList = 0x5d,
  OpenObject = 0x7b,
  CloseObject = 0x7d,
}

export function isSpaceInLine(byte: number): boolean {
  return byte === Byte.Space || byte === Byte.Return || byte === Byte.Tab;
}

export function isSpace(byte: number): boolean {
  return byte <= Byte.Space && (byte === Byte.LineFeed || isSpaceInLine(byte));
}

/** Offsets count from the first unused byte, so they stay true while more arrives. */
export class Window {
  /** Ends where the data ends. */
  bytes = Buffer.alloc(0);
  /** The first unused byte. */
  at = 0;
  line = 1;
  /** Bytes between the start of the line and `at`. */
  column = 0;
  hasEnded = false;
  private store = new ArrayBuffer(0);

  get size(): number {
    return this.bytes.length - this.at;
  }

  append(chunk: Uint8Array): void {
    const { size } = this;
    const needed = size + chunk.length;
    if (this.bytes.length + chunk.length > this.store.byteLength) {
      if (2 * needed > this.store.byteLength) this.store = new ArrayBuffer(2 * needed);
      this.bytes.copy(new Uint8Array(this.store), 0, this.at);
      this.at = 0;
    }
    this.bytes = Buffer.from(this.store, 0, this.at + needed);
    this.bytes.set(chunk, this.at + size);
  }

  /** With a line feed more, so that every line has one. */
  end(): void {
    this.append(Uint8Array.of(Byte.LineFeed));
    this.hasEnded = true;
  }

  view(from: number, to: number): Uint8Array {
    return new Uint8Array(this.store, this.at + from, to - from);
  }

  /** Uses up bytes that are known to hold no line feed. */
  skipInLine(size: number): void {
    this.at += size;
    this.column += size;
  }

  /** Uses up the rest of a line, its line feed included. */
  skipLine(size: number): void {
    this.at += size;
    this.line++;
    this.column = 0;
  }

  skip(size: number): void {
    const { bytes, at } = this;
    this.skipInLine(size);
    for (let i = at; i < at + size; i++) {
      if (bytes[i] !== Byte.LineFeed) continue;
      this.line++;
      this.column = at + size - i - 1;
    }
  }

  /** Files that were joined have one at the start of each part. */
  skipByteOrderMark(): void {
    const { bytes, at } = this;
    if (bytes[at] === 0xef && bytes[at + 1] === 0xbb && bytes[at + 2] === 0xbf) this.at += 3;
  }

  byteAt(offset: number): number {
    return offset < this.size ? this.bytes[this.at + offset] : Byte.End;
  }

  /** The offset of the next line feed that has arrived, or -1. */
  lineEnd(from = 0): number {
    return Math.max(-1, this.bytes.indexOf(Byte.LineFeed, this.at + from) - this.at);
  }

  /** The same, but waits for it until `longest` bytes are here. */
  *awaitLineEnd(from: number, longest: number): Reading<number> {
    for (let end; ; yield Pause.ForInput) {
      if ((end = this.lineEnd(from)) >= 0 || this.hasEnded || this.size > longest) return end;
      from = this.size;
    }
  }

  /** The offset of the first byte that fails the test. It gives up at the end, or once `longest` bytes are here. */
  *offsetAfter(test: (byte: number) => boolean, from: number, longest: number): Reading<number> {
    for (; ; yield Pause.ForInput) {
      while (from < this.size && test(this.bytes[this.at + from])) from++;
      if (from < this.size || this.hasEnded || from > longest) return from;
    }
  }

  /** Uses up the bytes that pass the test, and gives the first that does not. */
  *skipWhile(test: (byte: number) => boolean): Reading<number> {
    for (; ; yield Pause.ForInput) {
      let size = 0;
      while (size < this.size && test(this.bytes[this.at + size])) size++;
      this.skip(size);
      if (this.size > 0 || this.hasEnded) return this.byteAt(0);
    }
  }
}
