// The values that a message literal is given, which may be the host's own data, as CEL sees them.
import { Cost } from "../../../assembly/shared/costs.js";
import { CelType, EnumValue, Optional } from "../../../bindings/base/classes.js";
import { describe } from "../../../bindings/base/describe.js";
import { Double } from "../../../bindings/base/exact.js";
import { setCompactly } from "../../../bindings/base/keys.js";
import { lengthOf } from "../../../bindings/base/length.js";
import { type Fields, isMap } from "../../../bindings/base/objects.js";
import { type Json, toJson } from "../../../bindings/base/to-json.js";
import type { Call } from "../../../bindings/code/declarations.js";
import { Opaque, inspect } from "../../../bindings/internal.js";
import { isMapValue, visibleKeys } from "../data/values.js";
import type { Message } from "./descriptors.js";
import { chargedJson } from "./json.js";
import { chargeBytes, chargeKey, chargeMembers, deeper, meteredMap } from "./metering.js";
import type { Schema } from "./schema.js";

/** A value that cannot go where the literal puts it. */
export class Misfit extends Error {
  constructor(wanted: string, value: unknown) {
    super(`takes ${wanted}, not ${shown(value)}`);
  }
}

function shown(value: unknown): string {
  if (value instanceof Double) return `the double ${value.value}`;
  if (value instanceof EnumValue) return `a ${value.typeName}`;
  if (value instanceof Uint8Array) return "bytes";
  if (value instanceof Map) return "a map";
  const name = (value as Partial<Message> | null | undefined)?.$typeName;
  return typeof name === "string" ? `a ${name}` : describe(value);
}

export class Operands {
  private readonly call: Call;
  private readonly schema: Schema;

  constructor(call: Call, schema: Schema) {
    this.call = call;
    this.schema = schema;
  }

  /** One level of a value: a scalar in the exact form, an array, a `Map`, or a message that is not well known. */
  open(value: unknown, depth: number): unknown {
    const { call, schema } = this;
    call.charge(typeof value === "object" ? Cost.Instance : 2);
    if (typeof value === "number") {
      const isInt = call.numbers === "whole" && Number.isSafeInteger(value);
      return isInt ? BigInt(value) : new Double(value, call.numbers === "adaptive");
    }
    if (typeof value !== "object" || value === null) return value;
    if (schema.claims(value)) {
      const adopted = schema.adopt(value);
      return adopted.type.host ? value : this.open(adopted.value, deeper(call, depth));
    }
    const seen = inspect(value);
    if (seen instanceof Opaque) {
      if (schema.claims(seen.value)) return seen.value;
      throw new Error(`cannot hold a value of the type ${seen.type.name}`);
    }
    if (Array.isArray(seen)) chargeMembers(call, seen.length);
    if (!isMapValue(seen)) return seen;
    const entries = isMap(seen) ? [...seen] : visibleKeys(seen).map((key) => [key, (seen as Fields)[key]] as const);
    chargeMembers(call, Cost.MapEntry * entries.length);
    return meteredMap(
      call,
      entries.filter(([, member]) => member !== undefined),
    );
  }

  /** An opened value, by the JSON mapping of the CEL specification. */
  json(value: unknown, depth: number): Json {
    const { call, schema } = this;
    const member = (item: unknown): Json => this.json(this.open(item, depth), deeper(call, depth));
    if (Array.isArray(value)) return Array.from(value, member);
    if (value instanceof Map) {
      const object: Record<string, Json> = {};
      for (const [key, item] of value) {
        if (typeof key !== "string") throw new Misfit("strings as keys", key);
        chargeKey(call, key);
        setCompactly(object, key, member(item));
      }
      return object;
    }
    if (typeof value === "string" || value instanceof Uint8Array) {
      chargeBytes(call, lengthOf(value));
      call.reserve(lengthOf(value));
    }
    // A Value's number is a double, whether or not JSON has a way to write it.
    if (value instanceof Double) return value.value;
    if (
      value === undefined ||
      value instanceof Optional ||
      value instanceof CelType ||
      typeof value === "function" ||
      typeof value === "symbol"
    )
      throw new Misfit("a value that JSON can hold", value);
    const desc = schema.descriptorOf(value);
    if (desc) return chargedJson(call, schema.registry, desc, value as object);
    if (typeof value === "object") call.charge(Cost.Formatting);
    return toJson(value);
  }
}
