/**
 * Fills the slots of an access plan before the VM asks for them.
 *
 * This is only a cache. It takes the common, cheap values, and leaves any other slot pending: the VM then
 * reads that one the general way, if it gets that far. So nothing here fails, and nothing here costs.
 */
import { Frame, Kind, Layout, PlanId, Tag, Use } from "../../assembly/shared/layout.js";
import type { Image } from "../link/image.js";
import type { Path } from "../link/plan.js";
import { type Type, memberType, takesNull, takesObject } from "../types/type.js";
import { type Fields, isVisible } from "../values/objects.js";
import { header, highOf, keep, lowOf, setCell, tagOf, vm } from "../vm/machine.js";
import { type Accessor, generateAccessor } from "./accessor.js";
import { elementTypeOf, listOfCell, objectOfCell, typeOfCell } from "./host-containers.js";
import { tryWriteString } from "./strings.js";
import { writeBigInt, writeNumber } from "./write.js";

/** A longer string waits until it is used. */
export const LONGEST_EAGER = 256;
/** A string is compared with this many literals, rather than copied. */
const MOST_LITERALS = 8;
/** Reads before a reader starts to scan objects, and before it is given generated code. */
const WARM = 16;
const HOT = 400;

const { hasOwnProperty } = Object.prototype;

/** One path of the plan, for one declared type. Slots are word offsets in the row. */
export class Reader {
  readonly key: string;
  readonly type: Type;
  readonly typeId: number;
  /** Of the value, seen through a wrapper. */
  readonly kind: Kind;
  readonly value: number;
  readonly test: number;
  readonly use: Use;
  readonly takesObject: boolean;
  readonly takesNull: boolean;
  readonly children: Reader[] = [];
  readonly keys: string[];
  readonly childByKey: Map<string, Reader> | undefined;
  /** Whether anything but has() is asked of the path. */
  readonly isRead: boolean;
  /** If the value is only compared with a few strings: those, and their cells as words from the frame. */
  readonly literals: string[] | undefined;
  readonly literalCells: number[];
  readonly pendingHeader: number;
  /** Pairs of slot and header: for all descendants when nothing is known, and when the object is empty. */
  readonly unread: number[] = [];
  readonly empty: number[] = [];
  /**
   * `for...in` proves a property own and enumerable several times quicker than asking for each key,
   * but lists all keys first. So it is given up when an object turns out to be wide.
   */
  mayScan: boolean;
  readonly mostSkipped: number;
  reads = 0;
  /** At the top of a row: its size in words, how often it was filled, and its generated code. */
  readonly rowWords: number;
  calls = 0;
  accessor: Accessor | undefined;

  constructor(image: Image, path: Path, type: Type) {
    this.key = path.key;
    this.type = type;
    this.typeId = image.typeId(type);
    this.kind = type.kind === Kind.Wrapper ? type.params[0].kind : type.kind;
    this.value = path.value >> 2;
    this.test = path.test >> 2;
    this.use = path.use;
    this.takesObject = takesObject(type);
    this.takesNull = takesNull(type);
    this.isRead = path.use !== Use.None || path.children.size > 0;
    const literals = [...(path.literals ?? [])];
    this.literals = path.use === Use.Literals && literals.length <= MOST_LITERALS ? literals : undefined;
    this.literalCells = this.literals?.map((literal) => (image.literalCells.get(literal) as number) >> 2) ?? [];
    this.pendingHeader = header(Tag.Pending, path.id);

    for (const { id, parent, value, test } of image.plan.paths.slice(path.id + 1, path.end)) {
      this.unread.push(value >> 2, header(Tag.Pending, id));
      this.empty.push(value >> 2, header(parent === path ? Tag.Missing : Tag.Pending, id));
      if (test < 0) continue;
      this.unread.push(test >> 2, header(Tag.PendingTest, id));
      this.empty.push(test >> 2, parent === path ? Layout.False : header(Tag.PendingTest, id));
    }
    for (const child of this.takesObject ? path.children.values() : []) {
      const childType = memberType(type, child.key);
      if (childType) this.children.push(new Reader(image, child, childType));
    }
    this.keys = this.children.map((child) => internalized(child.key));
    this.childByKey = this.keys.length > 8 ? new Map(this.children.map((child) => [child.key, child])) : undefined;
    this.mayScan = !path.isIndexed && type.kind !== Kind.Map;
    this.rowWords = path.rowSize >> 2;
    this.mostSkipped = 16 + 8 * this.keys.length;
  }
}

/** The engine's one copy of a property name, which compares by address. */
function internalized(key: string): string {
  return Object.keys({ [key]: 0 })[0];
}

function readerFor(node: number, type: Type): Reader {
  const { image } = vm;
  const readers = (image.readers[node] ??= []);
  for (const reader of readers) if (reader.type === type) return reader;
  return readers[readers.push(new Reader(image, image.plan.paths[node], type)) - 1];
}

export function mark(pairs: readonly number[], row: number): void {
  const { i32 } = vm;
  for (let i = 0; i < pairs.length; i += 2) i32[row + pairs[i]] = pairs[i + 1];
}

/** Whether an object is a map and nothing else. Instances of classes are left to the general way. */
function isPlain(value: object): boolean {
  if (value.constructor !== Object && Object.getPrototypeOf(value) !== null) return false;
  const { types } = vm.image.settings;
  return !types.inspectsPlainObjects || !types.claims(value);
}

export function giveUpScanning(reader: Reader): void {
  reader.mayScan = false;
  vm.image.wideObjects++;
  for (const readers of vm.image.readers) for (const top of readers ?? []) [top.accessor, top.calls] = [undefined, 0];
}

/** Returns whether the child's slot now holds its value. */
export function readChild(child: Reader, value: unknown, row: number): boolean {
  if (child.test >= 0) vm.i32[row + child.test] = Layout.True;
  if (!child.isRead || readValue(child, value, row, 0, 0)) return true;
  vm.i32[row + child.value] = child.pendingHeader;
  return false;
}

/** Returns whether every child is settled, so that the object itself will not be needed for them. */
export function readFields(reader: Reader, object: Fields, row: number): boolean {
  const { children, keys, childByKey } = reader;
  let isSettled = true;
  let left = keys.length;
  mark(reader.empty, row);
  if (left === 0) return true;
  if (reader.mayScan && reader.reads++ >= WARM && object.constructor === Object && vm.image.wideObjects < 4) {
    let skipped = 0;
    for (const key in object) {
      let child: Reader | undefined;
      if (childByKey) child = childByKey.get(key);
      else for (let i = 0; i < keys.length; i++) if (keys[i] === key) child = children[i];
      if (child === undefined) {
        if (++skipped <= reader.mostSkipped) continue;
        giveUpScanning(reader);
        return readFields(reader, object, row);
      }
      const value = hasOwnProperty.call(object, key) ? object[key] : undefined;
      if (value === undefined) continue;
      if (!readChild(child, value, row)) isSettled = false;
      if (--left === 0) return isSettled;
    }
  } else {
    for (let i = 0; i < keys.length; i++) {
      const value = isVisible(object, keys[i]) ? object[keys[i]] : undefined;
      if (value === undefined) continue;
      if (!readChild(children[i], value, row)) isSettled = false;
      left--;
    }
  }
  if (left === 0 || !mayHaveGetters(reader, object)) return isSettled;
  mark(reader.unread, row);
  return false;
}

/** A declared field that is no own property may be a getter of the class. */
export function mayHaveGetters(reader: Reader, object: object): boolean {
  if (reader.kind !== Kind.Record) return false;
  const prototype: unknown = Object.getPrototypeOf(object);
  return prototype !== Object.prototype && prototype !== null;
}

function readString(reader: Reader, text: string, word: number): boolean {
  const { literals } = reader;
  if (reader.kind !== Kind.Dyn && reader.kind !== Kind.String) return false;
  if (!literals)
    return text.length <= LONGEST_EAGER && tryWriteString(word, text, reader.use === Use.Kept ? keep(text) : 0);
  const { i32 } = vm;
  i32[word] = Tag.Unmatched;
  for (let i = 0; i < literals.length; i++) {
    if (literals[i] !== text) continue;
    const from = (vm.frame >> 2) + reader.literalCells[i];
    setCell(word << 2, Tag.String, i32[from + 1], i32[from + 2], i32[from + 3]);
    break;
  }
  return true;
}

/**
 * Returns whether it wrote the value. The descendants' slots must be marked unread already.
 * An element of an array is at `position`, counted from 1, of the array with the handle `list`.
 */
export function readValue(reader: Reader, value: unknown, row: number, list: number, position: number): boolean {
  const word = row + reader.value;
  if (typeof value === "string") return readString(reader, value, word);
  if (typeof value === "number") return writeNumber(word << 2, value, reader.kind);
  if (typeof value === "boolean") {
    vm.i32[word] = value ? Layout.True : Layout.False;
    return reader.kind === Kind.Dyn || reader.kind === Kind.Bool;
  }
  if (typeof value !== "object") return typeof value === "bigint" && writeBigInt(word << 2, value, reader.kind);
  if (value === null) {
    vm.i32[word] = Tag.Null;
    return reader.takesNull;
  }
  if (Array.isArray(value)) {
    const { types } = vm.image.settings;
    if (
      (reader.kind !== Kind.Dyn && reader.kind !== Kind.List) ||
      value.constructor !== Array ||
      value.length >= 2 ** 31
    )
      return false;
    if (types.inspectsPlainObjects && types.claims(value)) return false;
    setCell(word << 2, header(Tag.List, reader.typeId), value.length, 0, keep(value));
    return true;
  }
  if (!reader.takesObject || !isPlain(value)) return false;
  if (!readFields(reader, value as Fields, row) || reader.use !== Use.None) {
    setCell(word << 2, header(Tag.Map, reader.typeId), position, 0, position === 0 ? keep(value) : list);
  }
  return true;
}

// A getter may throw, or run an evaluation that moves the memory. Then the functions below leave every slot
// unread, and only what the evaluation uses is read again.

export function activationReader(image: Image): Reader {
  return readerFor(PlanId.Activation, image.plan.variables);
}

export function readActivation(reader: Reader, activation: unknown): void {
  const { i32 } = vm;
  const row = (vm.frame + Frame.Slots) >> 2;
  try {
    if (typeof activation === "object" && activation !== null && activation.constructor === Object) {
      if (reader.accessor) reader.accessor(activation, row, 0, 0, 0);
      else {
        readFields(reader, activation as Fields, row);
        if (++reader.calls === HOT) reader.accessor = generateAccessor(reader, false);
      }
      if (i32 === vm.i32) return;
    } else if (activation instanceof Map) {
      mark(reader.empty, row);
      for (const child of reader.children) {
        const value: unknown = activation.get(child.key);
        if (value !== undefined) readChild(child, value, row);
      }
      if (i32 === vm.i32) return;
    }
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
  mark(reader.unread, row);
  if (!readValue(reader, value, row, list, index + 1)) setCell(row << 2, listHeader, index, 0, list);
}

export function project(rows: number, node: number, list: number, from: number, count: number): void {
  const { i32 } = vm;
  const reader = readerFor(node, elementTypeOf(list));
  const array = listOfCell(list);
  const handle = highOf(list);
  const pending = (i32[list >> 2] & ~0xff) | Tag.PendingItem;
  const step = reader.rowWords;
  const end = from + count;
  try {
    if (reader.accessor) reader.accessor(array, rows >> 2, list, from, end);
    else {
      for (let i = from, row = rows >> 2; i < end; i++, row += step)
        readElement(reader, array[i], row, handle, i, pending);
      if (reader.calls < HOT && (reader.calls += 1 + (count >> 3)) >= HOT)
        reader.accessor = generateAccessor(reader, true);
    }
    if (i32 === vm.i32) return;
  } catch {
    // Left unread.
  }
  for (let i = from, row = rows >> 2; i < end; i++, row += step) {
    mark(reader.unread, row);
    setCell(row << 2, pending, i, 0, handle);
  }
}

export function projectRows(rows: number, node: number, count: number): void {
  const { rowSize } = vm.image.plan.paths[node];
  for (let row = rows; row < rows + count * rowSize; row += rowSize) {
    if (tagOf(row) !== Tag.Map || lowOf(row) !== 0) continue;
    const { i32 } = vm;
    const reader = readerFor(node, typeOfCell(row));
    let isRead = false;
    try {
      const object = objectOfCell(row);
      if (object.constructor === Object) readFields(reader, object as Fields, row >> 2);
      isRead = object.constructor === Object && i32 === vm.i32;
    } catch {
      // Left unread.
    }
    if (!isRead) mark(reader.unread, row >> 2);
  }
}
