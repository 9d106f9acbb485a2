// The lists and sets extensions.
import { allocate, allocateCells } from "../core/arena";
import {
  Cell,
  asDouble,
  cellAt,
  copy,
  isAbsent,
  isFault,
  isInstance,
  isList,
  isNumeric,
  isString,
  isTrue,
  setBool,
  setCell,
  setInt,
  sizeOf,
  tagOf,
  takesInt,
  unitsOf,
  wholeOf,
} from "../core/cell";
import { Order, compare, isAmong, roundedMatches } from "../core/compare";
import { findInstance, getItem, isOnHost, itemsOf, newList } from "../core/containers";
import { fail, failIndex, propagate } from "../core/errors";
import { charge, chargeUnits, deeper } from "../core/meter";
import { keepBytes } from "../core/strings";
import { Table, isHashable } from "../core/table";
import { Builtin } from "../shared/builtins";
import { Cost } from "../shared/costs";
import { Fault } from "../shared/faults";
import { Tag } from "../shared/layout";
import { sortedOrder } from "./sort";

function slice(out: Cell, list: Cell, start: Cell, end: Cell): bool {
  const from = wholeOf(start);
  const to = wholeOf(end);
  if (from < 0 || to < 0) return fail(out, Fault.Negative, from < 0 ? start : end);
  if (from > to) return fail(out, Fault.BadRange, start, end);
  if (to > sizeOf(list)) return failIndex(out, end, sizeOf(list));
  const count = <i32>(to - from);
  charge(<f64>count * Cost.Lookup);
  if (!isOnHost(list)) setCell(out, Tag.List, count, cellAt(itemsOf(list), <i32>from));
  else {
    const items = allocateCells(count);
    for (let i = 0; i < count; i++) getItem(cellAt(items, i), list, <i32>from + i);
    setCell(out, Tag.List, count, items);
  }
  return true;
}

/** Returns `count` plus the flattened length. Copies the elements too, when `to` is not 0. */
function flattenInto(to: usize, count: i32, list: Cell, levels: i64, depth: i32): i32 {
  if (to == 0) charge(sizeOf(list));
  const items = itemsOf(list);
  for (let i = 0; i < sizeOf(list); i++) {
    const item = cellAt(items, i);
    if (isList(item) && levels > 0) count = flattenInto(to, count, item, levels - 1, deeper(depth));
    else if (to != 0) copy(cellAt(to, count++), item);
    else count = min(count + 1, 1 << 30);
  }
  return count;
}

function flatten(out: Cell, list: Cell, depth: Cell): bool {
  const levels = isAbsent(depth) ? 1 : wholeOf(depth);
  if (levels < 0) return fail(out, Fault.Negative, depth);
  flattenInto(newList(out, flattenInto(0, 0, list, levels, 1)), 0, list, levels, 1);
  return true;
}

/** Whether two sort keys are of one type. An adaptive number goes with any number. */
function areAlike(a: Cell, b: Cell): bool {
  if (tagOf(a) == Tag.Adaptive || tagOf(b) == Tag.Adaptive) return isNumeric(tagOf(a)) && isNumeric(tagOf(b));
  return tagOf(a) == tagOf(b);
}

/** A longer list compares each key so often that its bytes are worth making, unless the key is long. */
const MAX_SORTED_ON_HOST = 8;
const MAX_ENCODED_KEY = 256;

function sortByKeys(out: Cell, list: Cell, keyList: Cell): bool {
  const count = sizeOf(list);
  if (count != sizeOf(keyList)) return false;
  charge(count);
  const keys = itemsOf(keyList);
  for (let i = 0; i < count; i++) {
    const key = cellAt(keys, i);
    if (isFault(key)) return propagate(out, key);
    if (count > MAX_SORTED_ON_HOST && isString(key) && sizeOf(key) <= MAX_ENCODED_KEY) keepBytes(key);
    if (!areAlike(keys, key) || compare(keys, key) == Order.Incomparable) return fail(out, Fault.Unordered, keys, key);
  }
  const order = sortedOrder(keys, count);
  const items = itemsOf(list);
  const sorted = newList(out, count);
  for (let i = 0; i < count; i++) copy(cellAt(sorted, i), cellAt(items, load<i32>(order + i * 4)));
  return true;
}

/** Values under CEL's equality. Those that a hash cannot tell apart are compared one by one. */
@unmanaged
class ValueSet {
  hashed: Table;
  others: usize;
  otherCount: i32;
  /** Whether a class instance is among the others. */
  hasInstances: bool;

  static create(capacity: i32): ValueSet {
    charge(<f64>capacity * Cost.MapEntry);
    const set = changetype<ValueSet>(allocate(offsetof<ValueSet>()));
    set.hashed = Table.create(capacity);
    set.others = allocateCells(capacity);
    set.otherCount = 0;
    set.hasInstances = false;
    return set;
  }

  /** Writes a bool, or an error. */
  test(out: Cell, value: Cell): void {
    if (isFault(value)) propagate(out, value);
    else if (hashesExactly(value)) {
      if (isString(value)) chargeUnits(unitsOf(value));
      setBool(out, this.hashed.find(value) != 0);
      if (!isTrue(out) && this.hasInstances) this.testOthers(out, value);
    } else {
      this.testOthers(out, value);
      if (!isTrue(out) && !isFault(out) && isInstance(value)) findInstance(out, value, this.hashed);
    }
  }

  private testOthers(out: Cell, value: Cell): void {
    charge(this.otherCount);
    isAmong(out, value, this.others, this.otherCount);
  }

  /** Adds a value unless it is there already. Writes whether it was, or an error. */
  add(out: Cell, value: Cell): void {
    this.test(out, value);
    if (isTrue(out) || isFault(out)) return;
    if (hashesExactly(value)) this.hashed.add(value);
    else this.append(value);
  }

  append(value: Cell): void {
    if (isInstance(value)) this.hasInstances = true;
    copy(cellAt(this.others, this.otherCount++), value);
  }
}

/** Beyond 2^53 an integer equals the double that it rounds to, and NaN equals nothing. */
function hashesExactly(value: Cell): bool {
  return isNumeric(tagOf(value)) ? abs(asDouble(value)) < 9007199254740992.0 : isHashable(value);
}

function distinct(out: Cell, list: Cell): bool {
  const seen = ValueSet.create(sizeOf(list));
  const items = itemsOf(list);
  const kept = allocateCells(sizeOf(list));
  let count = 0;
  for (let i = 0; i < sizeOf(list); i++) {
    seen.add(out, cellAt(items, i));
    if (isFault(out)) return true;
    if (!isTrue(out)) copy(cellAt(kept, count++), cellAt(items, i));
  }
  setCell(out, Tag.List, count, kept);
  return true;
}

/** Whether `list` holds any of `wanted`, or all of them. */
function holds(out: Cell, list: Cell, wanted: Cell, any: bool): bool {
  const set = ValueSet.create(sizeOf(list));
  const items = itemsOf(list);
  let unreadable: Cell = 0;
  for (let i = 0; i < sizeOf(list); i++) {
    const item = cellAt(items, i);
    if (isFault(item)) unreadable = unreadable || item;
    else if (hashesExactly(item)) set.add(out, item);
    else {
      // An element that equals an earlier one only by rounding may still be the only match for another value.
      const before = roundedMatches;
      set.test(out, item);
      if (isFault(out) || !isTrue(out) || roundedMatches != before) set.append(item);
    }
  }
  charge(sizeOf(wanted));
  setBool(out, !any);
  for (let i = 0; i < sizeOf(wanted) && !isFault(out) && isTrue(out) != any; i++) {
    set.test(out, cellAt(itemsOf(wanted), i));
    // As with `in`, an element that could not be read counts only when no other is equal.
    if (unreadable != 0 && !isTrue(out) && !isFault(out) && !any) propagate(out, unreadable);
  }
  if (unreadable != 0 && any && sizeOf(wanted) > 0 && !isTrue(out) && !isFault(out)) propagate(out, unreadable);
  return true;
}

function range(out: Cell, count: Cell): bool {
  if (wholeOf(count) < 0) return fail(out, Fault.Negative, count);
  const items = newList(out, min<i64>(wholeOf(count), 0x10000000000));
  for (let i = 0; i < sizeOf(out); i++) setInt(cellAt(items, i), i);
  return true;
}

function reverse(out: Cell, list: Cell): bool {
  const count = sizeOf(list);
  const reversed = newList(out, count);
  const items = itemsOf(list);
  for (let i = 0; i < count; i++) copy(cellAt(reversed, i), cellAt(items, count - 1 - i));
  return true;
}

export function callList(id: Builtin, out: Cell, a: Cell, b: Cell, c: Cell): bool {
  if (id == Builtin.Range) return takesInt(a) && range(out, a);
  if (!isList(a)) return false;
  switch (id) {
    case Builtin.Slice:
      return takesInt(b) && takesInt(c) && slice(out, a, b, c);
    case Builtin.Flatten:
      return (isAbsent(b) || takesInt(b)) && flatten(out, a, b);
    case Builtin.Sort:
      return sortByKeys(out, a, a);
    case Builtin.SortByKeys:
      return isList(b) && sortByKeys(out, a, b);
    case Builtin.Distinct:
      return distinct(out, a);
    case Builtin.ReverseList:
      return reverse(out, a);
    case Builtin.HasAll:
    case Builtin.HasAny:
      return isList(b) && holds(out, a, b, id == Builtin.HasAny);
    case Builtin.HasOnly:
      return isList(b) && holds(out, b, a, false);
    case Builtin.HasExactly:
      return isList(b) && holds(out, a, b, false) && (!isTrue(out) || holds(out, b, a, false));
    default:
      return false;
  }
}
