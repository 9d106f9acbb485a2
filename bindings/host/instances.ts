// Answers the VM's questions about class instances that are read as maps.
import { HostMap, Kind, Tag } from "../../assembly/shared/layout.js";
import { standsForValue, whyUnusable } from "../base/instances.js";
import { hidesState } from "../base/objects.js";
import { PlatformMap, hrefOf } from "../base/platform.js";
import { tagBits } from "../link/tags.js";
import { lowOf, setBool, sizeOf, tagOf } from "../machine/cells.js";
import { scratch } from "../machine/evaluation.js";
import { objectOfCell, setText, typeOfCell } from "../machine/handles.js";
import { reserve } from "../machine/meter.js";
import { writeBadInput, writeUnreadable } from "../marshal/failures.js";

const COMPARISON = Symbol("comparison");
const VERDICT_BYTES = 64;

/** The least kind of value that an instance cannot be compared with. */
enum Refuses {
  Nothing,
  Scalars,
  Everything,
}

function verdictOn(object: object): Refuses {
  if (hidesState(object)) return Refuses.Everything;
  if (!standsForValue(object)) return Refuses.Nothing;
  // decimal.js and big.js keep `constructor` as a field, so their numbers cannot be compared as maps either.
  return Object.hasOwn(object, "constructor") ? Refuses.Everything : Refuses.Scalars;
}

/** Looking at an instance is not charged, so each is looked at once. */
function refusalOf(cell: number): Refuses {
  if (tagOf(cell) !== Tag.Map || lowOf(cell) !== 0 || sizeOf(cell) !== HostMap.Other) return Refuses.Nothing;
  if (typeOfCell(cell).kind === Kind.Record) return Refuses.Nothing;
  const object = objectOfCell(cell);
  if (object instanceof Map && !(object instanceof PlatformMap)) return Refuses.Nothing;
  const verdicts = scratch().memoOf(COMPARISON);
  if (!verdicts.has(object)) {
    reserve(VERDICT_BYTES);
    verdicts.set(object, verdictOn(object));
  }
  return verdicts.get(object) as Refuses;
}

const SCALARS = tagBits(
  Tag.Int,
  Tag.Uint,
  Tag.Double,
  Tag.Adaptive,
  Tag.String,
  Tag.Unmatched,
  Tag.Timestamp,
  Tag.Duration,
  Tag.Bytes,
);

function refuses(out: number, cell: number, other: number): boolean {
  const refusal = refusalOf(cell);
  if (refusal === Refuses.Nothing || (refusal === Refuses.Scalars && !((SCALARS >> tagOf(other)) & 1))) return false;
  const object = objectOfCell(cell);
  writeBadInput(out, object, undefined, whyUnusable(object));
  return true;
}

/** Returns 1 if it has written the outcome of `a == b`: an error, or true for an instance and itself. */
export function compareInstance(out: number, a: number, b: number): number {
  if (tagOf(b) === Tag.Null) return 0;
  try {
    const isSame = tagOf(b) === Tag.Map && lowOf(b) === 0 && objectOfCell(a) === objectOfCell(b);
    if (!isSame) return Number(refuses(out, a, b) || refuses(out, b, a));
    if (refusalOf(a) === Refuses.Nothing) return 0;
    setBool(out, true);
  } catch (thrown) {
    writeUnreadable(out, objectOfCell(a), undefined, thrown);
  }
  return 1;
}

/** Returns 1 if the instance is a `URL`, whose text it has then written. */
export function instanceText(out: number, cell: number): number {
  const object = objectOfCell(cell);
  try {
    const href = typeOfCell(cell).kind === Kind.Record ? undefined : hrefOf(object);
    if (href !== undefined) setText(out, href);
    return Number(href !== undefined);
  } catch (thrown) {
    writeUnreadable(out, object, undefined, thrown);
    return 1;
  }
}
