/**
 * The loop, with each instruction's fast path: the code for its common operands, which neither charges nor fails.
 * A case that does not apply leaves its instruction to `execute`, and must cost what that would.
 */
import { Cost } from "../shared/costs";
import { Layout, State, Tag } from "../shared/layout";
import { Collect, Jump, Next, Op, Operands, OptionalPath, Single } from "../shared/opcodes";
import {
  Cell,
  cellAt,
  copy,
  copyFresh,
  hasHandle,
  intOf,
  isAbsent,
  isFault,
  isList,
  isString,
  isTrue,
  lowOf,
  setHeader,
  setInt,
  sizeOf,
  tagOf,
  unitsOf,
} from "./cell";
import { UNSURE, areHostText, areTextAndShortPart, calculate, outcomeOf } from "./common-cases";
import { isOnHost, isQuickToFind, setSize } from "./containers";
import { execute, result } from "./instructions";
import { Loop } from "./loops";
import { charge, spent } from "./meter";
import { branch, costOf, opOf, operand, target, wordAt } from "./operands";
import { endOfPath, followSlots } from "./optional-paths";
import { Binding, Shared, capacityOf, isHeld, markHeld } from "./records";
import { endRule } from "./rules";
import { HOST_CANNOT, concatShort, findOnHost } from "./strings";
import { search } from "./text";
import * as host from "./host";

/** A loop hands what it owes to the meter once it is this much. */
const MAX_OWED: u32 = 4096;
/** A longer text or list is searched only after it has been charged for. */
const LONGEST_SEARCHED = 256;
/** In place of the next instruction: no fast path applies. */
const SLOW: usize = 0;


@inline
function test(op: Op, pc: usize, jumpOffset: usize, a: Cell, b: Cell): usize {
  const outcome = outcomeOf(op, a, b);
  return outcome == UNSURE ? SLOW : branch(pc, jumpOffset, outcome != 0);
}


@inline
function compute(op: Op, pc: usize, frame: usize, a: Cell, b: Cell): usize {
  return calculate(op, operand(pc, frame, Operands.Out), a, b) ? pc + Operands.End : SLOW;
}

/** As `findOnHost`, wherever the text is. */
@inline
function findInShortText(text: Cell, part: Cell): i32 {
  if (!isString(text) || !isString(part) || sizeOf(text) > LONGEST_SEARCHED) return HOST_CANNOT;
  if (areTextAndShortPart(text, part)) return search(text, part, 0, true);
  return hasHandle(part) ? findOnHost(text, part, 0) : HOST_CANNOT;
}


@inline
function nextRow(pc: usize, loop: Loop, row: Cell): usize {
  let from = loop.cursor;
  if (from == loop.chunkEnd) return loop.loaded == sizeOf(loop.range) ? target(pc, Next.Done) : SLOW;
  if (loop.isWorthBatching) return SLOW;
  const end = from + <usize>wordAt(pc, Next.RowSize);
  loop.cursor = end;
  do {
    copy(row, from);
    row += Layout.Cell;
    from += Layout.Cell;
  } while (from < end);
  return target(pc, Next.Body);
}

/** Returns a member of `Returned`, or the address of the result. */
export function interpret(pc: usize, frame: usize): usize {
  // The cost of the instructions since the meter was last told. A local is cheaper than memory.
  let owed: u32 = 0;
  let jumpOffset = load<usize>(State.ErrorJumpOffset);
  while (true) {
    const a = operand(pc, frame, Operands.A);
    const b = operand(pc, frame, Operands.B);
    let next = SLOW;
    owed += costOf(pc);
    switch (opOf(pc)) {
      case Op.IsTrue:
        next = test(Op.IsTrue, pc, jumpOffset, a, b);
        break;
      case Op.Equal:
      case Op.EqualLiteral:
        next = test(Op.Equal, pc, jumpOffset, a, b);
        break;
      case Op.Less:
        next = test(Op.Less, pc, jumpOffset, a, b);
        break;
      case Op.LessEqual:
        next = test(Op.LessEqual, pc, jumpOffset, a, b);
        break;
      case Op.Greater:
        next = test(Op.Greater, pc, jumpOffset, a, b);
        break;
      case Op.GreaterEqual:
        next = test(Op.GreaterEqual, pc, jumpOffset, a, b);
        break;
      case Op.InLiterals:
        next = test(Op.InLiterals, pc, jumpOffset, a, b);
        break;
      case Op.StartsWith:
        next = test(Op.StartsWith, pc, jumpOffset, a, b);
        break;
      case Op.EndsWith:
        next = test(Op.EndsWith, pc, jumpOffset, a, b);
        break;
      case Op.Contains: {
        const at = findInShortText(a, b);
        if (at == HOST_CANNOT) break;
        owed += <u32>unitsOf(a) / Cost.BytesPerUnit;
        next = branch(pc, jumpOffset, at >= 0);
        break;
      }
      case Op.In: {
        if (!isList(b) || !isOnHost(b) || sizeOf(b) > LONGEST_SEARCHED || !isQuickToFind(a)) break;
        const found = host.findItem(b, a);
        if (found < 0) break;
        owed += sizeOf(b);
        next = branch(pc, jumpOffset, found != 0);
        break;
      }

      case Op.Add:
        next = compute(Op.Add, pc, frame, a, b);
        if (next != SLOW || !areHostText(a, b) || !concatShort(operand(pc, frame, Operands.Out), a, b)) break;
        owed += <u32>sizeOf(operand(pc, frame, Operands.Out)) / Cost.BytesPerUnit;
        next = pc + Operands.End;
        break;
      case Op.Subtract:
        next = compute(Op.Subtract, pc, frame, a, b);
        break;
      case Op.Multiply:
        next = compute(Op.Multiply, pc, frame, a, b);
        break;
      case Op.Divide:
        next = compute(Op.Divide, pc, frame, a, b);
        break;
      case Op.Size:
        if (!isList(a)) break;
        setInt(operand(pc, frame, Operands.Out), sizeOf(a));
        next = pc + Operands.End;
        break;
      case Op.Move:
        if (isFault(a)) break;
        copyFresh(operand(pc, frame, Operands.Out), a);
        next = pc + Operands.End;
        break;
      case Op.OptionalPath: {
        const value = wordAt(pc, OptionalPath.Done) != 0 ? followSlots(pc, frame) : 0;
        if (value == 0) break;
        if (tagOf(value) == Tag.Missing) next = endOfPath(pc);
        else if (!isFault(value)) {
          copyFresh(operand(pc, frame, Operands.Out), value);
          next = target(pc, OptionalPath.Done);
        }
        break;
      }
      case Op.Jump:
        next = target(pc, Jump.To);
        break;
      case Op.ClearError:
      case Op.PropagateError:
        if (jumpOffset == 0) next = target(pc, Jump.To);
        break;

      case Op.Next:
        if (owed <= MAX_OWED) next = nextRow(pc, changetype<Loop>(a), b);
        break;
      case Op.Append: {
        const count = sizeOf(b);
        if (isFault(a) || count == capacityOf(b)) break;
        copyFresh(cellAt(lowOf(b), count), a);
        setSize(b, count + 1);
        next = target(pc, Collect.Next);
        break;
      }
      case Op.Count:
        setInt(a, intOf(a) + 1);
        next = target(pc, Jump.To);
        break;

      case Op.Unbind:
        setHeader(a, Tag.Absent);
        next = pc + Single.End;
        break;
      case Op.Force:
        next = pc + Jump.End;
        if (!isAbsent(a)) break;
        changetype<Binding>(a).returnTo = next;
        next = target(pc, Jump.To);
        break;
      case Op.Resume:
        next = changetype<Binding>(a).returnTo;
        break;

      case Op.Recall:
        if (isHeld(a)) {
          store<f64>(State.Spent, spent() + changetype<Shared>(a).cost);
          next = target(pc, Jump.To);
        } else {
          changetype<Shared>(a).cost = spent() + owed;
          next = pc + Jump.End;
        }
        break;
      case Op.Remember:
        changetype<Shared>(a).cost = spent() + owed - changetype<Shared>(a).cost;
        // An error points into one rule's source, so each rule makes its own. So does each pay for its set-up.
        if (!isFault(a) && !load<i32>(State.HasSetUp)) markHeld(a, true);
        next = pc + Single.End;
        break;

      case Op.Return: {
        const total = spent() + owed;
        if (isFault(a) || total > load<f64>(State.Budget)) break;
        store<f64>(State.Spent, total);
        return tagOf(a) == Tag.Bool ? <usize>isTrue(a) : a;
      }
      case Op.EndRule: {
        const total = spent() + owed;
        if (isFault(a) || total > load<f64>(State.Budget)) break;
        store<f64>(State.Spent, total);
        owed = 0;
        next = endRule(isTrue(a));
        if (next == 0) return 0;
      }
    }
    if (next == SLOW) {
      store<usize>(State.Site, pc);
      store<f64>(State.SpentAtSite, spent() + (owed - costOf(pc)));
      charge(owed);
      owed = 0;
      next = execute(pc, frame);
      if (next == 0) return result;
      jumpOffset = load<usize>(State.ErrorJumpOffset);
    }
    pc = next;
  }
}
