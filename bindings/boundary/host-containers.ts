// Answers the VM's questions about the lists, maps and objects that stay on the host.
import { Cost } from "../../assembly/shared/costs.js";
import { Kind, Layout, State, Tag } from "../../assembly/shared/layout.js";
import { DYN, STRING, type Type, fieldType, formatType, memberType } from "../types/type.js";
import { Uint } from "../values/classes.js";
import { quote } from "../values/describe.js";
import { type Fields, hasGetter, isMap, isVisible } from "../values/objects.js";
import {
  allocateCells,
  charge,
  doubleOf,
  highOf,
  idOf,
  intOf,
  lowOf,
  reserve,
  setBool,
  setCell,
  setWhole,
  sizeOf,
  spentInAll,
  tagOf,
  vm,
} from "../vm/machine.js";
import { scratch } from "../vm/scratch.js";
import { writeBadInput, writeFailure, writeUnreadable } from "./failures.js";
import { readString } from "./strings.js";
import { writeKey, writeMember } from "./write.js";

const ITEMS = Symbol("items");
const KEYS = Symbol("keys");
const RECORD_KEYS = Symbol("record keys");
const UINT_KEYS = Symbol("uint keys");
const NOTHING = Object.freeze({});
/** A smaller container is read again rather than remembered, until the evaluation has done much work. */
const LARGE = 24;
const MUCH_COST = 10_000;
const MUCH_MEMORY = 16 << 20;
const MEMO_BYTES = 64;

export const typeOfCell = (cell: number): Type => vm.image.types[idOf(cell)];
export const typeOfObject = (cell: number): Type => vm.handles[highOf(cell) + 1] as Type;
export const listOfCell = (cell: number): unknown[] => vm.handles[highOf(cell)] as unknown[];

/** An element refers to its array and its `position` from 1, which spares a handle for each. */
export function objectAt(handle: number, position: number): object {
  const held = vm.handles[handle];
  if (position === 0) return held as object;
  // A host function may have changed the array since.
  const element = (held as unknown[])[position - 1];
  return typeof element === "object" && element !== null ? element : NOTHING;
}

/** The host's object behind a map cell. */
export const objectOfCell = (cell: number): object => objectAt(highOf(cell), sizeOf(cell));

/** What is remembered of one kind, about containers of one type. */
function memoFor<T>(kind: symbol, type: Type): Map<object, T> | undefined {
  return vm.scratch?.peek(kind)?.get(type) as Map<object, T> | undefined;
}

/** For what is not paid for when it is done again. */
function remember<T>(kind: symbol, type: Type, owner: object, made: T, bytes: number): void {
  reserve(MEMO_BYTES + bytes);
  const memo = memoFor<T>(kind, type) ?? new Map<object, T>();
  if (memo.size === 0) scratch().memoOf(kind).set(type, memo);
  memo.set(owner, made);
}

function isArenaLarge(): boolean {
  return vm.i32[State.Heap >> 2] - vm.arena > Math.min(MUCH_MEMORY, vm.limits.memory / 4);
}

function isWorthRemembering(size: number): boolean {
  return size >= LARGE || spentInAll() > MUCH_COST;
}

function uintEntry(map: Map<unknown, unknown>, key: bigint): unknown {
  let byValue = memoFor<Map<bigint, Uint>>(UINT_KEYS, DYN)?.get(map);
  if (!byValue) {
    byValue = new Map();
    for (const other of map.keys()) if (other instanceof Uint) byValue.set(other.value, other);
    if (isWorthRemembering(map.size)) remember(UINT_KEYS, DYN, map, byValue, 200 + 32 * byValue.size);
  }
  const own = byValue.get(key);
  return own === undefined ? undefined : map.get(own);
}

/** A `Map` may hold a whole number as a bigint, a number or a `Uint`. */
function numberEntry(map: Map<unknown, unknown>, key: bigint, isUint: boolean): unknown {
  let value = map.get(key);
  if (value === undefined && Number.isSafeInteger(Number(key))) value = map.get(Number(key));
  // Finding a Uint takes a pass over the keys, which a large map of other keys is spared.
  if (value === undefined && (isUint || map.size < LARGE || map.keys().next().value instanceof Uint))
    return uintEntry(map, key);
  return value;
}

/** A string, a bool or a bigint; `undefined` for what no host map has as a key. */
function keyOfCell(cell: number): unknown {
  const tag = tagOf(cell);
  if (tag === Tag.String) return readString(cell);
  if (tag === Tag.Bool) return idOf(cell) !== 0;
  if (tag === Tag.Int) return intOf(cell);
  if (tag === Tag.Uint) return BigInt.asUintN(64, intOf(cell));
  return tag !== Tag.Null && Number.isInteger(doubleOf(cell)) ? BigInt(doubleOf(cell)) : undefined;
}

/** What an expression may see under a string key. With `isDeclared`, that includes the class's getters. */
export function visibleMember(owner: object, key: string, isDeclared: boolean): unknown {
  if (isMap(owner)) return owner.get(key);
  return isVisible(owner, key) || (isDeclared && hasGetter(owner, key)) ? (owner as Fields)[key] : undefined;
}

function writeFound(out: number, owner: unknown, key: unknown, value: unknown, type: Type, testOnly: number): void {
  if (testOnly) setBool(out, value !== undefined);
  else if (value === undefined) setCell(out, Tag.Missing);
  else writeMember(out, owner, key, value, type);
}

function objectField(out: number, owner: object, type: Type, name: string, testOnly: number): void {
  const field = fieldType(type, name);
  const message = type.host?.message;
  if (!field) writeFailure(out, { code: "no_such_field", summary: `${formatType(type)} has no field ${quote(name)}` });
  else if (!message) writeFound(out, owner, name, visibleMember(owner, name, true), field, testOnly);
  else if (testOnly) setBool(out, message.has(owner, name));
  else writeMember(out, owner, name, message.get(owner, name), field);
}

export function entry(out: number, ownerCell: number, keyCell: number, testOnly: number): void {
  const key = keyOfCell(keyCell);
  let owner: object | undefined;
  try {
    if (tagOf(ownerCell) === Tag.Object) {
      owner = vm.handles[highOf(ownerCell)] as object;
      return objectField(out, owner, typeOfObject(ownerCell), String(key), testOnly);
    }
    owner = objectOfCell(ownerCell);
    const type = typeOfCell(ownerCell);
    const member = memberType(type, key as string);
    let value: unknown;
    if (typeof key === "string") value = member && visibleMember(owner, key, type.kind === Kind.Record);
    else if (member && key !== undefined && isMap(owner)) {
      value = typeof key === "bigint" ? numberEntry(owner, key, tagOf(keyCell) === Tag.Uint) : owner.get(key);
    }
    writeFound(out, owner, key, value, member ?? DYN, testOnly);
  } catch (thrown) {
    writeUnreadable(out, owner, key, thrown);
    charge(Cost.HostThrow);
  }
}

/** With those whose value is undefined. */
function candidateKeys(owner: object, type: Type): unknown[] {
  if (type.fields) return [...type.fields.keys()];
  return isMap(owner) ? [...owner.keys()] : Object.keys(owner);
}

function presentKeys(owner: object, type: Type, candidates: unknown[]): unknown[] {
  if (type.fields) return candidates.filter((key) => visibleMember(owner, key as string, true) !== undefined);
  if (isMap(owner)) return candidates.filter((key) => owner.get(key) !== undefined);
  return candidates.filter((key) => (owner as Fields)[key as string] !== undefined);
}

interface Keys {
  readonly keys: unknown[];
  /** Their cells, once something has iterated over them. */
  cells: number;
  /** Why they cannot be iterated over. */
  problem?: string;
}

function keysOf(owner: object, type: Type): Keys {
  let known = memoFor<Keys>(KEYS, type)?.get(owner);
  if (!known) {
    const candidates = candidateKeys(owner, type);
    known = { keys: presentKeys(owner, type, candidates), cells: 0 };
    if (isWorthRemembering(candidates.length) || isArenaLarge())
      remember(KEYS, type, owner, known, 8 * known.keys.length);
  }
  return known;
}

export function mapSize(out: number, map: number): void {
  const owner = objectOfCell(map);
  const type = typeOfCell(map);
  try {
    setWhole(out, isMap(owner) && !type.fields && owner.size >= LARGE ? owner.size : keysOf(owner, type).keys.length);
  } catch (thrown) {
    writeUnreadable(out, owner, undefined, thrown);
    charge(Cost.HostThrow);
  }
}

export function mapKeys(out: number, map: number): void {
  const owner = objectOfCell(map);
  const type = typeOfCell(map);
  try {
    const known = keysOf(owner, type);
    if (known.cells === 0) {
      const { keys } = known;
      const keyType = type.params.at(0) ?? (type.fields ? STRING : DYN);
      const cells = allocateCells(keys.length);
      for (let i = 0; i < keys.length && !known.problem; i++)
        known.problem = writeKey(cells + i * Layout.Cell, keys[i], keyType);
      known.cells = cells;
    }
    if (known.problem) return writeBadInput(out, owner, undefined, known.problem);
    setCell(out, Tag.List, known.keys.length, known.cells);
  } catch (thrown) {
    writeUnreadable(out, owner, undefined, thrown);
    charge(Cost.HostThrow);
  }
}

/** As `mapKeys`, for a caller that pays for each key. Whole records of one type share their keys, so many take no more room. */
export function recordKeys(out: number, map: number): void {
  const type = typeOfCell(map);
  const { fields } = type;
  let isWhole = fields !== undefined && fields.size < LARGE;
  try {
    for (const key of fields?.keys() ?? []) isWhole &&= visibleMember(objectOfCell(map), key, true) !== undefined;
  } catch {
    isWhole = false;
  }
  const shared = isWhole ? memoFor<number>(RECORD_KEYS, type)?.get(type) : undefined;
  if (shared !== undefined) return setCell(out, Tag.List, fields?.size, shared);
  vm.exports.getKeys(out, map);
  if (isWhole && tagOf(out) === Tag.List && sizeOf(out) === fields?.size && spentInAll() > MUCH_COST)
    remember(RECORD_KEYS, type, type, lowOf(out), 0);
}

export const elementTypeOf = (list: number): Type => typeOfCell(list).params.at(0) ?? DYN;

function writeElement(out: number, array: unknown[], index: number, type: Type): void {
  try {
    // A hole must not show what a polluted prototype has at that index.
    writeMember(
      out,
      array,
      index,
      index in Array.prototype && !Object.hasOwn(array, index) ? undefined : array[index],
      type,
    );
  } catch (thrown) {
    writeUnreadable(out, array, index, thrown);
  }
}

export function item(out: number, list: number, index: number): void {
  writeElement(out, listOfCell(list), index, elementTypeOf(list));
}

export function items(list: number): number {
  const array = listOfCell(list);
  const type = elementTypeOf(list);
  const count = sizeOf(list);
  const known = memoFor<{ cells: number; count: number }>(ITEMS, type)?.get(array);
  // The array may have grown since it was remembered.
  if (known && known.count >= count) return known.cells;
  const cells = allocateCells(count);
  for (let i = 0; i < count; i++) writeElement(cells + i * Layout.Cell, array, i, type);
  const bytes = vm.i32[State.Heap >> 2] - cells;
  if (bytes >= LARGE * Layout.Cell || isArenaLarge()) remember(ITEMS, type, array, { cells, count }, 0);
  return cells;
}
