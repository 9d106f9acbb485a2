// Steps through the bytes of JSON without building values. On invalid JSON the answers mean nothing, but every loop ends.
import { Byte, isSpace } from "./window.js";

const decoder = new TextDecoder();

export function skipSpace(json: Uint8Array, at: number): number {
  while (isSpace(json[at])) at++;
  return at;
}

/** The offset of the document's value, after any byte-order mark. */
export function rootStart(json: Uint8Array): number {
  return skipSpace(json, json[0] === 0xef ? 3 : 0);
}

/** From the opening quote to just past the closing one. */
export function stringEnd(json: Uint8Array, at: number): number {
  for (at++; at < json.length && json[at] !== Byte.Quote; at++) if (json[at] === Byte.Backslash) at++;
  return at + 1;
}

export function valueEnd(json: Uint8Array, start: number): number {
  let at = start;
  for (let depth = 0; at < json.length;) {
    const byte = json[at];
    const isCloser = byte === Byte.CloseObject || byte === Byte.CloseList;
    if (depth === 0 && at > start && (isCloser || byte === Byte.Comma || byte <= Byte.Space)) break;
    if (byte === Byte.OpenObject || byte === Byte.OpenList) depth++;
    else if (isCloser) depth--;
    at = byte === Byte.Quote ? stringEnd(json, at) : at + 1;
  }
  return at;
}

/** From the end of a key or a value, over the colon or the comma, to what follows. A closing bracket is not passed. */
export function skipSeparator(json: Uint8Array, at: number): number {
  at = skipSpace(json, at);
  return json[at] === Byte.Colon || json[at] === Byte.Comma ? skipSpace(json, at + 1) : at;
}

export interface Child {
  /** An object's key, or a list's index. */
  readonly key: string | number;
  readonly start: number;
  readonly end: number;
}

/** The members of the object, or the items of the list, that begins at `start`. The JSON must be valid. */
export function* childrenOf(json: Uint8Array, start: number): Generator<Child> {
  let at = skipSpace(json, start + 1);
  for (let index = 0; at < json.length && json[at] !== Byte.CloseObject && json[at] !== Byte.CloseList; index++) {
    let key: string | number = index;
    if (json[start] === Byte.OpenObject) {
      const keyEnd = stringEnd(json, at);
      key = JSON.parse(decoder.decode(json.subarray(at, keyEnd))) as string;
      at = skipSeparator(json, keyEnd);
    }
    const end = valueEnd(json, at);
    yield { key, start: at, end };
    at = skipSeparator(json, end);
  }
}
