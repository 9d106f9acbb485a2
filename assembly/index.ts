// What the VM offers the host.
import { allocate as allocateInArena, resetArena } from "./core/arena";
import { Cell, hasHandle, highOf, isString, lowOf, unitsOf } from "./core/cell";
import { tableOf } from "./core/containers";
import { exceed } from "./core/host";
import { interpret } from "./core/interpreter";
import { charge } from "./core/meter";
import { endRule, enterRule, isOverTotal } from "./core/rules";
import { Table, newMap as newMapIn } from "./core/table";
import { Cost } from "./shared/costs";
import { Limit } from "./shared/faults";
import { Frame, Returned, State } from "./shared/layout";

export { updateCeiling } from "./core/arena";
export { getEntry, getKeys, itemsOf } from "./core/containers";
export { valueOf } from "./core/slots";
export { selectRules } from "./core/rules";
export { setSeed } from "./core/table";
export { readJson } from "./json/steer";
export { jsonSourceEnd, jsonSourceStart } from "./json/values";
export { parseDuration, parseTimestamp } from "./library/time-text";

/** At worst the host takes a few tens of milliseconds for this. */
const TEXT_ALLOWANCE = 1 << 22;

let lastSerial: u64 = 0;

/** The first byte that neither the state nor static data uses. */
export function firstFreeByte(): usize {
  return (__heap_base + 15) & ~15;
}

/** Starts an evaluation of the program at `frame`. */
export function begin(frame: usize): void {
  resetArena();
  store<f64>(State.TextAllowance, TEXT_ALLOWANCE);
  store<usize>(State.Frame, frame);
  store<u64>(State.Serial, ++lastSerial);
  store<f64>(State.Spent, 0);
  store<i32>(State.Site, 0);
  store<i32>(State.ErrorJumpOffset, 0);
  store<i32>(State.LoopStarts, 0);
}

/** Runs from `pc`, or from the start when it is 0. Returns a member of `Returned`, or a cell. */
export function run(pc: usize): usize {
  const frame = load<usize>(State.Frame);
  return interpret(pc != 0 ? pc : frame + load<i32>(frame, Frame.Entry), frame);
}

/** `begin` and `run` in one crossing. A result that is one of the host's strings is paid for, and given as its handle. */
export function evaluate(frame: usize): usize {
  begin(frame);
  const returned = interpret(frame + load<i32>(frame, Frame.Entry), frame);
  if (returned <= <usize>Returned.Waiting || !isString(returned) || !hasHandle(returned)) return returned;
  if (!load<i32>(frame, Frame.TakesText)) return returned;
  charge(Cost.Text + <u32>unitsOf(returned) / Cost.BytesPerUnit);
  return (highOf(returned) << Returned.TextShift) | Returned.Text;
}

/** Runs the selected rules from index `from` on. With `afterLimit`, that one is first recorded as stopped. */
export function runRules(from: u32, afterLimit: bool): void {
  store<u32>(State.Rule, from);
  const pc = afterLimit ? endRule(false) : enterRule(from);
  if (pc != 0) interpret(pc, load<usize>(State.Frame));
  if (isOverTotal()) exceed(Limit.TotalCost);
}

export function allocate(size: f64): usize {
  return allocateInArena(<u64>size);
}

export function newMap(out: Cell, capacity: i32): void {
  newMapIn(out, capacity);
}

/** The cell for the value under `key`, which is added if it is new. */
export function putKey(map: Cell, key: Cell): Cell {
  const table = changetype<Table>(lowOf(map));
  const value = table.find(key);
  return value != 0 ? value : table.add(key);
}

/** A map's entries, as a key cell and a value cell each. */
export function entriesOf(map: Cell): usize {
  return tableOf(map).entries;
}

export function entryCount(map: Cell): i32 {
  return tableOf(map).count;
}
