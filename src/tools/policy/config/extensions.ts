// Finds the extensions that an environment file names, at the versions that it names.
import { shown, suggestion } from "../../../check/diagnostics.js";
import type { Extension } from "../../../check/extension.js";
import { bindings } from "../../../library/bindings.js";
import { block } from "../../../library/block.js";
import { comprehensions } from "../../../library/comprehensions.js";
import { encoders } from "../../../library/encoders.js";
import { lists } from "../../../library/lists.js";
import { math } from "../../../library/math.js";
import { network } from "../../../library/network.js";
import { optionals } from "../../../library/optionals.js";
import { regex } from "../../../library/regex.js";
import { sets } from "../../../library/sets.js";
import { strings } from "../../../library/strings.js";
import type { Section } from "../reader.js";

/** cel-go's version of `strings` from which `format` follows the specification, as ours does. */
const STANDARD_FORMAT = 4;
const PROTOS = ["protos", "cel.lib.ext.protos"];

interface Known {
  readonly names: readonly string[];
  readonly extensions: readonly Extension[];
  /** The functions and macros that came later, by the version that brought them. */
  readonly since?: Readonly<Record<number, RegExp>>;
}

const known = (): Known[] => [
  {
    names: ["optional", "cel.lib.optional"],
    extensions: [optionals],
    since: { 1: /^optFlatMap\b/, 2: /^(?:first|last|optional\.unwrap|unwrapOpt)\b/, 3: /^hasValue\b.*,/ },
  },
  { names: ["bindings", "cel.lib.ext.cel.bindings"], extensions: [bindings, block] },
  {
    names: ["encoders", "cel.lib.ext.encoders"],
    extensions: [encoders],
    since: { 1: /^json\./, 2: /^base64\.\w+Url\b/ },
  },
  {
    names: ["lists", "cel.lib.ext.lists"],
    extensions: [lists],
    since: { 1: /^flatten\b/, 2: /^(?:sort|sortBy|lists\.range|reverse|distinct)\b/ },
  },
  {
    names: ["math", "cel.lib.ext.math"],
    extensions: [math],
    since: { 1: /^math\.(?:ceil|floor|round|trunc|abs|sign|is[A-Z]|bit[A-Z])/, 2: /^math\.sqrt\b/ },
  },
  { names: ["network", "cel.lib.ext.network"], extensions: [network] },
  { names: ["regex", "cel.lib.ext.regex"], extensions: [regex] },
  { names: ["sets", "cel.lib.ext.sets"], extensions: [sets] },
  {
    names: ["strings", "cel.lib.ext.strings"],
    extensions: [strings],
    since: { 1: /^(?:format|strings\.quote)\b/, 3: /^reverse\b/ },
  },
  { names: ["two-var-comprehensions", "cel.lib.ext.comprev2"], extensions: [comprehensions] },
];

/** The extension with only the functions and macros that `keeps` takes, by their signatures and shapes. */
export function subsetOf(extension: Extension, keeps: (key: string, isMacro: boolean) => boolean): Extension {
  const filtered = <T>(rows: Readonly<Record<string, T>> = {}, isMacro: boolean): Record<string, T> =>
    Object.fromEntries(Object.entries(rows).filter(([key]) => keeps(key, isMacro)));
  return { ...extension, functions: filtered(extension.functions, false), macros: filtered(extension.macros, true) };
}

/** An extension with no version has all its functions. */
function versionOf(item: Section<"name" | "version">): number {
  const version = item.scalar("version");
  if (!version || version.text === "latest" || version.text === "") return Infinity;
  if (/^\d{1,10}(?:\.0+)?$/.test(version.text)) return Number(version.text);
  item.report(`a version is a whole number or 'latest', not ${shown(version.text)}`, version);
  return Infinity;
}

export interface Extensions {
  readonly extensions: Extension[];
  /** Whether the file asks for a `format` that differs from ours. */
  readonly hasEarlyFormat: boolean;
}

/** `given` are the extensions of the options. The file may name those too. */
export function readExtensions(file: Section, given: readonly Extension[]): Extensions {
  const table = known();
  const versions = new Map<Known, number>();
  for (const item of file.sections("extensions", "an extension", ["name", "version"])) {
    const name = item.required("name");
    const version = versionOf(item);
    if (!name) continue;
    const row = table.find(({ names }) => names.includes(name.text));
    const isProtos = PROTOS.includes(name.text);
    // As in cel-go, the first mention of an extension decides its version.
    if (row) versions.set(row, versions.get(row) ?? version);
    else if (!given.some((extension) => extension?.name === (isProtos ? "protobuf" : name.text))) {
      const names = table.map((each) => each.names[0]);
      const hint = suggestion(name.text, names);
      const remedy = `; pass ${isProtos ? "protobuf(registry)" : "one of that name"} in the option extensions`;
      item.report(`the extension ${shown(name.text)} is not built in${hint.endsWith("?") ? hint : remedy}`, name);
    }
  }
  const extensions = [...versions].flatMap(([row, version]) => {
    const later = Object.entries(row.since ?? {}).flatMap(([since, names]) => (Number(since) > version ? [names] : []));
    if (later.length === 0) return row.extensions;
    return row.extensions.map((extension) => subsetOf(extension, (key) => !later.some((names) => names.test(key))));
  });
  const isEarly = ([row, version]: [Known, number]): boolean =>
    row.extensions[0] === strings && version < STANDARD_FORMAT;
  return { extensions, hasEarlyFormat: [...versions].some(isEarly) };
}
