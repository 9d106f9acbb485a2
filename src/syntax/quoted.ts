// The contents of string and bytes literals.
import type { Span } from "../../bindings/base/source.js";
import { LONE_SURROGATE, encoder } from "../../bindings/base/utf8.js";

type Report = (summary: string, span: Span) => void;

const ESCAPE = /\\(?:([abfnrtv\\?"'`])|[xX]([\da-fA-F]{2})|([0-3][0-7]{2})|u([\da-fA-F]{4})|U([\da-fA-F]{8})|[^]?)/gu;

/** The characters that a backslash and a letter stand for. */
export const LETTER_ESCAPES: Readonly<Record<string, string>> = {
  a: "\x07",
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
};

/** Text, and between it the values of escapes: code points in a string, and bytes in a bytes literal. */
function split(body: string, offset: number, isBytes: boolean, report: Report): (string | number)[] {
  const parts: (string | number)[] = [];
  let done = 0;
  for (const found of body.matchAll(ESCAPE)) {
    const [whole, letter, hex, octal, short, long] = found as (string | undefined)[] as [
      string,
      ...(string | undefined)[],
    ];
    parts.push(body.slice(done, found.index));
    done = found.index + whole.length;
    const span = { start: offset + found.index, end: offset + done };
    const unicode = short ?? long;
    const point = parseInt(octal ?? hex ?? unicode ?? "", octal ? 8 : 16);
    if (letter) parts.push(LETTER_ESCAPES[letter] ?? letter);
    else if (Number.isNaN(point)) report("invalid escape; write \\\\ for a backslash, or use a raw string: r'…'", span);
    else if (unicode && isBytes) report("a bytes literal cannot hold a Unicode escape; use \\x for each byte", span);
    else if (point > 0x10ffff || (point >= 0xd800 && point <= 0xdfff))
      report(`${whole} is not a Unicode character`, span);
    else parts.push(point);
  }
  parts.push(body.slice(done));
  return parts;
}

/** `body` is what stands between the quotes, at `offset` in the source. */
export function unquote(
  body: string,
  offset: number,
  isRaw: boolean,
  isBytes: boolean,
  report: Report,
): string | Uint8Array {
  const broken = body.search(LONE_SURROGATE);
  if (broken >= 0)
    report("half of a surrogate pair is not a character", { start: offset + broken, end: offset + broken + 1 });
  const isVerbatim = isRaw || !body.includes("\\");
  if (isVerbatim && !isBytes) return body;
  const parts = isVerbatim ? [body] : split(body, offset, isBytes, report);
  if (!isBytes) return parts.map((part) => (typeof part === "string" ? part : String.fromCodePoint(part))).join("");
  return Uint8Array.from(parts.flatMap((part) => (typeof part === "string" ? [...encoder.encode(part)] : part)));
}
