// The wording of what the checker finds, with the hints that help most.
import { Kind } from "../../assembly/shared/layout.js";
import { shorten } from "../../bindings/base/describe.js";
import type { IssueCode } from "../../bindings/base/errors.js";
import { NULL_FALLBACK_HINT } from "../../bindings/base/hints.js";
import { printable } from "../../bindings/base/source.js";
import type { Overload } from "../../bindings/code/declarations.js";
import { type Type, formatType } from "../../bindings/code/type.js";
import { displayName } from "../../bindings/internal.js";
import { IN, INDEX } from "../syntax/operators.js";
import { isNumber } from "./assignability.js";
import type { Declarations } from "./declarations.js";
import { EXTENSION_INDEX } from "./extension-index.js";

export type Finding = readonly [code: IssueCode, summary: string];

const MAX_OFFERS = 16;
const LONGEST_SUGGESTED = 100;

/** What people who know other languages write. */
const HABITS = new Map([
  ["length", "size(x)"],
  ["len", "size(x)"],
  ["includes", "x in list, or text.contains(part)"],
  ["some", "list.exists(x, test)"],
  ["every", "list.all(x, test)"],
  ["undefined", "has(a.b)"],
  ["not", "!x"],
  ["None", "null"],
  ["nil", "null"],
  ["typeof", "type(x)"],
  ["any", "list.exists(x, test)"],
]);

/** JavaScript's global functions. The others of `Math` have the same name in the math extension, if it has them. */
const JAVASCRIPT_FUNCTIONS = new Map([
  ["Math.max", "math.greatest(a, b)"],
  ["Math.min", "math.least(a, b)"],
  ["math.max", "math.greatest(a, b)"],
  ["math.min", "math.least(a, b)"],
  ["Object.keys", "m.map(key, key)"],
  ["Array.isArray", "type(x) == list"],
  ["JSON.stringify", "json.encode(x)"],
  ["Date.parse", "timestamp(text)"],
  ["Date.now", "a variable that holds the time"],
]);

export const shown = (name: string): string => `'${printable(shorten(name))}'`;
export const shownType = (type: Type): string => shorten(formatType(type), 200);

/** The edits that turn one name into the other, a swap of neighbours counting as one. Gives up at `most`. */
function distance(a: string, b: string, most: number): number {
  let shared = 0;
  while (shared < a.length && a[shared] === b[shared]) shared++;
  [a, b] = [a.slice(shared), b.slice(shared)];
  let before: number[] = [];
  let above = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + Number(a[i - 1] !== b[j - 1]));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1])
        row[j] = Math.min(row[j], before[j - 2] + 1);
    }
    if (Math.min(...row) >= most) return most;
    before = above;
    above = row;
  }
  return above[b.length];
}

/** The end of a sentence, or nothing. */
export function suggestion(name: string, candidates: Iterable<string>): string {
  let best: string | undefined;
  let least = name.length > LONGEST_SUGGESTED ? 0 : Math.min(Math.floor(name.length / 3), 3) + 1;
  for (const candidate of candidates) {
    if (candidate === name || Math.abs(candidate.length - name.length) >= least || /[@#]/.test(candidate)) continue;
    const edits = distance(name.toLowerCase(), candidate.toLowerCase(), least);
    if (edits < least) [best, least] = [candidate, edits];
  }
  if (best !== undefined) return `; did you mean ${shown(best)}?`;
  return HABITS.has(name) ? `; CEL writes ${HABITS.get(name)}` : "";
}

export function missingExtension(what: string, extension: string): Finding {
  const entry = extension === "protobuf" ? "cel-wasm/protobuf" : "cel-wasm/ext";
  return [
    "missing_extension",
    `${what} needs the ${extension} extension; add it to the Env's extensions, from "${entry}"`,
  ];
}

/** The extension that is off and has a function of one of these names, and that name. */
function providerOf(
  names: readonly string[],
  declarations: Declarations,
): [name: string, extension: string] | undefined {
  for (const name of names) {
    for (const [extension, provided] of Object.entries(EXTENSION_INDEX)) {
      if (!declarations.extensionNames.has(extension) && provided.split(" ").includes(name))
        return [name.replace(/^\./, ""), extension];
    }
  }
  return undefined;
}

function javaScriptFunction(qualified: string, declarations: Declarations): Finding | undefined {
  const inMath = qualified.replace(/^Math\./, "math.");
  const isInMath = inMath !== qualified && EXTENSION_INDEX.math.split(" ").includes(inMath);
  const written = JAVASCRIPT_FUNCTIONS.get(qualified) ?? (isInMath ? `${inMath}(x)` : undefined);
  if (written === undefined) return undefined;
  const extension = providerOf([written.split("(")[0]], declarations)?.[1];
  const needs = extension ? `, with the ${extension} extension` : "";
  return ["undeclared_reference", `unknown function ${shown(qualified)}; CEL writes ${written}${needs}`];
}

/** `sets.contains(a, b)` reads as a method of a variable, while the extension that has it is off. */
export function missingNamespace(qualified: string, declarations: Declarations): Finding | undefined {
  const provider = qualified.includes(".") ? providerOf([qualified], declarations) : undefined;
  return provider ? missingExtension(shown(provider[0]), provider[1]) : javaScriptFunction(qualified, declarations);
}

export interface CallSite {
  readonly name: string;
  /** With what stands before the dot, if that is a name. */
  readonly qualified: string | undefined;
  readonly isMethod: boolean;
  /** With the receiver. */
  readonly count: number;
}

export function unknownFunction({ name, qualified, isMethod, count }: CallSite, declarations: Declarations): Finding {
  const excluded = [qualified, name].find((written) => written !== undefined && declarations.excluded.has(written));
  if (excluded !== undefined) return ["undeclared_reference", `${displayName(excluded)} is left out of this Env`];
  const borrowed = qualified && javaScriptFunction(qualified, declarations);
  if (borrowed) return borrowed;
  const macros = declarations.macros
    .named(name)
    .filter((macro) => macro.isMethod === isMethod || macro.name === qualified);
  const provider = providerOf([qualified ?? "", isMethod ? `.${name}` : name], declarations);
  // The two-variable comprehensions share their names with the standard ones.
  if (provider && (macros.length === 0 || count === 4)) return missingExtension(shown(provider[0]), provider[1]);
  if (macros.length > 0) {
    const shapes = macros.map(({ shape }) => shape.replace(/^(\w+)\(this,? ?/, "value.$1(")).reverse();
    return ["invalid_macro", `the macro ${name} is written ${shapes.join(" or ")}`];
  }
  const known = [...declarations.registry.functions.keys(), ...declarations.macros.all().map((macro) => macro.name)];
  const isNamespaced =
    qualified !== undefined && known.some((other) => other.startsWith(qualified.slice(0, -name.length)));
  const written = isNamespaced ? qualified : name;
  return ["undeclared_reference", `unknown function ${shown(written)}${suggestion(written, known)}`];
}

function argumentList(name: string, isMethod: boolean, types: readonly string[]): string {
  if (isMethod) return `${types[0]}.${name}(${types.slice(1).join(", ")})`;
  return `${displayName(name) === name ? name : ""}(${types.join(", ")})`;
}

/** By the short names that a type string may use too. */
const briefType = (type: Type): string =>
  shownType(type).replace(/google\.protobuf\.(Timestamp|Duration)\b/g, (_, name: string) => name.toLowerCase());

/** What to write in place of an operator whose operands do not go together. */
function remedy(name: string, [left, right]: readonly Type[]): string | undefined {
  const has = (kind: Kind): boolean => left.kind === kind || right.kind === kind;
  if (name === INDEX) return left.host?.message || left.kind === Kind.Record ? "select a field with a dot" : undefined;
  if (name === IN) return right.kind === Kind.String ? "to search a string, write text.contains(part)" : undefined;
  if (isNumber(left) && isNumber(right) && left.kind !== right.kind)
    return `convert one side, as in ${has(Kind.Double) ? "double" : "int"}(x)`;
  if (has(Kind.String) && has(Kind.Timestamp)) return "convert the string with timestamp(x) or duration(x)";
  if (has(Kind.String) && has(Kind.Duration)) return "convert the string with duration(x)";
  if (name === "_+_" && has(Kind.String)) return "convert the other side with string(x)";
  if (name !== "_==_" && name !== "_!=_") return undefined;
  if (!has(Kind.Null)) return "both sides must have one type";
  const other = left.kind === Kind.Null ? right : left;
  const nullable = other.name === "" ? "under `types`" : `as "${briefType(other)}?"`;
  return `that value is never null; if it can be, declare it ${nullable}; to test for a missing key, write has(a.b)`;
}

export function noOverload(
  name: string,
  isMethod: boolean,
  args: readonly Type[],
  overloads: readonly Overload[],
  declarations: Declarations,
): Finding {
  const offers = overloads
    .filter(({ host }) => !host?.takes)
    .slice(0, MAX_OFFERS)
    .map(({ isMethod, params, rest }) =>
      argumentList(name, isMethod, [...params.map(briefType), ...(rest ? [`...${briefType(rest)}`] : [])]),
    );
  if (overloads.length > MAX_OFFERS) offers.push("…");
  const given = shorten(argumentList(name, isMethod, args.slice(0, 20).map(briefType)), 500);
  const takes = offers.length > 0 ? `; it takes ${offers.join(", ")}` : "";
  const summary = `no overload of ${displayName(name)} for ${given}${takes}`;
  if (isMethod && args[0].nonNull && overloads.every(({ params }) => params.at(0)?.kind === Kind.Optional))
    return ["no_such_overload", `${summary}${NULL_FALLBACK_HINT}, or declare it as an optional_type`];
  const provider = providerOf([isMethod ? `.${name}` : name], declarations);
  const isBinary = displayName(name) !== name && args.length === 2;
  const hint = provider ? `the ${provider[1]} extension has more` : isBinary ? remedy(name, args) : undefined;
  return ["no_such_overload", hint ? `${summary}; ${hint}` : summary];
}
