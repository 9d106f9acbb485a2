/**
 * One evaluation in which the host has the VM run many small pieces of code, and passes results from one to another.
 * The results stay in the arena as cells, so they lose nothing on the way, and one budget covers it all.
 */
import { Kind, Layout, Returned, State, Tag } from "../../assembly/shared/layout.js";
import type { Limits } from "../base/limits.js";
import type { Span } from "../base/source.js";
import { Code, type Node, constantNode } from "../code/nodes.js";
import { DYN, type Type } from "../code/type.js";
import { copyCell, highOf, idOf, lowOf, setBool, sizeOf, tagOf } from "../machine/cells.js";
import { type EvaluateOptions, scratch } from "../machine/evaluation.js";
import type { Executable } from "../machine/executable.js";
import { typeOfCell } from "../machine/handles.js";
import { allocateCells, memory } from "../machine/memory.js";
import { Interrupt, charge } from "../machine/meter.js";
import { REFUSED, Style, fromCell } from "../marshal/from-cell.js";
import { toCell } from "../marshal/to-cell.js";
import { Failed, type Outcome, errorOfThrown, outcomeOf, resultOf, spent } from "./evaluate.js";
import { beginRun } from "./input.js";
import { enter, leave } from "./lifecycle.js";

/** The address of a value or an error. It is good until the session ends. */
export type Cell = number;

/** Gives the value of the hole with this id. `operand` is the value of the node that the hole lies over. */
export type Feed = (id: number, operand: Cell) => Cell;

/** A place in a piece whose value the host gives. */
export function hole(id: number, { start, end }: Span, operand: Node = constantNode(null, { start, end })): Node {
  return { code: Code.Trace, operands: [operand], start, end, id };
}

/** Code that runs one of the pieces. It asks for the bits of that one's index through holes with negative ids. */
export function choiceOf(pieces: readonly Node[], span: Span, first = 0, bit = 0): Node {
  const second = first + (1 << bit);
  if (second >= pieces.length) return pieces[first];
  const branches = [second, first].map((index) => choiceOf(pieces, span, index, bit + 1));
  return { code: Code.Conditional, operands: [hole(~bit, span), ...branches], start: span.start, end: span.end };
}

export const hasFailed = (cell: Cell): boolean => tagOf(cell) === Tag.Error;
export const isListCell = (cell: Cell): boolean => tagOf(cell) === Tag.List;
export const isMapCell = (cell: Cell): boolean => tagOf(cell) === Tag.Map;
export const isOpaqueCell = (cell: Cell): boolean => tagOf(cell) === Tag.Object;
/** `undefined` unless it is a bool. */
export const truthOf = (cell: Cell): boolean | undefined => (tagOf(cell) === Tag.Bool ? idOf(cell) !== 0 : undefined);

function namesRecord(type: Type): boolean {
  if (type.kind !== Kind.Record) return type.params.some(namesRecord);
  return type.name !== "" || [...(type.fields?.values() ?? [])].some(namesRecord);
}

function someCell(first: Cell, count: number, test: (cell: Cell) => boolean): boolean {
  for (let i = 0; i < count; i++) if (test(first + i * Layout.Cell)) return true;
  return false;
}

/** Whether a value that could be read holds a record of a named type, which its exact form shows as a map. */
export function holdsNamedRecord(cell: Cell): boolean {
  const { exports } = memory;
  if (tagOf(cell) === Tag.Optional) return lowOf(cell) !== 0 && holdsNamedRecord(lowOf(cell));
  if (!isListCell(cell) && !isMapCell(cell)) return false;
  if (idOf(cell) !== 0) return namesRecord(typeOfCell(cell));
  if (isListCell(cell)) return highOf(cell) <= 0 && someCell(exports.itemsOf(cell), sizeOf(cell), holdsNamedRecord);
  return lowOf(cell) !== 0 && someCell(exports.entriesOf(cell), 2 * exports.entryCount(cell), holdsNamedRecord);
}

export function copyOf(cell: Cell): Cell {
  const copy = allocateCells(1);
  copyCell(copy, cell);
  return copy;
}

/** Of a scalar in the exact form. */
export function cellOf(value: unknown): Cell {
  const cell = allocateCells(1);
  toCell(cell, value, DYN);
  return cell;
}

/**
 * The value in the exact form, with the host's dyn containers as they are unless `isDeep`.
 * `undefined` if it has a bad part, or if reading it costs more than `most` or than half of what is left.
 */
export function exactOf(cell: Cell, isDeep: boolean, most: number): unknown {
  const budget = memory.f64[State.Budget >> 3];
  const allowed = (memory.f64[State.Budget >> 3] = spent() + Math.min(most, Math.floor((budget - spent()) / 2)));
  try {
    const value = fromCell(cell, DYN, isDeep ? Style.Exact | Style.Parsed : Style.Exact);
    return value === REFUSED ? undefined : value;
  } catch (thrown) {
    errorOfThrown(thrown);
    memory.f64[State.Spent >> 3] = Math.min(spent(), allowed);
    return undefined;
  } finally {
    memory.f64[State.Budget >> 3] = budget;
  }
}

export class Session {
  #piece = 0;
  #feed: Feed | undefined;

  constructor() {
    scratch().onTrace = (id, cell) => {
      if (id < 0) setBool(cell, ((this.#piece >> ~id) & 1) === 1);
      else copyCell(cell, (this.#feed as Feed)(id, cell));
    };
  }

  /** A feed may not run another piece. */
  run(piece: number, feed?: Feed): Cell {
    this.#piece = piece;
    this.#feed = feed;
    const returned = memory.exports.run(0);
    return returned <= Returned.True ? cellOf(returned === Returned.True) : copyOf(returned);
  }

  /** Counts the host's own work. */
  charge(cost: number): void {
    charge(cost);
  }

  exceed(limit: keyof Limits): never {
    throw new Interrupt(limit);
  }

  /** The cell as the result of the image's unit, or a `Failed`. */
  resultOf(cell: Cell): unknown {
    return resultOf(cell, Style.Public);
  }
}

/** The image's code is a `choiceOf`. A `Failed` that `act` gives, and a limit, are the outcome's error. */
export function inSession(
  executable: Executable,
  activation: unknown,
  options: EvaluateOptions,
  act: (session: Session) => unknown,
): Outcome {
  enter(executable, activation, options);
  try {
    beginRun();
    return outcomeOf(act(new Session()));
  } catch (thrown) {
    return outcomeOf(new Failed(errorOfThrown(thrown)));
  } finally {
    leave();
  }
}
