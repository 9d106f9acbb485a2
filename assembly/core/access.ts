// Selecting fields and indexing.
import { Fault } from "../shared/faults";
import { Tag } from "../shared/layout";
import {
  Cell,
  asDouble,
  isFault,
  isNumeric,
  isString,
  isTrue,
  isWhole,
  lowOf,
  setBool,
  setHeader,
  sizeOf,
  tagOf,
} from "./cell";
import { chargeLookup, getEntry, getItem, testEntry } from "./containers";
import { fail, failIndex, failRead } from "./errors";
import { entry } from "./host";
import { setNone, setOptional } from "./optional";

/** Turns a value into an optional, and Missing into none. */
function wrap(out: Cell): void {
  if (tagOf(out) == Tag.Missing) setNone(out);
  else if (!isFault(out)) setOptional(out, out);
}

/** What an optional holds, or 0 for none. An optional inside one is looked through as well. */
function contentOf(value: Cell): Cell {
  const content = lowOf(value);
  return content != 0 && tagOf(content) == Tag.Optional ? lowOf(content) : content;
}

export function hasField(out: Cell, owner: Cell, key: Cell): void {
  if (tagOf(owner) == Tag.Optional) {
    owner = contentOf(owner);
    if (owner == 0) return setBool(out, false);
  }
  if (tagOf(owner) == Tag.Map) testEntry(out, owner, key);
  else if (tagOf(owner) == Tag.Object) entry(out, owner, key, true);
  else failRead(out, Fault.NoFields, owner, key);
}

/** A field that a message does not set is none, where plain selection gives its default. */
function getOptionalField(out: Cell, owner: Cell, key: Cell): void {
  if (tagOf(owner) == Tag.Map) getEntry(out, owner, key);
  else {
    hasField(out, owner, key);
    if (isTrue(out)) entry(out, owner, key, false);
    else if (!isFault(out)) return setNone(out);
  }
  wrap(out);
}

/** Writes the field, Missing, or an error. Selecting from an optional gives an optional. */
export function getField(out: Cell, owner: Cell, key: Cell): void {
  const tag = tagOf(owner);
  if (tag == Tag.Map) getEntry(out, owner, key);
  else if (tag == Tag.Object) entry(out, owner, key, false);
  else if (tag != Tag.Optional) failRead(out, Fault.NoFields, owner, key);
  else if (contentOf(owner) == 0) setNone(out);
  else getOptionalField(out, contentOf(owner), key);
}

/** `owner[key]`, or `owner[?key]`. Returns false when the operands have no such operator. */
export function index(out: Cell, owner: Cell, key: Cell, isOptional: bool): bool {
  if (tagOf(owner) == Tag.Optional) {
    owner = contentOf(owner);
    isOptional = true;
    if (owner == 0) {
      setNone(out);
      return true;
    }
  }
  chargeLookup(key);
  const tag = tagOf(owner);
  if (tag == Tag.List && !isString(key)) {
    if (!isNumeric(tagOf(key))) return false;
    const position = asDouble(key);
    if (!isWhole(position)) return fail(out, Fault.BadIndex, key);
    if (position >= 0 && position < <f64>sizeOf(owner)) getItem(out, owner, <i32>position);
    else if (isOptional) setHeader(out, Tag.Missing);
    else return failIndex(out, key, sizeOf(owner));
    if (isOptional) wrap(out);
  } else if (isOptional && (tag == Tag.Map || isString(key))) {
    getOptionalField(out, owner, key);
  } else if (tag == Tag.Map) {
    getEntry(out, owner, key);
    if (tagOf(out) == Tag.Missing) fail(out, Fault.NoKey, key);
  } else if (isString(key)) {
    // With a literal key this is a path, so it does what selection does.
    getField(out, owner, key);
    if (tagOf(out) == Tag.Missing) fail(out, Fault.NoKey, key);
  } else {
    return false;
  }
  return true;
}
