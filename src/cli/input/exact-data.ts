// Data whose integers beyond 2^53 are ints and uints, where JSON.parse would round them to doubles.
import { Uint } from "../../../bindings/base/classes.js";
import type { CelEvalError, EvalErrorCode } from "../../../bindings/base/errors.js";
import { type Fields, setOwn } from "../../../bindings/base/objects.js";
import { skipSpace, stringEnd } from "./json-walk.js";
import { isFields } from "./record.js";
import { Byte } from "./window.js";

/** The digits of 2^53, and of the largest uint. */
const FEWEST_DIGITS = 16;
export const MOST_DIGITS = 20;
/** The last byte of a byte-order mark in UTF-8. */
const BOM_END = 0xbf;
/** Each key that is tried as a double costs one more evaluation. */
const MAX_RETRIES = 16;
const NUMERIC_ERRORS: readonly EvalErrorCode[] = ["no_such_overload", "type_mismatch", "invalid_input", "overflow"];

/** Begins a string that stands for an integer on its way through JSON.parse or JSON.stringify. No input can guess it. */
export const INTEGER_MARK = `integer${Math.random().toString(36).slice(2)}${Math.random().toString(36).slice(2)}_`;

const decoder = new TextDecoder("utf-8", { fatal: true });

/** A small integer is a number, as in JSON. One that a double would round is an int, or else a uint if it fits. */
export function integerOf(value: bigint): number | bigint | Uint {
  if (Number.isSafeInteger(Number(value))) return Number(value);
  if (BigInt.asIntN(64, value) === value) return value;
  return BigInt.asUintN(64, value) === value ? new Uint(value) : Number(value);
}

/** The value of an int or a uint. */
export function bigintOf(value: unknown): bigint | undefined {
  return typeof value === "bigint" ? value : value instanceof Uint ? value.value : undefined;
}

const isDigit = (byte: number): boolean => byte >= Byte.Zero && byte <= Byte.Nine;

/** Whether these digits are written as a whole JSON number that may exceed 2^53, and not as part of a fraction or a word. */
function isLongInteger(json: Uint8Array, start: number, end: number): boolean {
  if (end - start < FEWEST_DIGITS || end - start > MOST_DIGITS || json[start] === Byte.Zero) return false;
  // Times in microseconds have 16 digits, and are far below 2^53.
  if (end - start === FEWEST_DIGITS && json[start] !== Byte.Nine) return false;
  const before = json[start - (json[start - 1] === Byte.Minus ? 2 : 1)] ?? Byte.Space;
  const after = json[skipSpace(json, end)] ?? Byte.Comma;
  return (
    (before <= Byte.Space ||
      before === Byte.Colon ||
      before === Byte.Comma ||
      before === Byte.OpenList ||
      before === BOM_END) &&
    (after === Byte.Comma ||
      after === Byte.CloseObject ||
      after === Byte.CloseList ||
      (json[end] <= Byte.Space && after !== Byte.Colon))
  );
}

/** The memory that records lie in, four bytes at a time. One record after another lies in the same buffer. */
let words: Int32Array = new Int32Array(0);
let wordsBuffer: ArrayBufferLike | undefined;

/**
 * The offset of the last long integer between two offsets, or -1. Text in a string may pass for one.
 * This runs on all input, so it reads only each third word: any run of 16 digits covers three whole words.
 */
export function lastLongInteger(json: Uint8Array, from: number, to: number): number {
  const { buffer, byteOffset } = json;
  if (buffer !== wordsBuffer) words = new Int32Array((wordsBuffer = buffer), 0, buffer.byteLength >>> 2);
  const view = words;
  const first = (byteOffset + from + 3) >>> 2;
  for (let word = ((byteOffset + to) >>> 2) - 3; word >= first; word -= 3) {
    // The high half of each digit's byte is 3.
    if ((view[word] & 0xf0f0f0f0) !== 0x30303030) continue;
    let start = 4 * word - byteOffset;
    let end = start;
    while (end < to && isDigit(json[end])) end++;
    while (start > from && isDigit(json[start - 1])) start--;
    if (isLongInteger(json, start, end)) return start;
  }
  return -1;
}

/** As JSON.parse, but each long integer becomes a marked string, which `ExactData` turns into its value. */
export function parseMarked(json: Uint8Array): unknown {
  let text = "";
  let copied = 0;
  for (let at = 0; at < json.length;) {
    if (!isDigit(json[at])) {
      at = json[at] === Byte.Quote ? stringEnd(json, at) : at + 1;
      continue;
    }
    const digits = at;
    while (isDigit(json[at])) at++;
    if (!isLongInteger(json, digits, at)) continue;
    const start = digits - Number(json[digits - 1] === Byte.Minus);
    text += `${decoder.decode(json.subarray(copied, start))}"${INTEGER_MARK}${decoder.decode(json.subarray(start, at))}"`;
    copied = at;
  }
  return JSON.parse(text + decoder.decode(json.subarray(copied)));
}

interface Slot {
  readonly owner: Fields;
  readonly key: string;
  readonly integer: bigint | Uint;
}

export class ExactData {
  /** The values of the large integers. */
  readonly integers = new Set<bigint>();
  private readonly holder: Fields;
  /** By the nearest key of a map, so that the items of a list, and one field of each, are rounded together. */
  private readonly slots = new Map<string, Slot[]>();

  constructor(value: unknown) {
    this.holder = { value };
    const pending: [owner: Fields, name: string][] = [[this.holder, ""]];
    for (const [owner, outerName] of pending) {
      for (const key of Object.keys(owner)) {
        const name = Array.isArray(owner) ? outerName : key;
        let member = owner[key];
        if (typeof member === "string" && member.startsWith(INTEGER_MARK))
          setOwn(owner, key, (member = integerOf(BigInt(member.slice(INTEGER_MARK.length)))));
        if (Array.isArray(member) || isFields(member)) pending.push([member as Fields, name]);
        else if (typeof member === "bigint" || member instanceof Uint) this.note(name, { owner, key, integer: member });
      }
    }
  }

  /** `undefined` if the bytes are not JSON. */
  static parse(json: Uint8Array): ExactData | undefined {
    try {
      return new ExactData(parseMarked(json));
    } catch (thrown) {
      if (thrown instanceof SyntaxError || thrown instanceof TypeError) return undefined;
      throw thrown;
    }
  }

  private note(name: string, slot: Slot): void {
    this.integers.add(bigintOf(slot.integer) as bigint);
    if (!this.slots.get(name)?.push(slot)) this.slots.set(name, [slot]);
  }

  get value(): unknown {
    return this.holder.value;
  }

  /**
   * Evaluates with every integer exact. An int does not mix with a double, though any other JSON number does. So where
   * an evaluation fails for that reason, as `nanos / 1e9` would, it is repeated with that one key read as a double.
   */
  evaluate<T>(run: (value: unknown) => T, errorsOf: (result: T) => readonly CelEvalError[]): T {
    const failuresOf = (result: T): string =>
      errorsOf(result)
        .flatMap(({ code, start, end }) => (NUMERIC_ERRORS.includes(code) ? [`${code} ${start} ${end}`] : []))
        .join();
    function write(slots: readonly Slot[], isRounded: boolean): void {
      for (const { owner, key, integer } of slots) setOwn(owner, key, isRounded ? Number(bigintOf(integer)) : integer);
    }

    let result = run(this.value);
    if (failuresOf(result) === "") return result;
    const groups = [...this.slots.values()].slice(0, MAX_RETRIES);
    try {
      for (const slots of groups) {
        write(slots, true);
        const attempt = run(this.value);
        if (failuresOf(attempt) === failuresOf(result)) write(slots, false);
        else if (failuresOf((result = attempt)) === "") break;
      }
      return result;
    } finally {
      for (const slots of groups) write(slots, false);
    }
  }
}
