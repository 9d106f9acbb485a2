// Reads files and standard input, whole or in chunks.
import { type Stats, closeSync, createReadStream, fstatSync, openSync, readSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { decodeText, encodingOf } from "../../api/decode-text.js";
import { Unusable, blamingUser, fileError } from "../failure.js";
import { Stream, complain, isTerminal } from "../terminal.js";

export const STANDARD_INPUT = "-";

const CHUNK = 1 << 18;
/** Bytes that tell a file's encoding, and whether it is compressed. */
const SIGNATURE = 4;

let hasReadStandardInput = false;

export function nameOf(path: string): string {
  return path === STANDARD_INPUT ? "<stdin>" : path;
}

export function statOf(path: string): Stats | undefined {
  try {
    return path === STANDARD_INPUT ? fstatSync(Stream.Input) : statSync(path);
  } catch {
    return undefined;
  }
}

/** Through one buffer. A stream allocates one for each chunk, and collecting those took a fifth of a filter's time. */
async function* chunksOfFile(path: string): AsyncGenerator<Buffer> {
  const file = path === STANDARD_INPUT ? Stream.Input : openSync(path, "r");
  const buffer = Buffer.allocUnsafe(CHUNK);
  try {
    for (let size; (size = readSync(file, buffer)) > 0;) {
      yield buffer.subarray(0, size);
      // Timers and signals get their turn.
      await new Promise(setImmediate);
    }
  } finally {
    if (file !== Stream.Input) closeSync(file);
  }
}

/** A chunk lasts only until the next is asked for. */
export async function* chunksOf(path: string): AsyncGenerator<Buffer> {
  const isStandardInput = path === STANDARD_INPUT;
  if (isStandardInput && hasReadStandardInput) throw new Unusable("standard input can be read only once");
  hasReadStandardInput ||= isStandardInput;
  if (isStandardInput && isTerminal(Stream.Input)) complain("reading from the terminal; Ctrl-D ends the input");
  const stat = statOf(path);
  try {
    if (stat?.isFile() || stat?.isDirectory()) yield* chunksOfFile(path);
    else yield* isStandardInput ? process.stdin : createReadStream(path);
  } catch (thrown) {
    throw fileError("read", nameOf(path), thrown);
  }
}

export async function readBytes(path: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  for await (const chunk of chunksOf(path)) chunks.push(Buffer.from(chunk));
  return Buffer.concat(chunks);
}

export function textOf(bytes: Uint8Array, path: string): string {
  return blamingUser("", () => decodeText(bytes, nameOf(path)));
}

export async function readText(path: string): Promise<string> {
  return textOf(await readBytes(path), path);
}

/** The first bytes, as soon as they are enough, and all the chunks again. */
export async function peek(
  chunks: AsyncGenerator<Buffer>,
  isEnough: (head: Buffer) => boolean,
): Promise<[Buffer, AsyncGenerator<Buffer>]> {
  let head = Buffer.alloc(0);
  for (let next; !isEnough(head) && !(next = await chunks.next()).done;) head = Buffer.concat([head, next.value]);
  async function* again(): AsyncGenerator<Buffer> {
    try {
      yield head;
      yield* chunks;
    } finally {
      await chunks.return(undefined);
    }
  }
  return [head, again()];
}

/** No chunk marks the end, where a character must not be cut off. */
export function decodeChunk(decoder: TextDecoder, chunk: Buffer | undefined, path: string): string {
  try {
    return decoder.decode(chunk, { stream: chunk !== undefined });
  } catch {
    throw new Unusable(`${nameOf(path)}: the text is not valid ${decoder.encoding.toUpperCase()}; save it as UTF-8`);
  }
}

/** UTF-8 passes through unchecked, so that a bad byte spoils only its own record. */
export async function* asUtf8(raw: AsyncGenerator<Buffer>, path: string): AsyncGenerator<Buffer> {
  const [head, chunks] = await peek(raw, (head) => head.length >= SIGNATURE || (head[1] > 0 && head.includes("\n")));
  try {
    if (head[0] === 0x1f && head[1] === 0x8b)
      throw new Unusable(`${nameOf(path)} is compressed with gzip; pipe it through 'gzip -dc'`);
    // Two zeros side by side are UTF-32, or no text at all.
    const start = head.subarray(0, SIGNATURE);
    if (start.includes("\0\0")) textOf(start, path);
    const encoding = encodingOf(head);
    if (encoding === "utf-8") return yield* chunks;
    const decoder = new TextDecoder(encoding, { fatal: true });
    for await (const chunk of chunks) yield Buffer.from(decodeChunk(decoder, chunk, path));
    decodeChunk(decoder, undefined, path);
  } finally {
    await raw.return(undefined);
  }
}

export function isDirectory(operand: string): boolean {
  return operand !== STANDARD_INPUT && statOf(operand)?.isDirectory() === true;
}

/** In order, without hidden files and packages. `isDeep` includes those of subdirectories. */
export function filesUnder(directory: string, isDeep = true): string[] {
  let entries;
  try {
    entries = readdirSync(directory, { withFileTypes: true });
  } catch (thrown) {
    throw fileError("read", directory, thrown);
  }
  return entries
    .filter(({ name }) => !name.startsWith(".") && name !== "node_modules")
    .flatMap((entry) => {
      const path = join(directory, entry.name);
      return entry.isDirectory() ? (isDeep ? filesUnder(path) : []) : [path];
    })
    .sort();
}

/** A directory stands for the `.cel` files under it, and no operand for standard input. */
export function withDirectoriesOpened(operands: readonly string[]): string[] {
  if (operands.length === 0) return [STANDARD_INPUT];
  return operands.flatMap((operand) => {
    if (!isDirectory(operand)) return [operand];
    const files = filesUnder(operand).filter((path) => /\.cel$/i.test(path));
    if (files.length === 0) throw new Unusable(`there are no .cel files under ${operand}`);
    return files;
  });
}
