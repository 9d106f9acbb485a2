// Names the place of bad input. It is searched for only when an error is reported, so reading tracks nothing.
import { Kind } from "../../assembly/shared/layout.js";
import { Optional } from "../base/classes.js";
import { extendPath, shorten } from "../base/describe.js";
import { isMap } from "../base/objects.js";
import { PlatformMap } from "../base/platform.js";
import { type Type, fieldType, memberType } from "../code/type.js";
import { current, scratch } from "../machine/evaluation.js";
import type { Scratch } from "../machine/scratch.js";
import type { Place } from "../marshal/failures.js";

const MAX_MEMBERS = 500_000;

const MAX_STEPS = 100;

const dataOf = (object: object, key: PropertyKey): unknown => Object.getOwnPropertyDescriptor(object, key)?.value;

/** Runs no getter. */
function* membersOf(container: object): Iterable<readonly [unknown, unknown]> {
  // Listing a view would run the getters of its class.
  if (container instanceof PlatformMap) return;
  if (isMap(container)) return yield* container;
  if (ArrayBuffer.isView(container)) return;
  const isList = Array.isArray(container);
  for (const key of isList ? container.keys() : Object.keys(container)) yield [key, dataOf(container, key)];
}

/** The type under which an expression sees a member; `undefined` if it is hidden. */
function visibleType(container: object, type: Type, key: unknown): Type | undefined {
  if (type.kind === Kind.Optional) return type.params[0];
  const actual = type.kind === Kind.Dyn ? (current.image.settings.types.opaqueTypeOf(container) ?? type) : type;
  if (actual.kind === Kind.Host) return typeof key === "string" ? fieldType(actual, key) : undefined;
  return actual.kind === Kind.List ? actual.params[0] : memberType(actual, key as string);
}

/** Goes only where an expression can, so that a path never names a hidden field or a key within one. */
function findParents(): NonNullable<Scratch["parents"]> {
  const { activation } = current;
  const parents: Scratch["parents"] = new Map();
  const add = (value: unknown, parent: unknown, key: unknown, type: Type | undefined): void => {
    if (!type || typeof value !== "object" || value === null || parents.has(scratch().views?.get(value) ?? value))
      return;
    // What was read in place of an object has that object's path.
    const view = scratch().views?.get(value);
    parents.set(view ?? value, [
      parent,
      key,
      type.kind === Kind.Optional && !(value instanceof Optional) ? type.params[0] : type,
    ]);
  };
  let room = MAX_MEMBERS;
  try {
    for (const [name, type] of current.image.access.variables.fields ?? []) {
      const isObject = typeof activation === "object" && activation !== null;
      const given = isObject && (isMap(activation) ? activation.get(name) : dataOf(activation, name));
      add(scratch().resolved?.get(name)?.value ?? given, undefined, name, type);
    }
    for (const [value, { name, type }] of scratch().results ?? []) add(value, undefined, `${name}()`, type);
    for (const [container, [, , type]] of parents as Map<object, readonly [unknown, unknown, Type]>) {
      for (const [key, value] of membersOf(container)) {
        if (room-- === 0) return parents;
        if (typeof value === "object") add(value, container, key, visibleType(container, type, key));
      }
    }
  } catch {
    // A proxy refused; what was found so far still serves.
  }
  return parents;
}

/** `fallback` stands for a container that is not in the input, nor among the results that are remembered. */
export function pathOf({ owner, key }: Place, fallback: string): string {
  const keys: unknown[] = key === undefined ? [] : [key];
  let root = "";
  if (owner !== undefined) {
    const parents = (scratch().parents ??= findParents());
    let step = parents.get(owner);
    if (!step) root = fallback;
    for (; step && keys.length < MAX_STEPS; step = parents.get(step[0])) keys.push(step[1]);
    if (step) root = "…";
  }
  return shorten(
    keys.reduceRight<string>((path, step) => extendPath(path, step), root),
    300,
  );
}
