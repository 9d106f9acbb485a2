// Builds values from JSON by their declared types. A list or an object is only noted until it is used.
import { allocate, allocateCells } from "../core/arena";
import {
  Cell,
  cellAt,
  copy,
  doubleOf,
  fitsInt,
  highOf,
  idOf,
  intOf,
  isFault,
  isList,
  isWhole,
  lowOf,
  setBool,
  setCell,
  setDouble,
  setHeader,
  setInt,
  sizeOf,
} from "../core/cell";
import { allocateDetails, setError } from "../core/errors";
import { exceed, parseDouble } from "../core/host";
import { parseInteger } from "../core/integer-text";
import { setNone, setOptional } from "../core/optional";
import { Table } from "../core/table";
import { isDigit, putCodePoint, setText } from "../core/text";
import { parseDuration, parseTimestamp } from "../library/time-text";
import { Cost } from "../shared/costs";
import { Fault, Limit } from "../shared/faults";
import { Frame, Kind, Layout, Numbers, State, Tag, TypeRecord } from "../shared/layout";
import { inObjectOrder } from "./key-order";
import {
  Character,
  clearEscape,
  hexAt,
  peek,
  sawEscape,
  skipColon,
  skipComma,
  skipKey,
  skipScalar,
  skipSpace,
  skipString,
  skipValue,
  unescaped,
} from "./scan";

const MAX_SAFE: f64 = 9007199254740991;
/** A type id for a key that a record does not declare. */
export const HIDDEN = -1;

/** Where a list lies in the document. Copies of its cell share this, and so its items. */
@unmanaged
class ListSource {
  start: usize;
  end: usize;
  items: usize;
  lastRule: i32;
}


@inline
function typeRecord(type: i32): usize {
  return load<usize>(load<usize>(State.Frame), Frame.Types) + <usize>type * TypeRecord.Size;
}


@inline function kindOf(type: i32): Kind {
  return type == 0 ? Kind.Dyn : load<i32>(typeRecord(type), TypeRecord.Kind);
}


@inline function innerOf(type: i32): i32 {
  return type == 0 ? 0 : load<i32>(typeRecord(type), TypeRecord.Inner);
}


@inline export function takesObject(type: i32): bool {
  return type == 0 || load<i32>(typeRecord(type), TypeRecord.TakesObject) != 0;
}


@inline
export function memberType(type: i32, key: Cell): i32 {
  if (kindOf(type) != Kind.Record) return innerOf(type);
  const field = changetype<Table>(lowOf(typeRecord(type) + TypeRecord.Fields)).find(key);
  return field != 0 ? <i32>intOf(field) : HIDDEN;
}


@inline function maxRescanned(): f64 {
  return 1e8 + 16.0 * (load<usize>(State.JsonEnd) - load<usize>(State.JsonStart));
}

/** Each level that is opened scans its text again, free of charge, so that must have an end. */
function countUse(size: usize): void {
  const total = load<f64>(State.JsonRescanned) + size;
  store<f64>(State.JsonRescanned, total);
  if (total > maxRescanned()) exceed(Limit.DataDepth);
}

/** Counts a container once for each rule, even if another has opened it, so that a rule fares as it would alone. */
@inline
export function noteUse(lastRule: usize, size: usize): void {
  const rule = load<i32>(State.Rule) + 1;
  if (load<i32>(lastRule) == rule) return;
  countUse(size);
  store<i32>(lastRule, rule);
}

/** What the rules of a set really scan, beyond what one of them may, counts against their total cost. */
function countScan(size: usize): void {
  const total = load<f64>(State.JsonRescannedInAll) + size;
  store<f64>(State.JsonRescannedInAll, total);
  if (total > maxRescanned())
    store<f64>(State.TotalSpent, load<f64>(State.TotalSpent) + size / Cost.ComparedBytesPerUnit);
}

export function countRescan(size: usize): void {
  countUse(size);
  countScan(size);
}

function unescape(out: Cell, at: usize, end: usize): void {
  const start = allocate(end - at);
  let to = start;
  while (at < end) {
    if (peek(at) != Character.Backslash) store<u8>(to++, peek(at++));
    else if (peek(at + 1) != 0x75) {
      store<u8>(to++, unescaped(peek(at + 1)));
      at += 2;
    } else {
      let point = hexAt(at + 2);
      at += 6;
      if (point >> 10 == 0x36 && load<u16>(at) == 0x755c && hexAt(at + 2) >> 10 == 0x37) {
        point = 0x10000 + ((point & 0x3ff) << 10) + (hexAt(at + 2) & 0x3ff);
        at += 6;
      }
      to = putCodePoint(to, point);
    }
  }
  setText(out, start, <i32>(to - start));
}

/** The string that was just skipped, from its opening quote to past its closing one. */
@inline
export function setString(out: Cell, start: usize, end: usize, needsUnits: bool = true): void {
  if (sawEscape) unescape(out, start + 1, end - 1);
  else if (needsUnits) setText(out, start + 1, <i32>(end - start) - 2);
  else setCell(out, Tag.String, <i32>(end - start) - 2, start + 1);
}

/** Up to 15 digits and a small power of ten are both exact, so one division rounds correctly. */
function readDouble(out: Cell, start: usize, end: usize): void {
  const isNegative = peek(start) == Character.Minus;
  let digits: i64 = 0;
  let scale: f64 = 1;
  let isFraction = false;
  for (let at = start + <usize>isNegative; at < end; at++) {
    if (peek(at) == Character.Dot) isFraction = true;
    else if (!isDigit(peek(at)) || at - start > 14) return parseDouble(out, start, <i32>(end - start));
    else {
      digits = digits * 10 + (peek(at) - Character.Zero);
      if (isFraction) scale *= 10;
    }
  }
  setDouble(out, isNegative ? -(<f64>digits / scale) : <f64>digits / scale);
}

/** Turns the double in `out` into an integer, from the text when it is too large to be exact. */
function makeInteger(out: Cell, start: usize, end: usize, tag: Tag): bool {
  const value = doubleOf(out);
  if (abs(value) > MAX_SAFE) return parseInteger(out, start, end, tag) < 0;
  if (!isWhole(value) || (tag == Tag.Uint && value < 0)) return false;
  setInt(out, <i64>value, tag);
  return true;
}

function readNumber(out: Cell, start: usize, end: usize, kind: Kind): bool {
  readDouble(out, start, end);
  if (kind == Kind.Int || kind == Kind.Uint) return makeInteger(out, start, end, kind == Kind.Int ? Tag.Int : Tag.Uint);
  if (kind != Kind.Dyn && kind != Kind.Number) return kind == Kind.Double;
  const numbers = load<i32>(load<usize>(State.Frame), Frame.Numbers);
  if (numbers == Numbers.Adaptive) setHeader(out, Tag.Adaptive);
  else if (numbers == Numbers.Whole && !makeInteger(out, start, end, Tag.Int)) {
    // Large, and written with a point or an exponent.
    const value = doubleOf(out);
    if (isWhole(value) && fitsInt(value)) setInt(out, <i64>value);
  }
  return true;
}

function readList(out: Cell, start: usize, type: i32): usize {
  let count = 0;
  let at = skipSpace(start + 1);
  for (; peek(at) != Character.CloseList; count++) at = skipComma(skipValue(at), Character.CloseList);
  const source = changetype<ListSource>(allocate(offsetof<ListSource>()));
  source.start = start;
  source.end = at + 1;
  source.items = 0;
  source.lastRule = 0;
  setCell(out, Tag.List | (type << Layout.TagBits), count, 0, -changetype<i32>(source));
  return at + 1;
}

export function setObject(out: Cell, start: usize, end: usize, type: i32): void {
  const table = Table.create(0);
  table.source = start;
  table.sourceEnd = end;
  setCell(out, Tag.Map | (type << Layout.TagBits), 0, changetype<usize>(table));
}

/** Null is none, and any other value is the optional's content. */
function readOptional(out: Cell, start: usize, type: i32): usize {
  const isNull = peek(start) == 0x6e;
  const end = readValue(out, start, isNull ? 0 : innerOf(type));
  if (!isNull) {
    if (!isFault(out)) setOptional(out, out);
  } else if (load<i32>(typeRecord(type), TypeRecord.TakesNull) == 0) setNone(out);
  return end;
}

/** Reads the value at `start`, and returns its end. One that does not fit its type becomes an error. */
export function readValue(out: Cell, start: usize, type: i32): usize {
  const first = peek(start);
  const kind = kindOf(kindOf(type) == Kind.Wrapper ? innerOf(type) : type);
  if (first == Character.OpenList && (kind == Kind.Dyn || kind == Kind.List)) return readList(out, start, type);
  if (kind == Kind.Optional) return readOptional(out, start, type);

  let end: usize;
  let fits = kind == Kind.Dyn;
  if (first == Character.Quote) {
    clearEscape();
    end = skipString(start);
    setString(out, start, end);
    if (kind == Kind.Timestamp) fits = parseTimestamp(out, lowOf(out), sizeOf(out));
    else if (kind == Kind.Duration) fits = parseDuration(out, lowOf(out), sizeOf(out));
    else fits = fits || kind == Kind.String;
  } else if ((first | 0x20) == Character.OpenObject) {
    end = skipValue(start);
    fits = first == Character.OpenObject && takesObject(type);
    if (fits) setObject(out, start, end, type);
  } else {
    end = skipScalar(start);
    if (first == 0x6e) {
      setHeader(out, Tag.Null);
      fits = fits || load<i32>(typeRecord(type), TypeRecord.TakesNull) != 0;
    } else if (first == 0x74 || first == 0x66) {
      setBool(out, first == 0x74);
      fits = fits || kind == Kind.Bool;
    } else fits = readNumber(out, start, end, kind);
  }

  if (!fits) {
    const details = allocateDetails(3);
    setInt(details, type);
    setInt(cellAt(details, 1), start - load<usize>(State.JsonStart));
    setInt(cellAt(details, 2), end - start);
    setError(out, Fault.JsonMismatch, details);
  }
  return end;
}

export function loadJsonList(list: Cell): usize {
  const source = changetype<ListSource>(-highOf(list));
  noteUse(changetype<usize>(source) + offsetof<ListSource>("lastRule"), source.end - source.start);
  if (source.items == 0) {
    countScan(source.end - source.start);
    const items = allocateCells(sizeOf(list));
    const type = innerOf(idOf(list));
    for (let i = 0, at = skipSpace(source.start + 1); i < sizeOf(list); i++) {
      at = skipComma(readValue(cellAt(items, i), at, type), Character.CloseList);
    }
    source.items = items;
  }
  return source.items;
}

/** An object is built here and then copied, so that a small one takes no more of the arena than it needs. */
const MAX_STAGED = 32;
const STAGING = memory.data(offsetof<Table>(), 16);
const STAGED_ENTRIES = memory.data(MAX_STAGED * 2 * Layout.Cell, 16);
const STAGED_PAIR: Cell = memory.data(2 * Layout.Cell, 16);

export function loadJsonMap(table: Table, type: i32): void {
  countScan(table.sourceEnd - table.source);
  // Built aside, so that a limit cannot leave half a table for the next rule.
  const built = changetype<Table>(STAGING);
  memory.fill(STAGING, 0, offsetof<Table>());
  built.entries = STAGED_ENTRIES;
  built.capacity = MAX_STAGED;
  const key = STAGED_PAIR;
  const value = cellAt(key, 1);
  for (
    let at = skipSpace(table.source + 1);
    peek(at) != Character.CloseObject;
    at = skipComma(at, Character.CloseObject)
  ) {
    clearEscape();
    const keyEnd = skipKey(at);
    setString(key, at, keyEnd);
    const member = memberType(type, key);
    at = member == HIDDEN ? skipValue(skipColon(keyEnd)) : readValue(value, skipColon(keyEnd), member);
    if (member == HIDDEN) continue;
    const earlier = built.find(key);
    copy(earlier != 0 ? earlier : built.add(key), value);
  }
  let ordered = inObjectOrder(built);
  if (ordered.entries == STAGED_ENTRIES) ordered = Table.copyOf(STAGED_ENTRIES, built.count);
  ordered.lastRule = table.lastRule;
  ordered.source = table.source;
  ordered.sourceEnd = table.sourceEnd;
  memory.copy(changetype<usize>(table), changetype<usize>(ordered), offsetof<Table>());
}

/** Where the text of a list or a map begins, or 0 when it is not from the document. */
export function jsonSourceStart(container: Cell): usize {
  if (!isList(container)) return changetype<Table>(lowOf(container)).source;
  return highOf(container) < 0 ? changetype<ListSource>(-highOf(container)).start : 0;
}

export function jsonSourceEnd(container: Cell): usize {
  return isList(container)
    ? changetype<ListSource>(-highOf(container)).end
    : changetype<Table>(lowOf(container)).sourceEnd;
}
