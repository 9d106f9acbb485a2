// The math extension.
import {
  Cell,
  asDouble,
  cellAt,
  copy,
  doubleOf,
  intOf,
  isAbsent,
  isFault,
  isFloating,
  isList,
  isNumeric,
  setBool,
  setDouble,
  setInt,
  sizeOf,
  tagOf,
  takesInt,
  takesUint,
  wholeOf,
} from "../core/cell";
import { Order, compare } from "../core/compare";
import { itemsOf } from "../core/containers";
import { fail, propagate } from "../core/errors";
import { charge } from "../core/meter";
import { Builtin } from "../shared/builtins";
import { Fault } from "../shared/faults";
import { Tag } from "../shared/layout";
import { negate } from "./arithmetic";

/** Keeps in `out` whichever of it and `other` lies further in the direction `wanted`. */
function keepExtreme(out: Cell, other: Cell, wanted: Order): void {
  const order = compare(other, out);
  if (order == Order.NotANumber) fail(out, Fault.Unordered, out, other);
  else if (order == wanted) copy(out, other);
}

function extreme(out: Cell, a: Cell, b: Cell, wanted: Order): bool {
  if (isNumeric(tagOf(a))) {
    copy(out, a);
    if (isNumeric(tagOf(b))) keepExtreme(out, b, wanted);
    return isAbsent(b) || isNumeric(tagOf(b));
  }
  if (!isList(a) || !isAbsent(b)) return false;
  if (sizeOf(a) == 0) return fail(out, Fault.EmptyList);
  charge(sizeOf(a));
  const items = itemsOf(a);
  for (let i = 0; i < sizeOf(a); i++) {
    const item = cellAt(items, i);
    if (!isNumeric(tagOf(item))) return isFault(item) ? propagate(out, item) : fail(out, Fault.BadElement, item);
    if (i == 0) copy(out, item);
    else keepExtreme(out, item, wanted);
    if (isFault(out)) break;
  }
  return true;
}

function roundHalfAway(value: f64): f64 {
  return abs(value - trunc(value)) >= 0.5 ? trunc(value) + copysign(1.0, value) : trunc(value);
}

function ofDouble(id: Builtin, out: Cell, value: f64): bool {
  if (id == Builtin.Ceil) setDouble(out, ceil(value));
  else if (id == Builtin.Floor) setDouble(out, floor(value));
  else if (id == Builtin.Trunc) setDouble(out, trunc(value));
  else if (id == Builtin.Round) setDouble(out, roundHalfAway(value));
  else if (id == Builtin.IsNaN) setBool(out, value != value);
  else if (id == Builtin.IsInf) setBool(out, abs(value) == Infinity);
  else if (id == Builtin.IsFinite) setBool(out, abs(value) < Infinity);
  else return false;
  return true;
}

function absOrSign(id: Builtin, out: Cell, a: Cell): bool {
  const tag = tagOf(a);
  if (isFloating(tag)) {
    const value = doubleOf(a);
    if (id == Builtin.Abs) setDouble(out, abs(value), tag);
    else setDouble(out, value > 0 ? 1 : value < 0 ? -1 : abs(value), tag);
    return true;
  }
  const isNegative = tag == Tag.Int && intOf(a) < 0;
  if (id == Builtin.Sign) setInt(out, isNegative ? -1 : <i64>(intOf(a) != 0), tag);
  else if (isNegative) negate(out, a);
  else copy(out, a);
  return true;
}

function bitwise(id: Builtin, out: Cell, a: Cell, b: Cell): bool {
  const isBinary = id == Builtin.BitAnd || id == Builtin.BitOr || id == Builtin.BitXor;
  const isSigned = takesInt(a) && (!isBinary || takesInt(b));
  if (!isSigned && !(takesUint(a) && (!isBinary || takesUint(b)))) return false;
  let bits = <u64>wholeOf(a);
  if (id == Builtin.BitNot) bits = ~bits;
  else if (id == Builtin.BitAnd) bits &= wholeOf(b);
  else if (id == Builtin.BitOr) bits |= wholeOf(b);
  else if (id == Builtin.BitXor) bits ^= wholeOf(b);
  else {
    if (!takesInt(b)) return false;
    const count = wholeOf(b);
    if (count < 0) return fail(out, Fault.Negative, b);
    bits = count >= 64 ? 0 : id == Builtin.ShiftLeft ? bits << count : bits >> count;
  }
  setInt(out, bits, isSigned ? Tag.Int : Tag.Uint);
  return true;
}

export function callMath(id: Builtin, out: Cell, a: Cell, b: Cell): bool {
  switch (id) {
    case Builtin.Greatest:
      return extreme(out, a, b, Order.Greater);
    case Builtin.Least:
      return extreme(out, a, b, Order.Less);
    case Builtin.Abs:
    case Builtin.Sign:
      return isNumeric(tagOf(a)) && absOrSign(id, out, a);
    case Builtin.Sqrt:
      if (!isNumeric(tagOf(a))) return false;
      setDouble(out, sqrt(asDouble(a)));
      return true;
    case Builtin.BitAnd:
    case Builtin.BitOr:
    case Builtin.BitXor:
    case Builtin.BitNot:
    case Builtin.ShiftLeft:
    case Builtin.ShiftRight:
      return bitwise(id, out, a, b);
    default:
      return isFloating(tagOf(a)) && ofDouble(id, out, doubleOf(a));
  }
}
