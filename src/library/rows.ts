// Shorthand for the rows of the shipped libraries.
import type { Builtin } from "../../assembly/shared/builtins.js";
import type { BuiltinDeclaration } from "../../bindings/code/declarations.js";

export function builtin(id: Builtin, description: string, example: string): BuiltinDeclaration {
  return { builtin: id, description, example };
}

/** Overloads of one name that share a built-in, a description and an example. */
export function overloads(
  name: string,
  signatures: readonly string[],
  row: BuiltinDeclaration,
): Record<string, BuiltinDeclaration> {
  return Object.fromEntries(signatures.map((signature) => [name + signature, row]));
}

export const NUMBERS = ["int", "uint", "double"];
/** The types whose values have an order. */
export const ORDERED = ["bool", ...NUMBERS, "string", "bytes", "timestamp", "duration"];
