import { describe } from "./base/describe.js";
import { CelLoadError, isStackOverflow } from "./base/errors.js";
import { DEFAULT_LIMITS, type Limits, withLimits } from "./base/limits.js";
import { builtinClass } from "./base/objects.js";
import { checkedOptions } from "./base/options.js";
import type { Library } from "./code/declarations.js";
import { Registry, inDependencyOrder } from "./code/registry.js";
import { RunnableProgram } from "./program.js";
import { RunnableRuleSet } from "./rule-set.js";
import { decode } from "./stored/decode.js";

export interface LoadOptions extends Pick<Library, "functions" | "types" | "constants"> {
  /** Needed only for those of their functions that run on the host. */
  extensions?: readonly Library[];
  /** `re2` from `cel-wasm/re2`, for patterns that are not literals. */
  regex?: Library;
  /** The defaults apply otherwise. Stored bytes hold no limits. */
  limits?: Partial<Limits>;
  /** `false` keeps the program from ever using `new Function`. */
  generateAccessors?: boolean;
}

/**
 * Verifies what `serialize` gave, and links it to the host's functions. Throws a `CelLoadError`.
 * Use `load<RunnableRuleSet>(bytes)` for a rule set.
 */
export function load<T extends RunnableProgram | RunnableRuleSet = RunnableProgram>(
  bytes: Uint8Array | ArrayBuffer,
  options: LoadOptions = {},
): T {
  const name = typeof bytes === "object" && bytes !== null ? builtinClass(bytes) : "";
  if (name !== "Uint8Array" && name !== "ArrayBuffer")
    throw new TypeError(`load takes a Uint8Array, not ${describe(bytes)}`);
  options = checkedOptions("load", options, [
    "functions",
    "types",
    "constants",
    "extensions",
    "regex",
    "limits",
    "generateAccessors",
  ]);
  const { functions, types, constants, extensions = [], regex, generateAccessors = true } = options;
  const own = { name: "the options", functions, types, constants };
  const registry = new Registry(inDependencyOrder([...(regex ? [regex] : []), ...extensions, own]));
  const limits = withLimits(DEFAULT_LIMITS, options.limits);
  const {
    units,
    ids,
    settings: stored,
  } = decode(bytes instanceof Uint8Array ? bytes : new Uint8Array(bytes), registry, limits);
  const settings = { ...stored, generateAccessors, limits, types: registry.types };
  if (ids) return new RunnableRuleSet(new Map(ids.map((id, i) => [id, units[i]])), settings) as T;
  try {
    return new RunnableProgram(units[0], settings) as T;
  } catch (thrown) {
    if (!isStackOverflow(thrown)) throw thrown;
    throw new CelLoadError("limit", "The stored program is nested too deeply for the call stack; lower limits.depth");
  }
}
