// The hash table behind every map that lives in the VM. Entries keep their order of insertion.
import { Layout, Tag } from "../shared/layout";
import { allocate, allocateCells, allocateZeroed, enlarge } from "./arena";
import {
  Cell,
  copy,
  doubleOf,
  fitsInt,
  fitsUint,
  headerOf,
  intOf,
  isFloating,
  isNumeric,
  isString,
  isWhole,
  lowOf,
  setCell,
  sizeOf,
  tagOf,
  wholeOf,
} from "./cell";
import { comparedBytes, ensureBytes, sameText } from "./strings";
import { BLOCK, samePrefix } from "./text";

const ENTRY: usize = 2 * Layout.Cell;
/** Up to this many entries, a scan beats hashing. */
export const SMALL = 8;

// Secret, so that nobody can choose keys that collide. Neither order nor cost depends on it.
let seed: u64 = 0x9e3779b97f4a7c15;

export function setSeed(low: u32, high: u32): void {
  seed = ((<u64>high) << 32) | low;
}


@inline
function mix(state: u64, word: u64): u64 {
  const keyed = state ^ word ^ seed;
  const product = (keyed & 0xffffffff) * (keyed >> 32);
  return (rotl<u64>(product, 23) + keyed) * 0xd6e8feb86659fd93;
}


@inline
function isIntegral(key: Cell): bool {
  if (!isFloating(tagOf(key))) return true;
  const value = doubleOf(key);
  return isWhole(value) && (fitsInt(value) || fitsUint(value));
}

function hashOf(key: Cell): u32 {
  let state: u64 = 0;
  if (isString(key)) {
    let at = lowOf(ensureBytes(key));
    let rest = sizeOf(key);
    state = rest;
    for (; rest >= 8; rest -= 8, at += 8) state = mix(state, load<u64>(at));
    state = mix(state, load<u64>(at) & (((<u64>1) << (rest * 8)) - 1));
  } else if (isNumeric(tagOf(key))) {
    state = mix(0, isIntegral(key) ? wholeOf(key) : intOf(key));
  } else {
    state = headerOf(key);
  }
  return <u32>(mix(state, 0) >> 32);
}


@inline
function isNegative(key: Cell): bool {
  return isFloating(tagOf(key)) ? doubleOf(key) < 0 : tagOf(key) == Tag.Int && intOf(key) < 0;
}

/** Numbers are the same key only when they are exactly the same number. */
function sameNumber(a: Cell, b: Cell): bool {
  if (isFloating(tagOf(a)) && isFloating(tagOf(b))) return doubleOf(a) == doubleOf(b);
  return isIntegral(a) && isIntegral(b) && wholeOf(a) == wholeOf(b) && isNegative(a) == isNegative(b);
}


@inline
function sameKey(a: Cell, b: Cell): bool {
  if (isString(a)) return isString(b) && sameText(a, b);
  return isNumeric(tagOf(a)) ? isNumeric(tagOf(b)) && sameNumber(a, b) : headerOf(a) == headerOf(b);
}

/** Strings, numbers, bools and null can be looked up. */
@inline
export function isHashable(key: Cell): bool {
  return <u32>(tagOf(key) - Tag.Null) <= <u32>(Tag.String - Tag.Null);
}


@unmanaged
export class Table {
  count: i32;
  capacity: i32;
  entries: usize;
  /** Open addressing: each bucket is an entry's address, or 0. */
  buckets: usize;
  mask: u32;
  /** The keys as list items, once something has iterated over them. */
  keys: usize;
  /** The object in the JSON document that this table stands for, or 0. */
  source: usize;
  sourceEnd: usize;
  /** 1 + the index of the last rule that used that object. */
  lastRule: i32;

  static create(capacity: i32): Table {
    const table = changetype<Table>(allocate(offsetof<Table>()));
    v128.store(changetype<usize>(table), i32x4.splat(0));
    v128.store(changetype<usize>(table), i32x4.splat(0), 16);
    table.lastRule = 0;
    if (capacity > 0) table.reserve(capacity);
    return table;
  }

  /** A table of exactly these entries, which is searched by scanning them. */
  static copyOf(entries: usize, count: i32): Table {
    const table = Table.create(0);
    table.entries = allocate(<u64>count * ENTRY);
    table.count = table.capacity = count;
    for (let at: usize = 0; at < <usize>count * ENTRY; at += Layout.Cell) copy(table.entries + at, entries + at);
    return table;
  }


  @inline keyAt(index: i32): Cell {
    return this.entries + <usize>index * ENTRY;
  }


  @inline valueAt(index: i32): Cell {
    return this.keyAt(index) + Layout.Cell;
  }

  /** The value under a hashable key, or 0. */
  find(key: Cell): Cell {
    if (this.buckets == 0) {
      for (let i = 0; i < this.count; i++) if (sameKey(key, this.keyAt(i))) return this.valueAt(i);
      return 0;
    }
    if (isString(key)) key = comparedBytes(key);
    let bucket = hashOf(key);
    while (true) {
      const entry = load<usize>(this.buckets + (bucket++ & this.mask) * 4);
      if (entry == 0) return 0;
      if (sameKey(key, entry)) return entry + Layout.Cell;
    }
  }

  /** As `find`, where the key and all of the table's keys are strings in the VM. */
  @inline findEncoded(key: Cell): Cell {
    if (this.buckets != 0 || sizeOf(key) > BLOCK) return this.find(key);
    for (let entry = this.entries, end = this.keyAt(this.count); entry < end; entry += ENTRY)
      if (sizeOf(entry) == sizeOf(key) && samePrefix(lowOf(entry), lowOf(key), sizeOf(key))) return entry + Layout.Cell;
    return 0;
  }

  /** Adds a key that is not there yet, and returns the cell for its value. */
  add(key: Cell): Cell {
    if (this.count == this.capacity) this.reserve(max(4, this.capacity * 2));
    const entry = this.keyAt(this.count++);
    copy(entry, key);
    if (this.buckets != 0) this.place(entry);
    return entry + Layout.Cell;
  }

  reserve(capacity: i32): void {
    // Both blocks come first: running out of memory must leave the table whole.
    const mask = capacity > SMALL ? u32.MAX_VALUE >> clz(capacity * 2 - 1) : 0;
    const entries = enlarge(this.entries, <usize>this.capacity * ENTRY, <u64>capacity * ENTRY);
    if (mask != 0) this.buckets = allocateZeroed((<u64>mask + 1) * 4);
    this.entries = entries;
    this.capacity = capacity;
    this.mask = mask;
    if (mask != 0) for (let i = 0; i < this.count; i++) this.place(this.keyAt(i));
  }

  private place(entry: usize): void {
    let bucket = hashOf(entry);
    while (load<usize>(this.buckets + (bucket & this.mask) * 4) != 0) bucket++;
    store<usize>(this.buckets + (bucket & this.mask) * 4, entry);
  }

  keyItems(): usize {
    if (this.keys == 0) {
      const keys = allocateCells(this.count);
      for (let i = 0; i < this.count; i++) copy(keys + <usize>i * Layout.Cell, this.keyAt(i));
      this.keys = keys;
    }
    return this.keys;
  }
}

export function newMap(out: Cell, capacity: i32): Table {
  const table = Table.create(capacity);
  setCell(out, Tag.Map, 0, changetype<usize>(table));
  return table;
}
