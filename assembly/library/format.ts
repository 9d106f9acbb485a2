// string.format().
import { allocateCells } from "../core/arena";
import {
  Cell,
  cellAt,
  copy,
  isFault,
  isNumeric,
  isTrue,
  lowOf,
  sizeOf,
  tagOf,
  takesInt,
  uintOf,
  wholeOf,
} from "../core/cell";
import { chargeLookup, getEntry, getItem, getKeys, itemsOf } from "../core/containers";
import { fail, propagate } from "../core/errors";
import { formatScalar } from "../core/host";
import { charge, deeper } from "../core/meter";
import { viewBytes } from "../core/strings";
import { isDigit, setSlice, validWidth, widthAt } from "../core/text";
import { Writer, digitCharacter } from "../core/writer";
import { Cost } from "../shared/costs";
import { Fault } from "../shared/faults";
import { Tag } from "../shared/layout";
import { writeScalar } from "./conversions";
import { sortedOrder } from "./sort";

const MAX_PRECISION = 100;

enum Verb {
  Binary = 0x62,
  Decimal = 0x64,
  Exponent = 0x65,
  Fixed = 0x66,
  Octal = 0x6f,
  Text = 0x73,
  Hex = 0x78,
  UpperHex = 0x58,
}

// Each of these returns false with `out` holding the value that cannot be written, or an error.

function writeBytesAsText(writer: Writer, bytes: Cell): void {
  const end = lowOf(bytes) + sizeOf(bytes);
  let wasValid = true;
  let skipped = 0;
  for (let at = lowOf(bytes); at < end;) {
    const width = validWidth(at, end, false);
    // One U+FFFD stands for a whole run of invalid bytes.
    if (width == 0 && wasValid) writer.ascii("\xef\xbf\xbd");
    else if (width == 0) skipped++;
    wasValid = width != 0;
    for (let i = 0; i < width; i++) writer.byte(load<u8>(at + i));
    at += max(1, width);
  }
  // The writer charges only for what is written.
  charge(((<u32>skipped) << 1) / Cost.BytesPerUnit);
}

function writeList(writer: Writer, out: Cell, list: Cell, depth: i32): bool {
  charge(sizeOf(list));
  const items = itemsOf(list);
  writer.ascii("[");
  for (let i = 0; i < sizeOf(list); i++) {
    if (i > 0) writer.ascii(", ");
    if (!writeText(writer, out, cellAt(items, i), depth)) return false;
  }
  writer.ascii("]");
  return true;
}

/** Entries go in the order of their keys' text. */
function writeMap(writer: Writer, out: Cell, map: Cell, depth: i32): bool {
  charge(Cost.Lookup);
  getKeys(out, map);
  if (isFault(out)) return false;
  const count = sizeOf(out);
  const keys = lowOf(out);
  charge(<f64>count * Cost.MapEntry);
  const names = allocateCells(count + 1);
  for (let i = 0; i < count; i++) {
    const name = Writer.create();
    if (!writeText(name, out, cellAt(keys, i), depth)) return false;
    name.finish(cellAt(names, i));
  }
  const order = sortedOrder(names, count);
  const value = cellAt(names, count);
  writer.ascii("{");
  for (let i = 0; i < count; i++) {
    const entry = load<i32>(order + i * 4);
    if (i > 0) writer.ascii(", ");
    writer.text(cellAt(names, entry));
    writer.ascii(": ");
    chargeLookup(cellAt(keys, entry));
    getEntry(value, map, cellAt(keys, entry));
    if (tagOf(value) == Tag.Missing) fail(value, Fault.NoKey, cellAt(keys, entry));
    if (!writeText(writer, out, value, depth)) return false;
  }
  writer.ascii("}");
  return true;
}

function writeText(writer: Writer, out: Cell, value: Cell, depth: i32): bool {
  const tag = tagOf(value);
  if (tag == Tag.List) return writeList(writer, out, value, deeper(depth));
  if (tag == Tag.Map) return writeMap(writer, out, value, deeper(depth));
  if (tag == Tag.Null) writer.ascii("null");
  else if (tag == Tag.String || tag == Tag.Type) writer.text(value);
  else if (tag == Tag.Bytes) writeBytesAsText(writer, value);
  else if (!writeScalar(writer, out, value, Verb.Text)) return !propagate(out, value);
  return true;
}

function writeInBase(writer: Writer, value: Cell, verb: Verb): bool {
  const tag = tagOf(value);
  const base = verb == Verb.Binary ? 2 : verb == Verb.Octal ? 8 : 16;
  const upper = verb == Verb.UpperHex;
  if (takesInt(value)) writer.signedDigits(wholeOf(value), base, upper);
  else if (tag == Tag.Uint) writer.digits(uintOf(value), base, upper);
  else if (tag == Tag.Bool && base == 2) writer.digits(<u64>isTrue(value));
  else if ((tag == Tag.String || tag == Tag.Bytes) && base == 16) {
    value = viewBytes(value);
    const to = writer.extend(<u32>sizeOf(value) * 2);
    for (let i = 0; i < sizeOf(value); i++) {
      const byte = <i32>load<u8>(lowOf(value) + i);
      store<u16>(to + i * 2, digitCharacter(byte >> 4, upper) | (digitCharacter(byte & 15, upper) << 8));
    }
  } else return false;
  return true;
}

function writeClause(writer: Writer, out: Cell, value: Cell, verb: Verb, precision: i32): bool {
  copy(out, value);
  if (verb == Verb.Text) return writeText(writer, out, value, 0);
  if (verb == Verb.Decimal) return isNumeric(tagOf(value)) && writeScalar(writer, out, value, Verb.Text);
  if (verb != Verb.Fixed && verb != Verb.Exponent) return writeInBase(writer, value, verb);
  if (!isNumeric(tagOf(value))) return false;
  // Exact rounding takes big-number arithmetic.
  charge(Cost.Rounding + precision);
  formatScalar(out, value, verb, precision);
  writer.text(out);
  return true;
}

function isVerb(verb: i32): bool {
  return (
    verb == Verb.Text ||
    verb == Verb.Hex ||
    verb == Verb.UpperHex ||
    verb == Verb.Octal ||
    verb == Verb.Binary ||
    (verb >= Verb.Decimal && verb <= Verb.Fixed)
  );
}

export function format(out: Cell, template: Cell, values: Cell): bool {
  const writer = Writer.create();
  const clause = allocateCells(2);
  const value = cellAt(clause, 1);
  const text = lowOf(template);
  const size = sizeOf(template);
  let used = 0;
  for (let at = 0; at < size;) {
    const start = at;
    const character = load<u8>(text + at++);
    if (character != 0x25 || (at < size && load<u8>(text + at) == 0x25)) {
      writer.byte(character);
      if (character == 0x25) at++;
      continue;
    }

    let precision = 6;
    if (at < size && load<u8>(text + at) == 0x2e) {
      precision = -1;
      while (++at < size && isDigit(load<u8>(text + at))) {
        precision = min(max(precision, 0) * 10 + load<u8>(text + at) - 0x30, MAX_PRECISION + 1);
      }
    }
    const verb = at < size ? <i32>load<u8>(text + at) : 0;
    if (at < size) at += widthAt(text + at);
    setSlice(clause, template, start, at);
    if (!isVerb(verb) || precision < 0) return fail(out, Fault.FormatClause, clause);
    if (precision > MAX_PRECISION) return fail(out, Fault.FormatPrecision, clause);
    if (used == sizeOf(values)) return fail(out, Fault.FormatCount, clause);
    charge(Cost.Lookup);
    getItem(value, values, used++);
    if (!writeClause(writer, out, value, verb, precision))
      return isFault(out) || fail(out, Fault.FormatArgument, clause, out);
  }
  writer.finish(out);
  return true;
}
