// An Env's options, and how those of `extend` add to its parent's.
import { Numbers } from "../../assembly/shared/layout.js";
import { describe, isIdentifier } from "../../bindings/base/describe.js";
import { DEFAULT_LIMITS, type Limits, withLimits } from "../../bindings/base/limits.js";
import { checkedOptions } from "../../bindings/base/options.js";
import { inDependencyOrder } from "../../bindings/code/registry.js";
import { Declarations, OWN } from "../check/declarations.js";
import { checkDerivedTypes } from "../check/derived-types.js";
import type { Extension } from "../check/extension.js";
import type { IntStyle, TypeDeclarations, TypedFunctions, VariableSpecs } from "../check/inference.js";
import { Compiler } from "../compile/compiler.js";
import { STANDARD_MACROS } from "../library/standard-macros.js";
import { standard } from "../library/standard.js";
import { trustMacros } from "../syntax/macros.js";

const NUMBER_MODES = { adaptive: Numbers.Adaptive, strict: Numbers.Strict, whole: Numbers.Whole };

/** The options of `new Env` and of `extend`. */
export interface EnvOptions<
  Signatures extends string = string,
  Ints extends IntStyle = IntStyle,
  Variables extends VariableSpecs = VariableSpecs,
  Types extends TypeDeclarations = TypeDeclarations,
> extends Pick<Extension, "constants" | "macros" | "descriptions" | "adapters"> {
  /** Types by name, such as `{ age: "int", user: { name: "string?" } }`. With this option, any other name is an error. */
  readonly variables?: Variables;
  /** Named records, and classes whose instances stay opaque. */
  readonly types?: Types;
  /** Host functions by signature, such as `"shout(this string): string"`. */
  functions?: TypedFunctions<Signatures, NoInfer<Ints>>;
  /** Libraries from `cel-wasm/ext`, or your own. */
  extensions?: readonly Extension[];
  /** The namespace in which names are looked up first, such as `"acme.v1"`. */
  container?: string;
  /** What a JavaScript number is where no declaration says. */
  numbers?: keyof typeof NUMBER_MODES;
  /** With `"absent"`, `has`, `.?` and `[?]` take a null for a missing key. The default, `"value"`, follows the specification. */
  nulls?: "value" | "absent";
  /** How ints come out. */
  ints?: Ints;
  /** Changes to the default limits on size, cost and memory. */
  limits?: Partial<Limits>;
  /** Functions, operators and macros to leave out, by name. */
  exclude?: readonly string[];
  /** `false` turns off constant folding, reading ahead and fused instructions. Results stay the same. */
  optimize?: boolean;
  /** `false` keeps programs from ever using `new Function`. */
  generateAccessors?: boolean;
}

/** The options of an Env and of all its parents. */
export interface Configuration extends Required<
  Pick<
    EnvOptions,
    "extensions" | "container" | "numbers" | "nulls" | "ints" | "exclude" | "optimize" | "generateAccessors"
  >
> {
  readonly limits: Readonly<Limits>;
  readonly isClosed: boolean;
  /** Wraps the compiler, for the imports and validators of an environment file. */
  readonly refine?: (compiler: Compiler) => Compiler;
}

const DECLARATIONS = ["variables", "constants", "types", "functions", "macros", "descriptions"] as const;
const OPTIONS = [
  ...DECLARATIONS,
  "adapters",
  "extensions",
  "container",
  "numbers",
  "nulls",
  "ints",
  "limits",
  "exclude",
  "optimize",
  "generateAccessors",
];

function demand(holds: boolean, option: string, wanted: string, value: unknown): void {
  if (!holds) throw new TypeError(`The option ${option} must be ${wanted}, not ${describe(value)}`);
}

function defaults(): Configuration {
  trustMacros(STANDARD_MACROS);
  return {
    extensions: [standard],
    container: "",
    numbers: "adaptive",
    nulls: "value",
    ints: "bigint",
    exclude: [],
    optimize: true,
    generateAccessors: true,
    limits: DEFAULT_LIMITS,
    isClosed: false,
    refine: undefined,
  };
}

export function configure(options: EnvOptions, parent = defaults()): Configuration {
  options = checkedOptions("Env", options, OPTIONS);
  const {
    extensions = [],
    adapters = [],
    exclude = [],
    container = parent.container,
    numbers = parent.numbers,
    nulls = parent.nulls,
    ints = parent.ints,
  } = options;
  demand(Array.isArray(extensions), "extensions", "an array", extensions);
  demand(Array.isArray(adapters), "adapters", "an array", adapters);
  demand(Array.isArray(exclude), "exclude", "an array", exclude);
  demand(
    container === "" || (typeof container === "string" && container.split(".").every(isIdentifier)),
    "container",
    'a name such as "acme.v1"',
    container,
  );
  demand(Object.hasOwn(NUMBER_MODES, numbers), "numbers", '"adaptive", "strict" or "whole"', numbers);
  demand(nulls === "value" || nulls === "absent", "nulls", '"value" or "absent"', nulls);
  demand(ints === "bigint" || ints === "number", "ints", '"bigint" or "number"', ints);
  // Copied, so that a later change to the options cannot reach an Env that extends this one.
  const own = DECLARATIONS.map((name) => {
    const declared = options[name] ?? {};
    demand(
      typeof declared === "object" && !Array.isArray(declared) && !(declared instanceof Map),
      name,
      "an object",
      declared,
    );
    return [name, { ...declared }];
  });
  return {
    extensions: inDependencyOrder([
      ...parent.extensions,
      ...extensions,
      { name: OWN, ...Object.fromEntries(own), adapters: [...adapters] } as Extension,
    ]),
    container,
    numbers,
    nulls,
    ints,
    exclude: [...new Set([...parent.exclude, ...exclude])],
    optimize: options.optimize ?? parent.optimize,
    generateAccessors: options.generateAccessors ?? parent.generateAccessors,
    limits: withLimits(parent.limits, options.limits),
    isClosed: parent.isClosed || options.variables !== undefined,
    refine: parent.refine,
  };
}

export function createCompiler(configuration: Configuration): Compiler {
  const { extensions, ints, optimize, generateAccessors, limits } = configuration;
  const numbers = NUMBER_MODES[configuration.numbers];
  checkDerivedTypes(extensions);
  const declarations = new Declarations(extensions, {
    ...configuration,
    numbers,
    nullsAreAbsent: configuration.nulls === "absent",
  });
  const compiler = new Compiler(declarations, {
    numbers,
    intsAsNumbers: ints === "number",
    optimize,
    generateAccessors,
    limits,
    types: declarations.registry.types,
    isPolicy: false,
  });
  return configuration.refine?.(compiler) ?? compiler;
}
