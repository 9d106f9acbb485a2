import type { Functions } from "../../../bindings/code/declarations.js";
import { type Price, priced } from "../priced.js";

/** The three methods of a type that has an order. `lesser` and `greater` are expressions, for the examples. */
export function comparisons<T>(
  type: string,
  price: Price,
  compare: (a: T, b: T) => number,
  [lesser, greater]: readonly [string, string],
): Functions {
  return {
    [`isLessThan(this ${type}, ${type}): bool`]: priced(
      price,
      (a: T, b: T) => compare(a, b) < 0,
      "Whether it is less than the other.",
      `${lesser}.isLessThan(${greater})`,
    ),
    [`isGreaterThan(this ${type}, ${type}): bool`]: priced(
      price,
      (a: T, b: T) => compare(a, b) > 0,
      "Whether it is greater than the other.",
      `${greater}.isGreaterThan(${lesser})`,
    ),
    [`compareTo(this ${type}, ${type}): int`]: priced(
      price,
      compare,
      "-1, 0 or 1, as it is less than, equal to or greater than the other.",
      `${lesser}.compareTo(${greater}) == -1`,
    ),
  };
}
