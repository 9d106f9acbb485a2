/**
 * Finds the price of decoding some bytes by a pass over them, since two bytes can stand for a message of hundreds of fields.
 *
 * protobuf-es reads a field by its declared type and does not check where it ends. So the pass refuses any encoding
 * that would let the two lose step, after which the decoder would meet messages that were not paid for.
 */
import { type DescField, type DescMessage, ScalarType } from "@bufbuild/protobuf";
import { BinaryReader, WireType } from "@bufbuild/protobuf/wire";
import { Cost } from "../../../assembly/shared/costs.js";
import type { Member } from "./descriptors.js";
import { type Meter, chargeBytes, chargeInstance, chargeMembers, deeper } from "./metering.js";

const fieldsByNumber = new WeakMap<DescMessage, Map<number, DescField>>();

function fieldNumbered(desc: DescMessage, number: number): DescField | undefined {
  let fields = fieldsByNumber.get(desc);
  if (!fields) fieldsByNumber.set(desc, (fields = new Map(desc.fields.map((field) => [field.number, field]))));
  return fields.get(number);
}

/** Of a scalar; an enum has no scalar type. */
function wireTypeOf(scalar: ScalarType | undefined): WireType {
  switch (scalar) {
    case ScalarType.STRING:
    case ScalarType.BYTES:
      return WireType.LengthDelimited;
    case ScalarType.DOUBLE:
    case ScalarType.FIXED64:
    case ScalarType.SFIXED64:
      return WireType.Bit64;
    case ScalarType.FLOAT:
    case ScalarType.FIXED32:
    case ScalarType.SFIXED32:
      return WireType.Bit32;
    default:
      return WireType.Varint;
  }
}

function demand(isSound: boolean, owner: DescMessage | Member): void {
  if (!isSound) throw new Error(`the encoding of ${String(owner)} is malformed`);
}

export class WireScan {
  private readonly meter: Meter;
  private readonly reader: BinaryReader;

  constructor(meter: Meter, bytes: Uint8Array) {
    this.meter = meter;
    this.reader = new BinaryReader(bytes);
    chargeBytes(meter, bytes.length);
    meter.reserve(bytes.length);
  }

  /** Without an `end`, the message is a group. */
  message(desc: DescMessage, end: number | undefined, depth = 0): void {
    const { reader, meter } = this;
    chargeInstance(meter, desc);
    const below = deeper(meter, depth);
    while (reader.pos < (end ?? reader.len)) {
      const [number, wireType] = reader.tag();
      if (wireType === WireType.EndGroup) return demand(end === undefined, desc);
      const field = fieldNumbered(desc, number);
      if (field) this.member(field, wireType, below);
      else {
        const { length } = reader.skip(wireType, number);
        // Skipping a group visits each field in it.
        chargeMembers(meter, Cost.Instance + (wireType === WireType.StartGroup ? length : 0));
      }
    }
    demand(reader.pos === end, desc);
  }

  member(member: Member, wireType: WireType, depth = 0): void {
    chargeMembers(this.meter, 1);
    const isDelimited = wireType === WireType.LengthDelimited;
    if (member.fieldKind === "map") {
      // An entry without a value gets an empty one.
      if (member.message) chargeInstance(this.meter, member.message);
      this.run(member, isDelimited, () => this.entryField(member, depth));
    } else if (member.message && member.delimitedEncoding) this.message(member.message, undefined, depth);
    else if (member.fieldKind === "list" && !member.message && isDelimited && wireTypeOf(member.scalar) !== wireType)
      this.run(member, true, () => this.reader.skip(wireTypeOf(member.scalar)));
    else this.value(member, wireType, depth);
  }

  /** The parts of a map's entry, or the elements of a packed list. */
  private run(member: Member, isDelimited: boolean, part: () => void): void {
    demand(isDelimited, member);
    const end = this.end();
    while (this.reader.pos < end) {
      chargeMembers(this.meter, 1);
      part();
    }
    demand(this.reader.pos === end, member);
  }

  private entryField(map: DescField & { fieldKind: "map" }, depth: number): void {
    const [number, wireType] = this.reader.tag();
    if (number === 2) return this.value(map, wireType, depth);
    demand(number === 1 && wireType === wireTypeOf(map.mapKey), map);
    this.reader.skip(wireType);
  }

  private value(member: Member, wireType: WireType, depth: number): void {
    demand(wireType === (member.message ? WireType.LengthDelimited : wireTypeOf(member.scalar)), member);
    if (member.message) this.message(member.message, this.end(), depth);
    else this.reader.skip(wireType);
  }

  private end(): number {
    const length = this.reader.uint32();
    return this.reader.pos + length;
  }
}
