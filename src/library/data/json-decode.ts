// JSON text as values. `JSON.parse` would not tell 1 from 1.0, nor keep 64 bits.
import { detached } from "../../../bindings/base/bounded-cache.js";
import { quote } from "../../../bindings/base/describe.js";
import { Double, ExactList, ExactMap } from "../../../bindings/base/exact.js";
import type { Call } from "../../../bindings/code/declarations.js";
import { advance } from "./text.js";
import { longKeyCost } from "./values.js";

const CHARACTERS_PER_COST = 4;
const VALUE_COST = 12;
const VALUE_BYTES = 32;
const MAP_BYTES = 192;
/** The call's fixed price covers a few maps. Each further one costs double. */
const CHEAP_MAPS = 4;
/** V8 converts a double exactly and quickly when it has no exponent and its text is no longer than this. */
const SHORT_DOUBLE = 16;

const NUMBER = /-?(?:0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;
const WORDS = [true, false, null];

/** Decimal digits, perhaps signed, as an int; `undefined` if they are past 64 bits. */
export function intOfDigits(digits: string): bigint | undefined {
  const near = Number(digits);
  if (Number.isSafeInteger(near)) return BigInt(near);
  // BigInt takes more than linear time, and only leading zeros can make an int long.
  if (Math.abs(near) > 2 ** 63) return undefined;
  const value = BigInt(digits.slice(-19).replace(/^[+-]/, "")) * (near < 0 ? -1n : 1n);
  return BigInt.asIntN(64, value) === value ? value : undefined;
}

class JsonReader {
  private readonly call: Call;
  private readonly text: string;
  private at = 0;
  private maps = 0;

  constructor(call: Call, text: string) {
    this.call = call;
    this.text = text;
  }

  private fail(problem: string): never {
    const position = advance(this.text.slice(0, this.at), Infinity).count;
    throw new SyntaxError(`${problem} at position ${position} of the JSON`);
  }

  private unexpected(): never {
    const point = this.text.codePointAt(this.at);
    return this.fail(`unexpected ${point === undefined ? "end" : quote(String.fromCodePoint(point))}`);
  }

  /** The next character that is not white space; "" at the end. */
  private peek(): string {
    for (; ; this.at++) {
      const next = this.text.charAt(this.at);
      if (next !== " " && next !== "\n" && next !== "\r" && next !== "\t") return next;
    }
  }

  private take(character: string): boolean {
    const isNext = this.peek() === character;
    if (isNext) this.at++;
    return isNext;
  }

  private expect(character: string): void {
    if (!this.take(character)) this.unexpected();
  }

  private string(): string {
    this.expect('"');
    const { text } = this;
    const start = this.at;
    let hasEscapes = false;
    for (let unit; (unit = text.charCodeAt(this.at)) !== 0x22;) {
      if (!(unit >= 0x20)) this.unexpected();
      if (unit !== 0x5c) this.at++;
      else {
        this.call.charge(hasEscapes ? 1 : 4);
        hasEscapes = true;
        ESCAPE.lastIndex = this.at;
        if (!ESCAPE.test(text)) this.fail("invalid escape");
        this.at = ESCAPE.lastIndex;
      }
    }
    const end = this.at++;
    if (hasEscapes) return JSON.parse(text.slice(start - 1, end + 1)) as string;
    // A slice would keep the whole document alive in a result.
    return detached(text.slice(start, end));
  }

  private scalar(): unknown {
    if (this.peek() === '"') return this.string();
    NUMBER.lastIndex = this.at;
    const match = NUMBER.exec(this.text);
    if (!match) {
      const word = WORDS.find((each) => this.text.startsWith(String(each), this.at));
      if (word === undefined) this.unexpected();
      this.at += String(word).length;
      return word;
    }
    const [digits, fraction, exponent] = match;
    const value = fraction || exponent ? this.double(digits, exponent) : (intOfDigits(digits) ?? digits);
    this.at += digits.length;
    return value;
  }

  private double(text: string, exponent: string | undefined): Double {
    if (exponent || text.length > SHORT_DOUBLE) this.call.charge(3 * VALUE_COST);
    const value = Number(text);
    if (!Number.isFinite(value)) this.fail("a number is out of range for a double");
    return new Double(value, this.call.numbers === "adaptive");
  }

  /** A container is given empty. */
  private value(): unknown {
    const isMap = this.peek() === "{";
    this.call.charge(isMap && ++this.maps > CHEAP_MAPS ? 2 * VALUE_COST : VALUE_COST);
    this.call.reserve(isMap ? MAP_BYTES : VALUE_BYTES);
    return this.take("[") ? new ExactList() : this.take("{") ? new ExactMap() : this.scalar();
  }

  private member(container: ExactList | ExactMap): unknown {
    if (container instanceof ExactList) return container[container.push(this.value()) - 1];
    this.call.charge(VALUE_COST);
    this.call.reserve(VALUE_BYTES);
    const key = this.string();
    this.call.charge(longKeyCost(key));
    this.expect(":");
    const value = this.value();
    container.set(key, value);
    return value;
  }

  /** Keeps its own stack, since data may nest deeper than calls can. */
  document(): unknown {
    const stack: (ExactList | ExactMap)[] = [];
    const root = this.value();
    for (let last = root; ;) {
      let isFirst = false;
      if (last instanceof ExactList || last instanceof ExactMap) {
        if (stack.push(last) > this.call.limits.dataDepth) this.call.exceed("dataDepth");
        isFirst = true;
      }
      let open = stack.at(-1);
      for (; open && this.take(open instanceof ExactList ? "]" : "}"); open = stack.at(-1)) {
        stack.pop();
        isFirst = false;
      }
      if (!open) return this.peek() === "" ? root : this.unexpected();
      if (!isFirst) this.expect(",");
      last = this.member(open);
    }
  }
}

export function decodeJson(call: Call, text: string): unknown {
  call.charge(text.length / CHARACTERS_PER_COST);
  return new JsonReader(call, text).document();
}

/** The most that decoding so many code points costs. */
export function decodingCost(size: number): number {
  return (size + 2) * (VALUE_COST + 1);
}
