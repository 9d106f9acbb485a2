// What an extension is.
import type { Library } from "../../bindings/code/declarations.js";
import type { Macros } from "../syntax/macros.js";
import type { TypedFunctions } from "./inference.js";

/** Declarations, implementations and macros, in one plain object, for the option `extensions`. See `defineExtension`. */
export interface Extension extends Library {
  readonly requires?: readonly Extension[];
  readonly macros?: Macros;
  /** Of variables and constants, by name. */
  readonly descriptions?: { readonly [name: string]: string };
  /** @internal Some function gives adaptive numbers, whatever the option `numbers` says. */
  readonly givesAdaptiveNumbers?: boolean;
}

/**
 * Gives the extension back. It is here so that TypeScript infers each implementation's parameters from its signature.
 *
 * @example
 * const shout = defineExtension({
 *   name: "shout",
 *   functions: { "shout(this string): string": (text) => text.toUpperCase() },
 * });
 * new Env({ extensions: [shout] }).compile("'hi'.shout()").evaluate(); // "HI"
 */
export function defineExtension<Signatures extends string = never>(
  extension: Omit<Extension, "functions"> & { readonly functions?: TypedFunctions<Signatures> },
): Extension {
  return extension as Extension;
}
