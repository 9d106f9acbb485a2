/**
 * Vectorises a loop: runs its body on up to 64 rows at once, an instruction at a time, with one bit for each row. This spares
 * a dispatch for each row and instruction, and the branches on data that the processor cannot guess.
 *
 * It takes only the rows before the first that meets anything but a common case, or leaves the loop. The
 * interpreter goes on from that one, so results, errors and cost are what they would be without it.
 */
import { Layout, State } from "../shared/layout";
import { Next, Op, Operands, Test } from "../shared/opcodes";
import { Cell, cellAt, copyFresh, intOf, isFault, lowOf, setInt, sizeOf } from "./cell";
import { UNSURE, calculate, outcomeOf } from "./common-cases";
import { setSize } from "./containers";
import { Loop, NEVER } from "./loops";
import { charge } from "./meter";
import { costOf, isArithmetic, opOf, operand, target, wordAt } from "./operands";
import { capacityOf } from "./records";

const MAX_ROWS = 64;
/** Work on rows that are not taken is free of charge, so a loop starts with few, and gives up if it gains little. */
const FIRST_ROWS = 16;
const FEWEST_TAKEN = 4;
const MAX_BAILOUTS = 2;
/** An instruction's place is its offset in the body over 16. Of those that a batch runs, only Count is shorter than that. */
const PLACES: u32 = 32;
/** The cells of the operand stack, each with a column of values. */
const COLUMNS: u32 = 4;

const columns = memory.data(COLUMNS * MAX_ROWS * Layout.Cell, 16);
/** By place: the instruction, and the rows that reach it. */
const instructions = memory.data(PLACES * 4);
const reaching = memory.data(PLACES * 8, 8);

// The run in progress.
let next: usize = 0;
let row: Cell = 0;
let rowSize: usize = 0;
let rows: usize = 0;
/** The rows that may still be taken. */
let count = 0;
/** The places that some row reaches. */
let places: u32 = 0;


@inline
function firstRows(count: i32): u64 {
  return count == 0 ? 0 : u64.MAX_VALUE >> (64 - count);
}


@inline
function stopAtFirst(stopped: u64): void {
  count = min(count, <i32>ctz(stopped));
}


@inline
function canBatch(op: Op): bool {
  return op == Op.Append || op == Op.Count || runnerFor(op) != null;
}

function send(moving: u64, to: usize): void {
  if (to == next || moving == 0) return;
  const body = target(next, Next.Body);
  if (to < body || to >= target(next, Next.Done) || to - body >= PLACES * 16 || !canBatch(opOf(to)))
    return stopAtFirst(moving);
  const place = (<u32>(to - body)) >> 4;
  const earlier = (places >> place) & 1 ? load<u64>(reaching + place * 8) : 0;
  store<u64>(reaching + place * 8, earlier | moving);
  store<usize>(instructions + place * 4, to);
  places |= 1 << place;
}

/** Where an operand's value for the first row is: in the rows, in a column, or where it always is. */
@inline
function startOf(cell: Cell): Cell {
  if (cell < row) return cell;
  return cell < row + rowSize ? rows + (cell - row) : columns + (cell - row - rowSize) * MAX_ROWS;
}


@inline
function strideOf(cell: Cell): usize {
  return cell < row ? 0 : cell < row + rowSize ? rowSize : Layout.Cell;
}

/** Returns the rows for which the test holds. Arithmetic holds for all, and fills the column of `out`. */
@inline
function runOnRows(op: Op, a: Cell, b: Cell, out: Cell, arrived: u64): u64 {
  const leftStride = strideOf(a);
  const rightStride = strideOf(b);
  let left = startOf(a);
  let right = startOf(b);
  let held: u64 = 0;
  for (let i = 0, end = count; i < end; i++, left += leftStride, right += rightStride) {
    const outcome = !isArithmetic(op)
      ? outcomeOf(op, left, right)
      : calculate(op, cellAt(out, i), left, right)
        ? 1
        : UNSURE;
    if (outcome != UNSURE) held |= (<u64>outcome) << i;
    else if ((arrived >> i) & 1) {
      count = i;
      break;
    }
  }
  return held;
}

// Each is called through a table, and so stays a small function whose state fits the registers.
type Runner = (a: Cell, b: Cell, out: Cell, arrived: u64) => u64;

function runnerFor(op: Op): Runner | null {
  if (op == Op.IsTrue) return (a, b, out, arrived) => runOnRows(Op.IsTrue, a, b, out, arrived);
  if (op == Op.Equal || op == Op.EqualLiteral) return (a, b, out, arrived) => runOnRows(Op.Equal, a, b, out, arrived);
  if (op == Op.Less) return (a, b, out, arrived) => runOnRows(Op.Less, a, b, out, arrived);
  if (op == Op.LessEqual) return (a, b, out, arrived) => runOnRows(Op.LessEqual, a, b, out, arrived);
  if (op == Op.Greater) return (a, b, out, arrived) => runOnRows(Op.Greater, a, b, out, arrived);
  if (op == Op.GreaterEqual) return (a, b, out, arrived) => runOnRows(Op.GreaterEqual, a, b, out, arrived);
  if (op == Op.InLiterals) return (a, b, out, arrived) => runOnRows(Op.InLiterals, a, b, out, arrived);
  if (op == Op.StartsWith) return (a, b, out, arrived) => runOnRows(Op.StartsWith, a, b, out, arrived);
  if (op == Op.EndsWith) return (a, b, out, arrived) => runOnRows(Op.EndsWith, a, b, out, arrived);
  if (op == Op.Add) return (a, b, out, arrived) => runOnRows(Op.Add, a, b, out, arrived);
  if (op == Op.Subtract) return (a, b, out, arrived) => runOnRows(Op.Subtract, a, b, out, arrived);
  if (op == Op.Multiply) return (a, b, out, arrived) => runOnRows(Op.Multiply, a, b, out, arrived);
  if (op == Op.Divide) return (a, b, out, arrived) => runOnRows(Op.Divide, a, b, out, arrived);
  return null;
}

function appendRows(value: Cell, list: Cell, arrived: u64): void {
  const start = startOf(value);
  const stride = strideOf(value);
  let size = sizeOf(list);
  for (; arrived != 0; arrived &= arrived - 1) {
    const from = start + <usize>ctz(arrived) * stride;
    if (isFault(from) || size == capacityOf(list)) break;
    copyFresh(cellAt(lowOf(list), size++), from);
  }
  stopAtFirst(arrived);
  setSize(list, size);
}

/** Append and Count end a body, so by then no earlier row can still be stopped. */
function step(pc: usize, frame: usize, arrived: u64): void {
  const op = opOf(pc);
  const a = operand(pc, frame, Operands.A);
  const b = operand(pc, frame, Operands.B);
  const out = operand(pc, frame, Operands.Out);
  const runner = changetype<Runner>(runnerFor(op));
  if (op == Op.Append) appendRows(a, b, arrived);
  else if (op == Op.Count) setInt(a, intOf(a) + popcnt(arrived));
  else if (!isArithmetic(op)) {
    const held = runner(a, b, 0, arrived);
    send(arrived & held, target(pc, Test.True));
    send(arrived & ~held, target(pc, Test.False));
  } else if (out - (row + rowSize) >= COLUMNS * <u32>Layout.Cell) stopAtFirst(arrived);
  else {
    runner(a, b, startOf(out), arrived);
    send(arrived, pc + Operands.End);
  }
}

/** `pc` is the loop's Next. Returns whether it took every row that it tried. */
export function runBatch(pc: usize, frame: usize, loop: Loop): bool {
  if (load<i32>(State.ErrorJumpOffset) != 0) {
    loop.batchFrom = NEVER;
    return false;
  }
  next = pc;
  row = operand(pc, frame, Operands.B);
  rowSize = <usize>wordAt(pc, Next.RowSize);
  rows = loop.cursor;
  const tried = min(loop.hasBatched ? MAX_ROWS : FIRST_ROWS, <i32>((loop.chunkEnd - rows) / rowSize));
  count = tried;
  places = 0;
  send(firstRows(count), target(pc, Next.Body));
  // Jumps within a body go forward, so every row has reached a place by its turn.
  for (let place: u32 = 0; place < PLACES && places >> place != 0; place++) {
    place += ctz(places >> place);
    const arrived = load<u64>(reaching + place * 8) & firstRows(count);
    if (arrived != 0) step(load<usize>(instructions + place * 4), frame, arrived);
  }

  let cost = <u64>count * costOf(pc);
  for (let rest = places; rest != 0; rest &= rest - 1) {
    const passed = load<u64>(reaching + ctz(rest) * 8) & firstRows(count);
    cost += popcnt(passed) * costOf(load<usize>(instructions + ctz(rest) * 4));
  }
  loop.cursor += <usize>count * rowSize;
  loop.hasBatched = count == tried;
  if (count < FEWEST_TAKEN && ++loop.bailouts == MAX_BAILOUTS) loop.batchFrom = NEVER;
  charge(<f64>cost);
  return count == tried;
}
