// Equality and order.
import { Cost } from "../shared/costs";
import { Tag } from "../shared/layout";
import { allocateCells } from "./arena";
import {
  Cell,
  asDouble,
  cellAt,
  headerOf,
  intOf,
  isFault,
  isFloating,
  isInstance,
  isNumeric,
  isTrue,
  lowOf,
  setBool,
  setInt,
  sizeOf,
  tagOf,
  uintOf,
  unitsOf,
} from "./cell";
import { chargeLookup, getEntry, getKeys, getMapSize, itemsOf } from "./containers";
import { propagate } from "./errors";
import { compareInstance, objectsEqual } from "./host";
import { charge, chargeComparison, deeper } from "./meter";
import { compareText, sameText } from "./strings";

export enum Order {
  Less = -1,
  Same = 0,
  Greater = 1,
  NotANumber = 2,
  Incomparable = 3,
}


@inline
function orderOf<T>(a: T, b: T): Order {
  return <i32>(a > b) - <i32>(a < b);
}

/** An integer beside a double is rounded to a double, as the conformance suite requires. */
/** Counts the times that an integer equalled a double only by rounding to it. Such equality is not transitive. */
export let roundedMatches: u32 = 0;

function compareNumbers(a: Cell, b: Cell): Order {
  const left = tagOf(a);
  const right = tagOf(b);
  if (isFloating(left) || isFloating(right)) {
    const x = asDouble(a);
    const y = asDouble(b);
    if (x == y && abs(x) > f64.MAX_SAFE_INTEGER && isFloating(left) != isFloating(right)) roundedMatches++;
    return x != x || y != y ? Order.NotANumber : orderOf(x, y);
  }
  if (left == Tag.Int && right == Tag.Int) return orderOf(intOf(a), intOf(b));
  if (left == Tag.Int && intOf(a) < 0) return Order.Less;
  if (right == Tag.Int && intOf(b) < 0) return Order.Greater;
  return orderOf(uintOf(a), uintOf(b));
}

export function compare(a: Cell, b: Cell): Order {
  const tag = tagOf(a);
  if (isNumeric(tag) && isNumeric(tagOf(b))) return compareNumbers(a, b);
  if (tag != tagOf(b)) return Order.Incomparable;
  if (tag == Tag.String || tag == Tag.Bytes) return compareText(a, b);
  if (tag == Tag.Bool) return orderOf(headerOf(a), headerOf(b));
  if (tag == Tag.Timestamp && intOf(a) == intOf(b)) return orderOf(sizeOf(a), sizeOf(b));
  if (tag == Tag.Timestamp || tag == Tag.Duration) return orderOf(intOf(a), intOf(b));
  return Order.Incomparable;
}

function listsEqual(out: Cell, a: Cell, b: Cell, depth: i32): void {
  const count = sizeOf(a);
  setBool(out, count == sizeOf(b));
  if (!isTrue(out)) return;
  charge(Cost.Lookup + count);
  const left = itemsOf(a);
  const right = itemsOf(b);
  for (let i = 0; i < count && isTrue(out); i++) equal(out, cellAt(left, i), cellAt(right, i), depth);
}

function mapsEqual(out: Cell, a: Cell, b: Cell, depth: i32): void {
  charge(Cost.MapComparison);
  const keys = allocateCells(3);
  const left = cellAt(keys, 1);
  const right = cellAt(keys, 2);
  getMapSize(left, a);
  getMapSize(right, b);
  equal(out, left, right, depth);
  if (!isTrue(out)) return;
  charge(<f64>intOf(left));
  getKeys(keys, a);
  if (isFault(keys)) {
    propagate(out, keys);
    return;
  }
  for (let i = 0; i < sizeOf(keys) && isTrue(out); i++) {
    const key = cellAt(lowOf(keys), i);
    chargeLookup(key);
    getEntry(left, a, key);
    chargeLookup(key);
    getEntry(right, b, key);
    // The host looks for a `Uint` in a large `Map` only when it is asked for one.
    if (tagOf(right) == Tag.Missing && tagOf(key) == Tag.Int && intOf(key) >= 0) {
      setInt(out, intOf(key), Tag.Uint);
      getEntry(right, b, out);
    }
    if (tagOf(left) == Tag.Missing || tagOf(right) == Tag.Missing) setBool(out, false);
    else equal(out, left, right, depth);
  }
}

/** Writes a bool, or the error of a part that could not be read. */
export function equal(out: Cell, a: Cell, b: Cell, depth: i32 = 0): void {
  if (isFault(a) || isFault(b)) {
    propagate(out, isFault(a) ? a : b);
    return;
  }
  if (isInstance(a) ? compareInstance(out, a, b) : isInstance(b) && compareInstance(out, b, a)) return;
  const tag = tagOf(a);
  if (tag != tagOf(b) && !isNumeric(tag)) return setBool(out, false);
  switch (tag) {
    case Tag.Null:
      return setBool(out, true);
    case Tag.String:
    case Tag.Bytes:
    case Tag.Type:
      if (unitsOf(a) == unitsOf(b)) chargeComparison(unitsOf(a));
      return setBool(out, sameText(a, b));
    case Tag.List:
      return listsEqual(out, a, b, deeper(depth));
    case Tag.Map:
      // A `Headers` finds a key in any case, so its keys are the ones to go through.
      return isInstance(b) && !isInstance(a)
        ? mapsEqual(out, b, a, deeper(depth))
        : mapsEqual(out, a, b, deeper(depth));
    case Tag.Optional:
      if (lowOf(a) == 0 || lowOf(b) == 0) return setBool(out, lowOf(a) == lowOf(b));
      charge(1);
      return equal(out, lowOf(a), lowOf(b), deeper(depth));
    case Tag.Object:
      charge(Cost.HostEquality);
      return objectsEqual(out, a, b);
    default:
      return setBool(out, compare(a, b) == Order.Same);
  }
}

/** Whether `value` is among `count` cells. An element that cannot be compared counts only when none is equal. */
export function isAmong(out: Cell, value: Cell, items: usize, count: i32): void {
  let failed: Cell = 0;
  for (let i = 0; i < count; i++) {
    equal(out, value, cellAt(items, i));
    if (isTrue(out)) return;
    if (isFault(out) && failed == 0) propagate((failed = allocateCells(1)), out);
  }
  if (failed != 0) propagate(out, failed);
  else setBool(out, false);
}
