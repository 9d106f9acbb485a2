// Charges for work on messages before protobuf-es does it, since that library cannot be stopped half way.
import { type DescField, type DescMessage, type Registry, ScalarType } from "@bufbuild/protobuf";
import { BinaryReader, WireType } from "@bufbuild/protobuf/wire";
import { Cost } from "../../assembly/shared/costs.js";
import { currentCall } from "../../bindings/boundary/host-calls.js";
import type { Call } from "../../bindings/types/declarations.js";
import type { Member } from "./descriptors.js";

export type Meter = Pick<Call, "charge" | "reserve" | "exceed"> & { readonly limits: { readonly dataDepth: number } };

/** protobuf-es makes up a message type each time that it encodes or decodes an extension. */
export const EXTENSION_COST = 200;
/** About what the engine takes for a member of a message, which may be an empty list or map. */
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

/** For making one empty message. */
export function chargeInstance(meter: Meter, { members }: DescMessage): void {
  meter.charge(Cost.Instance + members.length);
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
  if (!made.has(subject)) made.set(subject, make(call));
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
      chargeBytes(meter, value.length * (1 + depth / LEVELS_PER_COPY));
      meter.reserve(value.length);
    } else if (typeof value === "object" && value !== null) {
      const desc = registry.getMessage((value as { $typeName: string }).$typeName);
      const below = deeper(meter, depth);
      meter.charge(1 + (desc?.fields.length ?? 0));
      if (Array.isArray(value)) {
        meter.charge(value.length);
        for (const item of value) visit(item, below);
        return;
      }
      for (const [key, member] of Object.entries(value)) {
        if (!desc) meter.charge(Cost.MapEntry);
        if (!desc) visit(key, below);
        if (!desc || key !== "$typeName") visit(member, below);
      }
      if (desc && encodedParts) for (const part of encodedParts(value, desc)) visit(part, below);
    }
  }
  visit(root, 0);
}

const fieldsByNumber = new WeakMap<DescMessage, Map<number, DescField>>();

function fieldNumbered(desc: DescMessage, number: number): DescField | undefined {
  let fields = fieldsByNumber.get(desc);
  if (!fields) fieldsByNumber.set(desc, (fields = new Map(desc.fields.map((field) => [field.number, field]))));
  return fields.get(number);
}

function wireTypeOf({ fieldKind, scalar }: Member): WireType {
  if (fieldKind === "map" || scalar === ScalarType.STRING || scalar === ScalarType.BYTES)
    return WireType.LengthDelimited;
  if (scalar === ScalarType.DOUBLE || scalar === ScalarType.FIXED64 || scalar === ScalarType.SFIXED64)
    return WireType.Bit64;
  const isWord = scalar === ScalarType.FLOAT || scalar === ScalarType.FIXED32 || scalar === ScalarType.SFIXED32;
  return isWord ? WireType.Bit32 : WireType.Varint;
}

/** Two bytes can stand for a message of hundreds of fields, so the price of decoding is found by a pass over them. */
class WireScan {
  private readonly meter: Meter;
  private readonly reader: BinaryReader;

  constructor(meter: Meter, bytes: Uint8Array) {
    this.meter = meter;
    this.reader = new BinaryReader(bytes);
    chargeBytes(meter, bytes.length);
    meter.reserve(bytes.length);
  }

  /** The fields of a message; or, with `isEntry`, of a map entry whose value is one. */
  fields(desc: DescMessage, end: number, depth: number, isEntry = false): void {
    const { reader } = this;
    chargeInstance(this.meter, desc);
    const below = deeper(this.meter, depth);
    while (reader.pos < end) {
      const [number, wireType] = reader.tag();
      if (wireType === WireType.EndGroup) return;
      if (isEntry && number === 2) this.delimited(desc, below);
      else this.member(isEntry ? undefined : fieldNumbered(desc, number), number, wireType, below);
    }
  }

  member(member: Member | undefined, number: number, wireType: WireType, depth: number): void {
    const { reader, meter } = this;
    chargeMembers(meter, 2);
    if (member?.message) {
      if (member.fieldKind === "map") this.delimited(member.message, depth, true);
      else if (member.delimitedEncoding) this.fields(member.message, reader.len, depth);
      else this.delimited(member.message, depth);
      return;
    }
    // protobuf-es reads a known field by its declared type, so any other encoding would lead it astray of this pass.
    const wanted = member && wireTypeOf(member);
    const isPacked = member?.fieldKind === "list" && wireType === WireType.LengthDelimited && wanted !== wireType;
    if (member && wanted !== wireType && !isPacked) throw new Error(`the field ${member.name} has the wrong wire type`);
    const { length } = reader.skip(wireType, number);
    // Any byte of a packed list may be an element.
    if (isPacked) chargeMembers(meter, length);
  }

  private delimited(desc: DescMessage, depth: number, isEntry = false): void {
    const length = this.reader.uint32();
    const end = this.reader.pos + length;
    this.fields(desc, end, depth, isEntry);
    if (this.reader.pos !== end) throw new Error(`a ${desc.typeName} does not end where its length says`);
  }
}

export function chargeDecoding(meter: Meter, desc: DescMessage, bytes: Uint8Array): void {
  new WireScan(meter, bytes).fields(desc, bytes.length, 0);
}

export function chargeDecodingMember(meter: Meter, member: Member, wireType: WireType, bytes: Uint8Array): void {
  new WireScan(meter, bytes).member(member, member.number, wireType, 0);
}
