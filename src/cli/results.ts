// Results as JSON text.
import { toJson } from "../../bindings/base/to-json.js";
import type { Flags } from "./command.js";
import { Stream, hasColour, painter } from "./terminal.js";

export const RESULT_OPTIONS = {
  raw: { short: "r", help: "print a string as it is, without quotes" },
  pretty: { short: "p", help: "indent lists and maps" },
} as const;

/** A result that JSON cannot hold. */
export class Unprintable extends Error {}

/** Text that JSON.stringify made has no other tokens. */
const TOKEN = /("[^"\\]*(?:\\.[^"\\]*)*")(:?)|[\w.+-]+/g;
/** Beyond this, colour is of no use, and one string could overflow the pattern's stack. */
const LONGEST_COLOURED = 100_000;

function coloured(json: string): string {
  const paint = painter(Stream.Output);
  return json.replace(TOKEN, (token, text?: string, colon?: string) => {
    if (text === undefined) return paint(token === "null" ? "dim" : /^[tf]/.test(token) ? "yellow" : "cyan", token);
    return paint(colon ? "blue" : "green", text) + colon;
  });
}

export function jsonText(value: unknown, { raw, pretty }: Flags<typeof RESULT_OPTIONS> = {}): string {
  try {
    const json = typeof value === "string" || typeof value === "boolean" ? value : toJson(value);
    return raw && typeof json === "string" ? json : JSON.stringify(json, undefined, pretty ? 2 : undefined);
  } catch (thrown) {
    if (!(thrown instanceof TypeError || thrown instanceof RangeError)) throw thrown;
    throw new Unprintable(`the result cannot be printed as JSON: ${thrown.message.replace("toJson: ", "")}`);
  }
}

export function resultPrinter(flags: Flags<typeof RESULT_OPTIONS>): (value: unknown) => string {
  const isColoured = hasColour(Stream.Output) && !flags.raw;
  return (value) => {
    const text = jsonText(value, flags);
    return isColoured && text.length <= LONGEST_COLOURED ? coloured(text) : text;
  };
}
