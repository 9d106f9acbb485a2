// `json.encode`: a value as JSON text, by the mapping of the CEL specification.
import { Cost } from "../../../assembly/shared/costs.js";
import { EnumValue, Optional } from "../../../bindings/base/classes.js";
import { describe } from "../../../bindings/base/describe.js";
import { toJson } from "../../../bindings/base/to-json.js";
import type { Call } from "../../../bindings/code/declarations.js";
import { Opaque, inspect } from "../../../bindings/internal.js";
import { TextBuilder } from "../data/text.js";
import { elementAt, entriesOf, isMapValue, numericOf, shown } from "../data/values.js";
import { compareText } from "../order.js";

const VALUE_COST = 6;
/** For each value that goes through `toJson`. */
const CONVERSION_COST = 3 * Cost.Formatting;
const VALUE_BYTES = 64;
/** As `\u0000`. */
const LONGEST_ESCAPE = 6;

/** Pays for converting a value and all that it holds. A part that is shared is written, and paid for, each time. */
function chargeContents(call: Call, value: unknown, depth: number): void {
  const length = typeof value === "string" || value instanceof Uint8Array ? value.length : 0;
  call.charge(CONVERSION_COST + length);
  call.reserve(VALUE_BYTES + LONGEST_ESCAPE * length);
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return;
  if (depth > call.limits.dataDepth) call.exceed("dataDepth");
  for (const member of Object.values(value)) chargeContents(call, member, depth + 1);
}

/** An opaque value shows only what its `toJSON` gives, since expressions are not meant to see its properties. */
function convertible(opaque: Opaque): unknown {
  const { value } = opaque;
  if (value instanceof EnumValue) return value;
  const { toJSON } = value as { toJSON?: unknown };
  if (typeof toJSON !== "function" || "toJSON" in Object.prototype)
    throw new Error(`${shown(opaque)} has no JSON form`);
  return toJSON.call(value);
}

function sortedEntries(call: Call, map: object): (readonly [string, unknown])[] {
  const entries = entriesOf(call, map).map(([key, value]) => {
    if (typeof key !== "string") throw new Error(`a key must be a string in JSON, not ${describe(key)}`);
    return [key, value] as const;
  });
  return entries.sort(([a], [b]) => compareText(call, a, b));
}

/** Writes a value, and yields each of its members to be written in its place. */
function* write(call: Call, json: TextBuilder, seen: unknown): Generator<unknown> {
  if (seen instanceof Optional) yield seen.orValue(null);
  else if (Array.isArray(seen)) {
    json.add("[");
    for (let i = 0; i < seen.length; i++) {
      if (i > 0) json.add(",");
      yield elementAt(seen, i);
    }
    json.add("]");
  } else if (isMapValue(seen)) {
    json.add("{");
    for (const [i, [key, value]] of sortedEntries(call, seen).entries()) {
      if (i > 0) json.add(",");
      yield key;
      json.add(":");
      yield value;
    }
    json.add("}");
  } else if (typeof seen === "string") {
    json.add('"');
    json.addEscaped(seen, (part) => JSON.stringify(part).slice(1, -1));
    json.add('"');
  } else if (seen === null || typeof seen === "boolean") json.add(String(seen));
  else if (seen instanceof Opaque && seen.type.host?.message)
    json.add(JSON.stringify(seen.type.host.message.toJson(seen.value)));
  else {
    const value = seen instanceof Opaque ? convertible(seen) : seen;
    if (numericOf(seen) === undefined) chargeContents(call, value, 0);
    else call.charge(Cost.Formatting);
    json.add(JSON.stringify(toJson(value)));
  }
}

/** It keeps its own stack, since data may nest deeper than calls can. */
export function encodeJson(this: Call, root: unknown): string {
  const json = new TextBuilder(this);
  const open = [write(this, json, inspect(root))];
  while (open.length > 0) {
    this.charge(VALUE_COST);
    const { done, value } = open[open.length - 1].next();
    if (done) open.pop();
    else if (open.push(write(this, json, inspect(value))) > this.limits.dataDepth + 1) this.exceed("dataDepth");
  }
  return json.toString();
}
