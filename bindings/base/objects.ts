// What an expression may see of a JavaScript object.
import { Uint } from "./classes.js";
import { describe, quote } from "./describe.js";

export type Fields = Record<string, unknown>;

export function isVisible(object: object, key: string): boolean {
  return Object.prototype.propertyIsEnumerable.call(object, key);
}

/** The built-in class of an object, also when it comes from another realm. */
export function builtinClass(object: object): string {
  return Object.prototype.toString.call(object).slice(8, -1);
}

export function isMap(object: object): object is Map<unknown, unknown> {
  return (
    object instanceof Map ||
    (object.constructor !== Object && (object as Map<never, never>)[Symbol.toStringTag] === "Map")
  );
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return value instanceof Promise || (typeof value === "object" && value !== null && builtinClass(value) === "Promise");
}

/** Whether it is no instance of a class. In Jest, and across frames, a plain object may come from another realm. */
export function isPlain(object: object): boolean {
  if (object.constructor === Object) return true;
  const prototype: unknown = Object.getPrototypeOf(object);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

function hasOwnKey(object: object): boolean {
  for (const key in object) if (Object.hasOwn(object, key)) return true;
  return false;
}

/** Whether it is an instance that shows no data at all. */
export function hidesState(object: object): boolean {
  return !isPlain(object) && !isMap(object) && !Array.isArray(object) && !hasOwnKey(object);
}

const COLLECTION_METHODS = ["get", "has", Symbol.iterator];

/** Whether it is a collection, such as a class around a private `Map`, that may hold any key unseen. */
function hidesEntries(object: object): boolean {
  return COLLECTION_METHODS.some((key) => key in object && !(key in Object.prototype)) && hidesState(object);
}

/** The prototypes of an object, short of the last, which is `Object.prototype` of some realm. */
export function classesOf(object: object): object[] {
  const chain: object[] = [];
  for (
    let link = Object.getPrototypeOf(object) as object | null;
    link;
    link = Object.getPrototypeOf(link) as object | null
  )
    chain.push(link);
  return chain.slice(0, -1);
}

/** The getter that a class of the object defines under this key. */
function getterOf(object: object, key: string): PropertyDescriptor | undefined {
  if (!(key in object) || Object.hasOwn(object, key)) return undefined;
  const owner = classesOf(object).find((prototype) => Object.hasOwn(prototype, key));
  const descriptor = owner && Object.getOwnPropertyDescriptor(owner, key);
  return descriptor && Object.hasOwn(descriptor, "get") && descriptor.get ? descriptor : undefined;
}

export const ADAPT_OR_DECLARE = "say what the class means with the option `adapters`, or declare it under `types`";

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

/**
 * What an expression may see under a string key. With `isDeclared`, that includes the class's getters. Without it, a
 * getter is not called, and throws, since to call the key absent would be a guess.
 */
export function visibleMember(owner: object, key: string, isDeclared: boolean): unknown {
  if (isMap(owner)) return owner.get(key);
  return isVisible(owner, key) ? (owner as Fields)[key] : inheritedMember(owner, key, isDeclared);
}

/** As `visibleMember`, for a key that is known not to be an own enumerable property. */
export function inheritedMember(owner: object, key: string, isDeclared: boolean): unknown {
  const getter = getterOf(owner, key);
  if (getter && isDeclared) return (owner as Fields)[key];
  if (!getter && !isDeclared && owner.constructor !== Object && hidesEntries(owner))
    throw new TypeError(`${describe(owner)} hides its entries; ${ADAPT_OR_DECLARE}`);
  // Prefetching finds only the enumerable getters that a plain-looking object inherits.
  if (!getter || (owner.constructor === Object && !getter.enumerable)) return undefined;
  throw new TypeError(`${quote(key)} is an undeclared getter of ${describe(owner)}; ${ADAPT_OR_DECLARE}`);
}

export const NO_ELEMENTS: readonly unknown[] = [];

/** A hole must not show what a polluted prototype has at that index. V8 drops the test while there is no such thing. */
export function elementAt(array: readonly unknown[], index: number): unknown {
  return NO_ELEMENTS[index] === undefined || Object.hasOwn(array, index) ? array[index] : undefined;
}
