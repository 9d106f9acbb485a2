// The two cells that an optional can be.
import { Tag } from "../shared/layout";
import { allocateCells } from "./arena";
import { Cell, copy, setCell } from "./cell";

export function setOptional(out: Cell, value: Cell): void {
  const boxed = allocateCells(1);
  copy(boxed, value);
  setCell(out, Tag.Optional, 0, boxed);
}


@inline export function setNone(out: Cell): void {
  setCell(out, Tag.Optional, 0, 0);
}
