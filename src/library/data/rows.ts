// Shorthand for the rows whose functions run on the host and take values in the exact form.
import type { FunctionDeclaration, Functions, Implementation } from "../../../bindings/code/declarations.js";

export type Estimate = NonNullable<FunctionDeclaration["estimate"]>;
export type Traits = Omit<FunctionDeclaration, "impl" | "description" | "example">;

/** A pure function, unless the traits say otherwise. */
export function hosted(
  impl: Implementation,
  description: string,
  example: string,
  traits: Traits,
): FunctionDeclaration {
  return { impl, description, example, pure: true, exact: true, ...traits };
}

/** Overloads of one name that share a row. */
export function hostedOverloads(name: string, signatures: readonly string[], row: FunctionDeclaration): Functions {
  return Object.fromEntries(signatures.map((signature) => [name + signature, row]));
}

/** For work that depends on what lies inside an argument, which its size does not tell. */
export const unbounded: Estimate = () => ({ cost: Infinity });
