/**
 * Each instruction for its common operands. Nothing here calls anything, so the engine keeps the loop's state
 * in registers. A case that does not apply leaves its instruction to `execute`, and must cost what that would.
 */
import { Cost } from "../shared/costs";
import { Layout, State, Tag } from "../shared/layout";
import { Op } from "../shared/opcodes";
import {
  Cell,
  cellAt,
  copy,
  copyFresh,
  doubleOf,
  headerOf,
  intOf,
  isAbsent,
  isFault,
  isFloating,
  isList,
  isString,
  isTrue,
  lowOf,
  setDouble,
  setHeader,
  setInt,
  sizeOf,
  tagOf,
} from "./cell";
import { setSize } from "./containers";
import { after, branch, isHeld, operand, target } from "./instructions";
import { Loop, capacityOf } from "./loops";
import { spent } from "./meter";
import { endRule } from "./rules";
import { SMALL, Table } from "./table";
import { BLOCK, differences, search } from "./text";

/** Set in what `runFastPaths` returns when the rest of it is the result, shifted left. */
export const FINISHED: usize = 1;
/** A loop hands what it owes to the meter once it is this much. */
const MOST_OWED: u32 = 4096;
/** A longer text is searched only after it has been charged for. */
const LONGEST_SEARCHED = 256;
/** In place of the next instruction: no fast path applies. */
const SLOW: usize = 0;


@inline
function areFloating(left: i32, right: i32): bool {
  return <u32>((left - Tag.Double) | (right - Tag.Double)) < 2;
}


@inline
function isSmall(value: i64): bool {
  return value == <i64>(<i32>value);
}

/** For a size up to BLOCK. */
@inline
function samePrefix(a: usize, b: usize, size: i32): bool {
  return (differences(a, b) & ((1 << size) - 1)) == 0;
}

// `op` is a constant wherever the next four are inlined.

@inline
function holds<T>(op: Op, a: T, b: T): bool {
  if (op == Op.Equal) return a == b;
  if (op == Op.Less) return a < b;
  if (op == Op.LessEqual) return a <= b;
  return op == Op.Greater ? a > b : a >= b;
}


@inline
function compareNumbers(op: Op, pc: usize, lane: usize, a: Cell, b: Cell): usize {
  const right = tagOf(b);
  if (isFloating(tagOf(a))) {
    if (right == Tag.Int) return branch(pc, lane, holds<f64>(op, doubleOf(a), <f64>intOf(b)));
    if (isFloating(right)) return branch(pc, lane, holds<f64>(op, doubleOf(a), doubleOf(b)));
  } else if (tagOf(a) == Tag.Int) {
    if (right == Tag.Int) return branch(pc, lane, holds<i64>(op, intOf(a), intOf(b)));
    if (isFloating(right)) return branch(pc, lane, holds<f64>(op, <f64>intOf(a), doubleOf(b)));
  }
  return SLOW;
}


@inline
function combine<T extends number>(op: Op, a: T, b: T): T {
  if (op == Op.Add) return <T>(a + b);
  if (op == Op.Subtract) return <T>(a - b);
  return op == Op.Multiply ? <T>(a * b) : <T>(a / b);
}


@inline
function calculate(op: Op, pc: usize, frame: usize, a: Cell, b: Cell): usize {
  const left = tagOf(a);
  const right = tagOf(b);
  const out = operand(pc, frame, 3);
  if (areFloating(left, right)) setDouble(out, combine<f64>(op, doubleOf(a), doubleOf(b)), max(left, right));
  else if (right == Tag.Int) {
    if (left == Tag.Adaptive) setDouble(out, combine<f64>(op, doubleOf(a), <f64>intOf(b)), left);
    // Two ints of 32 bits cannot overflow 64.
    else if (op != Op.Divide && left == Tag.Int && isSmall(intOf(a)) && isSmall(intOf(b)))
      setInt(out, combine<i64>(op, intOf(a), intOf(b)));
    else return SLOW;
  } else if (left == Tag.Int && right == Tag.Adaptive)
    setDouble(out, combine<f64>(op, <f64>intOf(a), doubleOf(b)), right);
  else return SLOW;
  return after(pc, 3);
}


@inline
function compareEqual(pc: usize, lane: usize, a: Cell, b: Cell): usize {
  const tag = tagOf(a);
  if (tag == Tag.Unmatched) return branch(pc, lane, false);
  if (tag == Tag.String && isString(b)) {
    const size = sizeOf(a);
    if (size != sizeOf(b)) return branch(pc, lane, false);
    return size <= BLOCK ? branch(pc, lane, samePrefix(lowOf(a), lowOf(b), size)) : SLOW;
  }
  if (tagOf(b) > Tag.Bool) return compareNumbers(Op.Equal, pc, lane, a, b);
  // A null or a bool is its header.
  return isFault(a) ? SLOW : branch(pc, lane, headerOf(a) == headerOf(b));
}


@inline
function findAmongLiterals(pc: usize, lane: usize, a: Cell, literals: Table): usize {
  if (tagOf(a) == Tag.Unmatched) return branch(pc, lane, false);
  if (!isString(a) || sizeOf(a) > BLOCK || literals.count > SMALL) return SLOW;
  for (let key = literals.entries, end = cellAt(key, 2 * literals.count); key < end; key = cellAt(key, 2)) {
    if (sizeOf(key) == sizeOf(a) && isString(key) && samePrefix(lowOf(a), lowOf(key), sizeOf(a)))
      return branch(pc, lane, true);
  }
  return branch(pc, lane, false);
}


@inline
function areTextAndShortPart(a: Cell, b: Cell): bool {
  return isString(a) && isString(b) && sizeOf(b) <= BLOCK;
}


@inline
function nextRow(pc: usize, loop: Loop, row: Cell): usize {
  let from = loop.cursor;
  if (from == loop.chunkEnd) return loop.loaded == sizeOf(loop.range) ? target(pc, 5) : SLOW;
  const end = from + load<usize>(pc, 12);
  loop.cursor = end;
  do {
    copy(row, from);
    row += Layout.Cell;
    from += Layout.Cell;
  } while (from < end);
  return target(pc, 4);
}

/** Returns the first instruction that needs `execute`, or the result with FINISHED. */
export function runFastPaths(pc: usize, frame: usize): usize {
  // The cost of the instructions since the meter was last told. A local is cheaper than memory.
  let owed: u32 = 0;
  const lane = load<usize>(State.Lane);
  while (true) {
    const a = operand(pc, frame, 1);
    const b = operand(pc, frame, 2);
    let next = SLOW;
    owed += load<u32>(pc) >> 8;
    switch (<Op>load<u8>(pc)) {
      case Op.IsTrue:
        if (tagOf(a) == Tag.Bool) next = branch(pc, lane, isTrue(a));
        break;
      case Op.Equal:
      case Op.EqualLiteral:
        next = compareEqual(pc, lane, a, b);
        break;
      case Op.Less:
        next = compareNumbers(Op.Less, pc, lane, a, b);
        break;
      case Op.LessEqual:
        next = compareNumbers(Op.LessEqual, pc, lane, a, b);
        break;
      case Op.Greater:
        next = compareNumbers(Op.Greater, pc, lane, a, b);
        break;
      case Op.GreaterEqual:
        next = compareNumbers(Op.GreaterEqual, pc, lane, a, b);
        break;
      case Op.InLiterals:
        next = findAmongLiterals(pc, lane, a, changetype<Table>(lowOf(b)));
        break;
      case Op.StartsWith:
        if (!areTextAndShortPart(a, b)) break;
        next = branch(pc, lane, sizeOf(b) <= sizeOf(a) && samePrefix(lowOf(a), lowOf(b), sizeOf(b)));
        break;
      case Op.EndsWith:
        if (!areTextAndShortPart(a, b)) break;
        next = branch(
          pc,
          lane,
          sizeOf(b) <= sizeOf(a) && samePrefix(lowOf(a) + sizeOf(a) - sizeOf(b), lowOf(b), sizeOf(b)),
        );
        break;
      case Op.Contains:
        if (!areTextAndShortPart(a, b) || sizeOf(a) > LONGEST_SEARCHED) break;
        owed += <u32>sizeOf(a) / Cost.BytesPerUnit;
        next = branch(pc, lane, search(a, b, 0, true) >= 0);
        break;

      case Op.Add:
        next = calculate(Op.Add, pc, frame, a, b);
        break;
      case Op.Subtract:
        next = calculate(Op.Subtract, pc, frame, a, b);
        break;
      case Op.Multiply:
        next = calculate(Op.Multiply, pc, frame, a, b);
        break;
      case Op.Divide:
        next = calculate(Op.Divide, pc, frame, a, b);
        break;
      case Op.Size:
        if (!isList(a)) break;
        setInt(operand(pc, frame, 3), sizeOf(a));
        next = after(pc, 3);
        break;
      case Op.Move:
        if (isFault(a)) break;
        copyFresh(operand(pc, frame, 3), a);
        next = after(pc, 3);
        break;
      case Op.Jump:
        next = target(pc, 2);
        break;
      case Op.Drop:
      case Op.Settle:
        if (lane == 0) next = target(pc, 2);
        break;

      case Op.Next:
        if (owed <= MOST_OWED) next = nextRow(pc, changetype<Loop>(a), b);
        break;
      case Op.Append: {
        const count = sizeOf(b);
        if (isFault(a) || count == capacityOf(b)) break;
        copyFresh(cellAt(lowOf(b), count), a);
        setSize(b, count + 1);
        next = target(pc, 3);
        break;
      }
      case Op.Count:
        setInt(a, intOf(a) + 1);
        next = target(pc, 2);
        break;

      // A binding's cell is followed by the instruction to which its thunk returns.
      case Op.Unbind:
        setHeader(a, Tag.Absent);
        next = after(pc, 1);
        break;
      case Op.Force:
        next = after(pc, 2);
        if (!isAbsent(a)) break;
        store<usize>(a, next, Layout.Cell);
        next = target(pc, 2);
        break;
      case Op.Resume:
        next = load<usize>(a, Layout.Cell);
        break;

      // A shared cell is followed by the serial of the evaluation that computed it, and its cost.
      case Op.Recall:
        if (isHeld(a)) {
          store<f64>(State.Spent, spent() + load<f64>(a, Layout.Cell + 8));
          next = target(pc, 2);
        } else {
          store<f64>(a, spent() + owed, Layout.Cell + 8);
          next = after(pc, 2);
        }
        break;
      case Op.Remember:
        store<f64>(a, spent() + owed - load<f64>(a, Layout.Cell + 8), Layout.Cell + 8);
        // An error points into one rule's source, so each rule makes its own.
        if (!isFault(a)) store<u64>(a, load<u64>(State.Serial), Layout.Cell);
        next = after(pc, 1);
        break;

      case Op.Return: {
        const total = spent() + owed;
        if (isFault(a) || total > load<f64>(State.Budget)) break;
        store<f64>(State.Spent, total);
        return ((tagOf(a) == Tag.Bool ? <usize>isTrue(a) : a) << 1) | FINISHED;
      }
      case Op.EndRule: {
        const total = spent() + owed;
        if (isFault(a) || total > load<f64>(State.Budget)) break;
        store<f64>(State.Spent, total);
        owed = 0;
        next = endRule(isTrue(a));
        if (next == 0) return FINISHED;
      }
    }
    if (next == SLOW) break;
    pc = next;
  }
  store<usize>(State.Site, pc);
  store<f64>(State.SpentAtSite, spent() + (owed - (load<u32>(pc) >> 8)));
  store<f64>(State.Spent, spent() + owed);
  return pc;
}
