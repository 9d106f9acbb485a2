// The CEL values that JavaScript has no type for.
import { type Json, toJson } from "./to-json.js";

const NANOS = 1_000_000_000n;
const FIRST_SECOND = -62135596800n;
const LAST_SECOND = 253402300799n;

function wholeNumber(value: bigint | number, what: string): bigint {
  if (typeof value === "bigint" || Number.isSafeInteger(value)) return BigInt(value);
  throw new TypeError(`${what} must be a bigint or a safe integer, not ${String(value)}`);
}

/** Nanoseconds as the digits after a decimal point, without trailing zeros. */
function fraction(nanos: number): string {
  return nanos === 0 ? "" : "." + String(nanos).padStart(9, "0").replace(/0+$/, "");
}

/**
 * An unsigned 64-bit integer. Two of them order rightly under `<`.
 *
 * @example
 * evaluate("n + 1u", { n: new Uint(5n) }); // Uint { value: 6n }
 */
export class Uint {
  readonly value: bigint;

  constructor(value: bigint | number) {
    this.value = wholeNumber(value, "A Uint");
    if (BigInt.asUintN(64, this.value) !== this.value) throw new RangeError(`${value} is out of range for a uint`);
  }

  toString(): string {
    return String(this.value);
  }

  /** A number, or a string beyond 2^53. */
  toJSON(): Json {
    return toJson(this);
  }

  /** Arithmetic would throw on a bigint. So a large value is digits of one width, which `<` orders exactly. */
  [Symbol.toPrimitive](hint: string): number | string {
    if (hint !== "number") return this.toString();
    return Number.isSafeInteger(Number(this.value)) ? Number(this.value) : this.toString().padStart(20, "0");
  }
}

// Outside their classes, since a bundler renames a class that names itself, and users would see that name.
const timestampAt = (milliseconds: number): Timestamp =>
  new Timestamp(Math.trunc(milliseconds / 1000), (milliseconds % 1000) * 1e6);
const optionalOf = <T>(value?: T): Optional<T> => new Optional(value);

/**
 * An instant in the years 1 to 9999. `nanos` is from 0 to 999,999,999.
 * Under `<` it orders with another, and with RFC 3339 text in UTC. To compare it with a `Date`, use `toDate()`.
 */
export class Timestamp {
  readonly seconds: bigint;
  readonly nanos: number;

  constructor(seconds: bigint | number, nanos = 0) {
    const total = wholeNumber(seconds, "seconds") * NANOS + wholeNumber(nanos, "nanos");
    const rest = ((total % NANOS) + NANOS) % NANOS;
    this.seconds = (total - rest) / NANOS;
    this.nanos = Number(rest);
    if (this.seconds < FIRST_SECOND || this.seconds > LAST_SECOND) {
      throw new RangeError("A timestamp must be in the years 1 to 9999");
    }
  }

  static fromDate(date: Date): Timestamp {
    const milliseconds = date.getTime();
    if (Number.isNaN(milliseconds)) throw new RangeError("The Date is invalid");
    return timestampAt(milliseconds);
  }

  /** The same instant, rounded down to a millisecond. */
  toDate(): Date {
    return new Date(Number(this.seconds) * 1000 + Math.floor(this.nanos / 1e6));
  }

  /** RFC 3339, in UTC. */
  toString(): string {
    return `${this.toDate().toISOString().slice(0, 19)}${fraction(this.nanos)}Z`;
  }

  toJSON(): string {
    return this.toString();
  }

  /** As text, "00.5Z" would come before "00Z". So for `<` the fraction follows the "Z". */
  [Symbol.toPrimitive](hint: string): string {
    return hint === "number" ? this.toString().replace(/(\.\d+)Z/, "Z$1") : this.toString();
  }
}

/**
 * A span of up to about 292 years either way. `seconds` and `nanos` have the same sign.
 * Under `<` it counts as nanoseconds.
 */
export class Duration {
  readonly seconds: bigint;
  readonly nanos: number;

  constructor(seconds: bigint | number, nanos = 0) {
    const total = wholeNumber(seconds, "seconds") * NANOS + wholeNumber(nanos, "nanos");
    if (BigInt.asIntN(64, total) !== total) throw new RangeError("A duration must fit 64 bits of nanoseconds");
    this.seconds = total / NANOS;
    this.nanos = Number(total % NANOS);
  }

  /** Seconds, such as `"-1.5s"`. */
  toString(): string {
    const sign = this.seconds === 0n && this.nanos < 0 ? "-" : "";
    return `${sign}${this.seconds}${fraction(Math.abs(this.nanos))}s`;
  }

  toJSON(): string {
    return this.toString();
  }

  [Symbol.toPrimitive](hint: string): bigint | string {
    return hint === "number" ? durationToNanos(this) : this.toString();
  }
}

export function durationToNanos(duration: Duration): bigint {
  return duration.seconds * NANOS + BigInt(duration.nanos);
}

export function durationFromNanos(nanos: bigint): Duration {
  return new Duration(nanos / NANOS, Number(nanos % NANOS));
}

/**
 * CEL's optional: a value, or none.
 *
 * @example
 * evaluate("user.?name", { user: {} }).orValue("anonymous");
 */
export class Optional<T = unknown> {
  readonly hasValue: boolean;
  /** `undefined` for none. */
  readonly value: T | undefined;

  constructor(value?: T) {
    this.hasValue = value !== undefined;
    this.value = value;
  }

  static of<T>(value: T): Optional<T> {
    return optionalOf(value);
  }

  static none<T = never>(): Optional<T> {
    return optionalOf<T>();
  }

  orValue<U>(fallback: U): T | U {
    return this.value === undefined ? fallback : this.value;
  }

  /** The JSON form of the value, or null for none. */
  toJSON(): Json {
    return toJson(this);
  }
}

/** A type, as a value or as the type of a program. `String(type)` is its type string. */
export class CelType {
  /** Without parameters: `"list"` for `list(int)`. */
  readonly name: string;
  readonly #text: string;

  constructor(name: string, text = name) {
    this.name = name;
    this.#text = text;
  }

  toString(): string {
    return this.#text;
  }

  toJSON(): string {
    return this.#text;
  }
}

/** A member of a protobuf enum, under the option `strongEnums`. */
export class EnumValue {
  readonly typeName: string;
  readonly value: number;

  constructor(typeName: string, value: number) {
    this.typeName = typeName;
    this.value = value;
  }

  toJSON(): number {
    return this.value;
  }
}
