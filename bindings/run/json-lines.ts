// Splits a stream of chunks into JSON Lines, holding no more than one line.
import { encodeText } from "../boundary/strings.js";
import { describe } from "../values/describe.js";

export type Chunk = string | Uint8Array;
export type Chunks = AsyncIterable<Chunk> | Iterable<Chunk> | ReadableStream<Chunk>;

export interface Line {
  /** From 1. */
  readonly line: number;
  /** Without the line break. It may be a view of a chunk. `undefined` for a line longer than the limit. */
  readonly bytes: Uint8Array | undefined;
}

const NEWLINE = 10;

function isBlank(bytes: Uint8Array): boolean {
  let at = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0;
  while (bytes[at] === 0x20 || bytes[at] === 13 || bytes[at] === 9) at++;
  return at === bytes.length;
}

export class LineSplitter {
  private line = 0;
  /** The start of a line that the next chunk goes on with. */
  private pieces: Uint8Array[] = [];
  private size = 0;
  /** The first half of a surrogate pair that ended a chunk of text. */
  private halfPair = "";
  private readonly longest: number;

  constructor(longest: number) {
    this.longest = longest;
  }

  private bytesOf(chunk: Chunk): Uint8Array {
    if (typeof chunk !== "string") {
      if (ArrayBuffer.isView(chunk)) return new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength);
      throw new TypeError(`A chunk is a string or a Uint8Array, not ${describe(chunk)}`);
    }
    const text = this.halfPair + chunk;
    this.halfPair = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : "";
    return encodeText(text.slice(0, text.length - this.halfPair.length));
  }

  private finishLine(last: Uint8Array): Line | undefined {
    const line = ++this.line;
    const size = this.size + last.length;
    let bytes: Uint8Array | undefined = last;
    if (size > this.longest) bytes = undefined;
    else if (this.size > 0) {
      bytes = new Uint8Array(size);
      let at = 0;
      for (const piece of [...this.pieces, last]) bytes.set(piece, (at += piece.length) - piece.length);
    }
    if (this.size > 0) [this.pieces, this.size] = [[], 0];
    return bytes && isBlank(bytes) ? undefined : { line, bytes };
  }

  /** The lines that this chunk ends. Blank ones are counted and left out. */
  push(chunk: Chunk): Line[] {
    const bytes = this.bytesOf(chunk);
    const lines: Line[] = [];
    let from = 0;
    for (let end; (end = bytes.indexOf(NEWLINE, from)) >= 0; from = end + 1) {
      const line = this.finishLine(bytes.subarray(from, end));
      if (line) lines.push(line);
    }
    this.size += bytes.length - from;
    // A copy, since the producer may fill the same buffer again.
    if (this.size > this.longest) this.pieces = [];
    else if (from < bytes.length) this.pieces.push(bytes.slice(from));
    return lines;
  }

  end(): Line[] {
    const line = this.finishLine(encodeText(this.halfPair));
    return line ? [line] : [];
  }
}

async function* iterate(chunks: Chunks): AsyncIterable<Chunk> {
  if (typeof chunks === "string" || chunks instanceof Uint8Array) return yield chunks;
  if (!("getReader" in chunks)) return yield* chunks;
  // Not every runtime's streams are iterable.
  const reader = chunks.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    await reader.cancel().catch(() => undefined);
    reader.releaseLock();
  }
}

export async function* mapLines<T>(
  chunks: Chunks,
  longest: number,
  each: (line: Line) => T,
): AsyncGenerator<T, void, undefined> {
  const splitter = new LineSplitter(longest);
  for await (const chunk of iterate(chunks)) for (const line of splitter.push(chunk)) yield each(line);
  for (const line of splitter.end()) yield each(line);
}
