// Reads a JSON document into the slots of an access plan, and only validates the rest.
import { allocate, release } from "../core/arena";
import { Cell, idOf, intOf, lowOf, setBool, setHeader, sizeOf, tagOf } from "../core/cell";
import { markPending, planRecord } from "../core/slots";
import { Table } from "../core/table";
import { JsonFault } from "../shared/faults";
import { Frame, Layout, PlanId, PlanRecord, State, Tag, Use } from "../shared/layout";
import {
  Character,
  clearEscape,
  peek,
  reject,
  sawEscape,
  skipColon,
  skipComma,
  skipKey,
  skipSpace,
  skipValue,
} from "./scan";
import { HIDDEN, countRescan, memberType, readValue, setObject, setString, takesObject } from "./values";

const KEY: Cell = memory.data(16, 16);

/** Until the object shows otherwise, it has none of the node's children. */
function markMissing(row: usize, node: i32): void {
  markPending(row, node);
  const end = load<i32>(planRecord(node), PlanRecord.End);
  for (let child = node + 1; child < end; child = load<i32>(planRecord(child), PlanRecord.End)) {
    setHeader(row + load<i32>(planRecord(child), PlanRecord.Value), Tag.Missing, child);
    const test = load<i32>(planRecord(child), PlanRecord.Test);
    if (test >= 0) setBool(row + test, false);
  }
}

function readMembers(row: usize, node: i32, at: usize, type: i32): usize {
  markMissing(row, node);
  const record = planRecord(node);
  const lengths = load<i32>(record, PlanRecord.KeyLengths);
  for (at = skipSpace(at + 1); peek(at) != Character.CloseObject; at = skipComma(at, Character.CloseObject)) {
    clearEscape();
    const keyEnd = skipKey(at);
    setString(KEY, at, keyEnd, false);
    at = skipColon(keyEnd);
    const child =
      (lengths >> sizeOf(KEY)) & 1 ? changetype<Table>(lowOf(record + PlanRecord.Children)).findEncoded(KEY) : 0;
    const member = child != 0 ? memberType(type, KEY) : HIDDEN;
    if (sawEscape) release(lowOf(KEY));
    at = member == HIDDEN ? skipValue(at) : readNode(row, <i32>intOf(child), at, member);
  }
  return at + 1;
}

/** An error names its path, as it does when the slot is resolved, so that it points at that part of the source. */
@inline
function readSlot(slot: Cell, node: i32, at: usize, type: i32): usize {
  const end = readValue(slot, at, type);
  if (tagOf(slot) == Tag.Error) store<i32>(slot, node, Layout.High);
  return end;
}

/** A repeated key comes here again, and overwrites all that the first one wrote. */
function readNode(row: usize, node: i32, at: usize, type: i32): usize {
  const record = planRecord(node);
  const slot = row + load<i32>(record, PlanRecord.Value);
  const test = load<i32>(record, PlanRecord.Test);
  if (test >= 0) setBool(row + test, true);
  const isUsed = load<i32>(record, PlanRecord.Use) != Use.None;
  if (load<i32>(record, PlanRecord.End) == node + 1) return isUsed ? readSlot(slot, node, at, type) : skipValue(at);
  // A repeat is left unopened, or each one would take a pass over the node's descendants.
  const wasOpened = tagOf(row + load<i32>(planRecord(node + 1), PlanRecord.Value)) != Tag.Pending;
  if (wasOpened) markPending(row, node);
  if (wasOpened || tagOf(slot) != Tag.Missing || peek(at) != Character.OpenObject || !takesObject(type))
    return readSlot(slot, node, at, type);
  const end = readMembers(row, node, at, type);
  if (isUsed) setObject(slot, at, end, type);
  return end;
}

/**
 * Reads the document at `start`, which must have one byte of room after it. It is the value of the variable
 * at plan node `node`; of none when that is 0; and holds the variables when that is the activation.
 */
export function readJson(start: usize, size: i32, node: i32, type: i32): void {
  const end = start + size;
  store<u8>(end, 0);
  store<usize>(State.JsonStart, start);
  store<usize>(State.JsonEnd, end);
  store<usize>(State.JsonNesting, allocate((size >> 3) + 16));
  store<f64>(State.JsonRescanned, 0);
  store<f64>(State.JsonRescannedInAll, 0);
  const row = load<usize>(State.Frame) + Frame.Slots;
  const hasByteOrderMark = (load<u32>(start) & 0xffffff) == 0xbfbbef;
  const first = skipSpace(hasByteOrderMark ? start + 3 : start);

  let at: usize;
  const isVariables = node == PlanId.Activation;
  if (isVariables && peek(first) == Character.OpenObject) at = readMembers(row, node, first, type);
  else {
    markMissing(row, PlanId.Activation);
    at = node > PlanId.Activation ? readNode(row, node, first, type) : skipValue(first);
  }
  if (skipSpace(at) != end) reject(JsonFault.Character, skipSpace(at));
  if (isVariables && peek(first) != Character.OpenObject) reject(JsonFault.NotObject, first);
}

/** Fills the paths of a row that begins with an unopened JSON object. Returns whether it did. */
export function projectJson(row: usize, node: i32): bool {
  const table = changetype<Table>(lowOf(row));
  if (table.source == 0 || table.entries != 0) return false;
  // An object that loops keep coming back to is better opened once.
  const documentSize = load<usize>(State.JsonEnd) - load<usize>(State.JsonStart);
  if (load<f64>(State.JsonRescanned) > 4.0 * documentSize) return false;
  countRescan(table.sourceEnd - table.source);
  readMembers(row, node, table.source, idOf(row));
  return true;
}
