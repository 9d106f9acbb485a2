// Comprehensions. A range crosses in chunks of rows: each element, then the paths that the body reads.
import { projectJson } from "../json/steer";
import { Cost } from "../shared/costs";
import { Fault } from "../shared/faults";
import { Layout, PlanRecord, State, Tag } from "../shared/layout";
import { Iteration } from "../shared/opcodes";
import { allocate, allocateCells, enlarge, heapTop } from "./arena";
import {
  Cell,
  cellAt,
  copy,
  headerOf,
  intOf,
  isAbsent,
  isFault,
  isList,
  lowOf,
  setCell,
  setHeader,
  setInt,
  sizeOf,
  tagOf,
} from "./cell";
import { chargeLookup, getEntry, getKeys, hasTable, insert, isOnHost, itemsOf, setSize, tableOf } from "./containers";
import { fail, propagate } from "./errors";
import { prefetchElements, prefetchRows } from "./host";
import { charge } from "./meter";
import { ListBuilder, capacityOf } from "./records";
import { markPending, planRecord } from "./slots";

const CHUNK_BYTES = 16384;
/** A loop that may stop early reads this many rows at first, and four times more each time. */
const FIRST_ROWS = 32;
/** Reading ahead is free of charge, so after this many loops it starts from a single row. */
const GENEROUS_STARTS = 256;
/** The interpreter is quicker than a batch on fewer rows. */
const MIN_BATCH = 12;
export const NEVER = u32.MAX_VALUE;


@unmanaged
export class Loop {
  private rangeCell: v128;
  private mapCell: v128;
  /** The evaluation to which the buffer belongs. */
  serial: u64;
  cursor: usize;
  chunkEnd: usize;
  buffer: usize;
  bufferSize: u32;
  /** Elements that have been put in rows. */
  loaded: i32;
  chunkRows: i32;
  position: i32;
  node: i32;
  /** The buffer holds the whole range, so that a nested loop need not read it again. */
  isWhole: bool;
  /** Whether the last batch took all its rows, and how often one bailed out after hardly any. */
  hasBatched: bool;
  bailouts: u8;
  /** Batches run while this many bytes of rows are ready. */
  batchFrom: u32;


  @inline get isWorthBatching(): bool {
    return this.chunkEnd - this.cursor >= this.batchFrom;
  }

  /** The list, or the keys of the map. */
  @inline get range(): Cell {
    return changetype<usize>(this);
  }
  /** The map whose values are the elements, or an absent cell. */
  @inline get map(): Cell {
    return changetype<usize>(this) + Layout.Cell;
  }
}


@inline
function rowSizeOf(loop: Loop): i32 {
  return load<i32>(planRecord(loop.node), PlanRecord.RowSize);
}

/** Starts a loop. Returns false, with an error in `error`, when `range` cannot be iterated. */
export function begin(error: Cell, loop: Loop, range: Cell, node: i32, flags: i32): bool {
  if (isFault(range)) return !propagate(error, range);
  const isFresh = loop.serial != load<u64>(State.Serial);
  const isRepeat =
    !isFresh &&
    isAbsent(loop.map) &&
    headerOf(range) == headerOf(loop.range) &&
    sizeOf(range) == sizeOf(loop.range) &&
    intOf(range) == intOf(loop.range);
  if (isFresh) {
    loop.serial = load<u64>(State.Serial);
    loop.bufferSize = 0;
    loop.node = node;
  }
  loop.position = 0;
  const rowSize = rowSizeOf(loop);
  loop.batchFrom = flags & Iteration.MayBatch ? MIN_BATCH * rowSize : NEVER;
  loop.hasBatched = false;
  loop.bailouts = 0;
  if (isRepeat && loop.isWhole) {
    loop.cursor = loop.buffer;
    return true;
  }

  loop.isWhole = false;
  setHeader(loop.map, Tag.Absent);
  if (isList(range)) copy(loop.range, range);
  else if (tagOf(range) != Tag.Map) return !fail(error, Fault.NotIterable, range);
  else {
    getKeys(error, range);
    if (isFault(error)) return false;
    copy(loop.range, error);
    if (flags & Iteration.WithKeys) copy(loop.map, range);
  }

  const starts = load<i32>(State.LoopStarts) + 1;
  store<i32>(State.LoopStarts, starts);
  const count = sizeOf(loop.range);
  const room = load<u32>(State.MemoryEnd) - <u32>heapTop();
  if (starts > GENEROUS_STARTS) loop.chunkRows = 1;
  else if (isRepeat && <u64>count * rowSize < min<u32>(room / 8, 1 << 20)) loop.chunkRows = -count;
  else loop.chunkRows = flags & Iteration.MayStopEarly ? FIRST_ROWS : CHUNK_BYTES;
  loop.loaded = 0;
  loop.cursor = loop.chunkEnd = 0;
  // This spares the first Next its slow path.
  if (isAbsent(loop.map)) refill(loop);
  return true;
}

function fillRows(loop: Loop, count: i32, rowSize: i32): void {
  const items = cellAt(itemsOf(loop.range), loop.loaded);
  let hasHostRows = false;
  for (let i = 0, row = loop.buffer; i < count; i++, row += rowSize) {
    if (isAbsent(loop.map)) copy(row, cellAt(items, i));
    else {
      chargeLookup(cellAt(items, i));
      getEntry(row, loop.map, cellAt(items, i));
      if (tagOf(row) == Tag.Missing) fail(row, Fault.NoKey, cellAt(items, i));
    }
    if (rowSize == Layout.Cell) continue;
    const isMap = tagOf(row) == Tag.Map;
    if (isMap && !hasTable(row)) hasHostRows = true;
    else if (!isMap || !projectJson(row, loop.node)) markPending(row, loop.node);
  }
  if (hasHostRows) prefetchRows(loop.buffer, loop.node, count);
}

/** Makes the next rows ready. Returns false at the end of the range. */
export function refill(loop: Loop): bool {
  const range = loop.range;
  const rest = sizeOf(range) - loop.loaded;
  if (rest == 0) return false;
  const rowSize = rowSizeOf(loop);
  const hasValues = !isAbsent(loop.map);
  if (rowSize == Layout.Cell && !hasValues && !isOnHost(range)) {
    loop.cursor = itemsOf(range);
    loop.chunkEnd = cellAt(loop.cursor, rest);
    loop.loaded += rest;
    return true;
  }

  // A map's values may come from getters, which are never read ahead. A negative size asks for all.
  const count = hasValues
    ? 1
    : loop.chunkRows < 0
      ? rest
      : min(min(rest, loop.chunkRows), max(1, CHUNK_BYTES / rowSize));
  const size = <u32>count * rowSize;
  if (size > loop.bufferSize) {
    loop.buffer = allocate(size);
    loop.bufferSize = size;
  }
  if (isOnHost(range)) prefetchElements(loop.buffer, loop.node, range, loop.loaded, count);
  else fillRows(loop, count, rowSize);
  loop.isWhole = count == sizeOf(range) && !hasValues;
  loop.loaded += count;
  loop.chunkRows = count * 4;
  loop.cursor = loop.buffer;
  loop.chunkEnd = loop.buffer + size;
  return true;
}

export function getKey(out: Cell, loop: Loop): void {
  const position = loop.position++;
  if (isAbsent(loop.map)) setInt(out, position);
  else copy(out, cellAt(lowOf(loop.range), position));
}

export function startList(list: Cell, loop: Loop): void {
  const maxSize = sizeOf(loop.range);
  const capacity = min(maxSize, load<i32>(State.LoopStarts) > GENEROUS_STARTS ? 4 : 256);
  setCell(list, Tag.List, 0, allocateCells(capacity));
  changetype<ListBuilder>(list).capacity = capacity;
  changetype<ListBuilder>(list).maxSize = maxSize;
}

export function append(list: Cell, value: Cell): void {
  const count = sizeOf(list);
  if (count == capacityOf(list)) {
    const capacity = max(count + 1, min(count * 4, changetype<ListBuilder>(list).maxSize));
    store<usize>(list, enlarge(lowOf(list), <usize>count * Layout.Cell, <u64>capacity * Layout.Cell), Layout.Low);
    changetype<ListBuilder>(list).capacity = capacity;
  }
  copy(cellAt(lowOf(list), count), value);
  setSize(list, count + 1);
}

/** Adds every entry of `entries` to `map`. Returns false, with an error in `error`, when one does not fit. */
export function merge(error: Cell, map: Cell, entries: Cell): bool {
  if (tagOf(entries) != Tag.Map) return !fail(error, Fault.NotMap, entries);
  charge(Cost.Lookup);
  const keys = allocateCells(2);
  const value = cellAt(keys, 1);
  getKeys(keys, entries);
  if (isFault(keys)) return !propagate(error, keys);
  for (let i = 0; i < sizeOf(keys); i++) {
    const key = cellAt(lowOf(keys), i);
    chargeLookup(key);
    getEntry(value, entries, key);
    if (tagOf(value) == Tag.Missing) continue;
    if (!insert(error, tableOf(map), key, value)) return false;
  }
  return true;
}
