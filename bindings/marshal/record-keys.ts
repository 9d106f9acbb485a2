import { Tag } from "../../assembly/shared/layout.js";
import { visibleMember } from "../base/objects.js";
import { lowOf, setCell, sizeOf, tagOf } from "../machine/cells.js";
import { objectOfCell, typeOfCell } from "../machine/handles.js";
import { memory } from "../machine/memory.js";
import { LARGE, isWorthRemembering, memoFor, remember } from "./memo.js";

const RECORD_KEYS = Symbol("record keys");

/** As `mapKeys`, for a caller that pays for each key. Whole records of one type share their keys, so many take no more room. */
export function recordKeys(out: number, map: number): void {
  const type = typeOfCell(map);
  const { fields } = type;
  let isWhole = fields !== undefined && fields.size < LARGE;
  try {
    for (const key of fields?.keys() ?? []) isWhole &&= visibleMember(objectOfCell(map), key, true) !== undefined;
  } catch {
    isWhole = false;
  }
  const shared = isWhole ? memoFor<number>(RECORD_KEYS, type)?.get(type) : undefined;
  if (shared !== undefined) return setCell(out, Tag.List, fields?.size, shared);
  memory.exports.getKeys(out, map);
  if (isWhole && tagOf(out) === Tag.List && sizeOf(out) === fields?.size && isWorthRemembering(0))
    remember(RECORD_KEYS, type, type, lowOf(out), 0);
}
