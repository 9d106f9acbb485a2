// Reads arguments, whether the VM built them or they are the host's own data.
import { Cost } from "../../../assembly/shared/costs.js";
import { Optional, Uint } from "../../../bindings/base/classes.js";
import { describe } from "../../../bindings/base/describe.js";
import { Double, ExactMap, isBoxed } from "../../../bindings/base/exact.js";
import { whyUnusable } from "../../../bindings/base/instances.js";
import { Collisions } from "../../../bindings/base/keys.js";
import { lengthOf } from "../../../bindings/base/length.js";
import { type Fields, hidesState, isMap } from "../../../bindings/base/objects.js";
import type { Call } from "../../../bindings/code/declarations.js";
import { Opaque, inspect, pathOf } from "../../../bindings/internal.js";

export type Key = string | boolean | bigint | Uint;
export type Entry = readonly [Key, unknown];

/** Listing the keys of a large object sorts them, and each is then looked up. */
const ENTRY_COST = 20;
const ENTRY_BYTES = 32;
/** The most that looking at one element costs, beyond its text. */
export const ELEMENT_COST = 3;

/** Takes what `inspect` gave. */
export function isMapValue(seen: unknown): seen is object {
  return (
    typeof seen === "object" && seen !== null && !Array.isArray(seen) && !isBoxed(seen) && !(seen instanceof Opaque)
  );
}

/** Takes what `inspect` gave. */
export function shown(seen: unknown): string {
  if (seen instanceof Double) return describe(seen.value);
  if (seen instanceof Opaque) return `a value of type ${seen.type.name}`;
  if (seen instanceof Uint8Array) return "bytes";
  if (seen instanceof Optional) return "an optional";
  return isMapValue(seen) ? "a map" : describe(seen);
}

export function wrong(what: string, wanted: string, value: unknown): never {
  throw new TypeError(`${what} must be ${wanted}, not ${shown(inspect(value))}`);
}

export function asString(value: unknown, what: string): string {
  return typeof value === "string" ? value : wrong(what, "a string", value);
}

export function asList(value: unknown, what: string): readonly unknown[] {
  const seen = inspect(value);
  return Array.isArray(seen) ? seen : wrong(what, "a list", value);
}

/** The value of an int, a uint or a double that `inspect` gave. */
export function numericOf(seen: unknown): bigint | number | undefined {
  return typeof seen === "bigint" ? seen : seen instanceof Double || seen instanceof Uint ? seen.value : undefined;
}

export function asNumeric(value: unknown, what: string): bigint | number {
  return typeof value === "number" ? value : (numericOf(inspect(value)) ?? wrong(what, "a number", value));
}

export function asNumber(value: unknown, what: string): number {
  return Number(asNumeric(value, what));
}

export function asWhole(value: unknown, what: string): number {
  const number = Number(numericOf(inspect(value)));
  return Number.isInteger(number) ? number : wrong(what, "a whole number", value);
}

/** A hole must not show what a polluted prototype has at that index. */
export function elementAt(list: readonly unknown[], index: number): unknown {
  return index in Array.prototype && !Object.hasOwn(list, index) ? undefined : list[index];
}

function asKey(key: unknown): Key {
  const seen = Number.isSafeInteger(key) ? BigInt(key as number) : inspect(key);
  const isKey =
    typeof seen === "string" || typeof seen === "boolean" || typeof seen === "bigint" || seen instanceof Uint;
  return isKey ? seen : wrong("a map's key", "an int, uint, bool or string", key);
}

/** The error for an instance that would pass for a map that it is not. */
export function unusable(instance: object): TypeError {
  return new TypeError(`${pathOf({ owner: instance, key: undefined }, "a value")} ${whyUnusable(instance)}`);
}

/** The own enumerable keys of an object that is used as a whole. Throws for an instance that has none. */
export function visibleKeys(object: object): string[] {
  const keys = Object.keys(object);
  if (keys.length === 0 && hidesState(object)) throw unusable(object);
  return keys;
}

/** In the map's order. */
export function entriesOf(call: Call, map: object): Entry[] {
  const entries: Entry[] = [];
  if (isMap(map)) {
    call.charge(ENTRY_COST * map.size);
    for (const [key, value] of map) if (value !== undefined) entries.push([asKey(key), value]);
    return entries;
  }
  const keys = visibleKeys(map);
  call.charge(ENTRY_COST * keys.length);
  for (const key of keys) {
    const value = (map as Fields)[key];
    if (value !== undefined) entries.push([key, value]);
  }
  return entries;
}

export function asEntries(call: Call, value: unknown, what: string): Entry[] {
  const seen = inspect(value);
  return isMapValue(seen) ? entriesOf(call, seen) : wrong(what, "a map", value);
}

/** V8 hashes a long string by its length alone, so such a key is compared with every other of that length. */
export function longKeyCost(key: unknown): number {
  return typeof key === "string" && key.length >= Cost.UnhashedKeyBytes ? key.length : 0;
}

/** A later entry gives its value to an earlier one with the same key, where `replaces` allows. */
export function mapOfEntries(call: Call, entries: readonly Entry[], replaces?: (old: unknown) => boolean): ExactMap {
  call.reserve(ENTRY_BYTES * entries.length);
  const map = new ExactMap();
  const collisions = new Collisions();
  // 1 and 1u are one key. They are found by their digits, since the hash of a string has a seed.
  const numbers = new Map<string, Key>();
  const lookups = replaces ? 2 : 1;
  for (const [written, value] of entries) {
    let key = written;
    call.charge(lookups * (collisions.costOf(key) + longKeyCost(key)));
    if (typeof key === "string") call.charge(ENTRY_COST + key.length / Cost.BytesPerUnit);
    else if (typeof key !== "boolean") {
      call.charge(3 * ENTRY_COST);
      const digits = String(key);
      key = numbers.get(digits) ?? key;
      numbers.set(digits, key);
    }
    const old = replaces && map.get(key);
    if (old === undefined || replaces?.(old)) map.set(key, paidFor(call, value));
  }
  return map;
}

/** What the VM spends on taking a value in. One that is no CEL value becomes an error, with a message. */
function intakeCost(value: unknown): number {
  if (typeof value === "string" || value instanceof Uint8Array) return 3 + lengthOf(value) / Cost.BytesPerUnit;
  if (typeof value === "bigint") return BigInt.asIntN(64, value) === value ? 2 : Cost.HostThrow;
  if (value === null || typeof value === "number" || typeof value === "boolean") return 2;
  if (typeof value !== "object") return Cost.HostThrow;
  return Array.isArray(value) || value instanceof Double || value.constructor === Object ? 5 : 2 * Cost.Formatting;
}

/** Charges for a value that becomes a member of a result. */
export function paidFor<T>(call: Call, value: T): T {
  call.charge(intakeCost(value));
  return value;
}
