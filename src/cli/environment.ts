// The Env that the options describe.
import { describe, isIdentifier } from "../../bindings/base/describe.js";
import { DEFAULT_LIMITS, type Limits, withLimits } from "../../bindings/base/limits.js";
import type { EnvOptions } from "../api/env-options.js";
import type { Env } from "../api/env.js";
import { defaultEnv } from "../api/shortcuts.js";
import { suggestion } from "../check/diagnostics.js";
import type { Extension } from "../check/extension.js";
import { CEL_GO_EXTENSIONS } from "../library/cel-go.js";
import type { Flags } from "./command.js";
import { Unusable, blamingUser } from "./failure.js";
import { nameOf, readText } from "./input/files.js";
import { isFields } from "./input/record.js";
import * as shipped from "../api/ext.js";

/** By the name that `cel-wasm/ext` exports. */
export const SHIPPED_EXTENSIONS: ReadonlyMap<string, Extension> = new Map(Object.entries(shipped));

const FILE_KEYS = ["variables", "types", "constants", "container", "numbers", "limits", "extensions", "exclude"];

export const ENV_OPTIONS = {
  env: { value: "FILE", repeats: true, help: "variables, types, constants, limits and more, in JSON or YAML" },
  extension: { value: "NAME", repeats: true, help: "turn on a shipped extension beyond cel-go's, such as kubernetes" },
  arg: { value: "NAME=TEXT", repeats: true, help: "a string constant, with no quoting to get wrong" },
  limit: { value: "NAME=NUMBER", repeats: true, help: "change a limit, such as cost or memory" },
} as const;

export const EXPECT_OPTION = { expect: { value: "TYPE", help: "the type that the result must have" } } as const;

export class Environment {
  env: Env = defaultEnv();
  limits: Readonly<Limits> = DEFAULT_LIMITS;
  readonly extensions = new Set<Extension>(CEL_GO_EXTENSIONS);
  /** The names that the user declared. */
  readonly variables = new Set<string>();
  readonly constants = new Set<string>();

  /** `origin` begins the message of an error. */
  add(options: EnvOptions<string, "bigint">, origin: string): void {
    this.env = blamingUser(`${origin}: `, () => this.env.extend(options));
    this.limits = withLimits(this.limits, options.limits);
    for (const extension of options.extensions ?? []) this.extensions.add(extension);
    for (const name of Object.keys(options.variables ?? {})) this.variables.add(name);
    for (const name of Object.keys(options.constants ?? {})) this.constants.add(name);
  }

  /** Refuses a type that the Env does not know. */
  expecting(expect: string | undefined): { expect: string | undefined } {
    if (expect !== undefined) blamingUser("--", () => this.env.check("dyn(0)", { expect }));
    return { expect };
  }
}

function extensionNamed(name: unknown, origin: string): Extension {
  const extension = SHIPPED_EXTENSIONS.get(name as string);
  if (extension) return extension;
  const names = [...SHIPPED_EXTENSIONS.keys()];
  const advice = suggestion(String(name), names) || `; there are ${names.join(", ")}`;
  throw new Unusable(`${origin}: there is no extension ${describe(name)}${advice}`);
}

function optionsOf(document: unknown, origin: string): EnvOptions<string, "bigint"> {
  const keys = `its keys are ${FILE_KEYS.join(", ")}`;
  if (!isFields(document)) throw new Unusable(`${origin}: an Env is a map, not ${describe(document)}; ${keys}`);
  const entries = Object.entries(document).filter(([, value]) => value !== null);
  for (const [key] of entries)
    if (!FILE_KEYS.includes(key))
      throw new Unusable(`${origin}: an Env has no key ${describe(key)}${suggestion(key, FILE_KEYS) || `; ${keys}`}`);
  const { extensions = [], ...rest } = Object.fromEntries(entries);
  if (!isFields(rest.limits ?? {})) throw new Unusable(`${origin}: limits is a map from name to number`);
  return { ...rest, extensions: [extensions].flat().map((name) => extensionNamed(name, origin)) };
}

function assignments(option: "arg" | "limit", texts: readonly string[] = []): [string, string][] {
  return texts.map((text) => {
    const name = text.slice(0, Math.max(0, text.indexOf("=")));
    if (!isIdentifier(name)) throw new Unusable(`--${option} takes ${ENV_OPTIONS[option].value}, not '${text}'`);
    return [name, text.slice(name.length + 1)];
  });
}

export async function readEnvironment(flags: Flags<typeof ENV_OPTIONS>): Promise<Environment> {
  const environment = new Environment();
  // First, since a file may name their types.
  const extensions = flags.extension?.map((name) => extensionNamed(name, "--extension"));
  if (extensions) environment.add({ extensions }, "--extension");
  for (const path of flags.env ?? []) {
    const { settingsIn } = await import("./input/settings-file.js");
    const documents = settingsIn(await readText(path), path);
    // Taken as no declarations, it would let every misspelt name pass.
    if (documents.length === 0) throw new Unusable(`${nameOf(path)} is empty`);
    for (const { value } of documents) environment.add(optionsOf(value, nameOf(path)), nameOf(path));
  }
  if (flags.arg) environment.add({ constants: Object.fromEntries(assignments("arg", flags.arg)) }, "--arg");
  for (const [name, text] of assignments("limit", flags.limit)) {
    const isNumber = text.trim() !== "" && !Number.isNaN(Number(text));
    environment.add({ limits: { [name]: isNumber ? Number(text) : `'${text}'` } }, "--limit");
  }
  return environment;
}
