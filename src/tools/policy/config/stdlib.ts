// Makes the subset of the standard library that an environment file asks for.
import type { FunctionDeclaration } from "../../../../bindings/code/declarations.js";
import { type Signature, parseSignature } from "../../../../bindings/code/type-text.js";
import { isNumber, isOpen } from "../../../check/assignability.js";
import { shown, suggestion } from "../../../check/diagnostics.js";
import type { Extension } from "../../../check/extension.js";
import { re2 } from "../../../library/re2.js";
import { standard } from "../../../library/standard.js";
import type { Section } from "../reader.js";
import { FUNCTION_KEYS, OVERLOAD_KEYS } from "./declarations.js";
import { subsetOf } from "./extensions.js";
import { SOLE_IDS, overloadIdOf } from "./overload-ids.js";

const KEYS = [
  "include_functions",
  "exclude_functions",
  "include_macros",
  "exclude_macros",
  "disable_macros",
  "disabled",
];
/** The operators that the checker knows without a declaration. */
const CONTROL = ["_&&_", "_||_", "_?_:_"];
/** What cel-go declares for its own macros, or has deprecated. No expression here can call these. */
const GO_ONLY_FUNCTIONS = ["@not_strictly_false", "__not_strictly_false__", "in", "_in_"];
const GO_ONLY_IDS = ["int64_to_duration", "duration_to_int64"];

export interface Subset {
  /** What takes the place of the standard library. */
  readonly library: Extension;
  /** The functions, macros and operators of which nothing is left. */
  readonly absent: ReadonlySet<string>;
}

interface Row {
  readonly key: string;
  readonly id: string;
  readonly signature: Signature;
}

const macroName = (shape: string): string => shape.split("(", 1)[0];

/** Which of a pair of keys the file has: `include_macros` or `exclude_macros`. */
function listKey(stdlib: Section, noun: string): { key: string; includes: boolean } {
  const includes = stdlib.list(`include_${noun}`).length > 0;
  if (includes && stdlib.list(`exclude_${noun}`).length > 0)
    stdlib.report(`'stdlib' has include_${noun} or exclude_${noun}, not both`, stdlib.entry(`exclude_${noun}`)?.key);
  return { key: `${includes ? "include" : "exclude"}_${noun}`, includes };
}

function readMacros(stdlib: Section): (name: string) => boolean {
  const all = Object.keys(standard.macros ?? {}).map(macroName);
  const { key, includes } = listKey(stdlib, "macros");
  const listed = stdlib.scalars(key);
  for (const name of listed.filter(({ text }) => !all.includes(text)))
    stdlib.report(`the standard library has no macro ${shown(name.text)}${suggestion(name.text, all)}`, name);
  const isOff = stdlib.flag("disabled") || stdlib.flag("disable_macros");
  // The two spellings are one macro, so that leaving out one does not leave the other.
  const same = (name: string): string => name.replace("existsOne", "exists_one");
  return (name) => !isOff && listed.some(({ text }) => same(text) === same(name)) === includes;
}

function readFunctions(stdlib: Section, rows: readonly Row[]): (id: string) => boolean {
  const { key, includes } = listKey(stdlib, "functions");
  const all = [...new Set([...rows.map(({ signature }) => signature.name), ...CONTROL])];
  const listed = new Set<string>();
  for (const item of stdlib.sections(key, "a function", FUNCTION_KEYS)) {
    const name = item.required("name");
    if (!name || GO_ONLY_FUNCTIONS.includes(name.text)) continue;
    if (!all.includes(name.text)) {
      item.report(`the standard library has no function ${shown(name.text)}${suggestion(name.text, all)}`, name);
      continue;
    }
    const ids = CONTROL.includes(name.text)
      ? [SOLE_IDS[name.text]]
      : rows.flatMap(({ id, signature }) => (signature.name === name.text ? [id] : []));
    const overloads = item.sections("overloads", "an overload", OVERLOAD_KEYS);
    if (overloads.length === 0) for (const id of ids) listed.add(id);
    for (const id of overloads.flatMap((overload) => overload.required("id") ?? [])) {
      if (ids.includes(id.text)) listed.add(id.text);
      else if (!GO_ONLY_IDS.includes(id.text))
        item.report(`${shown(name.text)} has no overload ${shown(id.text)}; it has ${ids.join(", ")}`, id);
    }
  }
  const isOff = stdlib.flag("disabled");
  return (id) => !isOff && listed.has(id) === includes;
}

const isCrossTypeComparison = ({ name, params }: Signature): boolean =>
  /^_[<>]/.test(name) && params.every(isNumber) && params[0] !== params[1];

/**
 * One built-in serves all the overloads of a conversion or a getter, so a dyn argument could still reach one that is
 * left out. This overload takes that call, and fails. cel-go leaves its operators and `size` open in the same way.
 */
function guardsFor(dropped: readonly Row[], kept: readonly Row[]): Record<string, FunctionDeclaration> {
  const isAlike = (a: Signature, b: Signature): boolean =>
    a.name === b.name && a.isMethod === b.isMethod && a.params.length === b.params.length;
  const reachable = dropped.filter(
    ({ signature }) => /^(?!size)[a-z]/.test(signature.name) && kept.some((row) => isAlike(row.signature, signature)),
  );
  return Object.fromEntries(
    reachable.map(({ key, id }) => {
      function impl(): never {
        throw new Error(`the overload ${id} is left out of this Env`);
      }
      return [key, { impl, takes: (args) => args.some(isOpen) }];
    }),
  );
}

/** `undefined` if the whole library is wanted. */
export function readSubset(file: Section, comparesAcrossTypes: boolean): Subset | undefined {
  const stdlib = file.section("stdlib", KEYS);
  if (!stdlib && comparesAcrossTypes) return undefined;
  const rows = Object.keys({ ...standard.functions, ...re2.functions }).map((key): Row => {
    const signature = parseSignature(key, () => undefined);
    return { key, id: overloadIdOf(signature), signature };
  });
  const hasMacro = stdlib ? readMacros(stdlib) : () => true;
  const hasOverload = stdlib ? readFunctions(stdlib, rows) : () => true;
  const kept = rows.filter(
    ({ id, signature }) => hasOverload(id) && (comparesAcrossTypes || !isCrossTypeComparison(signature)),
  );
  const dropped = rows.filter((row) => !kept.includes(row));
  const keeps = (key: string, isMacro: boolean): boolean =>
    isMacro ? hasMacro(macroName(key)) : kept.some((row) => row.key === key);
  const subset = subsetOf(standard, keeps);
  const absent = [
    ...dropped
      .map(({ signature }) => signature.name)
      .filter((name) => !kept.some((row) => row.signature.name === name)),
    ...CONTROL.filter((name) => !hasOverload(SOLE_IDS[name])),
    ...Object.keys(standard.macros ?? {})
      .map(macroName)
      .filter((name) => !hasMacro(name)),
  ];
  return {
    library: {
      ...subset,
      requires: [subsetOf(re2, keeps)],
      functions: { ...subset.functions, ...guardsFor(dropped, kept) },
    },
    absent: new Set(absent),
  };
}
