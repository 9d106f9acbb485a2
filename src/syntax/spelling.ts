// How values and names are written in source text.
import { describe, isIdentifier } from "../../bindings/base/describe.js";
import type { LiteralValue } from "./ast.js";
import { KEYWORDS } from "./operators.js";
import { LETTER_ESCAPES } from "./quoted.js";

/** Besides what must be escaped, whatever a reader could not see, or would take for a plain space. */
const ESCAPED_IN_STRINGS = /["\\]|(?! )[\p{Cc}\p{Cf}\p{Cs}\p{Z}]/gu;

export function unwritable(reason: string): never {
  throw new TypeError(`This tree cannot be written as CEL: ${reason}`);
}

function escape(character: string, isByte: boolean): string {
  if (character === '"' || character === "\\") return `\\${character}`;
  const letter = Object.keys(LETTER_ESCAPES).find((letter) => LETTER_ESCAPES[letter] === character);
  if (letter) return `\\${letter}`;
  const point = character.codePointAt(0) ?? 0;
  if (point >= 0xd800 && point <= 0xdfff) unwritable("a string holds half of a surrogate pair");
  const [mark, digits] = isByte || point < 0x80 ? ["x", 2] : point > 0xffff ? ["U", 8] : ["u", 4];
  return `\\${mark}${point.toString(16).padStart(digits, "0")}`;
}

function spellBytes(bytes: Uint8Array): string {
  const text = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
  return `b"${text.replace(/["\\]|[^ -~]/g, (character) => escape(character, true))}"`;
}

function spellDouble(value: number): string {
  if (!Number.isFinite(value)) return `double("${value}")`;
  const text = Object.is(value, -0) ? "-0" : String(value);
  return /[.e]/.test(text) ? text : `${text}.0`;
}

export function spellLiteral({ type, value }: LiteralValue): string {
  if (type === "null") return "null";
  if (type === "bool" && typeof value === "boolean") return String(value);
  if (type === "int" && typeof value === "bigint" && BigInt.asIntN(64, value) === value) return String(value);
  if (type === "uint" && typeof value === "bigint" && BigInt.asUintN(64, value) === value) return `${value}u`;
  if (type === "double" && typeof value === "number") return spellDouble(value);
  if (type === "bytes" && value instanceof Uint8Array) return spellBytes(value);
  if (type === "string" && typeof value === "string")
    return `"${value.replace(ESCAPED_IN_STRINGS, (character) => escape(character, false))}"`;
  return unwritable(`${describe(value)} is not a literal of the type ${describe(type)}`);
}

/** Whether the lexer reads this as one name. */
export function isWord(text: string): boolean {
  return typeof text === "string" && (isIdentifier(text) ? !KEYWORDS.has(text) : /^@(?:block|index\d+)$/.test(text));
}

/** `undefined` for a name that only an index can reach. */
export function spellField(name: string): string | undefined {
  if (isWord(name)) return name;
  return typeof name === "string" && /^[\w./ -]+$/.test(name) ? `\`${name}\`` : undefined;
}
