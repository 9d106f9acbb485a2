// `json.encode`: a value as JSON text, by the mapping of the CEL specification.
import { Cost } from "../../../assembly/shared/costs.js";
import { inExactForm } from "../../../bindings/boundary/inspect.js";
import type { Call } from "../../../bindings/types/declarations.js";
import { CelType, Duration, EnumValue, Optional, Timestamp, Uint } from "../../../bindings/values/classes.js";
import { describe } from "../../../bindings/values/describe.js";
import { Double, ExactList, ExactMap } from "../../../bindings/values/exact.js";
import { messageEncoders, toJson } from "../../../bindings/values/to-json.js";
import { compareText } from "../order.js";

const SCALARS = [Double, Uint, Timestamp, Duration, CelType, EnumValue, Uint8Array];
const VALUE_COST = 10;
const SCALAR_COST = 2 * Cost.Formatting;
const VALUE_BYTES = 64;
/** As `\u0000`. */
const LONGEST_ESCAPE = 6;

function encodeText(call: Call, text: string): string {
  call.charge(text.length / 2);
  call.reserve(text.length * (/[^ !#-[\]-\ud7ff]/.test(text) ? LONGEST_ESCAPE : 1));
  return JSON.stringify(text);
}

/** Pays for all that a host's object holds. A part that is shared is paid for each time, as it is written each time. */
function chargeContents(call: Call, value: unknown, depth: number): void {
  const length = typeof value === "string" || value instanceof Uint8Array ? value.length : 0;
  call.charge(SCALAR_COST + length);
  call.reserve(VALUE_BYTES + LONGEST_ESCAPE * length);
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return;
  if (depth >= call.limits.dataDepth) call.exceed("dataDepth");
  for (const member of Object.values(value)) chargeContents(call, member, depth + 1);
}

/** An opaque value shows only what its `toJSON` gives, since expressions are not meant to see its properties. */
function encodeObject(call: Call, value: { $typeName?: string; toJSON?: unknown }): string {
  const isMessage = messageEncoders.has(value.$typeName as string);
  if (!isMessage && (typeof value.toJSON !== "function" || "toJSON" in Object.prototype))
    throw new Error(`${describe(value)} has no JSON form`);
  const shown = isMessage ? value : (value.toJSON as () => unknown)();
  chargeContents(call, shown, 0);
  return JSON.stringify(toJson(shown));
}

function encodeMap(call: Call, map: ExactMap): string {
  const keys = [...map.keys()];
  const other = keys.find((key) => typeof key !== "string");
  if (other !== undefined) throw new Error(`a key must be a string in JSON, not ${describe(other)}`);
  let text = "";
  for (const key of (keys as string[]).sort((a, b) => compareText(call, a, b)))
    text += `${text && ","}${encodeText(call, key)}:${encode(call, map.get(key))}`;
  return `{${text}}`;
}

function encode(call: Call, value: unknown): string {
  call.charge(VALUE_COST);
  call.reserve(VALUE_BYTES);
  if (typeof value === "string") return encodeText(call, value);
  if (typeof value === "boolean" || value === null) return String(value);
  if (value instanceof Optional) return encode(call, value.orValue(null));
  if (value instanceof ExactMap) return encodeMap(call, value);
  if (value instanceof ExactList) {
    let text = "";
    for (const item of value) text += (text && ",") + encode(call, item);
    return `[${text}]`;
  }
  if (typeof value === "object" && !SCALARS.some((type) => value instanceof type)) return encodeObject(call, value);
  const length = value instanceof Uint8Array ? value.length : 0;
  call.charge(SCALAR_COST + length);
  call.reserve(3 * length);
  return JSON.stringify(toJson(value));
}

export function encodeJson(this: Call, value: unknown): string {
  return encode(this, inExactForm(value));
}
