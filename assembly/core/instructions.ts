// Every instruction in full. The interpreter comes here when its fast path does not apply.
import { matches } from "../library/matcher";
import { callOperator } from "../library/operators";
import { Builtin } from "../shared/builtins";
import { Fault } from "../shared/faults";
import { Frame, Layout, Returned, State, Tag } from "../shared/layout";
import {
  Begin,
  Collect,
  Jump,
  Literal,
  Next,
  Op,
  Operands,
  OptionalPath,
  OrElse,
  Pair,
  Propagate,
  Single,
  Test,
} from "../shared/opcodes";
import { getField, hasField } from "./access";
import { allocateCells } from "./arena";
import { runBatch } from "./batch";
import { buildList, buildMap, buildRecord, call } from "./calls";
import {
  ABSENT,
  Cell,
  copy,
  highOf,
  isFault,
  isInstance,
  isString,
  isTrue,
  lowOf,
  setBool,
  tagOf,
  unitsOf,
} from "./cell";
import { Order, compare, equal } from "./compare";
import { chargeLookup, findInstance, insert, tableOf } from "./containers";
import { fail, propagate, stamp } from "./errors";
import { Loop, append, begin, getKey, merge, refill, startList } from "./loops";
import { branch, opOf, operand, target, wordAt } from "./operands";
import { endOfPath, followOptionalPath } from "./optional-paths";
import { isHeld, markHeld } from "./records";
import { endRule } from "./rules";
import { faultOf, moveOperand, valueOf } from "./slots";
import { sameText } from "./strings";
import { isHashable, newMap } from "./table";
import * as host from "./host";

/** Keeps a fault until it is known whether `&&`, `||` or a macro absorbs it. The first error stays. */
function hold(held: Cell, fault: Cell): void {
  if (!isHeld(held) || tagOf(fault) == Tag.Unknown) {
    copy(held, fault);
    stamp(held);
    markHeld(held, true);
  }
  store<i32>(State.ErrorJumpOffset, Test.ErrorPairOffset);
}

function builtinOf(op: Op): Builtin {
  switch (op) {
    case Op.Equal:
      return Builtin.Equal;
    case Op.Less:
      return Builtin.Less;
    case Op.LessEqual:
      return Builtin.LessEqual;
    case Op.Greater:
      return Builtin.Greater;
    case Op.GreaterEqual:
      return Builtin.GreaterEqual;
    case Op.In:
      return Builtin.In;
    case Op.StartsWith:
      return Builtin.StartsWith;
    case Op.EndsWith:
      return Builtin.EndsWith;
    case Op.Contains:
      return Builtin.Contains;
    case Op.Add:
      return Builtin.Add;
    case Op.Subtract:
      return Builtin.Subtract;
    case Op.Multiply:
      return Builtin.Multiply;
    case Op.Divide:
      return Builtin.Divide;
    case Op.Size:
      return Builtin.Size;
    default:
      return unreachable();
  }
}

function operate(op: Op, out: Cell, a: Cell, b: Cell): void {
  const fault = faultOf(a, b);
  if (fault != 0) propagate(out, fault);
  else if (!callOperator(builtinOf(op), out, a, b)) fail(out, Fault.NoOverload, a, b);
}

/** The literals' cell holds the length of the longest, so that a longer string is not hashed. */
@inline
function isAmongLiterals(value: Cell, literals: Cell): bool {
  if (!isHashable(value) || (isString(value) && unitsOf(value) > highOf(literals))) return false;
  return tableOf(literals).find(value) != 0;
}

function test(op: Op, pc: usize, frame: usize): usize {
  const a = valueOf(operand(pc, frame, Operands.A));
  const b = operand(pc, frame, Operands.B);
  const out = frame + Frame.Scratch;
  if (op != Op.IsTrue && op != Op.EqualLiteral && op != Op.InLiterals && op != Op.Matches)
    operate(op, out, a, valueOf(b));
  else if (isFault(a)) copy(out, a);
  else if (op == Op.EqualLiteral && isInstance(a)) equal(out, a, b);
  else if (op == Op.InLiterals && isInstance(a)) findInstance(out, a, tableOf(b));
  else if (op == Op.EqualLiteral) setBool(out, isString(a) ? isString(b) && sameText(a, b) : isEqualScalar(a, b));
  else if (op == Op.InLiterals) setBool(out, isAmongLiterals(a, b));
  else if (op == Op.Matches && isString(a)) setBool(out, matches(lowOf(b), a));
  else if (op == Op.Matches) fail(out, Fault.NoOverload, a, b + Layout.Cell);
  else if (tagOf(a) == Tag.Bool) copy(out, a);
  else fail(out, Fault.NotBool, a);

  if (!isFault(out)) return branch(pc, load<usize>(State.ErrorJumpOffset), isTrue(out));
  return holdAndJump(pc, frame, out, Test.Held, Test.Fault);
}

function holdAndJump(pc: usize, frame: usize, fault: Cell, held: i32, to: i32): usize {
  hold(operand(pc, frame, held), fault);
  return target(pc, to);
}


@inline
function isEqualScalar(a: Cell, literal: Cell): bool {
  return tagOf(literal) == Tag.Null ? tagOf(a) == Tag.Null : compare(a, literal) == Order.Same;
}

/** Append, Insert and Merge share their jumps: on to the next element, or out with the fault. */
function collect(op: Op, pc: usize, frame: usize): usize {
  const value = valueOf(operand(pc, frame, Operands.A));
  const result = operand(pc, frame, Operands.B);
  const error = frame + Frame.Scratch;
  let added = true;
  if (isFault(value)) added = !propagate(error, value);
  else if (op == Op.Append) append(result, value);
  else if (op == Op.Merge) added = merge(error, result, value);
  else added = insert(error, tableOf(result), operand(pc, frame, Collect.Key), value);
  return added ? target(pc, Collect.Next) : holdAndJump(pc, frame, error, Collect.Held, Collect.Fault);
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
  if (lowOf(value) == 0) return false;
  copy(out, unwrap ? lowOf(value) : value);
  return true;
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
  const op = opOf(pc);
  const a = operand(pc, frame, Operands.A);
  const b = operand(pc, frame, Operands.B);
  let out = operand(pc, frame, Operands.Out);
  let next = pc + Operands.End;
  switch (op) {
    case Op.IsTrue:
    case Op.Equal:
    case Op.EqualLiteral:
    case Op.Less:
    case Op.LessEqual:
    case Op.Greater:
    case Op.GreaterEqual:
    case Op.In:
    case Op.InLiterals:
    case Op.StartsWith:
    case Op.EndsWith:
    case Op.Contains:
    case Op.Matches:
      return test(op, pc, frame);
    case Op.Add:
    case Op.Subtract:
    case Op.Multiply:
    case Op.Divide:
      operate(op, out, valueOf(a), valueOf(b));
      break;
    case Op.Size:
      operate(op, out, valueOf(a), ABSENT);
      break;
    case Op.Move:
      moveOperand(out, a);
      break;
    case Op.Select:
    case Op.Has:
      select(op, out, valueOf(a), b);
      break;
    case Op.Call:
      next = call(pc, frame);
      if (next == 0) {
        result = Returned.Waiting;
        return 0;
      }
      out = a;
      break;
    case Op.NewList:
      buildList((out = a), frame, pc + Literal.Members, wordAt(pc, Literal.Count));
      next = pc + Literal.Members + wordAt(pc, Literal.Count) * Literal.ElementSize;
      break;
    case Op.NewMap:
      buildMap((out = a), frame, pc + Literal.Members, wordAt(pc, Literal.Count));
      next = pc + Literal.Members + wordAt(pc, Literal.Count) * Literal.EntrySize;
      break;
    case Op.NewRecord:
      next = buildRecord((out = a), pc, frame);
      break;
    case Op.OptionalPath:
      followOptionalPath(out, pc, frame);
      next = endOfPath(pc);
      if (wordAt(pc, OptionalPath.Done) != 0 && orElse(out, out, true)) next = target(pc, OptionalPath.Done);
      break;
    case Op.OrElse:
      if (!orElse(out, valueOf(a), wordAt(pc, OrElse.Unwraps) != 0)) return pc + OrElse.End;
      next = target(pc, OrElse.Done);
      break;

    case Op.ClearError:
      markHeld(a, false);
      return target(pc, Jump.To);
    case Op.PropagateError:
      if (!isHeld(a)) return target(pc, Propagate.To);
      markHeld(a, false);
      return holdAndJump(pc, frame, a, Propagate.Held, Propagate.Fault);
    case Op.LoadError:
      markHeld(a, false);
      copy(out, a);
      return next;

    case Op.Begin:
      out = frame + Frame.Scratch;
      return begin(out, changetype<Loop>(a), valueOf(b), wordAt(pc, Begin.Node), wordAt(pc, Begin.Flags))
        ? pc + Begin.End
        : holdAndJump(pc, frame, out, Begin.Held, Begin.Fault);
    case Op.Next: {
      const loop = changetype<Loop>(a);
      do if (loop.cursor == loop.chunkEnd && !refill(loop)) return target(pc, Next.Done);
      while (loop.isWorthBatching && runBatch(pc, frame, loop));
      memory.copy(b, loop.cursor, <usize>wordAt(pc, Next.RowSize));
      loop.cursor += <usize>wordAt(pc, Next.RowSize);
      return target(pc, Next.Body);
    }
    case Op.Key:
      getKey(out, changetype<Loop>(a));
      return next;
    case Op.StartList:
      startList(a, changetype<Loop>(b));
      return pc + Pair.End;
    case Op.StartMap:
      newMap(a, 0);
      return pc + Single.End;
    case Op.Append:
    case Op.Insert:
    case Op.Merge:
      return collect(op, pc, frame);

    case Op.Trace:
      host.trace(settled(a), wordAt(pc, Operands.B));
      return pc + Pair.End;
    case Op.Return:
      result = settled(a);
      return 0;
    case Op.EndRule:
      if (isFault(a)) host.ruleFailed(a);
      return endRule(isTrue(a));
    default:
      // The fast paths finish every other instruction.
      unreachable();
  }
  stamp(out);
  return next;
}
