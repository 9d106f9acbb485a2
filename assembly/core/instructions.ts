// Every instruction in full. The interpreter comes here when its fast path does not apply.
import { callBuiltin } from "../library/dispatch";
import { matches } from "../library/matcher";
import { Builtin } from "../shared/builtins";
import { Fault } from "../shared/faults";
import { Frame, Layout, State, Tag } from "../shared/layout";
import { Op, Test } from "../shared/opcodes";
import { getField, hasField } from "./access";
import { allocateCells } from "./arena";
import { runBatch } from "./batch";
import { buildList, buildMap, call } from "./calls";
import { ABSENT, Cell, copy, highOf, isFault, isString, isTrue, lowOf, setBool, sizeOf, tagOf } from "./cell";
import { Order, compare } from "./compare";
import { chargeLookup, insert, tableOf } from "./containers";
import { fail, propagate, stamp } from "./errors";
import { Loop, append, begin, getKey, merge, refill, startList } from "./loops";
import { endRule } from "./rules";
import { faultOf, moveOperand, valueOf } from "./slots";
import { isHashable, newMap } from "./table";
import { sameText } from "./text";
import * as host from "./host";

/** The cell that an instruction's nth word names. */
@inline export function operand(pc: usize, frame: usize, word: i32): Cell {
  return frame + load<i32>(pc + word * 4);
}


@inline export function target(pc: usize, word: i32): usize {
  return pc + load<i32>(pc + word * 4);
}


@inline export function after(pc: usize, words: i32): usize {
  return pc + (words + 1) * 4;
}

/** `jumpOffset` picks the fast or the careful pair of jumps. */
@inline
export function branch(pc: usize, jumpOffset: usize, outcome: bool): usize {
  if (outcome) return pc + load<i32>(pc + jumpOffset, Test.True);
  return pc + load<i32>(pc + jumpOffset, Test.False);
}

/** A held cell is followed by the serial of the evaluation that filled it, so none needs clearing in advance. */
@inline export function isHeld(held: Cell): bool {
  return load<u64>(held, Layout.Cell) == load<u64>(State.Serial);
}


@inline function clearHeld(held: Cell): void {
  store<u64>(held, 0, Layout.Cell);
}

/** Keeps a fault until it is known whether `&&`, `||` or a macro absorbs it. The first error stays. */
function hold(held: Cell, fault: Cell): void {
  if (!isHeld(held) || tagOf(fault) == Tag.Unknown) {
    copy(held, fault);
    stamp(held);
    store<u64>(held, load<u64>(State.Serial), Layout.Cell);
  }
  store<i32>(State.ErrorJumpOffset, Test.ErrorPairOffset);
}

function builtinOf(op: Op): Builtin {
  if (op >= Op.Less && op <= Op.GreaterEqual) return Builtin.Less + (op - Op.Less);
  if (op >= Op.Add && op <= Op.Divide) return Builtin.Add + (op - Op.Add);
  if (op == Op.StartsWith) return Builtin.StartsWith;
  if (op == Op.EndsWith) return Builtin.EndsWith;
  if (op == Op.Contains) return Builtin.Contains;
  return op == Op.Size ? Builtin.Size : Builtin.Equal;
}

function operate(op: Op, out: Cell, a: Cell, b: Cell): void {
  const fault = faultOf(a, b);
  if (fault != 0) propagate(out, fault);
  else if (!callBuiltin(builtinOf(op), out, a, b, ABSENT, ABSENT)) fail(out, Fault.NoOverload, a, b);
}

/** The literals' cell holds the length of the longest, so that a longer string is not hashed. */
@inline
function isAmongLiterals(value: Cell, literals: Cell): bool {
  if (!isHashable(value) || (isString(value) && sizeOf(value) > highOf(literals))) return false;
  return tableOf(literals).find(value) != 0;
}

function test(op: Op, pc: usize, frame: usize): usize {
  const a = valueOf(operand(pc, frame, 1));
  const b = operand(pc, frame, 2);
  const out = frame + Frame.Scratch;
  if (op > Op.IsTrue && op != Op.EqualLiteral && op != Op.InLiterals && op != Op.Matches)
    operate(op, out, a, valueOf(b));
  else if (isFault(a)) copy(out, a);
  else if (op == Op.EqualLiteral) setBool(out, isString(a) ? isString(b) && sameText(a, b) : isEqualScalar(a, b));
  else if (op == Op.InLiterals) setBool(out, isAmongLiterals(a, b));
  else if (op == Op.Matches && isString(a)) setBool(out, matches(lowOf(b), a));
  else if (op == Op.Matches) fail(out, Fault.NoOverload, a, b + Layout.Cell);
  else if (tagOf(a) == Tag.Bool) copy(out, a);
  else fail(out, Fault.NotBool, a);

  if (!isFault(out)) return branch(pc, load<usize>(State.ErrorJumpOffset), isTrue(out));
  hold(frame + load<i32>(pc, Test.Held), out);
  return pc + load<i32>(pc, Test.Fault);
}


@inline
function isEqualScalar(a: Cell, literal: Cell): bool {
  return tagOf(literal) == Tag.Null ? tagOf(a) == Tag.Null : compare(a, literal) == Order.Same;
}

/** Append, Insert and Merge share their jumps: on to the next element, or out with the fault. */
function collect(op: Op, pc: usize, frame: usize): usize {
  const value = valueOf(operand(pc, frame, 1));
  const result = operand(pc, frame, 2);
  const error = frame + Frame.Scratch;
  let added = true;
  if (isFault(value)) added = !propagate(error, value);
  else if (op == Op.Append) append(result, value);
  else if (op == Op.Merge) added = merge(error, result, value);
  else added = insert(error, tableOf(result), operand(pc, frame, 6), value);
  if (added) return target(pc, 3);
  hold(operand(pc, frame, 4), error);
  return target(pc, 5);
}

function select(op: Op, out: Cell, owner: Cell, key: Cell): void {
  chargeLookup(key);
  if (isFault(owner)) copy(out, owner);
  else if (op == Op.Has) hasField(out, owner, key);
  else getField(out, owner, key);
  if (tagOf(out) == Tag.Missing) fail(out, Fault.NoKey, key);
}

/** Returns whether the left side of `or` or `orValue` decides. */
function orElse(out: Cell, value: Cell, unwrap: bool): bool {
  if (isFault(value)) return propagate(out, value);
  if (tagOf(value) != Tag.Optional) return fail(out, Fault.NotOptional, value);
  if (lowOf(value) != 0) copy(out, unwrap ? lowOf(value) : value);
  return lowOf(value) != 0;
}

/** A copy of an operand's value, with any error marked as met here. */
function settled(operand: Cell): Cell {
  const value = valueOf(operand);
  if (!isFault(value)) return value;
  const marked = allocateCells(1);
  copy(marked, value);
  stamp(marked);
  return marked;
}

/** Where `execute` leaves the value of a Return. */
export let result: Cell = 0;

/** Runs one instruction. Returns the next, or 0 at the end. */
export function execute(pc: usize, frame: usize): usize {
  const op = <Op>load<u8>(pc);
  if (op <= Op.Matches) return test(op, pc, frame);
  const a = operand(pc, frame, 1);
  let out = operand(pc, frame, 3);
  let next = after(pc, 3);
  switch (op) {
    case Op.Size:
      operate(op, out, valueOf(a), ABSENT);
      break;
    case Op.Move:
      moveOperand(out, a);
      break;
    case Op.Select:
    case Op.Has:
      select(op, out, valueOf(a), operand(pc, frame, 2));
      break;
    case Op.Call:
      next = call(pc, frame);
      out = a;
      break;
    case Op.NewList:
      buildList((out = a), frame, pc + 12, load<i32>(pc, 8));
      next = after(pc, 2 + load<i32>(pc, 8) * 2);
      break;
    case Op.NewMap:
      buildMap((out = a), frame, pc + 12, load<i32>(pc, 8));
      next = after(pc, 2 + load<i32>(pc, 8) * 3);
      break;
    case Op.OrElse:
      if (!orElse(out, valueOf(a), load<i32>(pc, 8) != 0)) return after(pc, 4);
      next = target(pc, 4);
      break;

    case Op.ClearError:
      clearHeld(a);
      return target(pc, 2);
    case Op.PropagateError:
      if (!isHeld(a)) return target(pc, 2);
      clearHeld(a);
      hold(out, a);
      return target(pc, 4);
    case Op.LoadError:
      clearHeld(a);
      copy(out, a);
      return next;

    case Op.Begin:
      if (
        begin(
          frame + Frame.Scratch,
          changetype<Loop>(a),
          valueOf(operand(pc, frame, 2)),
          load<i32>(pc, 12),
          load<i32>(pc, 16),
        )
      ) {
        return after(pc, 6);
      }
      hold(operand(pc, frame, 5), frame + Frame.Scratch);
      return target(pc, 6);
    case Op.Next: {
      const loop = changetype<Loop>(a);
      do if (loop.cursor == loop.chunkEnd && !refill(loop)) return target(pc, 5);
      while (loop.isWorthBatching && runBatch(pc, frame, loop));
      memory.copy(operand(pc, frame, 2), loop.cursor, load<usize>(pc, 12));
      loop.cursor += load<usize>(pc, 12);
      return target(pc, 4);
    }
    case Op.Key:
      getKey(out, changetype<Loop>(a));
      return next;
    case Op.StartList:
      startList(a, changetype<Loop>(operand(pc, frame, 2)));
      return after(pc, 2);
    case Op.StartMap:
      newMap(a, 0);
      return after(pc, 1);
    case Op.Append:
    case Op.Insert:
    case Op.Merge:
      return collect(op, pc, frame);

    case Op.Trace:
      host.trace(settled(a), load<i32>(pc, 8));
      return after(pc, 2);
    case Op.Return:
      result = settled(a);
      return 0;
    case Op.EndRule:
      if (isFault(a)) host.ruleFailed(a);
      return endRule(isTrue(a));
    default:
      operate(op, out, valueOf(a), valueOf(operand(pc, frame, 2)));
  }
  stamp(out);
  return next;
}
