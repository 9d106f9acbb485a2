// The optionals extension.
import { index } from "../core/access";
import {
  Cell,
  asDouble,
  cellAt,
  copy,
  intOf,
  isAbsent,
  isFault,
  isList,
  isNumeric,
  isTrue,
  lowOf,
  setBool,
  sizeOf,
  tagOf,
} from "../core/cell";
import { equal } from "../core/compare";
import { getItem, getMapSize, itemsOf, newList, setSize } from "../core/containers";
import { fail, propagate } from "../core/errors";
import { objectIsZero } from "../core/host";
import { charge } from "../core/meter";
import { setNone, setOptional } from "../core/optional";
import { Builtin } from "../shared/builtins";
import { Cost } from "../shared/costs";
import { Fault } from "../shared/faults";
import { Tag } from "../shared/layout";
import { FIRST_SECOND } from "./calendar";

/** `scratch` is overwritten. */
function isZero(value: Cell, scratch: Cell): bool {
  const tag = tagOf(value);
  if (isNumeric(tag)) return asDouble(value) == 0;
  if (tag == Tag.String || tag == Tag.Bytes || tag == Tag.List) return sizeOf(value) == 0;
  if (tag == Tag.Bool) return !isTrue(value);
  if (tag == Tag.Duration) return intOf(value) == 0;
  if (tag == Tag.Timestamp) return intOf(value) == FIRST_SECOND && sizeOf(value) == 0;
  if (tag == Tag.Object) {
    charge(Cost.HostEquality);
    return objectIsZero(value);
  }
  if (tag != Tag.Map) return tag == Tag.Null;
  charge(Cost.Lookup);
  getMapSize(scratch, value);
  return !isFault(scratch) && intOf(scratch) == 0;
}

function unwrap(out: Cell, list: Cell): bool {
  const values = newList(out, sizeOf(list));
  const items = itemsOf(list);
  let count = 0;
  for (let i = 0; i < sizeOf(list); i++) {
    const item = cellAt(items, i);
    if (tagOf(item) != Tag.Optional) return isFault(item) ? propagate(out, item) : fail(out, Fault.NotOptional, item);
    if (lowOf(item) != 0) copy(cellAt(values, count++), lowOf(item));
  }
  setSize(out, count);
  return true;
}

/** As `owner[?key]`, where null is absent: as the owner, as the value, and as the none that an optional field reads. */
function nonNullIndex(out: Cell, owner: Cell, key: Cell): bool {
  let content = owner;
  while (content != 0 && tagOf(content) == Tag.Optional) content = lowOf(content);
  if (content != 0 && tagOf(content) != Tag.Null) {
    if (!index(out, content, key, true)) return false;
    if (isFault(out) || lowOf(out) == 0) return true;
    const value = lowOf(out);
    if (tagOf(value) == Tag.Optional ? lowOf(value) != 0 : tagOf(value) != Tag.Null) return true;
  }
  setNone(out);
  return true;
}

export function callOptional(id: Builtin, out: Cell, a: Cell, b: Cell): bool {
  switch (id) {
    case Builtin.OptionalOf:
    case Builtin.OptionalOfNonZero:
      if (isAbsent(a)) return false;
      if (id == Builtin.OptionalOfNonZero && isZero(a, out)) setNone(out);
      else setOptional(out, a);
      return true;
    case Builtin.OptionalNone:
      setNone(out);
      return true;
    case Builtin.HasValue:
      if (tagOf(a) != Tag.Optional) return false;
      if (isAbsent(b) || lowOf(a) == 0) setBool(out, lowOf(a) != 0);
      else equal(out, lowOf(a), b);
      return true;
    case Builtin.Value:
      if (tagOf(a) != Tag.Optional) return false;
      if (lowOf(a) == 0) return fail(out, Fault.NoValue);
      copy(out, lowOf(a));
      return true;
    case Builtin.OptionalIndex:
      return index(out, a, b, true);
    case Builtin.NonNullIndex:
      return nonNullIndex(out, a, b);
    case Builtin.HasNonNull:
      if (!nonNullIndex(out, a, b)) return false;
      if (!isFault(out)) setBool(out, lowOf(out) != 0);
      return true;
    case Builtin.First:
    case Builtin.Last:
      if (!isList(a)) return false;
      charge(Cost.Lookup);
      if (sizeOf(a) == 0) setNone(out);
      else {
        getItem(out, a, id == Builtin.First ? 0 : sizeOf(a) - 1);
        if (!isFault(out)) setOptional(out, out);
      }
      return true;
    case Builtin.Unwrap:
      return isList(a) && unwrap(out, a);
    default:
      return false;
  }
}
