// Tests and arithmetic for their common operands. `op` is a constant wherever these are inlined.
import { Cost } from "../shared/costs";
import { Tag } from "../shared/layout";
import { Op } from "../shared/opcodes";
import {
  Cell,
  cellAt,
  doubleOf,
  hasBytes,
  hasHandle,
  headerOf,
  highOf,
  intOf,
  isFault,
  isFloating,
  isInstance,
  isString,
  isTrue,
  lowOf,
  setDouble,
  setInt,
  sizeOf,
  tagOf,
  unitsOf,
} from "./cell";
import { isOrdering } from "./operands";
import { SMALL, Table } from "./table";
import { BLOCK, samePrefix } from "./text";
import * as host from "./host";

/** Beside 0 and 1, the outcome of a test whose operands are no common case. */
export const UNSURE = 2;


@inline
function holds<T>(op: Op, a: T, b: T): i32 {
  if (op == Op.Equal) return <i32>(a == b);
  if (op == Op.Less) return <i32>(a < b);
  if (op == Op.LessEqual) return <i32>(a <= b);
  return op == Op.Greater ? <i32>(a > b) : <i32>(a >= b);
}

/** The sign of `a - b` for times and for short strings on the host, or UNSURE. */
function orderOfOthers(a: Cell, b: Cell): i32 {
  const tag = tagOf(a);
  if (tag != tagOf(b)) return UNSURE;
  if (tag == Tag.Timestamp && intOf(a) == intOf(b)) return <i32>(sizeOf(a) > sizeOf(b)) - <i32>(sizeOf(a) < sizeOf(b));
  if (tag == Tag.Timestamp || tag == Tag.Duration) return <i32>(intOf(a) > intOf(b)) - <i32>(intOf(a) < intOf(b));
  const isShort = areHostText(a, b) && min(unitsOf(a), unitsOf(b)) <= Cost.FreeComparedUnits;
  return isShort ? host.compareText(highOf(a), highOf(b)) : UNSURE;
}


@inline
function compareOrdered(op: Op, a: Cell, b: Cell): i32 {
  const right = tagOf(b);
  if (isFloating(tagOf(a))) {
    if (right == Tag.Int) return holds<f64>(op, doubleOf(a), <f64>intOf(b));
    if (isFloating(right)) return holds<f64>(op, doubleOf(a), doubleOf(b));
  } else if (tagOf(a) == Tag.Int) {
    if (right == Tag.Int) return holds<i64>(op, intOf(a), intOf(b));
    if (isFloating(right)) return holds<f64>(op, <f64>intOf(a), doubleOf(b));
  }
  const order = orderOfOthers(a, b);
  return order == UNSURE ? UNSURE : holds<i32>(op, order, 0);
}

/** Whether both are strings with handles, and not both are in the VM. */
@inline
export function areHostText(a: Cell, b: Cell): bool {
  return isString(a) && isString(b) && hasHandle(a) && hasHandle(b) && !(hasBytes(a) && hasBytes(b));
}

/** For strings of the same length. */
@inline
function sameShortText(a: Cell, b: Cell): i32 {
  if (hasBytes(a) && hasBytes(b)) {
    return sizeOf(a) > BLOCK ? UNSURE : <i32>(sizeOf(a) == sizeOf(b) && samePrefix(lowOf(a), lowOf(b), sizeOf(a)));
  }
  // A program has each short literal once.
  if ((highOf(a) & highOf(b)) < 0) return <i32>(highOf(a) == highOf(b));
  return hasHandle(a) && hasHandle(b) ? <i32>host.textEquals(highOf(a), highOf(b)) : UNSURE;
}


@inline
function compareEqual(a: Cell, b: Cell): i32 {
  const tag = tagOf(a);
  if (isString(b)) {
    // Prefetching has compared it already: it is the literal itself, or unmatched. One branch serves both.
    const isLiteral =
      (<i32>(tag == Tag.String)) &
      (<i32>(highOf(a) == highOf(b))) &
      (<i32>(highOf(b) < 0)) &
      (<i32>(sizeOf(b) <= Cost.FreeComparedUnits));
    if (isLiteral | (<i32>(tag == Tag.Unmatched))) return isLiteral;
    if (tag != Tag.String || unitsOf(b) > Cost.FreeComparedUnits) return UNSURE;
    return unitsOf(a) == unitsOf(b) ? sameShortText(a, b) : 0;
  }
  if (tag == Tag.Unmatched) return 0;
  if (tagOf(b) > Tag.Bool) return compareOrdered(Op.Equal, a, b);
  // A null or a bool is its header.
  return isFault(a) || isInstance(a) ? UNSURE : <i32>(headerOf(a) == headerOf(b));
}

function findAmongLiterals(a: Cell, literals: Table): i32 {
  if (tagOf(a) == Tag.Unmatched) return 0;
  if (!isString(a) || unitsOf(a) > Cost.FreeComparedUnits || literals.count > SMALL) return UNSURE;
  for (let key = literals.entries, end = cellAt(key, 2 * literals.count); key < end; key = cellAt(key, 2)) {
    const outcome = isString(key) && unitsOf(key) == unitsOf(a) ? sameShortText(a, key) : 0;
    if (outcome != 0) return outcome;
  }
  return 0;
}

/** Whether both are strings in the VM, and one comparison takes in the second. */
@inline
export function areTextAndShortPart(a: Cell, b: Cell): bool {
  return isString(a) && isString(b) && hasBytes(a) && hasBytes(b) && sizeOf(b) <= BLOCK;
}


@inline
function hasAffixOnHost(a: Cell, b: Cell, atEnd: bool): i32 {
  if (!areHostText(a, b) || unitsOf(b) > Cost.FreeComparedUnits) return UNSURE;
  return <i32>host.hasAffix(highOf(a), highOf(b), atEnd);
}

/** For the tests that a batch can run. Equal stands for EqualLiteral too. */
@inline
export function outcomeOf(op: Op, a: Cell, b: Cell): i32 {
  if (op == Op.IsTrue) return tagOf(a) == Tag.Bool ? <i32>isTrue(a) : UNSURE;
  if (op == Op.Equal) return compareEqual(a, b);
  if (isOrdering(op)) return compareOrdered(op, a, b);
  if (op == Op.InLiterals) return findAmongLiterals(a, changetype<Table>(lowOf(b)));
  if (!areTextAndShortPart(a, b)) return hasAffixOnHost(a, b, op == Op.EndsWith);
  const offset = op == Op.EndsWith ? sizeOf(a) - sizeOf(b) : 0;
  return <i32>(sizeOf(b) <= sizeOf(a) && samePrefix(lowOf(a) + offset, lowOf(b), sizeOf(b)));
}


@inline
function isSmall(value: i64): bool {
  return value == <i64>(<i32>value);
}


@inline
function combine<T extends number>(op: Op, a: T, b: T): T {
  if (op == Op.Add) return <T>(a + b);
  if (op == Op.Subtract) return <T>(a - b);
  return op == Op.Multiply ? <T>(a * b) : <T>(a / b);
}

/** Returns whether it was a common case, and `out` is written. */
@inline
export function calculate(op: Op, out: Cell, a: Cell, b: Cell): bool {
  const left = tagOf(a);
  const right = tagOf(b);
  const areFloating = <u32>((left - Tag.Double) | (right - Tag.Double)) < 2;
  if (areFloating) setDouble(out, combine<f64>(op, doubleOf(a), doubleOf(b)), max(left, right));
  else if (right == Tag.Int) {
    if (left == Tag.Adaptive) setDouble(out, combine<f64>(op, doubleOf(a), <f64>intOf(b)), left);
    // Two ints of 32 bits cannot overflow 64.
    else if (op != Op.Divide && left == Tag.Int && isSmall(intOf(a)) && isSmall(intOf(b)))
      setInt(out, combine<i64>(op, intOf(a), intOf(b)));
    else return false;
  } else if (left == Tag.Int && right == Tag.Adaptive)
    setDouble(out, combine<f64>(op, <f64>intOf(a), doubleOf(b)), right);
  else return false;
  return true;
}
