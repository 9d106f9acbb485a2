// + - * / % and negation, with exact overflow checks.
import {
  Cell,
  asDouble,
  doubleOf,
  intOf,
  isFloating,
  isNumeric,
  setDouble,
  setInt,
  tagOf,
  takesInt,
  takesUint,
  uintOf,
  wholeOf,
} from "../core/cell";
import { concatLists } from "../core/containers";
import { fail } from "../core/errors";
import { concatText } from "../core/strings";
import { Builtin } from "../shared/builtins";
import { Fault } from "../shared/faults";
import { Tag } from "../shared/layout";
import { timeArithmetic } from "./time";

export function intArithmetic(id: Builtin, out: Cell, x: i64, y: i64): bool {
  let value: i64;
  if (id == Builtin.Add) {
    value = x + y;
    if (((x ^ value) & (y ^ value)) < 0) return fail(out, Fault.Overflow);
  } else if (id == Builtin.Subtract) {
    value = x - y;
    if (((x ^ y) & (x ^ value)) < 0) return fail(out, Fault.Overflow);
  } else if (id == Builtin.Multiply) {
    value = x * y;
    if (x == -1 ? y == i64.MIN_VALUE : x != 0 && value / x != y) return fail(out, Fault.Overflow);
  } else {
    if (y == 0) return fail(out, id == Builtin.Divide ? Fault.DivisionByZero : Fault.ModuloByZero);
    if (y == -1 && x == i64.MIN_VALUE) return fail(out, Fault.Overflow);
    value = id == Builtin.Divide ? x / y : x % y;
  }
  setInt(out, value);
  return true;
}

function uintArithmetic(id: Builtin, out: Cell, x: u64, y: u64): bool {
  let value: u64;
  if (id == Builtin.Add) {
    value = x + y;
    if (value < x) return fail(out, Fault.Overflow);
  } else if (id == Builtin.Subtract) {
    value = x - y;
    if (y > x) return fail(out, Fault.Overflow);
  } else if (id == Builtin.Multiply) {
    value = x * y;
    if (x != 0 && value / x != y) return fail(out, Fault.Overflow);
  } else {
    if (y == 0) return fail(out, id == Builtin.Divide ? Fault.DivisionByZero : Fault.ModuloByZero);
    value = id == Builtin.Divide ? x / y : x % y;
  }
  setInt(out, value, Tag.Uint);
  return true;
}

function doubleArithmetic(id: Builtin, x: f64, y: f64): f64 {
  if (id == Builtin.Add) return x + y;
  if (id == Builtin.Subtract) return x - y;
  return id == Builtin.Multiply ? x * y : x / y;
}

export function arithmetic(id: Builtin, out: Cell, a: Cell, b: Cell): bool {
  const left = tagOf(a);
  const right = tagOf(b);
  if (id == Builtin.Modulo) {
    if (takesInt(a) && takesInt(b)) return intArithmetic(id, out, wholeOf(a), wholeOf(b));
    return takesUint(a) && takesUint(b) && uintArithmetic(id, out, wholeOf(a), wholeOf(b));
  }
  if (isNumeric(left) && isNumeric(right)) {
    const isAdaptive = left == Tag.Adaptive || right == Tag.Adaptive;
    if (!isAdaptive && left != right) return false;
    if (!isAdaptive && left == Tag.Int) return intArithmetic(id, out, intOf(a), intOf(b));
    if (!isAdaptive && left == Tag.Uint) return uintArithmetic(id, out, uintOf(a), uintOf(b));
    setDouble(out, doubleArithmetic(id, asDouble(a), asDouble(b)), isAdaptive ? Tag.Adaptive : Tag.Double);
    return true;
  }
  if (id == Builtin.Add && left == right && (left == Tag.String || left == Tag.Bytes || left == Tag.List)) {
    if (left == Tag.List) concatLists(out, a, b);
    else concatText(out, a, b);
    return true;
  }
  return (id == Builtin.Add || id == Builtin.Subtract) && timeArithmetic(id, out, a, b);
}

export function negate(out: Cell, a: Cell): bool {
  if (tagOf(a) == Tag.Int) return intArithmetic(Builtin.Subtract, out, 0, intOf(a));
  if (!isFloating(tagOf(a))) return false;
  setDouble(out, -doubleOf(a), tagOf(a));
  return true;
}
