// Reads the variables, the context variable and the functions of an environment file.
import { describe, messageOf } from "../../../../bindings/base/describe.js";
import type { Span } from "../../../../bindings/base/source.js";
import type { FunctionDeclaration, Implementation, TypeSpec } from "../../../../bindings/code/declarations.js";
import { formatCall, parseSignature } from "../../../../bindings/code/type-text.js";
import { DYN, type Type, fieldType, formatType, instantiate } from "../../../../bindings/code/type.js";
import type { Declarations } from "../../../check/declarations.js";
import { shown } from "../../../check/diagnostics.js";
import { fieldNames } from "../../../check/names.js";
import { QUALIFIED_NAME, type Section } from "../reader.js";
import { TYPE_KEYS, TypeReader } from "./types.js";

/** By overload id, or else by the name of the function. */
export type Implementations = { readonly [idOrName: string]: Implementation | FunctionDeclaration };

export const FUNCTION_KEYS = ["name", "overloads", "description"] as const;
export const OVERLOAD_KEYS = ["id", "return", "args", "target", "description", "examples"] as const;

export interface Variables {
  readonly variables: Record<string, TypeSpec>;
  readonly descriptions: Record<string, string>;
  /** The type whose fields are variables. */
  readonly contextType: string | undefined;
}

/** A record that was declared in place has no type string. */
function specOf(type: Type): TypeSpec {
  if (type.name !== "") return formatType(type);
  return Object.fromEntries([...(type.fields ?? [])].map(([name, field]) => [name, specOf(field)]));
}

/** `host` has what the options declare, which wins over the file. */
export function readVariables(file: Section, host: Declarations): Variables {
  const { types } = host.registry;
  const variables = new Map<string, TypeSpec>();
  const descriptions = new Map<string, string>();

  function declare(name: string, type: TypeSpec, span: Span): void {
    if ((variables.get(name) ?? type) !== type) file.report(`${shown(name)} is declared twice, with two types`, span);
    if (!host.variables.has(name) && !host.registry.constants.has(name)) variables.set(name, type);
  }

  const context = file.section("context_variable", ["type_name", "type"]);
  const written = context && (context.scalar("type") ?? context.required("type_name"));
  const contextType = written && new TypeReader(file, types).named(written.text, [], written);
  if (written && contextType) {
    const type = types.resolve(contextType, "context_variable");
    const isReported = contextType === "dyn" && written.text !== "dyn";
    if (!type.host?.message && !type.fields && !isReported)
      file.report(`the context variable is a message, which ${shown(written.text)} is not`, written);
    for (const name of fieldNames(type)) declare(name, specOf(fieldType(type, name) ?? DYN), written);
  }

  for (const variable of file.sections("variables", "a variable", ["name", "type", ...TYPE_KEYS, "description"])) {
    const name = variable.required("name");
    if (!name) continue;
    const reader = new TypeReader(variable, types);
    const type = variable.value("type");
    if (type && (variable.value("type_name") ?? variable.value("params")))
      variable.report("a variable has 'type', or 'type_name' and 'params', but not both");
    const text = type ? reader.read(type) : reader.fromKeys(variable);
    if (!QUALIFIED_NAME.test(name.text)) variable.report(`${shown(name.text)} cannot be the name of a variable`, name);
    try {
      declare(
        name.text,
        formatType(instantiate(types.resolve(text, name.text, [...reader.parameters.values()]))),
        name,
      );
    } catch (thrown) {
      variable.report(messageOf(thrown), name);
    }
    const description = variable.scalar("description");
    if (description) descriptions.set(name.text, description.text.trim());
  }
  return { variables: Object.fromEntries(variables), descriptions: Object.fromEntries(descriptions), contextType };
}

function signatureOf(name: string, overload: Section<(typeof OVERLOAD_KEYS)[number]>, host: Declarations): string {
  const reader = new TypeReader(overload, host.registry.types);
  const target = overload.value("target");
  const params = [
    ...(target ? [`this ${reader.read(target)}`] : []),
    ...overload.list("args").map((arg) => reader.read(arg)),
  ];
  const returned = overload.value("return") ?? overload.reportMissing("'return'");
  const result = returned ? reader.read(returned) : "dyn";
  const generics = reader.parameters.size > 0 ? `<${[...reader.parameters.values()].join(", ")}>` : "";
  return `${name}${generics}(${params.join(", ")}): ${result}`;
}

function implementationOf(implementations: Implementations, id: string, name: string): FunctionDeclaration | undefined {
  const key = [id, name].find((each) => Object.hasOwn(implementations, each));
  if (key === undefined) return undefined;
  const given = implementations[key];
  if (typeof given === "function") return { impl: given };
  if (typeof given?.impl === "function") return given;
  throw new TypeError(`The implementation of "${key}" must be a function, not ${describe(given)}`);
}

function missing(id: string, name: string): FunctionDeclaration {
  function impl(): never {
    throw new Error(`it has no implementation; give envFromConfig one for ${shown(id)} or ${shown(name)}`);
  }
  return { impl };
}

/** By signature. An overload that `host` has already, as from an extension, keeps its implementation. */
export function readFunctions(
  file: Section,
  host: Declarations,
  implementations: Implementations,
): Record<string, FunctionDeclaration> {
  const functions = new Map<string, FunctionDeclaration>();
  const ids = new Map<string, string>();
  for (const declared of file.sections("functions", "a function", FUNCTION_KEYS)) {
    const name = declared.required("name");
    const overloads = declared.sections("overloads", "an overload", OVERLOAD_KEYS);
    if (overloads.length === 0) declared.reportMissing("'overloads'");
    for (const overload of overloads) {
      const id = overload.required("id");
      if (!name || !id) continue;
      const signature = signatureOf(name.text, overload, host);
      const shape = shapeOf(signature, name.text, host);
      if (shape === undefined) declared.report(`${shown(name.text)} cannot be the name of this function`, name);
      else if (!ids.has(shape)) {
        ids.set(shape, id.text);
        const given = implementationOf(implementations, id.text, name.text);
        if (!given && host.registry.functions.get(name.text)?.some((other) => other.shape === shape)) continue;
        const description = (overload.scalar("description") ?? declared.scalar("description"))?.text.trim();
        functions.set(signature, { description, ...(given ?? missing(id.text, name.text)) });
      } else if (ids.get(shape) !== id.text)
        overload.report(`no call can tell this overload from ${shown(ids.get(shape) as string)}`, id);
    }
  }
  return Object.fromEntries(functions);
}

/** What two overloads that no call can tell apart have in common. `undefined` if the signature is not of this name. */
function shapeOf(signature: string, name: string, host: Declarations): string | undefined {
  try {
    const parsed = parseSignature(signature, host.registry.types.named);
    return parsed.name === name
      ? formatCall({ ...parsed, params: parsed.params.map((param) => instantiate(param)) })
      : undefined;
  } catch (thrown) {
    if (thrown instanceof TypeError) return undefined;
    throw thrown;
  }
}
