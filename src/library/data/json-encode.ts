// Values as JSON, and as text.
import { Cost } from "../../../assembly/shared/costs.js";
import { CelType, Duration, EnumValue, Optional, Timestamp, Uint } from "../../../bindings/base/classes.js";
import { describe, quote } from "../../../bindings/base/describe.js";
import { Double } from "../../../bindings/base/exact.js";
import { PlatformMap, hrefOf } from "../../../bindings/base/platform.js";
import { toBase64 } from "../../../bindings/base/to-json.js";
import { decodeStrictly } from "../../../bindings/base/utf8.js";
import type { Call } from "../../../bindings/code/declarations.js";
import { Opaque, inspect } from "../../../bindings/internal.js";
import { compareText } from "../order.js";
import { TextBuilder } from "./text.js";
import { type Entry, elementAt, entriesOf, isMapValue, numericOf, shown } from "./values.js";

const NUMBER_COST = 16;
const TIME_COST = 50;
const CONTAINER_COST = 6;
const FIELD_COST = 10;
const MEMBER_BYTES = 16;

/**
 * The two ways to write JSON. By the mapping of the CEL specification, an integer beyond 2^53 is a string, a key must be
 * a string, and a message is written as protobuf writes it. In the plain one, integers are digits and keys become text.
 */
export type Mapping = "specification" | "plain";

/** A list or a map that is being written. */
interface Open {
  readonly keys: readonly string[] | undefined;
  readonly values: readonly unknown[];
  readonly count: number;
  next: number;
}

/** As `string()` gives it, and "null"; `undefined` for bytes and for what is no scalar. */
function scalarText(call: Call, seen: unknown): string | undefined {
  if (seen === null || typeof seen === "string" || typeof seen === "boolean") return String(seen);
  if (seen instanceof Timestamp || seen instanceof Duration) call.charge(TIME_COST);
  else if (typeof seen === "bigint" || seen instanceof Uint || seen instanceof Double) call.charge(NUMBER_COST);
  else return undefined;
  if (seen instanceof Double) return Object.is(seen.value, -0) ? "-0" : String(seen.value);
  return String(seen);
}

/** As `inspect`; but a `URL` is its text, and an opaque value that declares no field is what its `toJSON` gives. */
function shownForm(call: Call, value: unknown): unknown {
  const seen = inspect(value);
  if (seen instanceof PlatformMap) return hrefOf(seen) ?? seen;
  if (!(seen instanceof Opaque) || seen.type.fields || seen.type.host?.message) return seen;
  if (seen.value instanceof EnumValue) return BigInt(seen.value.value);
  const owner: { toJSON?: unknown } = seen.value;
  if (typeof owner.toJSON !== "function" || "toJSON" in Object.prototype) return seen;
  call.charge(TIME_COST);
  return inspect(owner.toJSON() ?? null);
}

function fieldsOf(call: Call, opaque: Opaque): Entry[] {
  const names = opaque.fieldNames();
  if (names.length === 0 && !opaque.type.host?.message) throw new TypeError(`${shown(opaque)} has no JSON form`);
  call.charge(FIELD_COST * names.length);
  return names.filter((name) => opaque.has(name)).map((name) => [name, opaque.field(name)]);
}

function openMap(call: Call, entries: readonly Entry[], mapping: Mapping): Open {
  const named = entries.map(([key, value]) => {
    if (typeof key === "string" || mapping === "plain") return { key: String(key), value };
    throw new TypeError(`a key must be a string in JSON, not ${describe(key)}`);
  });
  const count = named.length;
  call.charge(count * Math.log2(count + 1));
  call.reserve(MEMBER_BYTES * count);
  named.sort((a, b) => compareText(call, a.key, b.key));
  const keys = named.map(({ key }) => key);
  const repeated = keys.find((key, i) => i > 0 && key === keys[i - 1]);
  if (repeated !== undefined) throw new TypeError(`a map has two keys that are both ${quote(repeated)} in JSON`);
  return { keys, values: named.map(({ value }) => value), count, next: 0 };
}

function addString(json: TextBuilder, text: string): void {
  json.add('"');
  json.addEscaped(text, (part) => JSON.stringify(part).slice(1, -1));
  json.add('"');
}

/** Takes a value that is no string, and its text. */
function scalarJson(seen: unknown, text: string, mapping: Mapping): string {
  if (seen === null || typeof seen === "boolean") return text;
  const number = numericOf(seen);
  if (typeof number === "number" && Number.isFinite(number)) return mapping === "plain" || number !== 0 ? text : "0";
  const isBare = typeof number === "bigint" && (mapping === "plain" || Number.isSafeInteger(Number(number)));
  return isBare ? text : JSON.stringify(text);
}

/** Writes a scalar, or the bracket that opens a container. */
function begin(call: Call, json: TextBuilder, seen: unknown, mapping: Mapping): Open | undefined {
  if (typeof seen === "string") return void addString(json, seen);
  const text = seen instanceof CelType ? seen.name : scalarText(call, seen);
  if (text !== undefined) return void json.add(scalarJson(seen, text, mapping));
  if (mapping === "specification" && seen instanceof Opaque && seen.type.host?.message)
    return void json.add(JSON.stringify(seen.type.host.message.toJson(seen.value)));
  if (seen instanceof Uint8Array) {
    call.charge(TIME_COST + seen.length);
    call.reserve(seen.length);
    return void json.add(`"${toBase64(seen)}"`);
  }
  call.charge(CONTAINER_COST);
  json.add(Array.isArray(seen) ? "[" : "{");
  if (Array.isArray(seen)) return { keys: undefined, values: seen, count: seen.length, next: 0 };
  return openMap(call, seen instanceof Opaque ? fieldsOf(call, seen) : entriesOf(call, seen as object), mapping);
}

/** Compact, with sorted keys. It keeps its own stack, since data may nest deeper than calls can. */
export function encodeJson(call: Call, root: unknown, mapping: Mapping = "plain"): string {
  const json = new TextBuilder(call);
  const stack: Open[] = [];
  for (let value = root; ;) {
    let seen = shownForm(call, value);
    for (let depth = stack.length; seen instanceof Optional; seen = shownForm(call, seen.value ?? null)) {
      call.charge(1);
      if (depth++ >= call.limits.dataDepth) call.exceed("dataDepth");
    }
    const opened = begin(call, json, seen, mapping);
    if (opened && stack.push(opened) > call.limits.dataDepth) call.exceed("dataDepth");

    let open = stack.at(-1);
    for (; open && open.next === open.count; open = stack.at(-1)) json.add(stack.pop()?.keys ? "}" : "]");
    if (!open) return json.toString();
    if (open.next > 0) json.add(",");
    if (open.keys) {
      addString(json, open.keys[open.next]);
      json.add(":");
    }
    value = elementAt(open.values, open.next++);
  }
}

function decodeUtf8(call: Call, bytes: Uint8Array): string {
  call.charge(TIME_COST + bytes.length / 4);
  call.reserve(bytes.length);
  const text = decodeStrictly(bytes);
  if (text !== undefined) return text;
  call.charge(Cost.HostThrow);
  throw new TypeError("the bytes are not valid UTF-8");
}

/** As `string()` for a scalar, "null" for null, and JSON for what has members. */
export function textOf(call: Call, value: unknown): string {
  const seen = shownForm(call, value);
  if (seen instanceof Uint8Array) return decodeUtf8(call, seen);
  if (Array.isArray(seen) || isMapValue(seen) || seen instanceof Opaque) return encodeJson(call, value);
  const text = scalarText(call, seen);
  if (text === undefined) throw new TypeError(`${shown(seen)} has no text`);
  return text;
}
