// The records that instructions keep in the frame. Each begins with a cell, and has a size in `Reserved`.
import { State } from "../shared/layout";
import { Cell } from "./cell";

/** An error that waits to be absorbed or passed on. */
@unmanaged
export class Held {
  private cell: v128;
  /** The evaluation that filled it, so that none needs clearing in advance. */
  serial: u64;
}

/** A lazy variable, which is absent until its thunk has run. */
@unmanaged
export class Binding {
  private cell: v128;
  returnTo: usize;
}

/** A common subexpression of a rule set. */
@unmanaged
export class Shared extends Held {
  cost: f64;
}

/** A list under construction. */
@unmanaged
export class ListBuilder {
  private cell: v128;
  capacity: i32;
  /** The size of the loop's range. */
  maxSize: i32;
}


@inline export function isHeld(held: Cell): bool {
  return changetype<Held>(held).serial == load<u64>(State.Serial);
}


@inline export function markHeld(held: Cell, isFilled: bool): void {
  changetype<Held>(held).serial = isFilled ? load<u64>(State.Serial) : 0;
}


@inline export function capacityOf(list: Cell): i32 {
  return changetype<ListBuilder>(list).capacity;
}
