import { describe } from "./base/describe.js";
import { CelLoadError, isStackOverflow } from "./base/errors.js";
import { DEFAULT_LIMITS, type Limits, withLimits } from "./base/limits.js";
import { builtinClass } from "./base/objects.js";
import { checkedOptions } from "./base/options.js";
import type { Library } from "./code/declarations.js";
import { Registry, inDependencyOrder } from "./code/registry.js";
import { RunnableProgram } from "./program.js";
import { RunnableRuleSet } from "./rule-set.js";
import { decode, storesNullsAsAbsent } from "./stored/decode.js";

/** What `load` links stored bytes to. */
export interface LoadOptions extends Pick<Library, "functions" | "types" | "constants" | "adapters"> {
  /**
   * The variables that the program may read. Their types replace the stored ones, so pass them with bytes that you
   * do not trust. Without this option the bytes say what type a variable has, and so which of its fields are hidden.
   */
  variables?: Library["variables"];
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
 *
 * @example
 * const bytes = env.compile("age >= 18").serialize();
 * load(bytes, { variables: { age: "int" } }).evaluate({ age: 21 }); // true
 */
export function load<T extends RunnableProgram | RunnableRuleSet = RunnableProgram>(
  bytes: Uint8Array | ArrayBuffer,
  options: LoadOptions = {},
): T {
  const name = typeof bytes === "object" && bytes !== null ? builtinClass(bytes) : "";
  if (name !== "Uint8Array" && name !== "ArrayBuffer")
    throw new TypeError(`load takes a Uint8Array, not ${describe(bytes)}`);
  options = checkedOptions("load", options, [
    "variables",
    "functions",
    "types",
    "constants",
    "adapters",
    "extensions",
    "regex",
    "limits",
    "generateAccessors",
  ]);
  const {
    variables,
    functions,
    types,
    constants,
    adapters,
    extensions = [],
    regex,
    generateAccessors = true,
  } = options;
  const own = { name: "the options", variables, functions, types, constants, adapters };
  const stored = bytes instanceof Uint8Array ? bytes : new Uint8Array(bytes);
  const libraries = inDependencyOrder([...(regex ? [regex] : []), ...extensions, own]);
  const registry = new Registry(libraries, storesNullsAsAbsent(stored));
  const limits = withLimits(DEFAULT_LIMITS, options.limits);
  const { units, ids, ...decoded } = decode(stored, registry, limits, variables !== undefined);
  const settings = { ...decoded.settings, generateAccessors, limits, types: registry.types };
  if (ids) return new RunnableRuleSet(new Map(ids.map((id, i) => [id, units[i]])), settings) as T;
  try {
    return new RunnableProgram(units[0], settings) as T;
  } catch (thrown) {
    if (!isStackOverflow(thrown)) throw thrown;
    throw new CelLoadError("limit", "The stored program is nested too deeply for the call stack; lower limits.depth");
  }
}
