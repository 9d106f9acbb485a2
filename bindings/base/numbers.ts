// JavaScript numbers: what they are in CEL, and their text.
import { Kind, Numbers, Tag } from "../../assembly/shared/layout.js";
import { Double } from "./exact.js";

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const SPECIAL = /^(?:([+-]?)inf(?:inity)?|(nan))$/i;

export function parseDouble(text: string): number | undefined {
  if (DECIMAL.test(text)) return Number(text);
  const special = SPECIAL.exec(text);
  if (!special) return undefined;
  return special[2] ? NaN : special[1] === "-" ? -Infinity : Infinity;
}

/** The shortest digits that give the value back, with no exponent. */
export function formatPlain(value: number): string {
  const parts = /^(-?)(\d)\.?(\d*)e([+-]\d+)$/.exec(String(value));
  if (!parts) return String(value);
  const [, sign, first, rest, power] = parts;
  const exponent = Number(power);
  return (
    sign + (exponent > 0 ? (first + rest).padEnd(exponent + 1, "0") : `0.${"0".repeat(-exponent - 1)}${first}${rest}`)
  );
}

/** `magnitude * 10 ** places`, exactly, rounded half to even. */
function scaled(magnitude: number | bigint, places: number): bigint {
  let denominator = 1n;
  if (typeof magnitude === "number" && !Number.isInteger(magnitude)) {
    for (; !Number.isInteger(magnitude); magnitude *= 2 ** 32) denominator <<= 32n;
  }
  const numerator = BigInt(magnitude) * 10n ** BigInt(Math.max(places, 0));
  denominator *= 10n ** BigInt(Math.max(-places, 0));
  const quotient = numerator / denominator;
  const twiceRest = 2n * (numerator % denominator);
  return twiceRest > denominator || (twiceRest === denominator && quotient % 2n === 1n) ? quotient + 1n : quotient;
}

function withPoint(digits: bigint, places: number): string {
  const text = String(digits).padStart(places + 1, "0");
  return places === 0 ? text : `${text.slice(0, -places)}.${text.slice(-places)}`;
}

/** As `%f`, or as `%e`. */
export function formatRounded(value: number | bigint, precision: number, withExponent: boolean): string {
  if (typeof value === "number" && !Number.isFinite(value)) return String(value);
  const sign = value < 0 || Object.is(value, -0) ? "-" : "";
  const magnitude = value < 0 ? -value : value;
  if (!withExponent) return sign + withPoint(scaled(magnitude, precision), precision);
  let exponent =
    typeof magnitude === "bigint" ? String(magnitude).length - 1 : Number(magnitude.toExponential(30).split("e")[1]);
  let digits = scaled(magnitude, precision - exponent);
  if (String(digits).length > precision + 1) digits = scaled(magnitude, precision - ++exponent);
  return `${sign}${withPoint(digits, precision)}e${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;
}

/** Whether `numbers: "whole"` takes this for an int. */
export function isWholeInt(value: number): boolean {
  return Number.isInteger(value) && value >= -(2 ** 63) && value < 2 ** 63;
}

/** What a JavaScript number becomes where its declared type is of this kind. Tag.Absent means that it does not fit. */
export function numberTag(value: number, kind: Kind, numbers: Numbers): Tag {
  if (kind === Kind.Dyn || kind === Kind.Number) {
    if (numbers === Numbers.Adaptive) return Tag.Adaptive;
    return numbers === Numbers.Whole && isWholeInt(value) ? Tag.Int : Tag.Double;
  }
  if (kind === Kind.Double) return Tag.Double;
  if (!Number.isSafeInteger(value)) return Tag.Absent;
  return kind === Kind.Int ? Tag.Int : kind === Kind.Uint && value >= 0 ? Tag.Uint : Tag.Absent;
}

/** An undeclared number in the exact form. */
export function exactNumber(value: number, numbers: Numbers): bigint | Double {
  const tag = numberTag(value, Kind.Dyn, numbers);
  return tag === Tag.Int ? BigInt(value) : new Double(value, tag === Tag.Adaptive);
}
