// Gathers the types, functions and constants of some libraries. Both an Env and `load` link against this.
import { describe } from "../base/describe.js";
import { CelEvalError } from "../base/errors.js";
import { ownOption } from "../base/options.js";
import type { Call, Library, Overload } from "./declarations.js";
import { FunctionTable, createOverload } from "./function-table.js";
import { TypeRegistry } from "./type-registry.js";
import { DYN, STRING, type Type, mapOf } from "./type.js";

/** Ids of the functions that stand for message literals, and for constants that bytecode cannot hold. */
const NEW = "@new:";
const CONSTANT = "@constant:";
/** The id of the function that gives a variable if the activation has it, and else its second argument. */
export const IF_SET_ID = "@ifSet";
export const builderId = (typeName: string): string => NEW + typeName;
export const constantId = (name: string): string => CONSTANT + name;

/** Each library once, after what it requires. */
export function inDependencyOrder<T extends Library>(libraries: readonly T[]): T[] {
  const ordered: T[] = [];
  const seen = new Set<Library>();
  function visit(library: T): void {
    if (typeof library?.name !== "string" || typeof library !== "object") {
      throw new TypeError(`An extension is an object with a name, not ${describe(library)}`);
    }
    if (seen.has(library)) return;
    seen.add(library);
    for (const required of ownOption(library, "requires") ?? []) visit(required as T);
    ordered.push(library);
  }
  libraries.forEach(visit);
  return ordered;
}

export class Registry {
  readonly types: TypeRegistry;
  readonly functions: FunctionTable;
  readonly variables = new Map<string, Type>();
  readonly constants = new Map<string, unknown>();
  /** The overloads that no library declares, by id. */
  private readonly made = new Map<string, Overload>();

  /** The libraries are in dependency order. */
  constructor(libraries: readonly Library[], nullsAreAbsent = false) {
    this.types = new TypeRegistry(libraries, nullsAreAbsent);
    this.functions = new FunctionTable(libraries, this.types.named);
    for (const library of libraries) {
      for (const [name, spec] of Object.entries(ownOption(library, "variables") ?? {}))
        this.variables.set(name, this.types.resolveInput(spec, `Variable ${name}`));
      for (const [name, value] of Object.entries(ownOption(library, "constants") ?? {}))
        this.constants.set(name, value);
    }
  }

  overload(id: string): Overload | undefined {
    const known = this.made.get(id) ?? this.functions.withId(id);
    if (known) return known;
    const made = this.make(id);
    if (made) this.made.set(id, made);
    return made;
  }

  private make(id: string): Overload | undefined {
    if (id.startsWith(NEW)) return this.builderOverload(id);
    if (id.startsWith(CONSTANT)) return this.constantOverload(id);
    return id === IF_SET_ID ? ifSetOverload() : undefined;
  }

  private builderOverload(id: string): Overload | undefined {
    const name = id.slice(NEW.length);
    const builder = this.types.builder(name);
    if (!builder) return undefined;
    return madeOverload(id, name, [mapOf(STRING, DYN)], builder.result, function (fields: Map<string, unknown>) {
      return builder.create.call(this, fields);
    });
  }

  private constantOverload(id: string): Overload | undefined {
    const name = id.slice(CONSTANT.length);
    const constant = this.constants.has(name)
      ? { type: DYN, value: this.constants.get(name) }
      : this.types.constant(name);
    return constant && madeOverload(id, name, [], constant.type, () => constant.value);
  }
}

function ifSetOverload(): Overload {
  const signature = {
    name: IF_SET_ID,
    isMethod: false,
    typeParameters: [],
    params: [DYN, DYN],
    rest: undefined,
    result: DYN,
  };
  const impl = (variable: unknown, otherwise: unknown): unknown =>
    variable instanceof CelEvalError && variable.code === "no_such_variable" ? otherwise : variable;
  return createOverload(signature, IF_SET_ID, { id: IF_SET_ID, impl, pure: true, exact: true, nonStrict: true });
}

function madeOverload(
  id: string,
  name: string,
  params: Type[],
  result: Type,
  impl: (this: Call, fields: Map<string, unknown>) => unknown,
): Overload {
  const signature = { name, isMethod: false, typeParameters: [], params, rest: undefined, result };
  return createOverload(signature, name, { id, impl, pure: true, exact: true });
}
