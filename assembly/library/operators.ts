// The operators, `size`, and the tests on strings.
import { index } from "../core/access";
import { Cell, isFault, isList, isString, isTrue, setBool, setInt, sizeOf, tagOf, unitsOf } from "../core/cell";
import { Order, compare, equal, isAmong } from "../core/compare";
import { chargeLookup, getMapSize, isOnHost, isQuickToFind, itemsOf, testEntry } from "../core/containers";
import { charge, chargeUnits } from "../core/meter";
import { contains, hasAffix, lengthOf } from "../core/strings";
import { Builtin } from "../shared/builtins";
import { Cost } from "../shared/costs";
import { Tag } from "../shared/layout";
import { arithmetic, negate } from "./arithmetic";
import * as host from "../core/host";

function relate(id: Builtin, out: Cell, a: Cell, b: Cell): bool {
  const order = compare(a, b);
  if (order == Order.Incomparable) return false;
  if (order == Order.Same) setBool(out, id == Builtin.LessEqual || id == Builtin.GreaterEqual);
  else setBool(out, order == (id == Builtin.Less || id == Builtin.LessEqual ? Order.Less : Order.Greater));
  return true;
}

function isIn(out: Cell, value: Cell, container: Cell): bool {
  if (isList(container)) {
    charge(sizeOf(container));
    const found = isOnHost(container) && isQuickToFind(value) ? host.findItem(container, value) : -1;
    if (found >= 0) setBool(out, found != 0);
    else isAmong(out, value, itemsOf(container), sizeOf(container));
  } else if (tagOf(container) == Tag.Map) {
    chargeLookup(value);
    testEntry(out, container, value);
  } else return false;
  return true;
}

function size(out: Cell, value: Cell): bool {
  const tag = tagOf(value);
  if (tag == Tag.String) {
    chargeUnits(unitsOf(value));
    setInt(out, lengthOf(value));
  } else if (tag == Tag.Bytes || tag == Tag.List) setInt(out, sizeOf(value));
  else if (tag == Tag.Map) {
    charge(Cost.Lookup);
    getMapSize(out, value);
  } else return false;
  return true;
}

export function callOperator(id: Builtin, out: Cell, a: Cell, b: Cell): bool {
  switch (id) {
    case Builtin.Not:
      setBool(out, !isTrue(a));
      return tagOf(a) == Tag.Bool;
    case Builtin.Negate:
      return negate(out, a);
    case Builtin.Add:
    case Builtin.Subtract:
    case Builtin.Multiply:
    case Builtin.Divide:
    case Builtin.Modulo:
      return arithmetic(id, out, a, b);
    case Builtin.Equal:
    case Builtin.NotEqual:
      equal(out, a, b);
      if (id == Builtin.NotEqual && !isFault(out)) setBool(out, !isTrue(out));
      return true;
    case Builtin.Less:
    case Builtin.LessEqual:
    case Builtin.Greater:
    case Builtin.GreaterEqual:
      return relate(id, out, a, b);
    case Builtin.In:
      return isIn(out, a, b);
    case Builtin.Index:
      return index(out, a, b, false);
    case Builtin.Size:
      return size(out, a);
    case Builtin.Contains:
    case Builtin.StartsWith:
    case Builtin.EndsWith:
      if (!isString(a) || !isString(b)) return false;
      setBool(out, id == Builtin.Contains ? contains(a, b) : hasAffix(a, b, id == Builtin.EndsWith));
      return true;
    default:
      return false;
  }
}
