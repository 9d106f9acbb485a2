// Host values into cells, by their declared types. A container is only referred to, until it is used.
import { Cost } from "../../assembly/shared/costs.js";
import { HostMap, Kind, Layout, Tag } from "../../assembly/shared/layout.js";
import { CelType, Duration, Optional, Timestamp, Uint, durationToNanos } from "../base/classes.js";
import { describe } from "../base/describe.js";
import { Double, ExactList, ExactMap, isBoxed } from "../base/exact.js";
import { formHint } from "../base/hints.js";
import { lengthOf } from "../base/length.js";
import { numberTag } from "../base/numbers.js";
import { builtinClass, isMap, isPlain } from "../base/objects.js";
import { UNKNOWN } from "../code/nodes.js";
import { DYN, type Type, formatType, takesNull, takesObject } from "../code/type.js";
import {
  copyCell,
  header,
  lowOf,
  setBool,
  setCell,
  setDouble,
  setInt,
  setWhole,
  sizeOf,
  tagOf,
} from "../machine/cells.js";
import { current, scratch } from "../machine/evaluation.js";
import { keep, setText } from "../machine/handles.js";
import { allocateCells, memory } from "../machine/memory.js";
import { charge, deeper, reserve, spentInAll } from "../machine/meter.js";
import { writeBadInput, writeUnreadable } from "./failures.js";
import { memoFor, remember } from "./memo.js";
import { writeBytes, writeString } from "./strings.js";
import { MAX_UNCOUNTED_UNITS, adapted, viewOf } from "./views.js";

/** Bytes, and text that is parsed, are copied once if they are this long, however often they are read. */
const LONG = 512;
/** An evaluation that has cost this much remembers instances: one for every so many bytes of its memory limit. */
const MEMO_AFTER_COST = 300_000;
const MEMORY_PER_MEMO = 512;
const INSTANCES = Symbol("instances");
const FIRST_MILLISECOND = -62135596800000;
const LAST_MILLISECOND = 253402300799999;

/** Objects whose contents are no properties. Seen as maps they would be silently empty. */
const OPAQUE_CLASSES = /^(?:WeakMap|WeakSet|Promise|RegExp|(?:Shared)?ArrayBuffer|DataView)$/;

/** Why a value does not fit, as the end of a sentence that starts with its path. */
export type Problem = string | undefined;

const typeTexts = new WeakMap<Type, string>();

/** A record's text may be long, and a whole list may fail to fit it. */
function typeText(type: Type): string {
  if (!typeTexts.has(type)) typeTexts.set(type, formatType(type));
  return typeTexts.get(type) as string;
}

/** A record that is declared in place has no type string to put a `?` after. */
function nullRemedy(type: Type): string {
  if (type.name === "") return "to allow null, declare the record under `types` and use its name";
  return `to allow null, declare it as "${typeText(type)}?"`;
}

function adapterRemedy(value: unknown, type: Type): string {
  const isUsersClass =
    typeof value === "object" && value !== null && !isPlain(value) && builtinClass(value) === "Object";
  return isUsersClass && !isBoxed(value) && !type.host ? "; say what the class means with the option `adapters`" : "";
}

export function misfit(value: unknown, type: Type): string {
  const isBigInt = typeof value === "bigint";
  // Writing a bigint out takes quadratic time.
  const shown = isBigInt && BigInt.asIntN(256, value) !== value ? "a huge bigint" : describe(value);
  if (value === null) return `is null, but its type is ${typeText(type)}; ${nullRemedy(type)}`;
  const isTime = type.kind === Kind.Timestamp || type.kind === Kind.Duration;
  if (type.kind !== Kind.Dyn)
    return `is ${shown}, but its type is ${typeText(type)}${isTime ? formHint(type.name) : ""}${adapterRemedy(value, type)}`;
  return `is ${shown}, which is ${isBigInt ? "out of range for an int" : "not a CEL value"}`;
}

export function writeNumber(cell: number, value: number, kind: Kind): boolean {
  const tag = numberTag(value, kind, current.executable.numbers);
  if (tag === Tag.Int || tag === Tag.Uint) setWhole(cell, value, tag);
  else setDouble(cell, value, tag);
  return tag !== Tag.Absent;
}

export function writeBigInt(cell: number, value: bigint, kind: Kind): boolean {
  setInt(cell, value, kind === Kind.Uint ? Tag.Uint : Tag.Int);
  if (kind === Kind.Uint) return BigInt.asUintN(64, value) === value;
  return (kind === Kind.Dyn || kind === Kind.Number || kind === Kind.Int) && BigInt.asIntN(64, value) === value;
}

/** A constant has bytes and a handle, so that it can meet a string on either side. */
function writeHostText(cell: number, text: string): void {
  const literals = current.loadedLiterals;
  if (literals === undefined) return setText(cell, text);
  let index = literals.get(text);
  if (index === undefined) literals.set(text, (index = literals.size));
  writeString(cell, text, ~index);
}

function writeText(cell: number, text: string, kind: Kind): boolean {
  if (kind === Kind.Dyn || kind === Kind.String) writeHostText(cell, text);
  else if (kind === Kind.Timestamp || kind === Kind.Duration) {
    writeString(cell, text);
    const parse = kind === Kind.Timestamp ? memory.exports.parseTimestamp : memory.exports.parseDuration;
    return parse(cell, lowOf(cell), sizeOf(cell)) !== 0;
  } else return false;
  return true;
}

/** Returns false for a Date that is invalid or out of range. */
export function writeDate(cell: number, date: Date): boolean {
  const milliseconds = date.getTime();
  if (!(milliseconds >= FIRST_MILLISECOND && milliseconds <= LAST_MILLISECOND)) return false;
  const seconds = Math.floor(milliseconds / 1000);
  setCell(cell, Tag.Timestamp, (milliseconds - seconds * 1000) * 1e6, seconds | 0, Math.floor(seconds / 2 ** 32));
  return true;
}

function writeTimestamp(cell: number, { seconds, nanos }: Timestamp): void {
  setCell(cell, Tag.Timestamp, nanos);
  setInt(cell, seconds, Tag.Timestamp);
}

function writeOpaque(cell: number, value: unknown, type: Type): void {
  setCell(cell, Tag.Object, 0, 0, keep(value));
  keep(type);
}

function writeExactList(cell: number, list: ExactList, element: Type, depth: number): void {
  charge(list.length);
  const items = allocateCells(list.length);
  for (let i = 0; i < list.length; i++) writeMember(items + i * Layout.Cell, list, i, list[i], element, depth);
  setCell(cell, Tag.List, list.length, items);
}

function writeExactMap(cell: number, map: ExactMap, type: Type, depth: number): Problem {
  charge(Cost.MapEntry * map.size);
  const keyCell = allocateCells(1);
  memory.exports.newMap(cell, map.size);
  for (const [key, value] of map) {
    const problem = writeKey(keyCell, key, DYN);
    if (problem) return problem;
    writeMember(memory.exports.putKey(cell, keyCell), map, key, value, type.params.at(1) ?? DYN, depth);
  }
  // A table remembers its list of keys, and a constant's must not lie in the arena.
  if (current.loadedLiterals) memory.exports.getKeys(keyCell, cell);
  return undefined;
}

/** A whole number is an int here, since a double can be no key. */
export function writeKey(cell: number, key: unknown, type: Type): Problem {
  const isKey = typeof key === "object" ? key instanceof Uint : typeof key !== "number" || Number.isSafeInteger(key);
  const fits = isKey && toCell(cell, typeof key === "number" ? BigInt(key) : key, type) === undefined;
  return fits ? undefined : `has a key that ${misfit(key, type).replace("CEL value", "CEL key")}`;
}

/** Values of the classes that CEL has a type for. Returns that type's kind, or `undefined` for another class. */
function writeInstance(cell: number, value: object): Kind | undefined {
  if (value instanceof Double) {
    setDouble(cell, value.value, value.isAdaptive ? Tag.Adaptive : Tag.Double);
    return Kind.Double;
  }
  if (value instanceof Uint) {
    setInt(cell, value.value, Tag.Uint);
    return Kind.Uint;
  }
  if (value instanceof Duration) {
    setInt(cell, durationToNanos(value), Tag.Duration);
    return Kind.Duration;
  }
  if (value instanceof CelType) {
    writeString(cell, value.name);
    memory.u8[cell] = Tag.Type;
    return Kind.Type;
  }
  if (value instanceof Date && writeDate(cell, value)) return Kind.Timestamp;
  const name = value instanceof Uint8Array ? "Uint8Array" : builtinClass(value);
  if (value instanceof Timestamp || name === "Date") {
    writeTimestamp(cell, value instanceof Timestamp ? value : Timestamp.fromDate(value as Date));
    return Kind.Timestamp;
  }
  if (name !== "Uint8Array") return OPAQUE_CLASSES.test(name) ? Kind.Error : undefined;
  writeBytes(cell, value as Uint8Array);
  return Kind.Bytes;
}

/** `undefined` is none. */
function writeOptional(cell: number, value: unknown, type: Type, depth: number): Problem {
  const content = value === undefined ? 0 : allocateCells(1);
  const problem = content === 0 ? undefined : toCell(content, value, type, deeper(depth));
  setCell(cell, Tag.Optional, 0, content);
  return problem;
}

function writeObject(cell: number, value: object, type: Type, depth: number): Problem | false {
  const { executable } = current;
  const { types } = executable.image.settings;
  const { kind } = type;
  const provider = current.loadedLiterals ? undefined : types.providerOf(value);
  if (provider) {
    const adopted = provider.adopt(value);
    if (adopted.type.kind !== Kind.Host)
      return toCell(cell, adopted.value, kind === Kind.Dyn ? adopted.type : type, deeper(depth));
    if (kind !== Kind.Dyn && type.name !== adopted.type.name)
      return `is a ${adopted.type.name}, but its type is ${formatType(type)}`;
    return void writeOpaque(cell, adopted.value, adopted.type);
  }
  const opaque = kind === Kind.Dyn && !current.loadedLiterals ? types.opaqueTypeOf(value) : undefined;
  if (opaque) return void writeOpaque(cell, value, opaque);

  if (Array.isArray(value)) {
    if (kind !== Kind.Dyn && kind !== Kind.List) return false;
    if (value instanceof ExactList) writeExactList(cell, value, type.params.at(0) ?? DYN, deeper(depth));
    else if (value.length >= 2 ** 31) return "is too long";
    else setCell(cell, header(Tag.List, executable.shared.typeId(type)), value.length, 0, keep(value));
    return undefined;
  }
  if (value instanceof Optional) return kind === Kind.Dyn && writeOptional(cell, value.value, DYN, depth);

  const isInstance = !isPlain(value);
  const written = isInstance ? writeInstance(cell, value) : undefined;
  const view = isInstance && written === undefined ? viewOf(value, type) : value;
  if (view !== value) return writeObject(cell, view, type, depth);
  if (kind === Kind.Number) return written === Kind.Double || written === Kind.Uint ? undefined : false;
  if (written !== undefined)
    return written !== Kind.Error && (kind === Kind.Dyn || kind === written) ? undefined : false;
  if (!takesObject(type) && !(kind === Kind.Map && isMap(value))) return false;
  if (value instanceof ExactMap) return writeExactMap(cell, value, type, deeper(depth));
  return void setCell(
    cell,
    header(Tag.Map, executable.shared.typeId(type)),
    isInstance ? HostMap.Other : HostMap.Plain,
    0,
    keep(value),
  );
}

/** Writes the commonest values, and returns whether this was one. It cannot fail. */
export function writeCommon(cell: number, value: unknown, kind: Kind): boolean {
  if (typeof value === "number") return writeNumber(cell, value, kind);
  if (typeof value === "string" && (kind === Kind.Dyn || kind === Kind.String)) setText(cell, value);
  else if (typeof value === "boolean" && (kind === Kind.Dyn || kind === Kind.Bool)) setBool(cell, value);
  else return false;
  return true;
}

/** A declared opaque type that recognises the value comes before any adapter. */
export function toCell(cell: number, value: unknown, type: Type, depth = 0): Problem {
  const mayAdapt = typeof value === "object" && value !== null && !current.loadedLiterals;
  if (mayAdapt && type.kind === Kind.Optional)
    return writeValue(cell, !type.params[0].host?.is(value) && adapted(value) === null ? null : value, type, depth);
  const seen =
    mayAdapt && current.image.settings.types.adapters.length > 0 && !type.host?.is(value) ? adapted(value) : value;
  return writeValue(cell, seen, type, depth);
}

function writeValue(cell: number, value: unknown, type: Type, depth: number): Problem {
  if (value === null && takesNull(type)) return void setCell(cell, Tag.Null);
  if (type.kind === Kind.Optional && value !== UNKNOWN)
    return writeOptional(cell, value instanceof Optional ? value.value : (value ?? undefined), type.params[0], depth);
  if (value === null) return misfit(value, type);
  const actual = type.kind === Kind.Wrapper ? type.params[0] : type;
  const { kind, host } = actual;
  let fits = false;
  if (host && !(typeof value === "object" && current.image.settings.types.providerOf(value))) {
    fits = value !== undefined && host.is(value);
    if (fits) writeOpaque(cell, value, actual);
  } else if (typeof value === "string") fits = writeText(cell, value, kind);
  else if (typeof value === "number") fits = writeNumber(cell, value, kind);
  else if (typeof value === "boolean") {
    setBool(cell, value);
    fits = kind === Kind.Dyn || kind === Kind.Bool;
  } else if (typeof value === "bigint") {
    fits = writeBigInt(cell, value, kind);
  } else if (typeof value === "object") {
    const problem = writeObject(cell, value, actual, depth);
    if (problem !== false) return problem;
  } else if (value === UNKNOWN) return void setCell(cell, Tag.Unknown);
  return fits ? undefined : misfit(value, type);
}

/** Writes a plain object or an array that nothing can claim, and returns whether this was one. */
function writeUndeclared(cell: number, value: unknown): boolean {
  if (typeof value !== "object" || value === null || current.executable.inspectsPlainObjects) return false;
  if (!Array.isArray(value)) {
    if (value.constructor !== Object) return false;
    setCell(cell, Tag.Map, HostMap.Plain, 0, keep(value));
  } else if (value.constructor === Array && value.length < 2 ** 30)
    setCell(cell, Tag.List, value.length, 0, keep(value));
  else return false;
  return true;
}

/** Finding out what an instance is takes far longer than an element's price, so a long loop does it once for each. */
function writeMemoised(cell: number, value: unknown, type: Type, depth: number): Problem {
  const instance = value as object;
  const memo = memoFor<number>(INSTANCES, type);
  const known = memo?.get(instance);
  if (known) return void (tagOf(known) === Tag.Bytes ? writeBytes(cell, value as Uint8Array) : copyCell(cell, known));
  const before = spentInAll();
  const problem = toCell(cell, value, type, depth);
  // A copy could be out of date, so bytes are written again, and other values are not kept. Nor is what was charged for.
  const tag = tagOf(cell);
  const isReference = (tag === Tag.Map || tag === Tag.List || tag === Tag.Object) && lowOf(cell) === 0;
  const isBytes = tag === Tag.Bytes && ArrayBuffer.isView(value) && current.image.settings.types.adapters.length === 0;
  if (problem !== undefined || !(isReference || isBytes) || spentInAll() !== before) return problem;
  if (!Array.isArray(value) && !isPlain(instance) && (memo?.size ?? 0) < current.limits.memory / MEMORY_PER_MEMO) {
    const copy = allocateCells(1);
    copyCell(copy, cell);
    remember(INSTANCES, type, instance, copy, 0);
  }
  return undefined;
}

function writeChecked(cell: number, owner: unknown, key: unknown, value: unknown, type: Type, depth: number): void {
  try {
    if (type === DYN && writeUndeclared(cell, value)) return;
    const isMemoised = typeof value === "object" && !current.loadedLiterals && spentInAll() > MEMO_AFTER_COST;
    const problem = (isMemoised ? writeMemoised : toCell)(cell, value, type, depth);
    if (problem !== undefined) writeBadInput(cell, owner, key, problem);
  } catch (thrown) {
    writeUnreadable(cell, owner, key, thrown);
  }
}

/** A getter may make its text anew. The first long text under a key is taken to be input, and an equal one is dropped for it. */
function countedText(owner: unknown, key: unknown, text: string): string {
  if (text.length < LONG) {
    reserve(text.length);
    return text;
  }
  const byOwner = scratch().memoOf(countedText);
  if (!byOwner.has(owner)) byOwner.set(owner, new Map());
  const texts = byOwner.get(owner) as Map<unknown, string>;
  const earlier = texts.get(key);
  if (earlier === text) return earlier;
  reserve(earlier === undefined ? LONG : text.length);
  texts.set(key, text);
  return text;
}

/** Writes what was found under `key` of `owner`. If it does not fit, the cell is an error that can name its path. */
export function writeMember(cell: number, owner: unknown, key: unknown, value: unknown, type: Type, depth = 0): void {
  if (current.loadedLiterals) return writeChecked(cell, owner, key, value, type, depth);
  if (typeof value === "string" && lengthOf(value) > MAX_UNCOUNTED_UNITS) value = countedText(owner, key, value);
  if (writeCommon(cell, value, type.kind)) return;
  const isLong =
    (typeof value === "string" || ArrayBuffer.isView(value)) && lengthOf(value as string | Uint8Array) >= LONG;
  if (!isLong) return writeChecked(cell, owner, key, value, type, depth);
  const memo = scratch().memoOf(owner);
  const earlier = memo.get(key) as { value: unknown; type: Type; cell: number } | undefined;
  if (earlier && earlier.type === type && earlier.value === value) return copyCell(cell, earlier.cell);
  writeChecked(cell, owner, key, value, type, depth);
  // A string's handle may be released before the next read, and nothing was copied for it.
  if (tagOf(cell) === Tag.String) return;
  const copy = allocateCells(1);
  copyCell(copy, cell);
  memo.set(key, { value, type, cell: copy });
}
