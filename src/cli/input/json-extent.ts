// Finds where a JSON value ends. The VM's reader validates it, so this knows little but brackets and strings.
import { Byte, type Window, isSpace } from "./window.js";

export enum Extent {
  Open,
  Closed,
  /** It cannot be JSON: a line ends in a string, or a new value begins where none may. */
  Broken,
}

export class ExtentFinder {
  /** Bytes looked at: the value's size once it is closed, or the offset of what broke it. */
  size = 0;
  isMultiline = false;
  private depth = 0;
  private isInString = false;
  private previous: number = Byte.Comma;

  reset(): void {
    this.size = this.depth = 0;
    this.isInString = this.isMultiline = false;
    this.previous = Byte.Comma;
  }

  /** Goes on through what has arrived of the value that the window begins with. */
  scan({ bytes, at: start, hasEnded }: Window): Extent {
    const end = bytes.length;
    let { depth, isInString, previous } = this;
    let at = start + this.size;
    let extent = Extent.Open;
    for (; at < end && extent === Extent.Open; at++) {
      let byte = bytes[at];
      if (isInString) {
        while (byte > Byte.Quote && byte !== Byte.Backslash && at + 1 < end) byte = bytes[++at];
        if (byte === Byte.Quote) {
          isInString = false;
          if (depth === 0) extent = Extent.Closed;
        } else if (byte === Byte.LineFeed) extent = Extent.Broken;
        else if (byte === Byte.Backslash) {
          if (at + 1 === end) break;
          if (bytes[at + 1] !== Byte.LineFeed) at++;
        }
        continue;
      }
      if (depth === 0 && previous !== Byte.Comma && (isSpace(byte) || byte === Byte.Comma || byte === Byte.CloseList)) {
        extent = Extent.Closed;
        break;
      }
      if (byte === Byte.Quote) isInString = true;
      else if (byte === Byte.OpenObject || byte === Byte.OpenList) {
        if (previous === Byte.Colon || previous === Byte.Comma || previous === Byte.OpenList) depth++;
        else extent = Extent.Broken;
      } else if (byte === Byte.CloseObject || byte === Byte.CloseList) {
        if (--depth <= 0) extent = Extent.Closed;
      } else if (byte <= Byte.Space && (depth > 0 || isSpace(byte))) {
        if (byte === Byte.LineFeed) this.isMultiline = true;
        continue;
      } else if (byte === Byte.Comma && depth === 0) extent = Extent.Broken;
      previous = byte;
    }
    this.depth = depth;
    this.isInString = isInString;
    this.previous = previous;
    this.size = at - start - Number(extent === Extent.Broken);
    return extent === Extent.Open && hasEnded ? Extent.Broken : extent;
  }
}

/** Valid JSON without the space between its tokens. Numbers and strings stay as they were written. */
export function compacted(json: Uint8Array): Uint8Array {
  const kept = Buffer.allocUnsafe(json.length);
  let size = 0;
  for (let at = 0, isInString = false; at < json.length; at++) {
    const byte = json[at];
    if (isInString || byte > Byte.Space) kept[size++] = byte;
    if (byte === Byte.Quote) isInString = !isInString;
    else if (byte === Byte.Backslash) kept[size++] = json[++at];
  }
  return kept.subarray(0, size);
}
