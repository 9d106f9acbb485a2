// Gathers the types, functions and constants of some libraries. Both an Env and `load` link against this.
import { describe } from "../base/describe.js";
import { CelEvalError } from "../base/errors.js";
import { ownOption } from "../base/options.js";
import type { BuiltinDeclaration, Call, FunctionDeclaration, Functions, Library, Overload } from "./declarations.js";
import { TypeRegistry } from "./type-registry.js";
import { type Signature, formatCall, parseSignature } from "./type-text.js";
import { DYN, STRING, type Type, instantiate, mapOf } from "./type.js";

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

function createOverload(signature: Signature, origin: string, row: FunctionDeclaration | BuiltinDeclaration): Overload {
  const host = "impl" in row ? row : undefined;
  // Hundreds of these are made at each start, where a spread is slow.
  const { name, isMethod, typeParameters, params, rest, result } = signature;
  const call = formatCall(signature);
  const isGeneric = typeParameters.length > 0;
  return {
    name,
    isMethod,
    typeParameters,
    params,
    rest,
    result,
    id: host?.id ?? call,
    shape: isGeneric ? formatCall({ ...signature, params: params.map((param) => instantiate(param)) }) : call,
    origin,
    description: row.description,
    example: row.example,
    builtin: host ? undefined : (row as BuiltinDeclaration).builtin,
    host,
  };
}

/** Libraries whose signatures name no declared type mean the same in every Env. */
const parsed = new WeakMap<Library, Overload[]>();

function overloadsOf(library: Library, functions: Functions, types: TypeRegistry): Overload[] {
  let isPortable = true;
  const named = (name: string): Type | undefined => {
    isPortable = false;
    return types.named(name);
  };
  const overloads = Object.entries(functions).map(([text, row]) => {
    if (typeof row === "function") row = { impl: row };
    if (
      typeof (row as FunctionDeclaration | undefined)?.impl !== "function" &&
      typeof (row as BuiltinDeclaration | undefined)?.builtin !== "number"
    ) {
      throw new TypeError(`Function "${text}": expected a function, or an object with one as \`impl\``);
    }
    return createOverload(parseSignature(text, named), library.name, row);
  });
  if (isPortable) parsed.set(library, overloads);
  return overloads;
}

export class Registry {
  readonly types: TypeRegistry;
  readonly functions = new Map<string, Overload[]>();
  readonly variables = new Map<string, Type>();
  readonly constants = new Map<string, unknown>();
  private readonly byId = new Map<string, Overload>();

  /** The libraries are in dependency order. */
  constructor(libraries: readonly Library[], nullsAreAbsent = false) {
    this.types = new TypeRegistry(libraries, nullsAreAbsent);
    for (const library of libraries) {
      for (const [name, spec] of Object.entries(ownOption(library, "variables") ?? {}))
        this.variables.set(name, this.types.resolveInput(spec, `Variable ${name}`));
      for (const [name, value] of Object.entries(ownOption(library, "constants") ?? {}))
        this.constants.set(name, value);
      const own = new Set<string>();
      for (const overload of parsed.get(library) ??
        overloadsOf(library, ownOption(library, "functions") ?? {}, this.types)) {
        if (own.has(overload.shape)) throw new TypeError(`${library.name} declares ${overload.shape} twice`);
        own.add(overload.shape);
        this.add(overload);
      }
    }
  }

  private add(overload: Overload): void {
    let siblings = this.functions.get(overload.name);
    if (!siblings) this.functions.set(overload.name, (siblings = []));
    const replaced = siblings.findIndex((other) => other.shape === overload.shape);
    const clash = this.byId.get(overload.id);
    if (clash && clash.shape !== overload.shape) {
      throw new TypeError(
        `The overload id "${overload.id}" is used twice: for ${formatCall(clash)} in ${clash.origin}, and for ${formatCall(overload)} in ${overload.origin}`,
      );
    }
    // A program stored with the old id links to what replaced it.
    if (replaced >= 0) this.byId.set(siblings[replaced].id, overload);
    siblings[replaced >= 0 ? replaced : siblings.length] = overload;
    this.byId.set(overload.id, overload);
  }

  overload(id: string): Overload | undefined {
    const known = this.byId.get(id);
    if (known) return known;
    const made = this.make(id);
    if (made) this.byId.set(id, made);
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
