// Answers the VM's questions about the lists, maps and objects that stay on the host.
import { Cost } from "../../assembly/shared/costs.js";
import { HostMap, Kind, Layout, State, Tag } from "../../assembly/shared/layout.js";
import { Uint } from "../base/classes.js";
import { quote } from "../base/describe.js";
import { refuseHiddenState } from "../base/instances.js";
import { type Fields, elementAt, inheritedMember, isMap, isVisible, visibleMember } from "../base/objects.js";
import { DYN, STRING, type Type, fieldType, formatType, memberType } from "../code/type.js";
import { doubleOf, highOf, idOf, intOf, lowOf, setBool, setCell, setWhole, sizeOf, tagOf } from "../machine/cells.js";
import {
  elementTypeOf,
  listOfCell,
  objectAt,
  objectOfCell,
  textAt,
  typeOfCell,
  typeOfObject,
  valueAt,
} from "../machine/handles.js";
import { allocateCells, memory } from "../machine/memory.js";
import { charge } from "../machine/meter.js";
import { writeBadInput, writeFailure, writeUnreadable } from "../marshal/failures.js";
import { LARGE, isArenaLarge, isWorthRemembering, memoFor, remember } from "../marshal/memo.js";
import { readString } from "../marshal/strings.js";
import { type Problem, writeCommon, writeKey, writeMember } from "../marshal/to-cell.js";

const ITEMS = Symbol("items");
const KEYS = Symbol("keys");
const UINT_KEYS = Symbol("uint keys");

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

/** The commonest look-up: a string key in a plain object of no declared type. Returns whether it was that. */
function plainEntry(out: number, ownerCell: number, keyCell: number, testOnly: number): boolean {
  const { i32 } = memory;
  const word = ownerCell >> 2;
  const keyHandle = i32[(keyCell + Layout.High) >> 2];
  if (i32[word] !== Tag.Map || i32[word + 1] < HostMap.Plain) return false;
  if ((i32[keyCell >> 2] & 0xff) !== Tag.String || keyHandle === 0) return false;
  const owner = objectAt(i32[word + 3], i32[word + 1]) as Fields;
  const key = textAt(keyHandle);
  try {
    // A test often misses, which `hasOwn` shows in a third of the time.
    const isOwn = (!testOnly || Object.hasOwn(owner, key)) && isVisible(owner, key);
    writeFound(out, owner, key, isOwn ? owner[key] : inheritedMember(owner, key, false), DYN, testOnly);
  } catch (thrown) {
    writeUnreadable(out, owner, key, thrown);
    charge(Cost.HostThrow);
  }
  return true;
}

export function entry(out: number, ownerCell: number, keyCell: number, testOnly: number): void {
  if (!plainEntry(out, ownerCell, keyCell, testOnly)) anyEntry(out, ownerCell, keyCell, testOnly);
}

function anyEntry(out: number, ownerCell: number, keyCell: number, testOnly: number): void {
  const key = keyOfCell(keyCell);
  let owner: object | undefined;
  try {
    if (tagOf(ownerCell) === Tag.Object) {
      owner = valueAt(highOf(ownerCell)) as object;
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

/** Lists the keys whose values are not undefined. Returns how many keys it looked at. */
function listKeys(owner: object, type: Type, keys: unknown[]): number {
  if (type.fields) {
    for (const key of type.fields.keys()) if (visibleMember(owner, key, true) !== undefined) keys.push(key);
    return type.fields.size;
  }
  if (isMap(owner)) {
    for (const [key, value] of owner) if (value !== undefined) keys.push(key);
    return owner.size;
  }
  let count = 0;
  // `for...in` reads the values quicker than their keys would.
  for (const key in owner) {
    count++;
    if (Object.prototype.hasOwnProperty.call(owner, key) && (owner as Fields)[key] !== undefined) keys.push(key);
  }
  if (keys.length === 0) refuseHiddenState(owner);
  return count;
}

interface Keys {
  readonly keys: unknown[];
  /** Their cells, once something has iterated over them. */
  cells: number;
  /** Why they cannot be iterated over. */
  problem: Problem;
}

function keysOf(owner: object, type: Type): Keys {
  let known = memoFor<Keys>(KEYS, type)?.get(owner);
  if (!known) {
    known = { keys: [], cells: 0, problem: undefined };
    if (isWorthRemembering(listKeys(owner, type, known.keys)) || isArenaLarge())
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
      for (let i = 0, cell = cells; i < keys.length && !known.problem; i++, cell += Layout.Cell) {
        if (typeof keys[i] !== "string" || !writeCommon(cell, keys[i], keyType.kind))
          known.problem = writeKey(cell, keys[i], keyType);
      }
      known.cells = cells;
    }
    if (known.problem) return writeBadInput(out, owner, undefined, known.problem);
    setCell(out, Tag.List, known.keys.length, known.cells);
  } catch (thrown) {
    writeUnreadable(out, owner, undefined, thrown);
    charge(Cost.HostThrow);
  }
}

function writeElement(out: number, array: unknown[], index: number, type: Type): void {
  try {
    const element = elementAt(array, index);
    if (!writeCommon(out, element, type.kind)) writeMember(out, array, index, element, type);
  } catch (thrown) {
    writeUnreadable(out, array, index, thrown);
  }
}

function findString(array: unknown[], count: number, wanted: string): number {
  for (let i = 0; i < count; i++) {
    const element = elementAt(array, i);
    if (typeof element !== "string") return -1;
    if (element === wanted) return 1;
  }
  return 0;
}

function findNumber(array: unknown[], count: number, wanted: number, mustBeWhole: boolean): number {
  for (let i = 0; i < count; i++) {
    const element = elementAt(array, i);
    if (typeof element !== "number" || (mustBeWhole && !Number.isSafeInteger(element))) return -1;
    if (element === wanted) return 1;
  }
  return 0;
}

/** Answers `in` for a list of strings or of numbers, without converting it. -1 leaves the question to the VM. */
export function findItem(list: number, value: number): number {
  const { kind } = elementTypeOf(list);
  const tag = tagOf(value);
  try {
    if (tag === Tag.String)
      return kind === Kind.Dyn || kind === Kind.String
        ? findString(listOfCell(list), sizeOf(list), readString(value))
        : -1;
    if (kind !== Kind.Dyn && kind !== Kind.Number && kind !== Kind.Double && kind !== Kind.Int) return -1;
    const wanted =
      tag === Tag.Int || tag === Tag.Uint ? highOf(value) * 2 ** 32 + (lowOf(value) >>> 0) : doubleOf(value);
    return findNumber(listOfCell(list), sizeOf(list), wanted, kind === Kind.Int);
  } catch {
    return -1;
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
  const bytes = memory.i32[State.Heap >> 2] - cells;
  if (bytes >= LARGE * Layout.Cell || isArenaLarge()) remember(ITEMS, type, array, { cells, count }, 0);
  return cells;
}
