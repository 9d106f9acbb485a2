// The Env that the options describe.
import { isIdentifier } from "../../bindings/base/describe.js";
import { CelCompileError } from "../../bindings/base/errors.js";
import { DEFAULT_LIMITS, type Limits, withLimits } from "../../bindings/base/limits.js";
import type { EnvOptions } from "../api/env-options.js";
import type { Env } from "../api/env.js";
import { compile, defaultEnv } from "../api/shortcuts.js";
import type { Extension } from "../check/extension.js";
import { CEL_GO_EXTENSIONS } from "../library/cel-go.js";
import type { Flags } from "./command.js";
import { Rejected, diagnose, reworded } from "./diagnostics.js";
import { extensionNamed } from "./extensions.js";
import { Exit, Unusable, blamingUser } from "./failure.js";
import type { EnvFile } from "./input/env-file.js";
import { ExactData } from "./input/exact-data.js";
import type { Implementations } from "./input/host-files.js";
import type { Source } from "./input/sources.js";

export const ENV_OPTIONS = {
  as: { value: "NAME", help: "the variable that each whole record is; otherwise its keys are the variables" },
  env: { value: "FILE", repeats: true, help: "variables, types, limits and more, in our format or in cel-go's" },
  schema: {
    value: "[NAME=]FILE",
    repeats: true,
    help: "declare the variables from a JSON Schema, OpenAPI or CRD file",
  },
  extension: { value: "NAME", repeats: true, help: "turn on a shipped extension beyond cel-go's, such as kubernetes" },
  functions: {
    value: "FILE",
    repeats: true,
    help: "run this JavaScript module, and use the functions that it exports",
  },
  descriptors: { value: "FILE", repeats: true, help: "protobuf types, as a FileDescriptorSet from buf or protoc" },
  arg: { value: "NAME=TEXT", repeats: true, isPair: true, help: "a string constant, with no quoting to get wrong" },
  argjson: { value: "NAME=JSON", repeats: true, isPair: true, help: "a constant of any type" },
  limit: { value: "NAME=NUMBER", repeats: true, help: "change a limit, such as cost or memory" },
} as const;

export const EXPECT_OPTION = { expect: { value: "TYPE", help: "the type that the result must have" } } as const;

export class Environment {
  env: Env;
  limits: Readonly<Limits> = DEFAULT_LIMITS;
  /** Those that compiled code may call. */
  readonly extensions = new Set<Extension>(CEL_GO_EXTENSIONS);

  constructor(env: Env) {
    this.env = env;
  }

  /** `origin` begins the message of an error. */
  add(options: EnvOptions<string, "bigint">, origin: string): void {
    this.env = blamingUser(`${origin}: `, () => this.env.extend(options));
    this.limits = withLimits(this.limits, options.limits);
    for (const extension of options.extensions ?? []) this.extensions.add(extension);
  }

  /** Refuses a type that the Env does not know. */
  expecting(expect: string | undefined): { expect: string | undefined } {
    if (expect !== undefined) blamingUser("--", () => this.env.check("dyn(0)", { expect }));
    return { expect };
  }
}

function assignments(option: "arg" | "argjson" | "limit", texts: readonly string[] = []): [string, string][] {
  return texts.map((text) => {
    const name = text.slice(0, Math.max(0, text.indexOf("=")));
    if (!isIdentifier(name)) throw new Unusable(`--${option} takes ${ENV_OPTIONS[option].value}, not '${text}'`);
    return [name, text.slice(name.length + 1)];
  });
}

function jsonArgument([name, text]: [string, string]): [string, unknown] {
  const data = ExactData.parse(Buffer.from(text));
  if (data) return [name, data.value];
  const outcome = compile("true").tryEvaluateJson(text, { as: name });
  const reason = outcome.ok ? "invalid JSON" : reworded(outcome.error.summary);
  throw new Unusable(`--argjson ${name}: ${reason}${/^\s*[[{"]/.test(text) ? "" : "; for plain text, use --arg"}`);
}

async function envOfConfig(source: Source, extensions: Extension[], implementations: Implementations): Promise<Env> {
  const { envFromConfig } = await import("../api/policy.js");
  try {
    return blamingUser(`${source.file}: `, () => envFromConfig(source.text, { extensions, implementations }));
  } catch (thrown) {
    if (!(thrown instanceof CelCompileError)) throw thrown;
    throw new Rejected(
      thrown.issues.map((issue) => diagnose(issue, source)),
      Exit.Unusable,
    );
  }
}

/** The Env that all else extends: that of the file in cel-go's format, or else one with all of cel-go's extensions. */
async function baseEnvironment(flags: Flags<typeof ENV_OPTIONS>, configs: readonly Source[]): Promise<Environment> {
  if (configs.length > 1)
    throw new Unusable(
      `${configs[0].file} and ${configs[1].file} are both in cel-go's format; merge them into one file`,
    );
  const extensions = (flags.extension ?? []).map((name) => extensionNamed(name, "--extension"));
  if (flags.descriptors)
    extensions.push(await (await import("./input/host-files.js")).readDescriptors(flags.descriptors));
  const functions = flags.functions ? await (await import("./input/host-files.js")).readFunctions(flags.functions) : {};
  const named = Object.entries(functions).filter(([key]) => !key.includes("("));
  const declared = Object.entries(functions).filter(([key]) => key.includes("("));
  const [config] = configs;
  const environment = new Environment(
    config ? await envOfConfig(config, extensions, Object.fromEntries(named)) : defaultEnv(),
  );
  if (extensions.length > 0) environment.add({ extensions }, "--extension");
  // Only cel-go's format declares functions. Without it, a bare name takes any arguments.
  if (!config) declared.push(...named.map(([name, call]): (typeof named)[0] => [`${name}(...dyn): dyn`, call]));
  if (declared.length > 0) environment.add({ functions: Object.fromEntries(declared) }, "--functions");
  return environment;
}

export async function readEnvironment(flags: Flags<typeof ENV_OPTIONS>): Promise<Environment> {
  if (flags.as?.split(".").every(isIdentifier) === false)
    throw new Unusable(`--as takes the name of a variable, not '${flags.as}'`);
  const files: EnvFile[] = [];
  for (const path of flags.env ?? []) files.push(await (await import("./input/env-file.js")).readEnvFile(path));
  const configs = files.filter(({ options }) => !options).map(({ source }) => source);
  // Extensions and schemas come first, since an Env file may name their types.
  const environment = await baseEnvironment(flags, configs);
  const schemas = flags.schema && (await (await import("./input/schema-file.js")).readSchemas(flags.schema, flags.as));
  for (const { options, file } of schemas ?? []) environment.add(options, file);
  for (const { options = [], source } of files) for (const each of options) environment.add(each, source.file);
  if (flags.arg) environment.add({ constants: Object.fromEntries(assignments("arg", flags.arg)) }, "--arg");
  if (flags.argjson)
    environment.add(
      { constants: Object.fromEntries(assignments("argjson", flags.argjson).map(jsonArgument)) },
      "--argjson",
    );
  for (const [name, text] of assignments("limit", flags.limit)) {
    if (text.trim() === "" || Number.isNaN(Number(text)))
      throw new Unusable(`--limit: limits.${name} must be a number from 0 to Infinity, not '${text}'`);
    environment.add({ limits: { [name]: Number(text) } }, "--limit");
  }
  return environment;
}
