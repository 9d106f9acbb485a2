// Charges for work on messages before protobuf-es does it, since that library cannot be stopped half way.
import type { DescMessage, Registry } from "@bufbuild/protobuf";
import { Cost } from "../../../assembly/shared/costs.js";
import { Collisions, isSparseIndex } from "../../../bindings/base/keys.js";
import { lengthOf } from "../../../bindings/base/length.js";
import type { Call } from "../../../bindings/code/declarations.js";
import { currentCall } from "../../../bindings/internal.js";
import { longKeyCost } from "../data/values.js";

export type Meter = Pick<Call, "charge" | "reserve" | "exceed"> & { readonly limits: { readonly dataDepth: number } };

/** protobuf-es makes up a message type each time that it encodes or decodes an extension. */
export const EXTENSION_COST = 200;
/** protobuf-es sets up a writer or a reader for each `Any` that it encodes or decodes. */
export const PACKING_COST = 150;
/** About what V8 takes for a member of a message, which may be an empty list or map. */
const MEMBER_BYTES = 40;
/** Each level of an encoding copies the bytes of the levels below; this many levels cost as much as writing them. */
const LEVELS_PER_COPY = 16;

export function deeper(meter: Meter, depth: number): number {
  return depth < meter.limits.dataDepth ? depth + 1 : meter.exceed("dataDepth");
}

export function dearer(meter: Meter, factor: number): Meter {
  return {
    limits: meter.limits,
    charge: (cost) => meter.charge(factor * cost),
    reserve: (bytes) => meter.reserve(factor * bytes),
    exceed: (limit) => meter.exceed(limit),
  };
}

export function chargeBytes(meter: Meter, count: number): void {
  if (count >= Cost.BytesPerUnit) meter.charge(Math.floor(count / Cost.BytesPerUnit));
}

/** For putting a string key in an object or a `Map`. */
export function chargeKey(meter: Meter, key: string): void {
  chargeBytes(meter, key.length);
  meter.charge(longKeyCost(key) + (isSparseIndex(key) ? Cost.WideMapEntry : 0));
}

/** protobuf-es keeps a map as an object, and for a small index V8 gives that an array which is longer by half. */
export function chargeIndexes(meter: Meter, from: number, to: number): void {
  if (to <= from) return;
  meter.charge((to - from) >> 4);
  meter.reserve(12 * (to - from));
}

export function meteredMap(meter: Meter, entries: readonly (readonly [unknown, unknown])[]): Map<unknown, unknown> {
  const collisions = new Collisions();
  for (const [key] of entries) meter.charge(collisions.costOf(key) + longKeyCost(key));
  return new Map(entries);
}

/** For making one empty message. */
export function chargeInstance(meter: Meter, { members }: DescMessage): void {
  meter.charge(Cost.Instance + 2 * members.length);
  meter.reserve(MEMBER_BYTES * (members.length + 1));
}

export function chargeMembers(meter: Meter, count: number): void {
  meter.charge(count);
  meter.reserve(MEMBER_BYTES * count);
}

/** What `make` gave when this evaluation first asked about `subject` for this purpose. It is paid for once. */
export function remembered<T>(purpose: object, subject: unknown, make: (meter: Meter) => T): T {
  const call = currentCall();
  const made = call.once(purpose, () => new Map<unknown, T>());
  if (!made.has(subject)) {
    chargeMembers(call, Cost.MapEntry);
    made.set(subject, make(call));
  }
  return made.get(subject) as T;
}

/**
 * For writing out a message or a part of one, with every shared part as often as it occurs.
 * `encodedParts` gives what a message holds as bytes, if that is to be written out too.
 */
export function chargeTree(
  meter: Meter,
  registry: Registry,
  root: unknown,
  encodedParts?: (message: object, desc: DescMessage) => unknown[],
): void {
  function visit(value: unknown, depth: number): void {
    if (typeof value === "string" || value instanceof Uint8Array) {
      chargeBytes(meter, lengthOf(value) * (1 + depth / LEVELS_PER_COPY));
      meter.reserve(lengthOf(value));
    } else if (typeof value === "object" && value !== null) {
      const desc = registry.getMessage((value as { $typeName: string }).$typeName);
      const below = deeper(meter, depth);
      meter.charge(1 + (desc?.fields.length ?? 0));
      if (Array.isArray(value)) {
        meter.charge(value.length);
        for (const item of value) visit(item, below);
        return;
      }
      let lastIndex = 0;
      for (const [key, member] of Object.entries(value)) {
        if (!desc) meter.charge(Cost.MapEntry + longKeyCost(key));
        // As JSON, a map is an object again. Its indexes come in rising order.
        if (encodedParts && isSparseIndex(key)) chargeIndexes(meter, lastIndex, (lastIndex = Number(key)));
        if (!desc) visit(key, below);
        if (!desc || key !== "$typeName") visit(member, below);
      }
      if (desc && encodedParts) for (const part of encodedParts(value, desc)) visit(part, below);
    }
  }
  visit(root, 0);
}
