// What to add to an error so that it names the likely cause. Both the compiler and the runtime use these.
import type { Span } from "./source.js";

/** How far a hyphenated key is looked for on each side. */
const REACH = 80;

/** `headers.content-type` is a subtraction. Gives the end of a sentence if the span ends inside such text. */
export function hyphenHint(source: string, { end }: Span): string {
  const before = /\.([A-Za-z_][\w-]*)$/.exec(source.slice(Math.max(0, end - REACH), end))?.[1] ?? "";
  const key = before + /^[\w-]*/.exec(source.slice(end, end + REACH))?.[0];
  const isHyphenated = before !== "" && /^\w+-[A-Za-z]\w*(?:-\w+)*$/.test(key);
  return isHyphenated ? `; a hyphen subtracts, so for the key ${key} write ['${key}'] or .\`${key}\`` : "";
}

/** The form that text must have, by the name of a conversion or a type. */
export function formHint(name: string): string {
  if (/timestamp$/i.test(name)) return '; a timestamp is RFC 3339 text with a time and a zone: "2030-01-31T00:00:00Z"';
  return /duration$/i.test(name) ? '; a duration has the units h, m, s, ms, us and ns: a day is "24h"' : "";
}

/** For `orValue` and the like on a value that is null rather than optional. */
export const NULL_FALLBACK_HINT = "; null is not an optional, so write x == null ? fallback : x";
