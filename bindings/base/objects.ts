// What an expression may see of a JavaScript object.
import { Uint } from "./classes.js";

export type Fields = Record<string, unknown>;

export function isVisible(object: object, key: string): boolean {
  return Object.prototype.propertyIsEnumerable.call(object, key);
}

/** The built-in class of an object, also when it comes from another realm. */
export function builtinClass(object: object): string {
  return Object.prototype.toString.call(object).slice(8, -1);
}

export function isMap(object: object): object is Map<unknown, unknown> {
  return object instanceof Map || (object.constructor !== Object && builtinClass(object) === "Map");
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return value instanceof Promise || (typeof value === "object" && value !== null && builtinClass(value) === "Promise");
}

/** Whether a class of the object, short of `Object`, defines this getter. */
export function hasGetter(object: object, key: string): boolean {
  let prototype: unknown = Object.getPrototypeOf(object);
  for (; prototype !== null && prototype !== Object.prototype; prototype = Object.getPrototypeOf(prototype)) {
    const descriptor = Object.getOwnPropertyDescriptor(prototype, key);
    if (descriptor) return descriptor.get !== undefined && key !== "__proto__";
  }
  return false;
}

/** Sets an own property, whatever `Object.prototype` has under that name. */
export function setOwn(object: Fields, key: string, value: unknown): void {
  if (key in object)
    Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
  else object[key] = value;
}

/** Makes `get` and `has` find a `Uint` key by its value. */
export function findUintsByValue(map: Map<unknown, unknown>): void {
  const keys = new Map<bigint, Uint>();
  for (const key of map.keys()) if (key instanceof Uint) keys.set(key.value, key);
  if (keys.size === 0) return;
  const own = (key: unknown): unknown => (key instanceof Uint ? (keys.get(key.value) ?? key) : key);
  Object.defineProperties(map, {
    get: { value: (key: unknown): unknown => Map.prototype.get.call(map, own(key)) },
    has: { value: (key: unknown): boolean => Map.prototype.has.call(map, own(key)) },
  });
}

/** What an expression may see under a string key. With `isDeclared`, that includes the class's getters. */
export function visibleMember(owner: object, key: string, isDeclared: boolean): unknown {
  if (isMap(owner)) return owner.get(key);
  return isVisible(owner, key) || (isDeclared && hasGetter(owner, key)) ? (owner as Fields)[key] : undefined;
}

const NO_ELEMENTS: readonly unknown[] = [];

/** Whether a hole in an array could show something from a polluted prototype. */
export function holesMayShow(): boolean {
  for (const key in NO_ELEMENTS) if (/^\d/.test(key)) return true;
  return false;
}
