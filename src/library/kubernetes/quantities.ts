// Resource quantities, such as 500m and 1.5Gi, in exact arithmetic.
import { shorten } from "../../../bindings/base/describe.js";
import type { FunctionDeclaration } from "../../../bindings/code/declarations.js";
import type { Extension } from "../../check/extension.js";
import { type Price, Refusal, accepted, priced } from "../priced.js";
import { comparisons } from "./comparisons.js";
import { compareScalars } from "./relations.js";

const PLACES = 9;
const ONE = 1_000_000_000n;
/** Before the point. This is past the largest double, and keeps every operation short. */
const MAX_DIGITS = 400;
/** Multiplying by 2^60 cannot bring a later decimal place into the result, other than by rounding it up. */
const GUARD_PLACES = 61;
const LARGEST_BINARY = (2n ** 63n - 1n) * ONE;

const QUANTITY = /^([+-]?)(\d*)(?:\.(\d*))?(?:([KMGTPE])i|([numkMGTPE])|[eE]([+-]?\d+))?$/;
const DECIMAL_SUFFIXES = "num kMGTPE";
const BINARY_SUFFIXES = " KMGTPE";

class Quantity {
  /** Billionths, the finest that Kubernetes keeps. */
  readonly nanos: bigint;

  constructor(nanos: bigint) {
    this.nanos = nanos;
  }

  get isInteger(): boolean {
    return this.nanos % ONE === 0n && BigInt.asIntN(64, this.nanos / ONE) === this.nanos / ONE;
  }

  /** A plain decimal number, which is a quantity again. */
  toString(): string {
    const digits = String(this.nanos < 0n ? -this.nanos : this.nanos).padStart(PLACES + 1, "0");
    const fraction = `.${digits.slice(-PLACES)}`.replace(/\.?0*$/, "");
    return (this.nanos < 0n ? "-" : "") + digits.slice(0, -PLACES) + fraction;
  }

  toJSON(): string {
    return this.toString();
  }
}

/** `digits * 10 ** power * 2 ** shift`, rounded up to a whole number. */
function scaled(digits: string, power: number, shift: bigint): bigint {
  if (power >= 0) return (BigInt(digits) * 10n ** BigInt(power)) << shift;
  const places = Math.min(-power, GUARD_PLACES);
  const kept = Math.max(0, digits.length + power + places);
  const lost = /[1-9]/.test(digits.slice(kept)) ? 1n : 0n;
  const divisor = 10n ** BigInt(places);
  return (((BigInt(digits.slice(0, kept)) + lost) << shift) + divisor - 1n) / divisor;
}

function parseQuantity(text: string): Quantity | Refusal {
  const [, sign, whole = "", fraction = "", binary, decimal, exponent]: (string | undefined)[] =
    QUANTITY.exec(text) ?? [];
  if (whole === "" && fraction === "")
    return new Refusal("expected a number, with a suffix such as m, k, M or Gi, or an exponent, or neither");
  const digits = (whole + fraction).replace(/^0+/, "");
  if (digits === "") return new Quantity(0n);
  const power = (decimal ? 3 * DECIMAL_SUFFIXES.indexOf(decimal) - 9 : Number(exponent ?? 0)) - fraction.length;
  if (digits.length + power > MAX_DIGITS) return new Refusal(`it has more than ${MAX_DIGITS} digits`);
  let nanos = scaled(digits, power + PLACES, BigInt(10 * BINARY_SUFFIXES.indexOf(binary ?? " ")));
  // Kubernetes caps these, and no others.
  if (binary && nanos > LARGEST_BINARY) nanos = LARGEST_BINARY;
  return new Quantity(sign === "-" ? -nanos : nanos);
}

const PARSING: Price = { cost: (length) => 60 + Math.min(length, MAX_DIGITS) + length / 2 };
const ARITHMETIC: Price = { cost: 30 };
const FORMATTING: Price = { cost: 200 };
/** Above any sum of quantities that can be written; only repeated doubling gets here. */
const MAX_BITS = 1500;

function summing(sign: bigint, description: string, example: string): FunctionDeclaration {
  function sum({ nanos }: Quantity, other: Quantity | bigint): Quantity {
    const total = nanos + sign * (typeof other === "bigint" ? other * ONE : other.nanos);
    if (BigInt.asIntN(MAX_BITS, total) !== total) throw new Error("the result is too large for a quantity");
    return new Quantity(total);
  }
  return priced(ARITHMETIC, sum, description, example);
}

function asInteger(quantity: Quantity): bigint {
  if (!quantity.isInteger) throw new Error(`${shorten(String(quantity))} is not a whole number in the range of an int`);
  return quantity.nanos / ONE;
}

const add = summing(1n, "The sum.", "quantity('1Ki').add(24).add(quantity('1k')) == quantity('2Ki')");
const sub = summing(-1n, "The difference.", "quantity('1').sub(quantity('250m')) == quantity('0.75')");
const sign = priced(
  ARITHMETIC,
  ({ nanos }: Quantity) => compareScalars(nanos, 0n),
  "-1, 0 or 1.",
  "quantity('-5m').sign() == -1",
);

export const quantities: Partial<Extension> = {
  types: {
    "kubernetes.Quantity": {
      instanceOf: Quantity,
      equals: (a: Quantity, b: Quantity) => a.nanos === b.nanos,
      description: "An exact amount of a resource.",
    },
  },
  functions: {
    "quantity(string): kubernetes.Quantity": priced(
      PARSING,
      (text: string) => accepted(parseQuantity(text), text, "a quantity"),
      `A quantity, rounded away from zero to nine decimal places. It may have ${MAX_DIGITS} digits before the point.`,
      "quantity('1.5Gi') == quantity('1536Mi')",
    ),
    "isQuantity(string): bool": priced(
      PARSING,
      (text: string) => parseQuantity(text) instanceof Quantity,
      "Whether `quantity` accepts the text.",
      "isQuantity('200k') && !isQuantity('200K')",
    ),
    "sign(this kubernetes.Quantity): int": sign,
    "sign(kubernetes.Quantity): int": sign,
    "isInteger(this kubernetes.Quantity): bool": priced(
      ARITHMETIC,
      (quantity: Quantity) => quantity.isInteger,
      "Whether `asInteger` gives a value.",
      "!quantity('1500m').isInteger()",
    ),
    "asInteger(this kubernetes.Quantity): int": priced(
      ARITHMETIC,
      asInteger,
      "As an int; an error if it is not whole, or does not fit.",
      "quantity('2Ki').asInteger() == 2048",
    ),
    "asApproximateFloat(this kubernetes.Quantity): double": priced(
      FORMATTING,
      ({ nanos }: Quantity) => Number(`${nanos}e-${PLACES}`),
      "The nearest double, or an infinity.",
      "quantity('250m').asApproximateFloat() == 0.25",
    ),
    "add(this kubernetes.Quantity, kubernetes.Quantity): kubernetes.Quantity": add,
    "add(this kubernetes.Quantity, int): kubernetes.Quantity": add,
    "sub(this kubernetes.Quantity, kubernetes.Quantity): kubernetes.Quantity": sub,
    "sub(this kubernetes.Quantity, int): kubernetes.Quantity": sub,
    ...comparisons<Quantity>("kubernetes.Quantity", ARITHMETIC, (a, b) => compareScalars(a.nanos, b.nanos), [
      "quantity('1G')",
      "quantity('1Gi')",
    ]),
  },
};
