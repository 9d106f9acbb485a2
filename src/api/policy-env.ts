// An Env from a file in cel-go's environment format.
import { describe } from "../../bindings/base/describe.js";
import type { Limits } from "../../bindings/base/limits.js";
import { visibleMember } from "../../bindings/base/objects.js";
import { ownOnly } from "../../bindings/base/options.js";
import { fieldType } from "../../bindings/code/type.js";
import type { Activation } from "../../bindings/internal.js";
import type { IntStyle } from "../check/inference.js";
import { guarded } from "../compile/compiler.js";
import { standard } from "../library/standard.js";
import type { Issues } from "../syntax/issues.js";
import { ConfiguredCompiler, type Dialect, dialectOf } from "../tools/policy/config/configured-compiler.js";
import { type Implementations, readFunctions, readVariables } from "../tools/policy/config/declarations.js";
import { readExtensions } from "../tools/policy/config/extensions.js";
import { readRestrictions } from "../tools/policy/config/restrictions.js";
import { readSubset } from "../tools/policy/config/stdlib.js";
import { readImports } from "../tools/policy/imports.js";
import { QUALIFIED_NAME, Section } from "../tools/policy/reader.js";
import { parseYaml } from "../tools/policy/yaml.js";
import { type EnvOptions, configure, createCompiler } from "./env-options.js";
import { Env } from "./env.js";

/** The options of `envFromConfig`. Those of an Env add to what the file says, and win over it. */
export interface ConfigOptions<Signatures extends string = string, Ints extends IntStyle = IntStyle> extends EnvOptions<
  Signatures,
  Ints
> {
  /** For the file's functions: each is found by its overload's id, or else by its name. */
  implementations?: Implementations;
}

const KEYS = [
  "variables",
  "functions",
  "name",
  "description",
  "container",
  "imports",
  "stdlib",
  "extensions",
  "context_variable",
  "validators",
  "features",
  "limits",
];

/** A lower limit on depth or length is for each expression, and the compiler applies it. The Env's are for a whole policy. */
function envLimits({ depth = 0, sourceLength = 0, regexSize }: Partial<Limits>, base: Limits): Partial<Limits> {
  return { depth: Math.max(depth, base.depth), sourceLength: Math.max(sourceLength, base.sourceLength), regexSize };
}

function readConfig(issues: Issues, options: EnvOptions, implementations: Implementations): Env {
  const given = configure(options);
  const root = parseYaml(issues, "invalid_config", given.limits);
  const file = new Section(issues, "invalid_config", root, "an environment", KEYS);
  const container = file.scalar("container");
  const isNamespace = !!container && QUALIFIED_NAME.test(container.text);
  if (container && container.text !== "" && !isNamespace)
    file.report("a container is a name such as 'acme.v1'", container);
  const restrictions = readRestrictions(file);
  // The limits of the options win over those of the file.
  for (const name of ["depth", "sourceLength"] as const)
    if (options.limits?.[name] !== undefined) restrictions.limits[name] = undefined;
  const subset = readSubset(file, restrictions.comparesAcrossTypes);
  const { extensions, hasEarlyFormat } = readExtensions(file, given.extensions);

  const defaults = configure({});
  const fromFile = configure(
    {
      extensions,
      container: isNamespace ? container.text : "",
      limits: envLimits(restrictions.limits, defaults.limits),
    },
    { ...defaults, extensions: [subset?.library ?? standard] },
  );
  const configuration = configure(options, fromFile);
  const host = createCompiler(configuration).declarations;
  const { variables, descriptions, contextType } = readVariables(file, host);
  const functions = readFunctions(file, host, implementations);
  const absent = subset?.absent ?? new Set();
  const dialect: Dialect = { imports: readImports(file), restrictions, absent, hasEarlyFormat, contextType };
  issues.throwIfAny();
  return new Env(
    { variables, descriptions, functions },
    { ...configuration, refine: (compiler) => new ConfiguredCompiler(compiler, dialect) },
  );
}

/**
 * An Env from YAML or JSON text in cel-go's environment format. Only the variables that it declares can be named.
 * Throws a `CelCompileError`, whose issues point into the text, for a mistake or for a setting that is not supported.
 *
 * @example
 * const env = envFromConfig("variables: [{ name: age, type: int }]");
 * env.compile("age >= 18").evaluate({ age: 20 }); // true
 */
export function envFromConfig<Signatures extends string = string, Ints extends IntStyle = "bigint">(
  text: string,
  options: ConfigOptions<Signatures, Ints> = {},
): Env<string, Ints> {
  if (typeof text !== "string") throw new TypeError(`envFromConfig takes YAML or JSON text, not ${describe(text)}`);
  if (typeof options !== "object" || options === null)
    throw new TypeError(`The options of envFromConfig must be an object, not ${describe(options)}`);
  const { implementations = {}, ...rest } = ownOnly(options);
  if (typeof implementations !== "object" || implementations === null || implementations instanceof Map)
    throw new TypeError(`The option implementations must be an object, not ${describe(implementations)}`);
  return guarded(text, (issues) => readConfig(issues, rest as EnvOptions, implementations)) as Env<string, Ints>;
}

/**
 * The variables of an Env whose file has a `context_variable`: the fields of the message, and then `others`.
 *
 * @example
 * policy.evaluate(contextOf(env, create(RequestSchema, { userId: "u1" }))); // the policy reads `user_id`
 */
export function contextOf(env: Env<string, IntStyle>, message: object, others: object = {}): Activation {
  const compiler = Env.compilerOf(env);
  const name = dialectOf(compiler)?.contextType;
  if (name === undefined) throw new TypeError("contextOf needs an Env whose file has a context_variable");
  const type = compiler.settings.types.resolve(name, "context_variable");
  if (typeof message !== "object" || message === null || type.host?.is(message) === false)
    throw new TypeError(`The context variable is a ${name}, not ${describe(message)}`);
  const access = type.host?.message;
  return (variable: string) => {
    if (!fieldType(type, variable)) return visibleMember(others, variable, true);
    return access ? access.get(message, variable) : visibleMember(message, variable, true);
  };
}
