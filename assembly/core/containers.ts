// Lists and maps, wherever their contents are: in the VM, on the host, or in the JSON document.
import { loadJsonList, loadJsonMap, noteUse } from "../json/values";
import { Cost } from "../shared/costs";
import { Fault } from "../shared/faults";
import { Layout, Tag } from "../shared/layout";
import { allocateCells } from "./arena";
import {
  Cell,
  asDouble,
  cellAt,
  copy,
  hasHandle,
  highOf,
  idOf,
  isFault,
  isInstance,
  isNumeric,
  isString,
  lowOf,
  setBool,
  setCell,
  setHeader,
  setInt,
  sizeOf,
  tagOf,
  takesInt,
  takesUint,
  unitsOf,
  wholeOf,
} from "./cell";
import { fail, propagate } from "./errors";
import { charge, chargeUnits } from "./meter";
import { Table, isHashable } from "./table";
import * as host from "./host";

const ANY_NUMBER: Cell = memory.data(16, 16);


@inline export function isOnHost(list: Cell): bool {
  return lowOf(list) == 0 && highOf(list) > 0;
}

/** A list's cells. One that could not be read is an error, which counts only when it is used. */
export function itemsOf(list: Cell): usize {
  if ((lowOf(list) == 0 || highOf(list) < 0) && sizeOf(list) > 0) {
    store<usize>(list, highOf(list) > 0 ? host.items(list) : loadJsonList(list), Layout.Low);
  }
  return lowOf(list);
}

export function getItem(out: Cell, list: Cell, index: i32): void {
  if (isOnHost(list)) host.item(out, list, index);
  else copy(out, cellAt(itemsOf(list), index));
}

/** Charges for a new list, and returns its cells. */
export function newList(out: Cell, count: u64): usize {
  charge(<f64>count);
  const items = allocateCells(count);
  setCell(out, Tag.List, <i32>count, items);
  return items;
}


@inline export function setSize(list: Cell, count: i32): void {
  store<i32>(list, count, Layout.Size);
}

export function concatLists(out: Cell, a: Cell, b: Cell): void {
  const items = newList(out, <u64>sizeOf(a) + sizeOf(b));
  memory.copy(items, itemsOf(a), <usize>sizeOf(a) * Layout.Cell);
  memory.copy(cellAt(items, sizeOf(a)), itemsOf(b), <usize>sizeOf(b) * Layout.Cell);
}


@inline export function hasTable(map: Cell): bool {
  return lowOf(map) != 0;
}

export function tableOf(map: Cell): Table {
  const table = changetype<Table>(lowOf(map));
  if (table.source == 0) return table;
  noteUse(lowOf(map) + offsetof<Table>("lastRule"), table.sourceEnd - table.source);
  if (table.entries == 0) loadJsonMap(table, idOf(map));
  return table;
}

/** An instance equals no key, but it may refuse to be compared with one. Writes false, or that error. */
export function findInstance(out: Cell, instance: Cell, keys: Table): void {
  // The host tells null, bools and the other scalars apart, and there are only three keys of the first two kinds.
  for (let i = 0; i < min(keys.count, 4); i++) if (host.compareInstance(out, instance, keys.keyAt(i))) return;
  setBool(out, false);
}

/** Returns whether the key is an instance that may stand for a string or a number, and `out` is then the error. */
function refusesKey(out: Cell, key: Cell): bool {
  if (!isInstance(key)) return false;
  setInt(ANY_NUMBER, 0);
  return host.compareInstance(out, key, ANY_NUMBER);
}

/** Writes the value under `key`, or Missing, or an error from the host. */
export function getEntry(out: Cell, map: Cell, key: Cell): void {
  if (refusesKey(out, key)) return;
  if (!isHashable(key)) return setHeader(out, Tag.Missing);
  if (!hasTable(map)) return host.entry(out, map, key, false);
  const value = tableOf(map).find(key);
  if (value != 0) copy(out, value);
  else setHeader(out, Tag.Missing);
}

export function testEntry(out: Cell, map: Cell, key: Cell): void {
  if (refusesKey(out, key)) return;
  if (!isHashable(key)) setBool(out, false);
  else if (hasTable(map)) setBool(out, tableOf(map).find(key) != 0);
  else host.entry(out, map, key, true);
}


@inline
export function chargeLookup(key: Cell): void {
  charge(Cost.Lookup);
  if (!isString(key)) return;
  const size = <u32>unitsOf(key);
  charge(size >= <u32>Cost.UnhashedKeyBytes ? size : size / Cost.KeyBytesPerUnit);
}

export function getMapSize(out: Cell, map: Cell): void {
  if (hasTable(map)) setInt(out, tableOf(map).count);
  else host.mapSize(out, map);
}

/** Writes the keys as a list, or an error from the host. */
export function getKeys(out: Cell, map: Cell): void {
  if (!hasTable(map)) return host.mapKeys(out, map);
  const table = tableOf(map);
  setCell(out, Tag.List, table.count, table.keyItems());
}

/** Adds an entry to a map under construction. Returns false, with an error in `error`, for a bad key. */
export function insert(error: Cell, table: Table, key: Cell, value: Cell): bool {
  if (isFault(key)) return !propagate(error, key);
  const tag = tagOf(key);
  const isWholeAdaptive = tag == Tag.Adaptive && takesInt(key);
  if (tag != Tag.String && tag != Tag.Bool && !takesInt(key) && (tag == Tag.Adaptive || !takesUint(key))) {
    return !fail(error, Fault.BadKey, key);
  }
  charge(Cost.MapEntry);
  if (tag == Tag.String) chargeUnits(unitsOf(key));
  if (table.find(key) != 0) return !fail(error, Fault.DuplicateKey, key);
  const slot = table.add(key);
  if (isWholeAdaptive) setInt(slot - Layout.Cell, wholeOf(key));
  copy(slot, value);
  return true;
}

/** Whether the host can compare a value with its own elements: as `===` would, and free of charge. */
@inline
export function isQuickToFind(value: Cell): bool {
  if (isString(value)) return hasHandle(value) && unitsOf(value) <= Cost.FreeComparedUnits;
  return isNumeric(tagOf(value)) && abs(asDouble(value)) <= f64.MAX_SAFE_INTEGER;
}
