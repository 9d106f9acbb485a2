// Stored bytes may come from a stranger, so wherever the loader declares a type, it replaces the stored one.
import { Kind } from "../../assembly/shared/layout.js";
import { shorten } from "../base/describe.js";
import { CelLoadError } from "../base/errors.js";
import type { Overload } from "../code/declarations.js";
import type { Registry } from "../code/registry.js";
import { DYN, type Type, formatType, instantiate, mapParams, nullableOf } from "../code/type.js";

/** Adds the types and all their parts to `found`, without recursion. */
function addParts(found: Set<Type>, types: Iterable<Type>): Set<Type> {
  const pending = [...types];
  for (let type; (type = pending.pop());) {
    if (found.has(type)) continue;
    found.add(type.nonNull ?? type).add(type);
    for (const part of [...type.params, ...(type.fields?.values() ?? [])]) pending.push(part);
  }
  return found;
}

/** Finds what each type parameter of `declared` stands for in `stored`. */
function bindParameters(declared: Type, stored: Type | undefined, bindings: Map<string, Type>): void {
  if (stored && declared.kind === Kind.Parameter) bindings.set(declared.name, stored);
  declared.params.forEach((param, i) => bindParameters(param, stored?.params.at(i), bindings));
}

export class DeclaredTypes {
  private readonly registry: Registry;
  private readonly isClosed: boolean;
  /** The stored types of the variables that the loader leaves undeclared, and their parts. */
  private readonly undeclared = new Set<Type>();
  private readonly vetted = new Map<Type, Type>();
  private records: Map<string, Type> | undefined;

  constructor(registry: Registry, isClosed: boolean) {
    this.registry = registry;
    this.isClosed = isClosed;
  }

  variable(name: string, stored: Type): Type {
    const declared = this.registry.variables.get(name);
    if (declared) return declared;
    if (this.isClosed) {
      const summary = `The stored program reads the variable ${shorten(name)}; declare it in \`variables\``;
      throw new CelLoadError("missing_variable", summary);
    }
    addParts(this.undeclared, [stored]);
    return stored;
  }

  /** The result type of a call. The bytes say only what the overload's type parameters stand for. */
  result({ result, typeParameters }: Overload, stored: Type): Type {
    if (typeParameters.length === 0) return result;
    const bindings = new Map<string, Type>();
    bindParameters(result, stored, bindings);
    return instantiate(result, (name) => this.vet(bindings.get(name) ?? DYN));
  }

  /** A record shows the getters that it lists, so one that the bytes made up becomes dyn. */
  private vet(stored: Type): Type {
    let type = this.vetted.get(stored);
    if (type) return type;
    if (stored.nonNull) type = nullableOf(this.vet(stored.nonNull));
    else if (stored.kind !== Kind.Record) type = mapParams(stored, (param) => this.vet(param));
    else type = this.undeclared.has(stored) ? stored : (this.declaredRecords().get(formatType(stored)) ?? DYN);
    this.vetted.set(stored, type);
    return type;
  }

  private declaredRecords(): Map<string, Type> {
    const { types, variables } = this.registry;
    return (this.records ??= new Map(
      [...addParts(new Set(), [...types.declared.values(), ...variables.values()])]
        .filter((type) => type.kind === Kind.Record)
        .map((type) => [formatType(type), type]),
    ));
  }
}
