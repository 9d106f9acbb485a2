// The loop. A case handles the common operands without calling anything, and breaks for the rest.
import { Layout, State, Tag } from "../shared/layout";
import { Op } from "../shared/opcodes";
import {
  Cell,
  asDouble,
  cellAt,
  copy,
  headerOf,
  intOf,
  isAbsent,
  isFault,
  isFloating,
  isList,
  isNumeric,
  isString,
  lowOf,
  setDouble,
  setHeader,
  setInt,
  sizeOf,
  tagOf,
} from "./cell";
import { setSize } from "./containers";
import { after, branch, execute, operand, result, target } from "./instructions";
import { Loop, capacityOf } from "./loops";
import { charge, spent } from "./meter";
import { differences } from "./text";

/** A loop hands what it owes to the meter once it is this much. */
const MOST_OWED: u32 = 4096;


@inline function areInts(a: Cell, b: Cell): bool {
  return tagOf(a) == Tag.Int && tagOf(b) == Tag.Int;
}

/** Both are numbers, and at least one is a double, so that they compare as doubles. */
@inline
function areDoubles(a: Cell, b: Cell): bool {
  return isFloating(tagOf(a)) ? isNumeric(tagOf(b)) : isFloating(tagOf(b)) && isNumeric(tagOf(a));
}

/** The tag of `+ - * /` when it works in double, or 0. */
@inline
function floatingResult(a: Cell, b: Cell): i32 {
  const left = tagOf(a);
  const right = tagOf(b);
  if (left == Tag.Adaptive) return isNumeric(right) ? Tag.Adaptive : 0;
  if (right == Tag.Adaptive) return isNumeric(left) ? Tag.Adaptive : 0;
  return left == Tag.Double && right == Tag.Double ? Tag.Double : 0;
}


@inline
function samePrefix(a: usize, b: usize, size: i32): bool {
  return (differences(a, b) & ((1 << size) - 1)) == 0;
}


@inline function isSmall(value: i64): bool {
  return value == <i64>(<i32>value);
}

/** Returns 0 for false, 1 for true, or the address of any other result. */
export function interpret(pc: usize, frame: usize): usize {
  // The cost of the instructions since the meter was last told. A local is cheaper than memory.
  let owed: u32 = 0;
  let lane = load<usize>(State.Lane);
  while (true) {
    const word = load<u32>(pc);
    const a = operand(pc, frame, 1);
    const b = operand(pc, frame, 2);
    owed += word >> 8;
    switch (word & 0xff) {
      case Op.IsTrue:
        if (tagOf(a) != Tag.Bool) break;
        pc = branch(pc, lane, headerOf(a) == Layout.True);
        continue;
      case Op.Equal:
      case Op.EqualLiteral:
        if (isString(a) && isString(b)) {
          const size = sizeOf(a);
          if (size != sizeOf(b)) pc = branch(pc, lane, false);
          else if (size <= 16) pc = branch(pc, lane, samePrefix(lowOf(a), lowOf(b), size));
          else break;
        } else if (tagOf(a) == Tag.Unmatched) pc = branch(pc, lane, false);
        else if (areInts(a, b)) pc = branch(pc, lane, intOf(a) == intOf(b));
        else if (areDoubles(a, b)) pc = branch(pc, lane, asDouble(a) == asDouble(b));
        else if (tagOf(a) == Tag.Bool && tagOf(b) == Tag.Bool) pc = branch(pc, lane, headerOf(a) == headerOf(b));
        else break;
        continue;
      case Op.Less:
        if (areDoubles(a, b)) pc = branch(pc, lane, asDouble(a) < asDouble(b));
        else if (areInts(a, b)) pc = branch(pc, lane, intOf(a) < intOf(b));
        else break;
        continue;
      case Op.LessEqual:
        if (areDoubles(a, b)) pc = branch(pc, lane, asDouble(a) <= asDouble(b));
        else if (areInts(a, b)) pc = branch(pc, lane, intOf(a) <= intOf(b));
        else break;
        continue;
      case Op.Greater:
        if (areDoubles(a, b)) pc = branch(pc, lane, asDouble(a) > asDouble(b));
        else if (areInts(a, b)) pc = branch(pc, lane, intOf(a) > intOf(b));
        else break;
        continue;
      case Op.GreaterEqual:
        if (areDoubles(a, b)) pc = branch(pc, lane, asDouble(a) >= asDouble(b));
        else if (areInts(a, b)) pc = branch(pc, lane, intOf(a) >= intOf(b));
        else break;
        continue;
      case Op.InLiterals:
        if (tagOf(a) != Tag.Unmatched) break;
        pc = branch(pc, lane, false);
        continue;
      case Op.StartsWith:
        if (!isString(a) || !isString(b) || sizeOf(b) > 16) break;
        pc = branch(pc, lane, sizeOf(b) <= sizeOf(a) && samePrefix(lowOf(a), lowOf(b), sizeOf(b)));
        continue;
      case Op.EndsWith:
        if (!isString(a) || !isString(b) || sizeOf(b) > 16) break;
        pc = branch(
          pc,
          lane,
          sizeOf(b) <= sizeOf(a) && samePrefix(lowOf(a) + sizeOf(a) - sizeOf(b), lowOf(b), sizeOf(b)),
        );
        continue;

      // Two ints of 32 bits cannot overflow 64.
      case Op.Add: {
        const tag = floatingResult(a, b);
        if (tag != 0) setDouble(operand(pc, frame, 3), asDouble(a) + asDouble(b), tag);
        else if (areInts(a, b) && isSmall(intOf(a)) && isSmall(intOf(b)))
          setInt(operand(pc, frame, 3), intOf(a) + intOf(b));
        else break;
        pc = after(pc, 3);
        continue;
      }
      case Op.Subtract: {
        const tag = floatingResult(a, b);
        if (tag != 0) setDouble(operand(pc, frame, 3), asDouble(a) - asDouble(b), tag);
        else if (areInts(a, b) && isSmall(intOf(a)) && isSmall(intOf(b)))
          setInt(operand(pc, frame, 3), intOf(a) - intOf(b));
        else break;
        pc = after(pc, 3);
        continue;
      }
      case Op.Multiply: {
        const tag = floatingResult(a, b);
        if (tag != 0) setDouble(operand(pc, frame, 3), asDouble(a) * asDouble(b), tag);
        else if (areInts(a, b) && isSmall(intOf(a)) && isSmall(intOf(b)))
          setInt(operand(pc, frame, 3), intOf(a) * intOf(b));
        else break;
        pc = after(pc, 3);
        continue;
      }
      case Op.Divide: {
        const tag = floatingResult(a, b);
        if (tag == 0) break;
        setDouble(operand(pc, frame, 3), asDouble(a) / asDouble(b), tag);
        pc = after(pc, 3);
        continue;
      }
      case Op.Size:
        if (!isList(a)) break;
        setInt(operand(pc, frame, 3), sizeOf(a));
        pc = after(pc, 3);
        continue;
      case Op.Move:
        if (isFault(a)) break;
        copy(operand(pc, frame, 3), a);
        pc = after(pc, 3);
        continue;
      case Op.Jump:
        pc = target(pc, 2);
        continue;
      case Op.Drop:
      case Op.Settle:
        if (lane != 0) break;
        pc = target(pc, 2);
        continue;

      case Op.Next: {
        const loop = changetype<Loop>(a);
        let from = loop.cursor;
        if (owed > MOST_OWED) break;
        if (from == loop.chunkEnd) {
          if (loop.loaded != sizeOf(loop.range)) break;
          pc = target(pc, 5);
          continue;
        }
        const end = from + load<usize>(pc, 12);
        let to = b;
        do {
          copy(to, from);
          to += Layout.Cell;
          from += Layout.Cell;
        } while (from < end);
        loop.cursor = end;
        pc = target(pc, 4);
        continue;
      }
      case Op.Append: {
        const count = sizeOf(b);
        if (isFault(a) || count == capacityOf(b)) break;
        copy(cellAt(lowOf(b), count), a);
        setSize(b, count + 1);
        pc = target(pc, 3);
        continue;
      }
      case Op.Count:
        setInt(a, intOf(a) + 1);
        pc = target(pc, 2);
        continue;

      // A binding's cell is followed by the instruction to which its thunk returns.
      case Op.Unbind:
        setHeader(a, Tag.Absent);
        pc = after(pc, 1);
        continue;
      case Op.Force:
        if (isAbsent(a)) {
          store<usize>(a, after(pc, 2), Layout.Cell);
          pc = target(pc, 2);
        } else pc = after(pc, 2);
        continue;
      case Op.Resume:
        pc = load<usize>(a, Layout.Cell);
        continue;

      case Op.Return: {
        const total = spent() + owed;
        if (isFault(a) || total > load<f64>(State.Budget)) break;
        store<f64>(State.Spent, total);
        return tagOf(a) == Tag.Bool ? <usize>(headerOf(a) >> Layout.TagBits) : a;
      }
    }

    store<usize>(State.Site, pc);
    store<f64>(State.SpentAtSite, spent() + (owed - (word >> 8)));
    charge(owed);
    owed = 0;
    pc = execute(pc, frame);
    if (pc == 0) return result;
    lane = load<usize>(State.Lane);
  }
}
