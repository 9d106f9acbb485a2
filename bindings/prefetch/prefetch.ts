/**
 * Fills the slots of an access plan before the VM asks for them.
 *
 * This is only a cache. It takes the common, cheap values, and leaves any other slot pending: the VM then
 * reads that one the general way, if it gets that far. So nothing here fails, and nothing here costs.
 *
 * A getter may throw, or run an evaluation that moves the memory. Then every slot is left pending, and only what
 * the evaluation uses is read again.
 */
import { Frame, HostMap, Kind, PlanId, State, Tag } from "../../assembly/shared/layout.js";
import { internalized } from "../base/keys.js";
import type { Fields } from "../base/objects.js";
import { DYN, type Type } from "../code/type.js";
import { typesWithin } from "../link/plan.js";
import { highOf, lowOf, sizeOf, tagOf } from "../machine/cells.js";
import { HOT, heatToGenerate, isStartupOnly } from "../machine/codegen.js";
import { current } from "../machine/evaluation.js";
import type { Executable } from "../machine/executable.js";
import { areHandlesMany, elementTypeOf, listOfCell, objectOfCell, typeOfCell } from "../machine/handles.js";
import { memory } from "../machine/memory.js";
import { Interrupt } from "../machine/meter.js";
import { generateBuildersNow } from "../marshal/builders.js";
import { generateAccessor } from "./generate.js";
import { mark, markPendingElement, readElements, readFields, readVariables, scanning } from "./plain.js";
import { NEVER, type Reader, prefetcherOf } from "./reader.js";
import { isCheapSoFar, mayScan } from "./rereading.js";

const MAX_INTERNALIZED = 32;

/**
 * Hundreds of plans that run in turn become hot together, and would all be slow until V8 had optimised them. So a reader
 * with less than one part in `MAX_RIVALS` of the plain reads waits until there have been `PAUSE` since the last accessor.
 */
const MAX_RIVALS = 64;
const PAUSE = 5 * HOT;
const plainReads = { count: 0, atLastAccessor: 0 };

function mustWait({ heat, firstRead }: Reader): boolean {
  const { count, atLastAccessor } = plainReads;
  return heat >= HOT && count - firstRead > MAX_RIVALS * heat && count - atLastAccessor < PAUSE;
}

function warm(reader: Reader, count: number): void {
  const heat = heatToGenerate(current.image.settings);
  if (heat === Infinity) return void (reader.heat = NEVER);
  if (reader.heat === 0) reader.firstRead = plainReads.count;
  plainReads.count += count;
  if ((reader.heat += count) < heat || mustWait(reader)) return;
  reader.heat = NEVER;
  plainReads.atLastAccessor = plainReads.count;
  reader.accessor = reader.earlyAccessor ?? generateAccessor(reader);
  // Short strings from JSON are internalized too, so that most comparisons are then of addresses.
  current.executable.texts = current.executable.texts.map((text) =>
    text.length <= MAX_INTERNALIZED ? internalized(text) : text,
  );
}

function activationReader(executable: Executable): Reader {
  return prefetcherOf(executable).readerFor(executable, PlanId.Activation, executable.image.access.variables);
}

function elementReader(node: number, type: Type): Reader {
  return prefetcherOf(current.executable).readerFor(current.executable, node, type);
}

/** A Worker may generate code only while it starts, so a program that is made then gets its accessors at once. */
export function generateEarly(executable: Executable): Executable {
  const { access, settings } = executable.image;
  if (!settings.generateAccessors || !isStartupOnly()) return executable;
  const lists = [...typesWithin(access.variables)].filter(({ kind }) => kind === Kind.List);
  const elementTypes = new Set([DYN, ...lists.slice(0, 4).map(({ params }) => params[0])]);
  const readers = [activationReader(executable)];
  for (const { id, parent } of access.paths) {
    if (parent || id === PlanId.Activation) continue;
    for (const type of elementTypes) readers.push(prefetcherOf(executable).readerFor(executable, id, type));
  }
  for (const reader of readers) reader.earlyAccessor ??= generateAccessor(reader);
  generateBuildersNow(executable);
  return executable;
}

export function prefetchActivation(executable: Executable, activation: unknown): void {
  const { i32 } = memory;
  const reader = (executable.reader ??= activationReader(executable)) as Reader;
  const { accessor } = reader;
  const row = (current.frame + Frame.Slots) >> 2;
  try {
    if (accessor === undefined && reader.heat !== NEVER) warm(reader, 1);
    const isRead = accessor === undefined ? readVariables(reader, activation, row) : accessor(activation, row, 0, 0, 0);
    if (isRead && i32 === memory.i32) return;
  } catch {
    // The slots are marked below.
  }
  mark(reader.unread, row);
}

function leavePending(reader: Reader, rows: number, list: number, from: number, count: number): void {
  for (let i = 0, row = rows >> 2; i < count; i++, row += reader.path.rowSize >> 2) {
    mark(reader.unread, row);
    markPendingElement(row, list, from + i);
  }
}

/** Fills a row for each of `count` elements of a host's list. */
export function prefetchElements(rows: number, node: number, list: number, from: number, count: number): void {
  const { i32 } = memory;
  const reader = elementReader(node, elementTypeOf(list));
  const array = listOfCell(list);
  if (reader.children.length > 0 && areHandlesMany()) return leavePending(reader, rows, list, from, count);
  const end = from + count;
  const wasDisabled = scanning.isDisabled;
  let isRead = true;
  if (reader.children.length > 0) scanning.isDisabled = !mayScan(from === 0 ? array : undefined);
  try {
    if (reader.accessor && !scanning.isDisabled) reader.accessor(array, rows >> 2, list, from, end);
    else {
      readElements(reader, array, rows >> 2, list, from, end);
      if (reader.heat !== NEVER) warm(reader, count);
    }
  } catch (thrown) {
    isRead = false;
    if (thrown instanceof Interrupt) throw thrown;
  } finally {
    scanning.isDisabled = wasDisabled;
  }
  if (!isRead || i32 !== memory.i32) leavePending(reader, rows, list, from, count);
}

/** Fills in the paths of those rows that begin with one of the host's objects. */
export function prefetchRows(rows: number, node: number, count: number): void {
  const { rowSize } = current.image.access.paths[node];
  const wasDisabled = scanning.isDisabled;
  let handle = 0;
  let position = 0;
  for (let row = rows; row < rows + count * rowSize; row += rowSize) {
    if (tagOf(row) !== Tag.Map || lowOf(row) !== 0) continue;
    // What `filter` kept is one pass over its array. Any other row may be the same object each time.
    const beginsPass = sizeOf(row) > 0 && (highOf(row) !== handle || sizeOf(row) <= position);
    if (beginsPass) memory.i32[State.LoopStarts >> 2]++;
    handle = highOf(row);
    position = sizeOf(row);
    const { i32 } = memory;
    const reader = elementReader(node, typeOfCell(row));
    let isRead = position >= HostMap.Plain && !areHandlesMany();
    scanning.isDisabled = position > 0 ? !mayScan(beginsPass ? listOfCell(row) : undefined) : !isCheapSoFar();
    try {
      if (isRead) readFields(reader, objectOfCell(row) as Fields, row >> 2);
    } catch (thrown) {
      isRead = false;
      if (thrown instanceof Interrupt) throw thrown;
    } finally {
      scanning.isDisabled = wasDisabled;
    }
    if (!isRead || i32 !== memory.i32) mark(reader.unread, row >> 2);
  }
}
