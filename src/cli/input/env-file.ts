// Reads an Env file: the options of `Env`, or cel-go's environment format.
import { type Node, isMap, isScalar } from "yaml";
import { describe } from "../../../bindings/base/describe.js";
import type { EnvOptions } from "../../api/env-options.js";
import { suggestion } from "../../check/diagnostics.js";
import { isGoConfig } from "../../tools/policy/recognise.js";
import { extensionNamed } from "../extensions.js";
import { Unusable } from "../failure.js";
import { nameOf, readText } from "./files.js";
import { isFields } from "./record.js";
import { ENV_FILE_KEYS, type SettingsDocument, settingsIn } from "./settings-file.js";
import { type Source, sourceOfFile } from "./sources.js";

export interface EnvFile {
  readonly source: Source;
  /** Of each document. `undefined` if the file is in cel-go's format. */
  readonly options: readonly EnvOptions<string, "bigint">[] | undefined;
}

/** The library would say that `"1000"` is not a number, and show it without its quotes. */
function checkLimits({ yaml, root }: SettingsDocument): void {
  const limits = isMap(root) ? root.get("limits", true) : undefined;
  for (const pair of isMap(limits) ? limits.items : []) {
    const { value: node } = pair;
    if (!isScalar(node) || typeof node.value !== "string") continue;
    const isNumber = node.value.trim() !== "" && Number.isFinite(Number(node.value));
    const remedy = isNumber ? "remove the quotes" : "write digits only, or .inf in YAML for no limit";
    const name = yaml.keyOf(pair, limits as Node);
    yaml.fail(node, `limits.${name} must be a number, but ${describe(node.value)} is a string; ${remedy}`);
  }
}

function optionsOf(document: SettingsDocument): EnvOptions<string, "bigint"> {
  const { value, yaml } = document;
  const origin = yaml.file;
  const keys = `its keys are ${ENV_FILE_KEYS.join(", ")}`;
  if (!isFields(value)) throw new Unusable(`${origin}: an Env is a map, not ${describe(value)}; ${keys}`);
  const entries = Object.entries(value).filter(([, member]) => member !== null);
  for (const [key] of entries)
    if (!ENV_FILE_KEYS.includes(key))
      throw new Unusable(
        `${origin}: an Env has no key ${describe(key)}${suggestion(key, ENV_FILE_KEYS) || `; ${keys}`}`,
      );
  const { extensions = [], ...rest } = Object.fromEntries(entries);
  if (!isFields(rest.limits ?? {})) throw new Unusable(`${origin}: limits is a map from name to number`);
  checkLimits(document);
  return { ...rest, extensions: [extensions].flat().map((name) => extensionNamed(name, origin)) };
}

export async function readEnvFile(path: string): Promise<EnvFile> {
  const text = await readText(path);
  const documents = settingsIn(text, path);
  // Taken as no declarations, it would let every misspelt name pass.
  if (documents.length === 0) throw new Unusable(`${nameOf(path)} is empty`);
  const isConfig = documents.some(({ value }) => isGoConfig(value));
  return { source: sourceOfFile(text, path), options: isConfig ? undefined : documents.map(optionsOf) };
}
