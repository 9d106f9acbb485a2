// Results as JSON text.
import { Optional } from "../../bindings/base/classes.js";
import { toJson } from "../../bindings/base/to-json.js";
import type { Flags } from "./command.js";
import { INTEGER_MARK, bigintOf } from "./input/exact-data.js";
import { isFields } from "./input/record.js";
import { Stream, hasColour, painter } from "./terminal.js";

export const RESULT_OPTIONS = {
  raw: { short: "r", help: "print a string as it is, without quotes" },
  pretty: { short: "p", help: "indent lists and maps" },
} as const;

/** A policy that may match nothing gives an optional. */
export function isTrue(value: unknown): boolean {
  return value === true || (value instanceof Optional && value.value === true);
}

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

const MARKED_INTEGER = new RegExp(`"${INTEGER_MARK}(-?\\d+)"`, "g");

/** A copy in which each of these integers is a marked string. Shared parts stay shared. */
function withIntegersMarked(root: unknown, integers: ReadonlySet<bigint>): unknown {
  const copies = new Map<unknown, unknown>();
  function copy(value: unknown): unknown {
    if (Array.isArray(value)) return value.map(mark);
    if (value instanceof Map) return new Map([...value].map(([key, member]) => [key, mark(member)]));
    if (value instanceof Optional) return mark(value.value);
    if (!isFields(value) || "$typeName" in value) return value;
    return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, mark(member)]));
  }
  function mark(value: unknown): unknown {
    const integer = bigintOf(value);
    if (integer !== undefined) return integers.has(integer) ? INTEGER_MARK + integer : value;
    if (typeof value !== "object") return value;
    if (!copies.has(value)) copies.set(value, copy(value));
    return copies.get(value);
  }
  return mark(root);
}

/** `toJson` makes a string of a large integer. Those in `integers` were numbers in the input, and stay numbers. */
export function jsonText(
  value: unknown,
  flags: Flags<typeof RESULT_OPTIONS> = {},
  integers?: ReadonlySet<bigint>,
): string {
  try {
    if (integers?.size) {
      const raw = flags.raw && bigintOf(value instanceof Optional ? value.value : value) === undefined;
      return jsonText(withIntegersMarked(value, integers), { ...flags, raw }).replace(MARKED_INTEGER, "$1");
    }
    const json = typeof value === "string" || typeof value === "boolean" ? value : toJson(value);
    return flags.raw && typeof json === "string" ? json : JSON.stringify(json, undefined, flags.pretty ? 2 : undefined);
  } catch (thrown) {
    if (!(thrown instanceof TypeError || thrown instanceof RangeError)) throw thrown;
    throw new Unprintable(`the result cannot be printed as JSON: ${thrown.message.replace("toJson: ", "")}`);
  }
}

export type Printer = (value: unknown, integers?: ReadonlySet<bigint>) => string;

export function resultPrinter(flags: Flags<typeof RESULT_OPTIONS>): Printer {
  const isColoured = hasColour(Stream.Output) && !flags.raw;
  return (value, integers) => {
    const text = jsonText(value, flags, integers);
    return isColoured && text.length <= LONGEST_COLOURED ? coloured(text) : text;
  };
}
