// Finds the description of a field, which an Env keeps under the field's path from a variable or a type.
import type { Type } from "../../../bindings/code/type.js";
import type { Declarations } from "../../check/declarations.js";

/** A record is known by its fields, which `T` and `T?` share. */
type Paths = Map<Type["fields"], string>;

const pathsByEnv = new WeakMap<Declarations, Paths>();

/** The path of each record that was declared in place. */
function recordPaths(declarations: Declarations): Paths {
  let paths = pathsByEnv.get(declarations);
  if (paths) return paths;
  pathsByEnv.set(declarations, (paths = new Map()));
  for (const [name, { fields }] of declarations.registry.types.declared) paths.set(fields, name);
  for (const [name, type] of declarations.variables) if (type.name === "") paths.set(type.fields, name);
  for (const [fields, path] of paths)
    for (const [name, type] of fields ?? []) if (type.name === "") paths.set(type.fields, `${path}.${name}`);
  return paths;
}

export function fieldDescription(declarations: Declarations, owner: Type, field: string): string | undefined {
  const path = owner.name || recordPaths(declarations).get(owner.fields);
  return declarations.descriptions.get(`${path}.${field}`);
}
