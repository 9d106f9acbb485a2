/**
 * Runs a loop's body on up to 64 rows at once, an instruction at a time, with one bit for each row. This spares
 * a dispatch for each row and instruction, and the branches on data that the processor cannot guess.
 *
 * It takes only the rows before the first that meets anything but a common case, or leaves the loop. The
 * interpreter goes on from that one, so results, errors and cost are what they would be without it.
 */
import { Layout, State } from "../shared/layout";
import { Op, Test } from "../shared/opcodes";
import { Cell, cellAt, copyFresh, intOf, isFault, lowOf, setInt, sizeOf } from "./cell";
import { UNSURE, calculate, outcomeOf } from "./common-cases";
import { setSize } from "./containers";
import { after, operand, target } from "./instructions";
import { Loop, NEVER, capacityOf } from "./loops";
import { charge } from "./meter";

const MAX_ROWS = 64;
/** Work on rows that are not taken is free of charge, so a loop starts with few, and gives up if it gains little. */
const FIRST_ROWS = 16;
const FEWEST_TAKEN = 4;
const MAX_BAILOUTS = 2;
/** An instruction's place is its offset in the body over 16. Of those that are sieved, only Count is shorter than that. */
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
  return op <= Op.EndsWith || (op >= Op.Add && op <= Op.Divide) || op == Op.Append || op == Op.Count;
}

function send(moving: u64, to: usize): void {
  if (to == next || moving == 0) return;
  const body = target(next, 4);
  if (to < body || to >= target(next, 5) || to - body >= PLACES * 16 || !canBatch(<Op>load<u8>(to)))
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
    const outcome = op < Op.Add ? outcomeOf(op, left, right) : calculate(op, cellAt(out, i), left, right) ? 1 : UNSURE;
    if (outcome != UNSURE) held |= (<u64>outcome) << i;
    else if ((arrived >> i) & 1) {
      count = i;
      break;
    }
  }
  return held;
}

// In the order of the opcodes. Called through a table, each stays a small function whose state fits the registers.
type Runner = (a: Cell, b: Cell, out: Cell, arrived: u64) => u64;
const TESTS: StaticArray<Runner> = [
  (a, b, out, arrived) => runOnRows(Op.IsTrue, a, b, out, arrived),
  (a, b, out, arrived) => runOnRows(Op.Equal, a, b, out, arrived),
  (a, b, out, arrived) => runOnRows(Op.Equal, a, b, out, arrived),
  (a, b, out, arrived) => runOnRows(Op.Less, a, b, out, arrived),
  (a, b, out, arrived) => runOnRows(Op.LessEqual, a, b, out, arrived),
  (a, b, out, arrived) => runOnRows(Op.Greater, a, b, out, arrived),
  (a, b, out, arrived) => runOnRows(Op.GreaterEqual, a, b, out, arrived),
  (a, b, out, arrived) => runOnRows(Op.InLiterals, a, b, out, arrived),
  (a, b, out, arrived) => runOnRows(Op.StartsWith, a, b, out, arrived),
  (a, b, out, arrived) => runOnRows(Op.EndsWith, a, b, out, arrived),
];
const ARITHMETIC: StaticArray<Runner> = [
  (a, b, out, arrived) => runOnRows(Op.Add, a, b, out, arrived),
  (a, b, out, arrived) => runOnRows(Op.Subtract, a, b, out, arrived),
  (a, b, out, arrived) => runOnRows(Op.Multiply, a, b, out, arrived),
  (a, b, out, arrived) => runOnRows(Op.Divide, a, b, out, arrived),
];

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
  const op = <Op>load<u8>(pc);
  const a = operand(pc, frame, 1);
  const b = operand(pc, frame, 2);
  const out = operand(pc, frame, 3);
  if (op <= Op.EndsWith) {
    const held = unchecked(TESTS[op])(a, b, 0, arrived);
    send(arrived & held, pc + load<i32>(pc, Test.True));
    send(arrived & ~held, pc + load<i32>(pc, Test.False));
  } else if (op == Op.Append) appendRows(a, b, arrived);
  else if (op == Op.Count) setInt(a, intOf(a) + popcnt(arrived));
  else if (out - (row + rowSize) >= COLUMNS * <u32>Layout.Cell) stopAtFirst(arrived);
  else {
    unchecked(ARITHMETIC[op - Op.Add])(a, b, startOf(out), arrived);
    send(arrived, after(pc, 3));
  }
}

/** `pc` is the loop's Next. Returns whether it took every row that it tried. */
export function runBatch(pc: usize, frame: usize, loop: Loop): bool {
  if (load<i32>(State.ErrorJumpOffset) != 0) {
    loop.batchFrom = NEVER;
    return false;
  }
  next = pc;
  row = operand(pc, frame, 2);
  rowSize = load<usize>(pc, 12);
  rows = loop.cursor;
  const tried = min(loop.hasBatched ? MAX_ROWS : FIRST_ROWS, <i32>((loop.chunkEnd - rows) / rowSize));
  count = tried;
  places = 0;
  send(firstRows(count), target(pc, 4));
  // Jumps within a body go forward, so every row has reached a place by its turn.
  for (let place: u32 = 0; place < PLACES && places >> place != 0; place++) {
    place += ctz(places >> place);
    const arrived = load<u64>(reaching + place * 8) & firstRows(count);
    if (arrived != 0) step(load<usize>(instructions + place * 4), frame, arrived);
  }

  let cost = <u64>count * (load<u32>(pc) >> 8);
  for (let rest = places; rest != 0; rest &= rest - 1) {
    const passed = load<u64>(reaching + ctz(rest) * 8) & firstRows(count);
    cost += popcnt(passed) * (load<u32>(load<usize>(instructions + ctz(rest) * 4)) >> 8);
  }
  loop.cursor += <usize>count * rowSize;
  loop.hasBatched = count == tried;
  if (count < FEWEST_TAKEN && ++loop.bailouts == MAX_BAILOUTS) loop.batchFrom = NEVER;
  charge(<f64>cost);
  return count == tried;
}
