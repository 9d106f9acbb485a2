import { CelType, Duration, EnumValue, Optional, Timestamp, Uint } from "./classes.js";
import { describe, extendPath, messageOf } from "./describe.js";

/** Data that `JSON.stringify` writes without loss. */
export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

const DEEPEST = 2000;

/** How messages become JSON, by type name. The protobuf extension fills this, so that nothing here imports it. */
export const messageEncoders = new Map<string, (message: object) => Json>();

export function toBase64(bytes: Uint8Array): string {
  let binary = "";
  for (let at = 0; at < bytes.length; at += 8192) binary += String.fromCharCode(...bytes.subarray(at, at + 8192));
  return btoa(binary);
}

function integerToJson(value: bigint): Json {
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}

/**
 * A result as JSON-safe data, by the JSON mapping of the CEL specification.
 * Integers beyond 2^53, NaN and the infinities become strings, and bytes become base64.
 *
 * @example
 * toJson(evaluate("[1, b'hi']")); // [1, "aGk="]
 */
export function toJson(value: unknown): Json {
  // Shared parts are converted once, and stay shared.
  const converted = new Map<object, Json | undefined>();
  const path: unknown[] = [];

  function refuse(reason: string): never {
    const shown = path.slice(0, 20).reduce<string>(extendPath, "value");
    throw new TypeError(`toJson: ${shown}${path.length > 20 ? "…" : ""} ${reason}`);
  }

  function member(key: unknown, value: unknown): Json {
    if (path.push(key) > DEEPEST) refuse(`is nested more than ${DEEPEST} deep`);
    const json = convert(value);
    path.pop();
    return json;
  }

  function container(value: object): Json {
    // The tag also finds a class of another realm.
    const tag = Object.prototype.toString.call(value);
    if (!Array.isArray(value) && /(?: Set|Array)]/.test(tag)) return container([...(value as Iterable<unknown>)]);
    if (Array.isArray(value)) {
      const items: Json[] = [];
      for (let i = 0; i < value.length; i++) items.push(member(i, value[i]));
      return items;
    }
    const encode = messageEncoders.get((value as { $typeName: string }).$typeName);
    try {
      if (encode) return encode(value);
    } catch (thrown) {
      refuse(`is a message that has no JSON form: ${messageOf(thrown)}`);
    }
    const members = new Map<string, Json>();
    const map = value as Map<unknown, unknown>;
    let entries: Iterable<[unknown, unknown]> =
      value instanceof Map || tag === "[object Map]" ? map : Object.entries(value);
    if (/ (?:Headers|URLSearchParams|FormData)]/.test(tag))
      entries = [...new Set(map.keys())].map((key) => [key, map.get(key)]);
    for (const [key, item] of entries) {
      if (item === undefined) continue;
      if (members.has(String(key))) refuse(`has two keys that are both ${describe(String(key))} in JSON`);
      members.set(String(key), member(key, item));
    }
    return Object.fromEntries(members);
  }

  function convert(value: unknown): Json {
    if (value === null || value === undefined) return null;
    if (typeof value === "string" || typeof value === "boolean") return value;
    if (typeof value === "number") return Number.isFinite(value) ? value : String(value);
    if (typeof value === "bigint") return integerToJson(value);
    if (typeof value !== "object") return refuse(`is ${describe(value)}, which JSON cannot hold`);
    if (value instanceof Uint) return integerToJson(value.value);
    if (value instanceof EnumValue) return convert(value.value);
    if (value instanceof Optional) return member("value", value.value);
    if (value instanceof Date) return String(Timestamp.fromDate(value));
    if (value instanceof Timestamp || value instanceof Duration || value instanceof CelType) return String(value);

    const known = converted.get(value);
    if (known !== undefined) return known;
    if (converted.has(value)) refuse("contains itself");
    converted.set(value, undefined);
    const { toJSON } = value as { toJSON?: unknown };
    let json: Json;
    if (value instanceof Uint8Array) json = toBase64(value);
    else if (typeof toJSON === "function" && toJSON !== Reflect.get(Object.prototype, "toJSON"))
      json = member("toJSON", toJSON.call(value));
    else json = container(value);
    converted.set(value, json);
    return json;
  }

  return convert(value);
}
