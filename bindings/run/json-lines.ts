// Splits a stream of chunks into JSON Lines, holding no more than one line.
import { describe } from "../base/describe.js";
import { builtinClass } from "../base/objects.js";
import { encodeText } from "../base/utf8.js";

export type Chunk = string | Uint8Array | ArrayBuffer;
/** JSON Lines, whole or as a stream. A chunk may end anywhere, even inside a character. */
export type Chunks = Chunk | AsyncIterable<Chunk> | Iterable<Chunk> | ReadableStream<Chunk>;

export interface Line {
  /** From 1. */
  readonly line: number;
  /** Without the line break, and good until the next line. `undefined` for a line longer than the limit. */
  readonly bytes: Uint8Array | undefined;
}

const NEWLINE = 10;
const NO_BYTES = new Uint8Array(0);

function isBlank(bytes: Uint8Array): boolean {
  let at = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0;
  while (bytes[at] === 0x20 || bytes[at] === 13 || bytes[at] === 9) at++;
  return at === bytes.length;
}

function isChunk(value: unknown): value is Chunk {
  if (typeof value !== "object" || value === null) return typeof value === "string";
  return ArrayBuffer.isView(value) || builtinClass(value) === "ArrayBuffer";
}

export class LineSplitter {
  private line = 0;
  /** The start of a line that the next chunk goes on with. A copy, since the producer may fill its buffer again. */
  private pending = NO_BYTES;
  private size = 0;
  /** The first half of a surrogate pair that ended a chunk of text. */
  private halfPair = "";
  private readonly longest: number;

  constructor(longest: number) {
    this.longest = longest;
  }

  private bytesOf(chunk: Chunk): Uint8Array {
    if (!isChunk(chunk)) throw new TypeError(`A chunk is a string or a Uint8Array, not ${describe(chunk)}`);
    if (ArrayBuffer.isView(chunk)) return new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength);
    if (typeof chunk !== "string") return new Uint8Array(chunk);
    const text = this.halfPair + chunk;
    this.halfPair = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : "";
    return encodeText(text.slice(0, text.length - this.halfPair.length));
  }

  /** Of a line that is too long, only the size is kept. */
  private hold(bytes: Uint8Array): void {
    const at = this.size;
    this.size += bytes.length;
    if (this.size > this.longest) return;
    if (this.size > this.pending.length) {
      const larger = new Uint8Array(Math.min(2 * this.size, this.longest));
      larger.set(this.pending.subarray(0, at));
      this.pending = larger;
    }
    this.pending.set(bytes, at);
  }

  private finishLine(last: Uint8Array): Line | undefined {
    const line = ++this.line;
    const isWhole = this.size === 0;
    if (!isWhole) this.hold(last);
    const size = isWhole ? last.length : this.size;
    const bytes = size > this.longest ? undefined : isWhole ? last : this.pending.subarray(0, size);
    this.size = 0;
    return bytes && isBlank(bytes) ? undefined : { line, bytes };
  }

  /** The lines that this chunk ends. Blank ones are counted and left out. */
  *push(chunk: Chunk): Generator<Line> {
    const bytes = this.bytesOf(chunk);
    let from = 0;
    for (let end; (end = bytes.indexOf(NEWLINE, from)) >= 0; from = end + 1) {
      const line = this.finishLine(bytes.subarray(from, end));
      if (line) yield line;
    }
    this.hold(bytes.subarray(from));
  }

  end(): Line[] {
    const line = this.finishLine(encodeText(this.halfPair));
    return line ? [line] : [];
  }
}

/** Not every runtime's streams are iterable. */
async function* readStream(stream: ReadableStream<Chunk>): AsyncIterable<Chunk> {
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    await reader.cancel().catch(() => undefined);
    reader.releaseLock();
  }
}

function iterableOf(chunks: Chunks): AsyncIterable<Chunk> | Iterable<Chunk> {
  if (isChunk(chunks)) return [chunks];
  if (typeof chunks === "object" && chunks !== null) {
    if ("getReader" in chunks) return readStream(chunks);
    if (Symbol.asyncIterator in chunks || Symbol.iterator in chunks) return chunks;
  }
  throw new TypeError(`JSON Lines come from a ReadableStream or an iterable of chunks, not ${describe(chunks)}`);
}

export async function* mapLines<T>(
  chunks: Chunks,
  longest: number,
  each: (line: Line) => T,
): AsyncGenerator<T, void, undefined> {
  const splitter = new LineSplitter(longest);
  for await (const chunk of iterableOf(chunks)) for (const line of splitter.push(chunk)) yield each(line);
  for (const line of splitter.end()) yield each(line);
}
