// Doubles to and from text, where the engine's own conversions are exact.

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
