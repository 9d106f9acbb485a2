// What an Env declares, as plain data for references, hover text and completions.
import type { CelType } from "../../../bindings/base/classes.js";
import type { Overload } from "../../../bindings/code/declarations.js";
import { formatSignature } from "../../../bindings/code/type-text.js";
import { DYN, publicType } from "../../../bindings/code/type.js";
import { type Declarations, OWN } from "../../check/declarations.js";
import type { Macro } from "../../syntax/macros.js";
import { IN } from "../../syntax/operators.js";

/** A declared variable or constant. */
export interface VariableInfo {
  name: string;
  kind: "variable" | "constant";
  type: CelType;
  description: string | undefined;
}

/** One signature of a function, a macro or an operator. */
export interface OverloadInfo {
  /** As it is declared: `"contains(this string, string): bool"`, or for a macro `"all(this, x, test)"`. */
  signature: string;
  isMethod: boolean;
  description: string | undefined;
  /** An expression that uses it and is true. */
  example: string | undefined;
  /** The name of the extension that declares it; `undefined` for the Env's own. */
  extension: string | undefined;
}

/** A function, a macro or an operator, with all its overloads. */
export interface FunctionInfo {
  /** With its namespace. An operator goes by its symbol: `+`, `in`, `[]`. */
  name: string;
  kind: "function" | "macro" | "operator";
  /** That of the first overload that has one. */
  description: string | undefined;
  overloads: OverloadInfo[];
}

export const byName = (a: { name: string }, b: { name: string }): number =>
  Number(a.name > b.name) - Number(a.name < b.name);

export function listVariables(declarations: Declarations): VariableInfo[] {
  const { variables, registry, descriptions } = declarations;
  return [...variables.keys(), ...registry.constants.keys()]
    .map((name): VariableInfo => {
      const type = variables.get(name) ?? declarations.value(`.${name}`, { start: 0, end: 0 })?.type ?? DYN;
      const kind = variables.has(name) ? "variable" : "constant";
      return { name, kind, type: publicType(type), description: descriptions.get(name) };
    })
    .sort(byName);
}

export const signatureOf = (declared: Overload | Macro): string =>
  "expand" in declared ? declared.shape : formatSignature(declared);

function overloadInfo(declared: Overload | Macro): OverloadInfo {
  const { isMethod, description, example, origin } = declared;
  const signature = signatureOf(declared);
  return { signature, isMethod, description, example, extension: origin === OWN ? undefined : origin };
}

/** In the order of declaration, without those that only macros call. */
export function callables({ registry, macros }: Declarations): (Overload | Macro)[] {
  const distinct = new Map<string, Macro>();
  for (const macro of macros.all().reverse())
    distinct.set([macro.name, macro.isMethod, macro.count, macro.isVariadic].join(), macro);
  return [...[...registry.functions.values()].flat(), ...distinct.values()].filter(
    ({ name }) => name === IN || !name.includes("@"),
  );
}

export function groupByName(declared: readonly (Overload | Macro)[]): FunctionInfo[] {
  const groups = new Map<string, FunctionInfo>();
  for (const each of declared) {
    const kind = "expand" in each ? "macro" : /^[\w.]+$/.test(each.name) ? "function" : "operator";
    const name = kind === "operator" ? each.name.replace(/[_@]/g, "") : each.name;
    let info = groups.get(`${kind} ${name}`);
    if (!info) groups.set(`${kind} ${name}`, (info = { name, kind, description: undefined, overloads: [] }));
    info.description ??= each.description;
    info.overloads.push(overloadInfo(each));
  }
  return [...groups.values()].sort(byName);
}
