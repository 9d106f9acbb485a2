// Cells into host values. The work is charged, so a value that shares its parts cannot explode here.
import { Cost } from "../../assembly/shared/costs.js";
import { HostMap, Kind, Layout, Numbers, Tag } from "../../assembly/shared/layout.js";
import { CelType, Optional, Timestamp, Uint, durationFromNanos } from "../base/classes.js";
import { Double, ExactList, ExactMap } from "../base/exact.js";
import { Collisions, isSparseIndex, setCompactly } from "../base/keys.js";
import { isWholeInt } from "../base/numbers.js";
import { type Fields, findUintsByValue, visibleMember } from "../base/objects.js";
import { originalOf } from "../base/platform.js";
import { DYN, type Type, isNullable, memberType } from "../code/type.js";
import { keyCost, listCost, mapBytes, mapCost } from "../link/prices.js";
import { doubleOf, highOf, idOf, intOf, lowOf, sizeOf, tagOf, unitsOf } from "../machine/cells.js";
import { current, scratch } from "../machine/evaluation.js";
import {
  listOfCell,
  objectAt,
  objectOfCell,
  releaseHandles,
  textAt,
  typeOfCell,
  typeOfObject,
  valueAt,
} from "../machine/handles.js";
import { allocateCells, memory } from "../machine/memory.js";
import { charge, deeper, reserve } from "../machine/meter.js";
import { builderOf } from "./builders.js";
import { writeFailure, writeUnreadable } from "./failures.js";
import { LARGE } from "./memo.js";
import { decodeAt, readString } from "./strings.js";
import { writeMember } from "./to-cell.js";

export enum Style {
  /** The "Out" column of the values table. */
  Public = 0,
  /** See `base/exact.ts`. */
  Exact = 1,
  /** A whole adaptive number may stand for an int or a uint. */
  Coercing = 2,
  /** As `JSON.parse` would give it, but for integers that a number cannot hold. */
  Parsed = 4,
  /** Null may stand wherever the checker lets it. A host function is spared that. */
  Result = 8,
}

/** What `fromCell` gives when it cannot give a value. `refusal` then says why. */
export const REFUSED = Symbol("refused");
/** The cell that is an error, or that is not of the type. */
export const refusal = { cell: 0, type: DYN };

/** About what V8 takes for an object, beyond its members. */
const OBJECT_BYTES = 64;
const BIGINT_BYTES = 16;
const COMMA = 0x2c;
const BRACE_OR_BRACKET = 0x7b;
const PARSED = Symbol("parsed");

const KIND_OF_TAG: Partial<Record<Tag, Kind>> = {
  [Tag.Bool]: Kind.Bool,
  [Tag.Int]: Kind.Int,
  [Tag.Uint]: Kind.Uint,
  [Tag.Double]: Kind.Double,
  [Tag.Adaptive]: Kind.Double,
  [Tag.String]: Kind.String,
  [Tag.Bytes]: Kind.Bytes,
  [Tag.List]: Kind.List,
  [Tag.Map]: Kind.Map,
  [Tag.Timestamp]: Kind.Timestamp,
  [Tag.Duration]: Kind.Duration,
  [Tag.Type]: Kind.Type,
  [Tag.Optional]: Kind.Optional,
  [Tag.Object]: Kind.Host,
};

function refuse(cell: number, type: Type): typeof REFUSED {
  refusal.cell = cell;
  refusal.type = type;
  return REFUSED;
}

const isDyn = (type: Type): boolean => type.kind === Kind.Dyn || type.kind === Kind.Parameter;

function readInt(value: bigint, style: Style): unknown {
  if (style & Style.Exact || !(style & Style.Parsed || current.image.settings.intsAsNumbers)) return value;
  if (style & Style.Parsed) return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  return safeNumber(value, 'ints: "number"');
}

function safeNumber(value: bigint, askedBy: string): unknown {
  if (Number.isSafeInteger(Number(value))) return Number(value);
  const error = allocateCells(1);
  writeFailure(error, {
    code: "overflow",
    summary: `the int ${value} has no exact number, which ${askedBy} asks for`,
  });
  return refuse(error, DYN);
}

/** About what V8 takes for this part of the document. Three bytes of it can be an object. */
function parsedBytes(start: number, end: number): number {
  const { u8 } = memory;
  let bytes = end - start;
  for (let at = start; at < end; at++) {
    if (u8[at] === COMMA) bytes += 16;
    else if ((u8[at] | 0x20) === BRACE_OR_BRACKET) bytes += OBJECT_BYTES;
  }
  return bytes;
}

/** Passing a part of the document through is free, as it is for the host's own data. Memory bounds it. */
function pay(style: Style, cost: number): void {
  if (!(style & Style.Parsed)) charge(cost);
}

/** A container that is only passed through: the host's own, or plain data from the JSON document. */
function passThrough(cell: number, depth: number): unknown {
  if (tagOf(cell) === Tag.List ? highOf(cell) > 0 : lowOf(cell) === 0) {
    return tagOf(cell) === Tag.List ? listOfCell(cell) : originalOf(objectOfCell(cell));
  }
  const start = memory.exports.jsonSourceStart(cell);
  if (start === 0) return undefined;
  const parsed = scratch().memoOf(PARSED);
  if (!parsed.has(start)) {
    const end = memory.exports.jsonSourceEnd(cell);
    reserve(parsedBytes(start, end));
    const text = decodeAt(start, end - start);
    const mayLoseDigits = current.image.settings.numbers === Numbers.Whole && /\d{16}/.test(text);
    parsed.set(start, mayLoseDigits ? readContainer(cell, DYN, Style.Parsed, depth) : JSON.parse(text));
  }
  return parsed.get(start);
}

/** A list of doubles alone. It is built apart from other lists, so that V8 does not box them. */
function readDoubles(items: number, count: number): number[] | undefined {
  const { i32, f64 } = memory;
  for (let word = items >> 2, end = word + count * (Layout.Cell >> 2); word < end; word += Layout.Cell >> 2) {
    if (i32[word] !== Tag.Adaptive && i32[word] !== Tag.Double) return undefined;
  }
  const list = new Array<number>(count);
  for (let i = 0; i < count; i++) list[i] = f64[(items >> 3) + 2 * i + 1];
  return list;
}

function readItems(list: unknown[], items: number, element: Type, style: Style, depth: number): unknown {
  for (let i = 0; i < list.length; i++) {
    const value = fromCell(items + i * Layout.Cell, element, style, depth);
    if (value === REFUSED) return value;
    list[i] = value;
  }
  return list;
}

/** The host's own strings and objects are the commonest elements, and there is nothing to make for them. */
function readUntypedItems(items: number, count: number, style: Style, depth: number): unknown {
  const list = new Array<unknown>(count);
  let { i32 } = memory;
  let owed = 0;
  for (let i = 0, word = items >> 2; i < count; i++, word += Layout.Cell >> 2) {
    const header = i32[word];
    const size = i32[word + 1];
    const handle = i32[word + 3];
    if (header === Tag.String && handle !== 0) {
      list[i] = textAt(handle);
      owed += textCost(size);
    } else if (header === Tag.Map && i32[word + 2] === 0 && size >= HostMap.Plain) list[i] = objectAt(handle, size);
    else {
      const value = fromCell(word << 2, DYN, style, depth);
      if (value === REFUSED) return value;
      list[i] = value;
      i32 = memory.i32;
    }
  }
  charge(owed);
  return list;
}

function readList(cell: number, type: Type, style: Style, depth: number): unknown {
  const count = sizeOf(cell);
  pay(style, listCost(count));
  reserve(OBJECT_BYTES + 8 * count);
  const items = lowOf(cell) || memory.exports.itemsOf(cell);
  const element = type.kind === Kind.List ? type.params[0] : DYN;
  if (style & Style.Exact) return readItems(new ExactList(count), items, element, style, depth);
  const takesAny = isDyn(element) && !(style & Style.Parsed);
  const mayBeDoubles = (takesAny || element.kind === Kind.Double) && count > 0 && tagOf(items) !== Tag.String;
  const doubles = mayBeDoubles ? readDoubles(items, count) : undefined;
  if (doubles) return doubles;
  if (takesAny) return readUntypedItems(items, count, style, depth);
  return readItems(new Array<unknown>(count), items, element, style, depth);
}

function hasOtherKeys({ kind, params }: Type): boolean {
  return kind === Kind.Map && params[0].kind !== Kind.String && !isDyn(params[0]);
}

/** A map literal with constant keys. */
function readShaped(cell: number, type: Type, style: Style, depth: number): unknown {
  const shape = sizeOf(cell) - 1;
  const { executable } = current;
  const { keys } = executable.image.shapes[shape];
  pay(style, mapCost(keys.length));
  reserve(OBJECT_BYTES + mapBytes(keys.length));
  let valueCell = memory.i32[(lowOf(cell) + Layout.TableEntries) >> 2] + Layout.Cell;
  const build = type.fields ? undefined : builderOf(executable, shape);
  if (build) return build(fromCell, valueCell, type.kind === Kind.Map ? type.params[1] : DYN, style, depth);
  const object: Fields = {};
  for (let i = 0; i < keys.length; i++, valueCell += 2 * Layout.Cell) {
    const member = memberType(type, keys[i]);
    if (!member) continue;
    const value = fromCell(valueCell, member, style, depth);
    if (value === REFUSED) return value;
    object[keys[i]] = value;
  }
  return object;
}

/** A copy of the declared fields of one of the host's records. */
function readRecord(cell: number, fields: Map<string, Type>, type: Type, style: Style, depth: number): unknown {
  const owner = objectOfCell(cell);
  const valueCell = allocateCells(1);
  const copy = style & Style.Exact ? new ExactMap() : ({} as Fields);
  pay(style, mapCost(0));
  reserve(OBJECT_BYTES);
  for (const [key, declared] of fields) {
    const firstHandle = current.handleCount;
    try {
      const field = visibleMember(owner, key, true);
      if (field === undefined) continue;
      writeMember(valueCell, owner, key, field, declared);
    } catch (thrown) {
      writeUnreadable(valueCell, owner, key, thrown);
    }
    pay(style, Cost.MapEntry);
    reserve(mapBytes(1));
    const member = memberType(type, key);
    const value = member && fromCell(valueCell, member, style, depth);
    if (value === REFUSED) return value;
    if (tagOf(valueCell) === Tag.String) releaseHandles(firstHandle);
    if (value === undefined) continue;
    if (copy instanceof Map) copy.set(key, value);
    else setCompactly(copy, key, value);
  }
  return copy;
}

function readMap(cell: number, type: Type, style: Style, depth: number): unknown {
  const isInVm = lowOf(cell) !== 0;
  const takesObject = !hasOtherKeys(type);
  if (isInVm && sizeOf(cell) > 0 && takesObject && !(style & Style.Exact)) return readShaped(cell, type, style, depth);
  const { fields } = typeOfCell(cell);
  // The keys of a larger record are memoised, since looking for those that are absent is not charged.
  if (!isInVm && fields && fields.size < LARGE && takesObject) return readRecord(cell, fields, type, style, depth);

  const { exports } = memory;
  const spare = allocateCells(1);
  if (!isInVm) exports.getKeys(spare, cell);
  if (!isInVm && tagOf(spare) !== Tag.List) return refuse(spare, type);
  const count = isInVm ? exports.entryCount(cell) : sizeOf(spare);
  const keys = isInVm ? exports.entriesOf(cell) : lowOf(spare);
  const stride = isInVm ? 2 * Layout.Cell : Layout.Cell;
  const end = keys + count * stride;
  pay(style, mapCost(count));
  reserve(OBJECT_BYTES + mapBytes(count));
  let isObject = !(style & Style.Exact) && takesObject && !hasOtherKeys(typeOfCell(cell));
  for (let keyCell = keys; keyCell < end; keyCell += stride) isObject &&= tagOf(keyCell) === Tag.String;

  const object: Fields = {};
  const map = isObject ? undefined : style & Style.Exact ? new ExactMap() : new Map<unknown, unknown>();
  const collisions = map && new Collisions();
  for (let keyCell = keys; keyCell < end; keyCell += stride) {
    if (tagOf(keyCell) === Tag.String) pay(style, keyCost(unitsOf(keyCell)));
    const key = fromCell(keyCell, type.kind === Kind.Map ? type.params[0] : DYN, style, depth);
    if (key === REFUSED) return key;
    const member = memberType(type, key as string);
    if (!member) continue;
    if (!isInVm) exports.getEntry(spare, cell, keyCell);
    const valueCell = isInVm ? keyCell + Layout.Cell : spare;
    if (tagOf(valueCell) === Tag.Missing) continue;
    const value = fromCell(valueCell, member, style, depth);
    if (value === REFUSED) return value;
    if (collisions) charge(collisions.costOf(key));
    else if (isSparseIndex(key as string)) {
      pay(style, Cost.WideMapEntry);
      reserve(2 * OBJECT_BYTES);
    }
    if (map) map.set(key, value);
    else setCompactly(object, key as string, value);
  }
  if (map) findUintsByValue(map);
  return map ?? object;
}

function readContainer(cell: number, type: Type, style: Style, depth: number): unknown {
  depth = deeper(depth);
  if (tagOf(cell) === Tag.List) return readList(cell, type, style, depth);
  if (tagOf(cell) === Tag.Map) return readMap(cell, type, style, depth);
  charge(Cost.Instance);
  reserve(OBJECT_BYTES);
  const content = lowOf(cell) === 0 ? undefined : fromCell(lowOf(cell), type.params.at(0) ?? DYN, style, depth);
  return content === REFUSED ? content : new Optional(content);
}

/** A value whose tag is not what `type` names. */
function readOther(cell: number, type: Type, style: Style, depth: number): unknown {
  const tag = tagOf(cell);
  if (tag === Tag.Map && type.kind === Kind.Record) return readContainer(cell, type, style, depth);
  const value = doubleOf(cell);
  if (type.kind === Kind.Number) {
    if (tag === Tag.Double || tag === Tag.Adaptive) return value;
    if (tag === Tag.Int || tag === Tag.Uint)
      return safeNumber(tag === Tag.Int ? intOf(cell) : BigInt.asUintN(64, intOf(cell)), "the type number");
  }
  if (tag === Tag.Adaptive && style & Style.Coercing && Number.isInteger(value)) {
    if (type.kind === Kind.Int && isWholeInt(value)) return readInt(BigInt(value), style);
    if (type.kind === Kind.Uint && value >= 0 && value < 2 ** 64) return new Uint(BigInt(value));
  }
  return refuse(cell, type);
}

const textCost = (units: number): number => Cost.Text + ((units / Cost.BytesPerUnit) | 0);

function readText(cell: number, style: Style): string {
  pay(style, textCost(unitsOf(cell)));
  if (highOf(cell) === 0) reserve(16 + sizeOf(cell));
  return readString(cell);
}

/** The value in a cell, if it is of this type; else REFUSED. */
export function fromCell(cell: number, type: Type, style: Style, depth = 0): unknown {
  // The commonest cases come first, in a function that is small enough to be inlined.
  const { i32 } = memory;
  const word = cell >> 2;
  const header = i32[word];
  const { kind } = type;
  if (style & (Style.Exact | Style.Parsed)) return readAny(cell, type, style, depth);
  if (header === Tag.String && (kind === Kind.Dyn || kind === Kind.String) && i32[word + 3] !== 0) {
    charge(textCost(i32[word + 1]));
    return textAt(i32[word + 3]);
  }
  if (header === Tag.Adaptive && (kind === Kind.Dyn || kind === Kind.Double)) return memory.f64[(word >> 1) + 1];
  if ((header & 0xff) === Tag.Bool && kind === Kind.Dyn) return header === Layout.True;
  if (header === Tag.List && i32[word + 3] === 0 && (kind === Kind.Dyn || kind === Kind.List))
    return readList(cell, type, style, deeper(depth));
  const isShaped = header === Tag.Map && i32[word + 2] !== 0 && i32[word + 1] > 0;
  if (isShaped && (kind === Kind.Dyn || (kind === Kind.Map && !hasOtherKeys(type))))
    return readShaped(cell, type, style, deeper(depth));
  return readAny(cell, type, style, depth);
}

function readAny(cell: number, type: Type, style: Style, depth: number): unknown {
  const tag = tagOf(cell);
  if (tag === Tag.Null)
    return isDyn(type) ||
      type.kind === Kind.Null ||
      type.kind === Kind.Wrapper ||
      type.nonNull ||
      (style & Style.Result && isNullable(type))
      ? null
      : refuse(cell, type);
  if (type.kind === Kind.Wrapper) type = type.params[0];
  if (!isDyn(type) && type.kind !== KIND_OF_TAG[tag]) return readOther(cell, type, style, depth);
  switch (tag) {
    case Tag.Bool:
      return idOf(cell) !== 0;
    case Tag.Int:
      if (depth > 0) reserve(BIGINT_BYTES);
      return readInt(intOf(cell), style);
    case Tag.Double:
    case Tag.Adaptive:
      return style & Style.Exact && isDyn(type) ? new Double(doubleOf(cell), tag === Tag.Adaptive) : doubleOf(cell);
    case Tag.String:
      return readText(cell, style);
    case Tag.List:
    case Tag.Map: {
      const mayPass = idOf(cell) === 0 && !(style & Style.Parsed) && type.params.every(isDyn);
      return (mayPass ? passThrough(cell, depth) : undefined) ?? readContainer(cell, type, style, depth);
    }
    case Tag.Optional:
      return readContainer(cell, type, style, depth);
    case Tag.Object:
      // The library functions look inside whatever seems a map.
      if (style & Style.Exact && type.kind === Kind.Dyn && typeOfObject(cell).host?.isUnrecognisable)
        return refuse(cell, type);
      return isDyn(type) || type.name === typeOfObject(cell).name ? valueAt(highOf(cell)) : refuse(cell, type);
    default:
      return readInstance(cell, type);
  }
}

function readInstance(cell: number, type: Type): unknown {
  const tag = tagOf(cell);
  if (tag >= Tag.Unmatched) return refuse(cell, type);
  const size = tag === Tag.Bytes || tag === Tag.Type ? sizeOf(cell) : 0;
  charge(Cost.Instance + Math.floor(size / Cost.BytesPerUnit));
  reserve((tag === Tag.Bytes ? 4 : 1) * OBJECT_BYTES + size);
  if (tag === Tag.Uint) return new Uint(BigInt.asUintN(64, intOf(cell)));
  if (tag === Tag.Bytes) return memory.u8.slice(lowOf(cell), lowOf(cell) + size);
  if (tag === Tag.Type) return new CelType(decodeAt(lowOf(cell), size));
  return tag === Tag.Timestamp ? new Timestamp(intOf(cell), sizeOf(cell)) : durationFromNanos(intOf(cell));
}
