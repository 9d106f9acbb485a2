// Host values that cells refer to by number.
import { Tag } from "../../assembly/shared/layout.js";
import { DYN, type Type } from "../code/type.js";
import { highOf, idOf, setCell, sizeOf } from "./cells.js";
import { current } from "./evaluation.js";
import { reserve } from "./meter.js";

/** Handles are counted against the memory limit this many at a time. */
const BATCH = 1024;
/** With the copy that the growing array leaves behind. */
const HANDLE_BYTES = 16;
const MAX_COPIED = 256;
const NOTHING = Object.freeze({});

/** Handle 0 is none. A nested evaluation's handles lie above its caller's. V8 folds the field until it first changes. */
const table = { handles: Array.from<unknown>({ length: 64 }) };

export const valueAt = (handle: number): unknown => table.handles[handle];

function reserveHandles(): void {
  current.needsTidying = true;
  reserve(BATCH * HANDLE_BYTES);
}

export function keep(value: unknown): number {
  const handle = current.handleCount;
  if ((handle & (BATCH - 1)) === 0) reserveHandles();
  table.handles[handle] = value;
  current.handleCount = handle + 1;
  return handle;
}

/** Whether handles hold a third of the memory limit. Prefetching then stops, since it takes them for branches not taken too. */
export const areHandlesMany = (): boolean => 3 * HANDLE_BYTES * current.handleCount > current.limits.memory;

/** Drops the handles from `first` on. */
export function releaseHandles(first: number): void {
  for (let handle = current.handleCount - 1; handle >= first; handle--) table.handles[handle] = undefined;
  current.handleCount = first;
}

/** Takes the handles of an evaluation that is put aside. Many are not copied, since a wait has a fixed price. */
export function takeHandles(): unknown[] {
  const all = table.handles;
  if (current.handleCount <= MAX_COPIED) return all.slice(0, current.handleCount);
  table.handles = [undefined];
  current.handleCount = 1;
  return all;
}

export function restoreHandles(taken: unknown[]): void {
  if (taken.length > MAX_COPIED) table.handles = taken;
  else taken.forEach((value, handle) => (table.handles[handle] = value));
}

/** Gives back the room that a large evaluation took. */
export function shrinkHandles(): void {
  if (table.handles.length > 4 * BATCH) table.handles.length = BATCH;
}

export function textAt(handle: number): string {
  return handle > 0 ? (table.handles[handle] as string) : current.executable.texts[~handle];
}

/** Makes a cell of a string that stays on the host. */
export function setText(cell: number, text: string): void {
  setCell(cell, Tag.String, text.length, 0, keep(text));
}

export const typeOfCell = (cell: number): Type => current.executable.shared.types[idOf(cell)];
export const typeOfObject = (cell: number): Type => table.handles[highOf(cell) + 1] as Type;
export const listOfCell = (cell: number): unknown[] => table.handles[highOf(cell)] as unknown[];

export function elementTypeOf(list: number): Type {
  return idOf(list) === 0 ? DYN : (typeOfCell(list).params.at(0) ?? DYN);
}

/** An element refers to its array and its `position` from 1, which spares a handle for each. */
export function objectAt(handle: number, position: number): object {
  const held = table.handles[handle];
  if (position <= 0) return held as object;
  // A host function may have changed the array since.
  const element = (held as unknown[])[position - 1];
  return typeof element === "object" && element !== null ? element : NOTHING;
}

/** The host's object behind a map cell. */
export const objectOfCell = (cell: number): object => objectAt(highOf(cell), sizeOf(cell));
