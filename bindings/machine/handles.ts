// Host values that cells refer to by number.
import { DYN, type Type } from "../code/type.js";
import { highOf, idOf, sizeOf } from "./cells.js";
import { current } from "./evaluation.js";

export function keep(value: unknown): number {
  const handle = current.handleCount++;
  current.handles[handle] = value;
  return handle;
}

const NOTHING = Object.freeze({});

export const typeOfCell = (cell: number): Type => current.executable.types[idOf(cell)];

export const typeOfObject = (cell: number): Type => current.handles[highOf(cell) + 1] as Type;

export const listOfCell = (cell: number): unknown[] => current.handles[highOf(cell)] as unknown[];

export const elementTypeOf = (list: number): Type => typeOfCell(list).params.at(0) ?? DYN;

/** An element refers to its array and its `position` from 1, which spares a handle for each. */
export function objectAt(handle: number, position: number): object {
  const held = current.handles[handle];
  if (position === 0) return held as object;
  // A host function may have changed the array since.
  const element = (held as unknown[])[position - 1];
  return typeof element === "object" && element !== null ? element : NOTHING;
}

/** The host's object behind a map cell. */
export const objectOfCell = (cell: number): object => objectAt(highOf(cell), sizeOf(cell));
