/**
 * Fills the slots of an access plan before the VM asks for them.
 *
 * This is only a cache. It takes the common, cheap values, and leaves any other slot pending: the VM then
 * reads that one the general way, if it gets that far. So nothing here fails, and nothing here costs.
 */
import { Frame, Kind, Layout, PlanId, State, Tag, Use } from "../../assembly/shared/layout.js";
import { type Fields, isVisible } from "../base/objects.js";
import type { Type } from "../code/type.js";
import { header, highOf, lowOf, setCell, sizeOf, tagOf } from "../machine/cells.js";
import { current } from "../machine/evaluation.js";
import { elementTypeOf, keep, listOfCell, objectOfCell, typeOfCell } from "../machine/handles.js";
import { memory } from "../machine/memory.js";
import { tryWriteString } from "../marshal/strings.js";
import { writeBigInt, writeNumber } from "../marshal/to-cell.js";
import { generateAccessor } from "./generate.js";
import { readMessage } from "./messages.js";
import { LONGEST_EAGER, MAX_WIDE_OBJECTS, Reader, prefetcher } from "./reader.js";
import { mayScanNow, notePass, reserveHandles } from "./rereading.js";

/**
 * Objects read before a reader is given generated code. That code is several times slower than this file
 * until the engine has optimised it, some thousands of calls later, so only a program in heavy use gains.
 */
export const HOT = 10_000;

function becomesHot(reader: Reader, count: number): boolean {
  const { generateAccessors } = current.image.settings;
  const threshold = typeof generateAccessors === "number" ? generateAccessors : HOT;
  return reader.heat < threshold && (reader.heat += count) >= threshold;
}

/** While rows are read whose objects must not be scanned. */
let isScanDisabled = false;

function readerFor(node: number, type: Type): Reader {
  const { image } = current;
  const readers = (prefetcher().readers[node] ??= []);
  for (let i = 0; i < readers.length; i++) if (readers[i].type === type) return readers[i];
  return readers[readers.push(new Reader(image, image.plan.paths[node], type)) - 1];
}

function mark(marks: readonly number[], row: number): void {
  const { i32 } = memory;
  for (let i = 0; i < marks.length; i += 2) i32[row + marks[i]] = marks[i + 1];
}

/** Whether an object is a map and nothing else. Instances of classes are left to the general way. */
function isPlain(value: object): boolean {
  if (value.constructor !== Object && Object.getPrototypeOf(value) !== null) return false;
  const { types } = current.image.settings;
  return !types.inspectsPlainObjects || !types.claims(value);
}

/** A declared field that is no own property may be a getter of the class. */
export function mayHaveGetters(reader: Reader, object: object): boolean {
  if (reader.kind !== Kind.Record) return false;
  const prototype: unknown = Object.getPrototypeOf(object);
  return prototype !== Object.prototype && prototype !== null;
}

export function giveUpScanning(reader: Reader): void {
  const shared = prefetcher();
  reader.mayScan = false;
  shared.wideObjects++;
  for (const top of shared.readers.flatMap((readers) => readers ?? [])) {
    [top.accessor, top.heat] = [undefined, 0];
    if (shared.wideObjects === MAX_WIDE_OBJECTS) stopScanning(top);
  }
}

function stopScanning(reader: Reader): void {
  reader.mayScan = false;
  reader.children.forEach(stopScanning);
}

/** Returns whether the child's slot now holds its value. */
export function readChild(child: Reader, value: unknown, row: number): boolean {
  if (child.test >= 0) memory.i32[row + child.test] = Layout.True;
  if (child.isRead && readValue(child, value, row, 0, 0)) return true;
  memory.i32[row + child.value] = child.pendingHeader;
  return !child.isRead;
}

/** Marks the children that are not among the bits `found`. Returns false if the object may have them after all. */
function markAbsent(reader: Reader, object: object, found: number, row: number): boolean {
  reader.shapeMisses++;
  if (mayHaveGetters(reader, object)) {
    mark(reader.unread, row);
    return false;
  }
  const { children } = reader;
  for (let i = 0; i < children.length && children[i].bit !== 0; i++) {
    if ((found & children[i].bit) === 0) mark(children[i].absent, row);
  }
  return true;
}

function askFields(reader: Reader, object: Fields, row: number): boolean {
  const { children, keys } = reader;
  let isSettled = true;
  let left = keys.length;
  let found = 0;
  for (let i = 0; i < keys.length; i++) {
    const value = isVisible(object, keys[i]) ? object[keys[i]] : undefined;
    if (value === undefined) continue;
    if (!readChild(children[i], value, row)) isSettled = false;
    found |= children[i].bit;
    left--;
  }
  return (left === 0 || markAbsent(reader, object, found, row)) && isSettled;
}

function readWarily(reader: Reader, object: Fields, row: number): boolean {
  if (--reader.readsBeforeScanning === 0) {
    reader.warmUp();
    reader.mayScan &&= prefetcher().wideObjects < MAX_WIDE_OBJECTS;
  }
  return askFields(reader, object, row);
}

/** Returns whether every child is settled, so that the object itself will not be needed for them. */
export function readFields(reader: Reader, object: Fields, row: number): boolean {
  if (reader.presumed.length > 0) mark(reader.presumed, row);
  if (reader.readsBeforeScanning > 0) return readWarily(reader, object, row);
  if (!reader.mayScan || isScanDisabled) return askFields(reader, object, row);
  const { lastKeys, lastChildren } = reader;
  const { i32, f64 } = memory;
  let isSettled = true;
  let left = reader.keys.length;
  let found = 0;
  let position = -1;
  // It goes on past the last key that is wanted, since only that shows whether the object is wide.
  for (const key in object) {
    let child: Reader | undefined;
    if (++position < lastKeys.length && lastKeys[position] === key) child = lastChildren[position];
    else if (position < reader.mostScanned) child = reader.learn(position, key);
    else {
      giveUpScanning(reader);
      return askFields(reader, object, row);
    }
    if (child === undefined) continue;
    // Spelled out, because only then does the engine drop the test inside `for...in`.
    const value = Object.prototype.hasOwnProperty.call(object, key) ? object[key] : undefined;
    if (value === undefined) continue;
    // The commonest cases of `readChild`, whose call would cost as much again.
    if (typeof value === "number" && child.leafTag >= Tag.Double) {
      i32[row + child.value] = child.leafTag;
      f64[((row + child.value) >> 1) + 1] = value;
    } else if (typeof value === "boolean" && child.isBoolLeaf)
      i32[row + child.value] = value ? Layout.True : Layout.False;
    else if (!(typeof value === "string" && child.isStringLeaf && readString(child, value, row + child.value))) {
      if (!readChild(child, value, row)) isSettled = false;
    }
    left--;
    found |= child.bit;
  }
  return (left === 0 || markAbsent(reader, object, found, row)) && isSettled;
}

function readString(reader: Reader, text: string, word: number): boolean {
  const { literals, decidingLength } = reader;
  if (literals === undefined) {
    const length = decidingLength > 0 && decidingLength < text.length ? decidingLength : text.length;
    return length <= LONGEST_EAGER && tryWriteString(word, text, length, reader.use === Use.Kept ? keep(text) : 0);
  }
  const { i32 } = memory;
  for (let i = 0; i < literals.length; i++) {
    if (literals[i].length !== text.length || literals[i] !== text) continue;
    const from = (current.frame >> 2) + reader.literalCells[i];
    setCell(word << 2, Tag.String, i32[from + 1], i32[from + 2], i32[from + 3]);
    return true;
  }
  i32[word] = Tag.Unmatched;
  return true;
}

/** Anything but a map. */
function readOther(reader: Reader, value: unknown, word: number): boolean {
  const { kind } = reader;
  if (typeof value === "string") return (kind === Kind.Dyn || kind === Kind.String) && readString(reader, value, word);
  if (typeof value === "number") return writeNumber(word << 2, value, kind);
  if (typeof value === "bigint") return writeBigInt(word << 2, value, kind);
  if (typeof value === "boolean") {
    memory.i32[word] = value ? Layout.True : Layout.False;
    return kind === Kind.Dyn || kind === Kind.Bool;
  }
  if (value === null) {
    memory.i32[word] = Tag.Null;
    return reader.takesNull;
  }
  if (!Array.isArray(value) || (kind !== Kind.Dyn && kind !== Kind.List)) return false;
  const { types } = current.image.settings;
  if (value.constructor !== Array || value.length >= 2 ** 31 || (types.inspectsPlainObjects && types.claims(value)))
    return false;
  setCell(word << 2, header(Tag.List, reader.typeId), value.length, 0, keep(value));
  return true;
}

/**
 * Fills or marks the descendants' slots, and returns whether it wrote the value.
 * An element of an array is at `position`, counted from 1, of the array with the handle `list`.
 */
function readValue(reader: Reader, value: unknown, row: number, list: number, position: number): boolean {
  if (typeof value !== "object" || value === null || Array.isArray(value) || !reader.takesObject || !isPlain(value)) {
    mark(reader.unread, row);
    return readOther(reader, value, row + reader.value) || readMessage(reader, value, row, readChild);
  }
  if ((reader.unread.length > 0 && !readFields(reader, value as Fields, row)) || reader.use !== Use.None) {
    setCell(
      (row + reader.value) << 2,
      header(Tag.Map, reader.typeId),
      position,
      0,
      position === 0 ? keep(value) : list,
    );
  }
  return true;
}

// A getter may throw, or run an evaluation that moves the memory. Then the functions below leave every slot
// unread, and only what the evaluation uses is read again.

/** The plain way. Returns whether it could read such an activation. */
export function readVariables(reader: Reader, activation: unknown, row: number): boolean {
  if (typeof activation !== "object" || activation === null) return false;
  if (activation.constructor === Object) readFields(reader, activation as Fields, row);
  else if (activation instanceof Map) {
    for (const child of reader.children) {
      const value: unknown = activation.get(child.key);
      if (value === undefined) mark(child.absent, row);
      else readChild(child, value, row);
    }
  } else return false;
  return true;
}

export function prefetchActivation(): void {
  const { activation } = current;
  const reader = readerFor(PlanId.Activation, current.image.plan.variables);
  const { i32 } = memory;
  const { accessor } = reader;
  const row = (current.frame + Frame.Slots) >> 2;
  try {
    if (accessor === undefined && becomesHot(reader, 1)) reader.accessor = generateAccessor(reader, false);
    const isRead = accessor === undefined ? readVariables(reader, activation, row) : accessor(activation, row, 0, 0, 0);
    if (isRead && i32 === memory.i32) return;
  } catch {
    // Left unread.
  }
  mark(reader.unread, row);
}

/** Reads one element into its row, or leaves it pending. */
export function readElement(
  reader: Reader,
  value: unknown,
  row: number,
  list: number,
  index: number,
  listHeader: number,
): void {
  if (!readValue(reader, value, row, list, index + 1)) setCell(row << 2, listHeader, index, 0, list);
}

const NO_ELEMENTS: readonly unknown[] = [];

/** Whether a hole in an array could show something from a polluted prototype. */
function holesMayShow(): boolean {
  for (const key in NO_ELEMENTS) if (/^\d/.test(key)) return true;
  return false;
}

export function project(rows: number, node: number, list: number, from: number, count: number): void {
  const { i32 } = memory;
  const reader = readerFor(node, elementTypeOf(list));
  const array = listOfCell(list);
  const handle = highOf(list);
  const pending = (i32[list >> 2] & ~0xff) | Tag.PendingItem;
  const step = reader.rowWords;
  const end = from + count;
  const firstHandle = current.handleCount;
  if (from === 0 && reader.children.length > 0) notePass(array);
  isScanDisabled = reader.children.length > 0 && !mayScanNow();
  try {
    const isSafe = !holesMayShow();
    if (isSafe && reader.accessor && !isScanDisabled) reader.accessor(array, rows >> 2, list, from, end);
    else if (isSafe) {
      const hasFields = reader.children.length > 0 && !current.image.settings.types.inspectsPlainObjects;
      for (let i = from, row = rows >> 2; i < end; i++, row += step) {
        const element = array[i];
        // The commonest case of `readElement`, with its tests done once.
        if (!hasFields || typeof element !== "object" || element?.constructor !== Object || Array.isArray(element)) {
          readElement(reader, element, row, handle, i, pending);
        } else if (!readFields(reader, element as Fields, row) || reader.use !== Use.None) {
          setCell(row << 2, header(Tag.Map, reader.typeId), i + 1, 0, handle);
        }
      }
      if (becomesHot(reader, count)) reader.accessor = generateAccessor(reader, true);
    }
    if (isSafe && i32 === memory.i32) return;
  } catch {
    // Left unread.
  } finally {
    isScanDisabled = false;
    reserveHandles(firstHandle);
  }
  for (let i = from, row = rows >> 2; i < end; i++, row += step) {
    mark(reader.unread, row);
    setCell(row << 2, pending, i, 0, handle);
  }
}

export function projectRows(rows: number, node: number, count: number): void {
  const { rowSize } = current.image.plan.paths[node];
  const firstHandle = current.handleCount;
  let handle = 0;
  let position = 0;
  for (let row = rows; row < rows + count * rowSize; row += rowSize) {
    if (tagOf(row) !== Tag.Map || lowOf(row) !== 0) continue;
    // What `filter` kept is one pass over its array. Any other row may be the same object each time.
    if (sizeOf(row) > 0 && (highOf(row) !== handle || sizeOf(row) <= position)) {
      memory.i32[State.LoopStarts >> 2]++;
      notePass(listOfCell(row));
    }
    handle = highOf(row);
    position = sizeOf(row);
    isScanDisabled = position === 0 || !mayScanNow();
    const { i32 } = memory;
    const reader = readerFor(node, typeOfCell(row));
    let isRead = false;
    try {
      const object = objectOfCell(row);
      if (object.constructor === Object) readFields(reader, object as Fields, row >> 2);
      isRead = object.constructor === Object && i32 === memory.i32;
    } catch {
      // Left unread.
    }
    isScanDisabled = false;
    if (!isRead) mark(reader.unread, row >> 2);
  }
  reserveHandles(firstHandle);
}
