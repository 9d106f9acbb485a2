/**
 * The exact form of a value loses nothing on a trip through JavaScript. Constants have it, and so do the
 * arguments and results of the library functions that ask for it.
 *
 * It differs from the public form in three classes. A bare number, array or object in it is the host's
 * own data, and is read as input is.
 */

import { CelType, Duration, Optional, Timestamp, Uint } from "./classes.js";

export class Double {
  readonly value: number;
  readonly isAdaptive: boolean;

  constructor(value: number, isAdaptive = false) {
    this.value = value;
    this.isAdaptive = isAdaptive;
  }

  toJSON(): number {
    return this.value;
  }
}

/** A list that the VM built or is to own. */
export class ExactList extends Array<unknown> {}

/** A map that the VM built or is to own. Keys are strings, bigints, `Uint`s and booleans. */
export class ExactMap extends Map<unknown, unknown> {}

export function exactList(items: Iterable<unknown>): ExactList {
  const list = new ExactList();
  for (const item of items) list.push(item);
  return list;
}

/** Whether a value in the exact form holds none of the host's own data, so that it can be a constant. */
export function isExact(value: unknown): boolean {
  if (value instanceof ExactList) return value.every(isExact);
  if (value instanceof ExactMap) return [...value.values()].every(isExact);
  if (value instanceof Optional) return !value.hasValue || isExact(value.value);
  if (typeof value !== "object")
    return typeof value === "string" || typeof value === "bigint" || typeof value === "boolean";
  return (
    value === null || [Double, Uint, Uint8Array, Timestamp, Duration, CelType].some((type) => value instanceof type)
  );
}

/** Whether it is a scalar, or an optional, that is an object in the exact form. */
export function isBoxed(value: object): boolean {
  return (
    value instanceof Double ||
    value instanceof Uint ||
    value instanceof Timestamp ||
    value instanceof Duration ||
    value instanceof Uint8Array ||
    value instanceof Optional ||
    value instanceof CelType
  );
}
