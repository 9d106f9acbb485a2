// CEL's order and equality, for values on the host.
import { Cost } from "../../../assembly/shared/costs.js";
import { CelType, Duration, Optional, Timestamp } from "../../../bindings/base/classes.js";
import { standsForValue } from "../../../bindings/base/instances.js";
import { lengthOf } from "../../../bindings/base/length.js";
import { hidesState, isPlain } from "../../../bindings/base/objects.js";
import type { Call } from "../../../bindings/code/declarations.js";
import { Opaque, inspect } from "../../../bindings/internal.js";
import { type Key, elementAt, entriesOf, isMapValue, longKeyCost, numericOf, unusable } from "../data/values.js";
import { compareText } from "../order.js";

/** For each pair of values that is compared. */
export const PAIR_COST = 6;

/** -1, 0 or 1; NaN if either is NaN. */
export function compareScalars<T>(a: T, b: T): number {
  return a < b ? -1 : a > b ? 1 : a === b ? 0 : NaN;
}

function compareBytes(a: Uint8Array, b: Uint8Array): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) if (a[i] !== b[i]) return a[i] - b[i];
  return a.length - b.length;
}

export const isText = (seen: unknown): seen is string | Uint8Array =>
  typeof seen === "string" || seen instanceof Uint8Array;

/** Takes what `inspect` gave. Negative, zero or positive; NaN for values that have no order. The caller pays for text. */
export function compareValues(a: unknown, b: unknown): number {
  const x = numericOf(a);
  const y = numericOf(b);
  if (x !== undefined && y !== undefined)
    return typeof x === typeof y ? compareScalars(x, y) : compareScalars(Number(x), Number(y));
  if (typeof a === "string" && typeof b === "string") return compareText(undefined, a, b);
  if (typeof a === "boolean" && typeof b === "boolean") return compareScalars(a, b);
  if (a instanceof Uint8Array && b instanceof Uint8Array) return compareBytes(a, b);
  if ((a instanceof Timestamp && b instanceof Timestamp) || (a instanceof Duration && b instanceof Duration))
    return compareScalars(a.seconds, b.seconds) || a.nanos - b.nanos;
  return NaN;
}

/** Equal for equal keys. An int is written out, since anyone can find bigints that collide in a `Map`. */
function lookupKey(call: Call, key: Key): string | boolean {
  call.charge(longKeyCost(key));
  return typeof key === "boolean" ? key : typeof key === "string" ? `s${key}` : String(key);
}

/** Throws where `==` gives an error, since the fields of an instance would only be a guess at its value. */
function checkComparable(call: Call, value: unknown, other: unknown): void {
  if (!isMapValue(value) || isPlain(value) || other === null) return;
  call.charge(Cost.HostEquality);
  const isScalar =
    isText(other) || numericOf(other) !== undefined || other instanceof Timestamp || other instanceof Duration;
  if (hidesState(value) || (isScalar && standsForValue(value))) throw unusable(value);
}

/** The pairs of members on which equality depends; `undefined` if the values differ whatever those are. */
function pairsOf(call: Call, a: unknown, b: unknown): [readonly unknown[], readonly unknown[]] | undefined {
  if (Array.isArray(a) && Array.isArray(b)) return a.length === b.length ? [a, b] : undefined;
  if (a instanceof Optional && b instanceof Optional)
    return a.hasValue === b.hasValue ? [[a.orValue(null)], [b.orValue(null)]] : undefined;
  if (a === b && isMapValue(a) && (hidesState(a) || standsForValue(a))) return [[], []];
  checkComparable(call, a, b);
  checkComparable(call, b, a);
  if (!isMapValue(a) || !isMapValue(b)) return undefined;
  const [left, others] = [entriesOf(call, a), entriesOf(call, b)];
  if (left.length !== others.length) return undefined;
  for (const [key] of [...left, ...others]) if (typeof key === "string") call.charge(key.length / Cost.BytesPerUnit);
  const byKey = new Map(others.map(([key, value]) => [lookupKey(call, key), value]));
  const right = left.map(([key]) => byKey.get(lookupKey(call, key)));
  return right.includes(undefined) ? undefined : [left.map(([, value]) => value), right];
}

function areEqualLeaves(call: Call, a: unknown, b: unknown): boolean {
  if (a === null || b === null) return a === b;
  if (isText(a) && isText(b)) {
    if (lengthOf(a) !== lengthOf(b)) return false;
    call.charge(lengthOf(a) / Cost.BytesPerUnit);
  }
  if (a instanceof CelType && b instanceof CelType) return a.name === b.name;
  if (!(a instanceof Opaque && b instanceof Opaque)) return compareValues(a, b) === 0;
  call.charge(Cost.HostEquality);
  return a.type.name === b.type.name && a.type.host?.equals(a.value, b.value, (cost) => call.charge(cost)) === true;
}

/** Takes what `inspect` gave. It keeps its own stack, since data may nest deeper than calls can. */
export function areEqual(call: Call, a: unknown, b: unknown): boolean {
  const stack: { left: readonly unknown[]; right: readonly unknown[]; next: number }[] = [];
  for (;;) {
    const pairs = pairsOf(call, a, b);
    if (!pairs && !areEqualLeaves(call, a, b)) return false;
    if (pairs && stack.push({ left: pairs[0], right: pairs[1], next: 0 }) > call.limits.dataDepth)
      call.exceed("dataDepth");
    let open = stack.at(-1);
    for (; open && open.next === open.left.length; open = stack.at(-1)) stack.pop();
    if (!open) return true;
    call.charge(PAIR_COST);
    a = inspect(elementAt(open.left, open.next));
    b = inspect(elementAt(open.right, open.next++));
  }
}
