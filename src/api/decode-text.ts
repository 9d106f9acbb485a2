// The text of a file, as editors and shells save it.
import { TextDecoder } from "node:util";
import { positionOf, printable } from "../../bindings/base/source.js";

type Encoding = "utf-8" | "utf-16le" | "utf-16be";

/** By the byte-order mark. Without one, a zero beside the first character tells, since CEL and JSON begin in ASCII. */
export function encodingOf([first, second]: Uint8Array): Encoding {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return "utf-16be";
  return "utf-8";
}

function isUtf32(bytes: Uint8Array): boolean {
  const [a, b, c, d] = bytes;
  return (a === 0xff && b === 0xfe && c === 0 && d === 0) || (a === 0 && b === 0 && c === 0xfe && d === 0xff);
}

/** `undefined` if the bytes are not valid. With `stream`, they may end in the middle of a character. */
function decoded(bytes: Uint8Array, encoding: Encoding, stream: boolean): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes, { stream });
  } catch (thrown) {
    if (thrown instanceof TypeError) return undefined;
    throw thrown;
  }
}

/** A decoder does not tell where it failed, so the place is found by halving. */
function textBeforeFault(bytes: Uint8Array, encoding: Encoding): string {
  let text = "";
  for (let valid = 0, invalid = bytes.length + 1; invalid - valid > 1;) {
    const middle = Math.floor((valid + invalid) / 2);
    const start = decoded(bytes.subarray(0, middle), encoding, true);
    if (start === undefined) invalid = middle;
    else [valid, text] = [middle, start];
  }
  return text;
}

/** UTF-8 or UTF-16, without the byte-order mark. Throws a `TypeError` that names the file and the place. */
export function decodeText(bytes: Uint8Array, name: string): string {
  if (isUtf32(bytes)) throw new TypeError(`${printable(name)}: the text is UTF-32; save it as UTF-8`);
  const encoding = encodingOf(bytes);
  const text = decoded(bytes, encoding, false);
  if (text !== undefined) return text;
  const before = textBeforeFault(bytes, encoding);
  const { line, column } = positionOf(before, before.length);
  throw new TypeError(
    `${printable(name)}:${line}:${column}: the text is not valid ${encoding.toUpperCase()}; save it as UTF-8`,
  );
}
