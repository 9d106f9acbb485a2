// Arithmetic on any mix of ints, uints and doubles. Each result is an adaptive double, and so has the type dyn.
import { Double } from "../../../bindings/base/exact.js";
import type { Call, Functions } from "../../../bindings/code/declarations.js";
import { type Estimate, hosted, hostedOverloads } from "../data/rows.js";
import { ELEMENT_COST, asList, asNumber, asWhole, elementAt } from "../data/values.js";

/** Beyond this many places either way, rounding changes no double, or leaves nothing of it. */
const MAX_DECIMALS = 400;

/** The result is no text or container, which its type does not tell. */
const noMore: Estimate = () => ({ cost: 0, size: 0 });

/** Adding 0 turns -0 into 0, so that rounding -0.4 does not show as "-0". */
const adaptive = (number: number): Double => new Double(number + 0, true);

/** The function takes as many numbers as `compute` has parameters. */
function ofNumbers(
  name: string,
  compute: (...numbers: number[]) => number,
  description: string,
  example: string,
): Functions {
  const impl = (...args: unknown[]): Double =>
    adaptive(compute(...args.map((argument) => asNumber(argument, "each argument"))));
  const params = Array<string>(compute.length).fill("dyn").join(", ");
  return { [`${name}(${params}): dyn`]: hosted(impl, description, example, { cost: 20, estimate: noMore }) };
}

function ofList(
  name: string,
  compute: (numbers: Float64Array) => number,
  description: string,
  example: string,
  costOf = (count: number): number => ELEMENT_COST * count,
): Functions {
  function impl(this: Call, value: unknown): Double {
    const list = asList(value, "the argument");
    if (list.length === 0) throw new RangeError("the list is empty");
    this.charge(costOf(list.length));
    this.reserve(8 * list.length);
    const numbers = new Float64Array(list.length);
    for (let i = 0; i < numbers.length; i++) numbers[i] = asNumber(elementAt(list, i), "each element");
    return adaptive(compute(numbers));
  }
  const estimate: Estimate = (count) => ({ cost: costOf(count) + 1, size: 0 });
  return { [`${name}(dyn): dyn`]: hosted(impl, description, example, { cost: 20, estimate }) };
}

/** Moves the decimal point in the number's text, so that 1.005 gives 100.5 and not 100.49999999999999. */
function shifted(number: number, places: number): number {
  if (places === 0) return number;
  const [digits, exponent] = number.toExponential().split("e");
  return Number(`${digits}e${Number(exponent) + places}`);
}

function round(value: unknown, decimals: unknown = 0n): Double {
  const number = asNumber(value, "the first argument");
  const places = Math.max(-MAX_DECIMALS, Math.min(asWhole(decimals, "the number of decimals"), MAX_DECIMALS));
  const scaled = shifted(Math.abs(number), places);
  return adaptive(scaled < 2 ** 52 ? Math.sign(number) * shifted(Math.round(scaled), -places) : number);
}

function clamp(number: number, low: number, high: number): number {
  if (low > high) throw new RangeError(`the lower bound, ${low}, is above the upper, ${high}`);
  return Math.min(Math.max(number, low), high);
}

function mean(numbers: Float64Array): number {
  const sum = numbers.reduce((a, b) => a + b);
  // The sum may overflow where the mean does not.
  return Number.isFinite(sum) ? sum / numbers.length : numbers.reduce((a, b) => a + b / numbers.length, 0);
}

function median(numbers: Float64Array): number {
  const { length } = numbers.sort();
  // NaN sorts last.
  return Number.isNaN(numbers[length - 1]) ? NaN : mean(numbers.subarray((length - 1) >> 1, (length >> 1) + 1));
}

export function mathFunctions(): Functions {
  return {
    ...ofNumbers("math_add", (a, b) => a + b, "The sum of two numbers.", "math_add(1, 2.5) == 3.5"),
    ...ofNumbers("math_subtract", (a, b) => a - b, "One number less another.", "math_subtract(1u, 3) == -2"),
    ...ofNumbers("math_multiply", (a, b) => a * b, "The product of two numbers.", "math_multiply(1.5, 4) == 6"),
    ...ofNumbers(
      "math_divide",
      (a, b) => a / b,
      "The quotient, not rounded. As for any double, dividing by zero gives an infinity or NaN.",
      "math_divide(7, 2) == 3.5",
    ),
    ...ofNumbers("math_pow", Math.pow, "One number to the power of another.", "math_pow(2, -1) == 0.5"),
    ...ofNumbers("math_sqrt", Math.sqrt, "The square root; NaN for a negative number.", "math_sqrt(9) == 3"),
    ...ofNumbers("math_floor", Math.floor, "Rounded down.", "math_floor(-1.5) == -2"),
    ...ofNumbers("math_ceil", Math.ceil, "Rounded up.", "math_ceil(1.2) == 2"),
    ...ofNumbers("math_abs", Math.abs, "The absolute value.", "math_abs(-3) == 3"),
    ...hostedOverloads(
      "math_round",
      ["(dyn): dyn", "(dyn, dyn): dyn"],
      hosted(
        round,
        "Rounded to so many decimals, or to a whole number. Halves go away from zero.",
        "math_round(1.005, 2) == 1.01 && math_round(-2.5) == -3",
        { cost: 40, estimate: noMore },
      ),
    ),
    ...ofNumbers("math_clamp", clamp, "The number, kept between two bounds.", "math_clamp(12, 0, 10) == 10"),
    ...ofList(
      "math_max",
      (numbers) => numbers.reduce((a, b) => Math.max(a, b)),
      "The greatest of a list of numbers.",
      "math_max([1, 2.5, 2u]) == 2.5",
    ),
    ...ofList(
      "math_min",
      (numbers) => numbers.reduce((a, b) => Math.min(a, b)),
      "The least of a list of numbers.",
      "math_min([1, 2.5, 2u]) == 1",
    ),
    ...ofList("math_mean", mean, "The mean of a list of numbers.", "math_mean([1, 2]) == 1.5"),
    ...ofList(
      "math_median",
      median,
      "The middle of a list of numbers, or the mean of the middle two.",
      "math_median([9, 1, 2, 4]) == 3",
      (count) => count * (ELEMENT_COST + Math.log2(count + 1) / 4),
    ),
  };
}
