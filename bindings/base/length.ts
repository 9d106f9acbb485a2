const lengthOfText = (text: string): number => text.length;

/**
 * The length of a string, an array or bytes, where the value might have been anything. If one function reads `x.length` of
 * both strings and other values, Node 20's optimiser can move the read above the type test, and a number then crashes it.
 */
export function lengthOf(value: string | ArrayLike<unknown>): number {
  return typeof value === "string" ? lengthOfText(value) : value.length;
}
