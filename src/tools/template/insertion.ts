// What becomes of a placeholder's value. These run inside the evaluation, so its limits cover them.
import { Cost } from "../../../assembly/shared/costs.js";
import { CelType, Optional, Timestamp } from "../../../bindings/base/classes.js";
import { Double } from "../../../bindings/base/exact.js";
import { Collisions, isSparseIndex, setCompactly } from "../../../bindings/base/keys.js";
import { type Fields, findUintsByValue, isMap } from "../../../bindings/base/objects.js";
import { ownOnly } from "../../../bindings/base/options.js";
import { PlatformMap, hrefOf } from "../../../bindings/base/platform.js";
import type { Call } from "../../../bindings/code/declarations.js";
import type { HostTarget } from "../../../bindings/code/nodes.js";
import { DYN, INT } from "../../../bindings/code/type.js";
import { Opaque, inspect } from "../../../bindings/internal.js";
import { textOf } from "../../library/data/json-encode.js";
import { TextBuilder } from "../../library/data/text.js";
import { elementAt, entriesOf, isMapValue, longKeyCost } from "../../library/data/values.js";

/** Stands for a function's name in the message of an insertion that fails. */
export const INSERTION = "this value cannot be inserted";

const ENTITIES: Readonly<Record<string, string>> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&#39;",
};
const MEMBER_BYTES = 32;

export const ESCAPES = {
  html: (text: string): string => text.replace(/[&<>"']/g, (character) => ENTITIES[character]),
  url: (text: string): string => encodeURIComponent(text.replace(/\p{Cs}/gu, "\ufffd")),
};

export type Escape = (text: string) => string;

function descend(call: Call, depth: number): number {
  if (depth >= call.limits.dataDepth) call.exceed("dataDepth");
  return depth + 1;
}

function escapeText(call: Call, text: string, escape: Escape | undefined): string {
  const builder = new TextBuilder(call);
  if (escape) builder.addEscaped(text, escape);
  else builder.add(text);
  return builder.toString();
}

function asText(call: Call, value: unknown, depth = 0): string {
  const seen = inspect(value);
  if (seen instanceof Optional) return seen.hasValue ? asText(call, seen.value, descend(call, depth)) : "";
  return seen instanceof CelType ? seen.name : textOf(call, value);
}

/** A copy in which all text is escaped, keys too. What could hold text unseen becomes text itself. */
function escapeValue(call: Call, value: unknown, escape: Escape, depth: number): unknown {
  const seen = inspect(value);
  const member = (item: unknown): unknown => escapeValue(call, item, escape, descend(call, depth));
  call.charge(1);
  call.reserve(MEMBER_BYTES);
  const isUrl = seen instanceof PlatformMap && hrefOf(seen) !== undefined;
  if (typeof seen === "string" || seen instanceof Uint8Array || seen instanceof Opaque || isUrl)
    return escapeText(call, textOf(call, value), escape);
  if (seen instanceof Optional) return seen.hasValue ? new Optional(member(seen.value)) : seen;
  if (Array.isArray(seen)) {
    const list: unknown[] = [];
    for (let i = 0; i < seen.length; i++) list.push(member(elementAt(seen, i)));
    return list;
  }
  if (typeof value !== "object" || (value instanceof Date && seen instanceof Timestamp)) return value;
  // What an adapter has read takes the place of its instance, which may hold any text.
  if (!isMapValue(seen)) return seen instanceof Double ? seen.value : seen;
  const entries = entriesOf(call, seen).map(([key, item]): [unknown, unknown] => [member(key), member(item)]);
  const collisions = new Collisions();
  for (const [key] of entries) call.charge(collisions.costOf(key) + longKeyCost(key));
  if (isMap(seen) && !(seen instanceof PlatformMap)) {
    const map = new Map(entries);
    findUintsByValue(map);
    return map;
  }
  const object: Fields = {};
  for (const [key, item] of entries) {
    if (isSparseIndex(key as string)) call.charge(2 * Cost.WideMapEntry);
    setCompactly(object, key as string, item);
  }
  return object;
}

/**
 * A function of a value and of the size of the template's own text beside it.
 * Its result is a list of one, which the VM passes through as it is.
 */
function inserter(id: string, exact: boolean, convert: (call: Call, value: unknown) => unknown): HostTarget {
  function impl(this: Call, value: unknown, beside: bigint | number): unknown[] {
    this.reserve(Number(beside));
    return [convert(this, value)];
  }
  const signature = {
    name: INSERTION,
    isMethod: false,
    typeParameters: [],
    params: [DYN, INT],
    rest: undefined,
    result: DYN,
  };
  const notes = { id, shape: id, origin: "template", description: undefined, example: undefined };
  return { overload: { ...signature, ...notes, builtin: undefined, host: ownOnly({ impl, exact }) }, result: DYN };
}

export function textInserter(escape: Escape | undefined): HostTarget {
  return inserter("@text", true, (call, value) => escapeText(call, asText(call, value), escape));
}

export function valueInserter(escape: Escape): HostTarget {
  return inserter("@value", false, (call, value) => escapeValue(call, value, escape, 0));
}
