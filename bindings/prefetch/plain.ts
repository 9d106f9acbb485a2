// Fills slots without generated code. Generated code does the same, and comes here for whatever is not common.
import { HostMap, Kind, Layout, Tag } from "../../assembly/shared/layout.js";
import { type Fields, elementAt, isVisible } from "../base/objects.js";
import { header, highOf, idOf, setBool, setCell, setDouble } from "../machine/cells.js";
import { current } from "../machine/evaluation.js";
import { keep } from "../machine/handles.js";
import { memory } from "../machine/memory.js";
import { writeBigInt, writeDate, writeNumber } from "../marshal/to-cell.js";
import { readMessage } from "./messages.js";
import { FULL_SCANS, MAX_NEXT_KEY, type Reader, Takes, prefetcherOf } from "./reader.js";

/** Set while rows are read whose objects must not be scanned. */
export const scanning = { isDisabled: false };

export function mark(marks: readonly number[], row: number): void {
  const { i32 } = memory;
  for (let i = 0; i < marks.length; i += 2) i32[row + marks[i]] = marks[i + 1];
}

export const isClaimed = (value: object): boolean => current.image.settings.types.claims(value);

export function noteWideObject(reader: Reader): void {
  prefetcherOf(current.executable).noteWideObject(reader);
}

/** A declared field that is no own property may be a getter of the class. */
export function mayHaveGetters(reader: Reader, object: object): boolean {
  if (reader.kind !== Kind.Record) return false;
  const prototype: unknown = Object.getPrototypeOf(object);
  return prototype !== Object.prototype && prototype !== null;
}

/** Leaves a child, and all below it, for the VM to ask about. */
export function markPending(child: Reader, row: number): false {
  const { i32 } = memory;
  i32[row + child.value] = header(Tag.Pending, child.path.id);
  if (child.test >= 0) i32[row + child.test] = header(Tag.PendingTest, child.path.id);
  mark(child.unread, row);
  return false;
}

function markAbsent(reader: Reader, child: Reader, object: object, row: number): boolean {
  if (mayHaveGetters(reader, object)) return markPending(child, row);
  mark(child.absent, row);
  return true;
}

/** Returns whether the child is settled, so that its owner will not be needed for it. */
export function readChild(child: Reader, value: unknown, row: number): boolean {
  if (child.test >= 0) memory.i32[row + child.test] = Layout.True;
  if (child.isRead === true && readValue(child, value, row, 0, HostMap.Plain)) return true;
  memory.i32[row + child.value] = header(Tag.Pending, child.path.id);
  return !child.isRead;
}

function askFields(reader: Reader, object: Fields, row: number): boolean {
  const { children, keys } = reader;
  let isSettled = true;
  if (reader.readsBeforeScanning > 0) reader.readsBeforeScanning--;
  for (let i = 0; i < keys.length; i++) {
    const isOwn = isVisible(object, keys[i]);
    const value = isOwn ? object[keys[i]] : undefined;
    if (value !== undefined) isSettled = readChild(children[i], value, row) && isSettled;
    else if (!isOwn && keys[i] in object) isSettled = markPending(children[i], row);
    else isSettled = markAbsent(reader, children[i], object, row) && isSettled;
  }
  return isSettled;
}

/** Returns whether every child is settled, so that the object itself will not be needed for them. */
export function readFields(reader: Reader, object: Fields, row: number): boolean {
  if (reader.hidden.length > 0) mark(reader.hidden, row);
  if (reader.readsBeforeScanning !== 0 || scanning.isDisabled === true) return askFields(reader, object, row);

  const { children, key0, key1, key2 } = reader;
  const count = children.length;
  const all = (1 << count) - 1;
  let room = reader.maxScanned;
  let isSettled = true;
  let found = 0;
  for (const key in object) {
    const index = key === key0 ? 0 : key === key1 ? 1 : key === key2 ? 2 : count > 3 ? reader.indexOf(key) : -1;
    if (index < 0) {
      if (found === all) {
        if (key === reader.nextKey && (reader.scans = (reader.scans + 1) & (FULL_SCANS - 1)) !== 0) break;
        reader.nextKey = key.length <= MAX_NEXT_KEY ? key : "";
        found = -1;
      }
      if (--room >= 0) continue;
      noteWideObject(reader);
      return askFields(reader, object, row);
    }
    const child = children[index];
    // V8 drops this test inside `for...in` only when it is spelt out.
    if (Object.prototype.hasOwnProperty.call(object, key)) {
      const value = object[key];
      // The commonest cases of `readChild`, whose call would cost as much again.
      if (typeof value === "string" && child.isTextLeaf === true) readText(child, value, row + child.value);
      else if (typeof value === "number" && child.leafTag !== Tag.Absent)
        setDouble((row + child.value) << 2, value, child.leafTag);
      else if (typeof value === "boolean" && child.isBoolLeaf === true) setBool((row + child.value) << 2, value);
      else if (value === undefined) continue;
      else if (!readChild(child, value, row)) isSettled = false;
    } else isSettled = markPending(child, row);
    found |= 1 << index;
  }
  if ((found & all) === all) return isSettled;
  for (let i = 0; i < count; i++)
    if (!(found & (1 << i)) && !markAbsent(reader, children[i], object, row)) isSettled = false;
  return isSettled;
}

function readText(reader: Reader, text: string, word: number): void {
  const { i32 } = memory;
  const { literals } = reader;
  let handle = 0;
  if (literals === undefined) handle = keep(text);
  else {
    const texts = current.executable.texts;
    for (let i = 0; i < literals.length; i++) if (texts[literals[i]] === text) handle = ~literals[i];
  }
  i32[word] = handle === 0 ? Tag.Unmatched : Tag.String;
  i32[word + 1] = text.length;
  i32[word + 2] = 0;
  i32[word + 3] = handle;
}

/** Anything but a string, a number or a plain object. */
function readOther(reader: Reader, value: unknown, row: number): boolean {
  const { takes } = reader;
  const cell = (row + reader.value) << 2;
  if (typeof value === "boolean") {
    setBool(cell, value);
    return (takes & Takes.Bool) !== 0;
  }
  if (typeof value !== "object") return typeof value === "bigint" && writeBigInt(cell, value, reader.kind);
  if (value === null) {
    setCell(cell, Tag.Null);
    return (takes & Takes.Null) !== 0;
  }
  if (!Array.isArray(value)) {
    if (value.constructor !== Date) return readMessage(reader, value, row, readChild);
    return (takes & Takes.Date) !== 0 && !(reader.mayBeClaimed && isClaimed(value)) && writeDate(cell, value as Date);
  }
  if (!(takes & Takes.Array) || value.constructor !== Array || value.length >= 2 ** 30) return false;
  if (reader.mayBeClaimed && isClaimed(value)) return false;
  setCell(cell, header(Tag.List, reader.typeId), value.length, 0, keep(value));
  return true;
}

/**
 * Fills or marks the descendants' slots, and returns whether it wrote the value.
 * An element of an array is at `position`, counted from 1, of the array with the handle `list`.
 */
export function readValue(reader: Reader, value: unknown, row: number, list: number, position: number): boolean {
  const word = row + reader.value;
  if (typeof value === "object" && value !== null && reader.takes & Takes.Object && !Array.isArray(value)) {
    const isPlain = value.constructor === Object || (value.constructor === undefined && !Object.getPrototypeOf(value));
    if (isPlain && !(reader.mayBeClaimed === true && isClaimed(value))) {
      if ((reader.unread.length > 0 && readFields(reader, value as Fields, row) === false) || reader.isUsed === true)
        setCell(
          word << 2,
          header(Tag.Map, reader.typeId),
          position,
          0,
          position === HostMap.Plain ? keep(value) : list,
        );
      return true;
    }
  }
  if (reader.unread.length > 0) mark(reader.unread, row);
  if (typeof value === "string") {
    if (!(reader.takes & Takes.String)) return false;
    readText(reader, value, word);
    return true;
  }
  if (typeof value !== "number") return readOther(reader, value, row);
  if (reader.numberTag !== Tag.Adaptive) return writeNumber(word << 2, value, reader.kind);
  setDouble(word << 2, value, Tag.Adaptive);
  return true;
}

/** Fills a row for each element from `from` to `end` of the array in the cell `list`. */
export function readElements(
  reader: Reader,
  array: unknown[],
  row: number,
  list: number,
  from: number,
  end: number,
): void {
  const handle = highOf(list);
  const step = reader.path.rowSize >> 2;
  const hasFields = reader.children.length > 0 && !reader.mayBeClaimed;
  for (let i = from; i < end; i++, row += step) {
    const element = elementAt(array, i);
    // The commonest case of `readValue`, with its tests of the reader done once.
    if (hasFields && typeof element === "object" && element?.constructor === Object && !Array.isArray(element)) {
      if (readFields(reader, element as Fields, row) === false || reader.isUsed === true)
        setCell(row << 2, header(Tag.Map, reader.typeId), i + 1, 0, handle);
    } else if (!readValue(reader, element, row, handle, i + 1)) markPendingElement(row, list, i);
  }
}

/** Returns whether it could read such an activation. */
export function readVariables(reader: Reader, activation: unknown, row: number): boolean {
  if (typeof activation !== "object" || activation === null) return false;
  if (activation.constructor === Object) readFields(reader, activation as Fields, row);
  else if (activation instanceof Map && !isClaimed(activation)) {
    for (const child of reader.children) {
      const value: unknown = activation.get(child.path.key);
      if (value === undefined) mark(child.absent, row);
      else readChild(child, value, row);
    }
  } else return false;
  return true;
}

/** Leaves an element for the VM to ask about. `list` is the cell of its array. */
export function markPendingElement(row: number, list: number, index: number): void {
  setCell(row << 2, header(Tag.PendingItem, idOf(list)), index, 0, highOf(list));
}
