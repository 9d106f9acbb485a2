// Bytes as text in base 64 and base 16, and back.
import { quote } from "../../../bindings/base/describe.js";
import { decoder } from "../../../bindings/base/utf8.js";

export interface Alphabet {
  readonly name: string;
  readonly digits: string;
  /** Of each digit. */
  readonly bits: number;
  /** Text is padded to a multiple of this many characters. */
  readonly block: number;
}

const ALPHANUMERIC = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";
export const BASE64: Alphabet = { name: "base64", digits: ALPHANUMERIC + "+/", bits: 6, block: 4 };
export const BASE64_URL: Alphabet = { name: "base64url", digits: ALPHANUMERIC + "-_", bits: 6, block: 4 };
export const HEX: Alphabet = { name: "hex", digits: "0123456789abcdef", bits: 4, block: 2 };

const PADDING = 0x3d;
const tables = new Map<Alphabet, Int8Array>();

/** By character code, the value of a digit; else -1. */
function tableOf(alphabet: Alphabet): Int8Array {
  let table = tables.get(alphabet);
  if (!table) {
    tables.set(alphabet, (table = new Int8Array(128).fill(-1)));
    for (const digits of [alphabet.digits, alphabet === HEX ? HEX.digits.toUpperCase() : ""])
      for (let i = 0; i < digits.length; i++) table[digits.charCodeAt(i)] = i;
  }
  return table;
}

export const encodedLength = ({ bits, block }: Alphabet, bytes: number): number =>
  block * Math.ceil((8 * bytes) / bits / block);

export function encode(alphabet: Alphabet, bytes: Uint8Array): string {
  const { digits, bits } = alphabet;
  const codes = new Uint8Array(encodedLength(alphabet, bytes.length));
  const mask = (1 << bits) - 1;
  let length = 0;
  let held = 0;
  let count = 0;
  for (let i = 0; i < bytes.length; i++) {
    held = (held << 8) | bytes[i];
    for (count += 8; count >= bits; count -= bits) codes[length++] = digits.charCodeAt((held >> (count - bits)) & mask);
  }
  if (count > 0) codes[length++] = digits.charCodeAt((held << (bits - count)) & mask);
  return decoder.decode(codes.fill(PADDING, length));
}

/** As in Go, base64 may have line breaks anywhere. Its padding is whole or absent. */
export function decode(alphabet: Alphabet, text: string): Uint8Array {
  const { name, bits, block } = alphabet;
  const table = tableOf(alphabet);
  const bytes = new Uint8Array(Math.floor((text.length * bits) / 8));
  let length = 0;
  let held = 0;
  let count = 0;
  let digits = 0;
  let padding = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    const value = code < table.length ? table[code] : -1;
    if (value >= 0 && padding === 0) {
      digits++;
      held = (held << bits) | value;
      if ((count += bits) >= 8) bytes[length++] = held >> (count -= 8);
    } else if (alphabet !== HEX && code === PADDING) padding++;
    else if (alphabet === HEX || (code !== 0x0a && code !== 0x0d)) {
      const character = String.fromCodePoint(text.codePointAt(at) as number);
      throw new Error(`${quote(text)} is not ${name}: unexpected ${quote(character)} at position ${at}`);
    }
  }
  if (count >= bits) throw new Error(`${quote(text)} is not ${name}: it ends in the middle of a byte`);
  if (padding > 0 && padding !== (block - (digits % block)) % block)
    throw new Error(`${quote(text)} is not ${name}: its padding has the wrong length`);
  return length === bytes.length ? bytes : bytes.slice(0, length);
}
