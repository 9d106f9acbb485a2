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
import { type Meter, chargeBytes, chargeIndexes, chargeInstance, chargeMembers, deeper } from "./metering.js";

/** For each map of one message, the largest index among its keys so far. */
type LargestIndexes = Map<Member, number>;

/** Past this, V8 keeps a sparse object as a hash table. It is doubled, since a signed key is encoded as twice its value. */
const MAX_SPARSE_INDEX = 2 * 5000;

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
    const indexes: LargestIndexes = new Map();
    while (reader.pos < (end ?? reader.len)) {
      const [number, wireType] = reader.tag();
      if (wireType === WireType.EndGroup) return demand(end === undefined, desc);
      const field = fieldNumbered(desc, number);
      if (field) this.member(field, wireType, below, indexes);
      else {
        const { length } = reader.skip(wireType, number);
        // Skipping a group visits each field in it.
        chargeMembers(meter, Cost.Instance + (wireType === WireType.StartGroup ? length : 0));
      }
    }
    demand(reader.pos === end, desc);
  }

  member(member: Member, wireType: WireType, depth = 0, indexes: LargestIndexes = new Map()): void {
    chargeMembers(this.meter, 1);
    const isDelimited = wireType === WireType.LengthDelimited;
    if (member.fieldKind === "map") {
      // An entry without a value gets an empty one.
      if (member.message) chargeInstance(this.meter, member.message);
      this.run(member, isDelimited, () => this.entryField(member, depth, indexes));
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

  private entryField(map: DescField & { fieldKind: "map" }, depth: number, indexes: LargestIndexes): void {
    const [number, wireType] = this.reader.tag();
    if (number === 2) return this.value(map, wireType, depth);
    demand(number === 1 && wireType === wireTypeOf(map.mapKey), map);
    const index = this.keyAsIndex(wireType);
    const largest = indexes.get(map) ?? 0;
    if (!(index > largest && index < MAX_SPARSE_INDEX)) return;
    chargeIndexes(this.meter, largest, index);
    indexes.set(map, index);
  }

  /** Reads a map's key. Gives at least the index that V8 takes it for, or else NaN. */
  private keyAsIndex(wireType: WireType): number {
    const { reader } = this;
    if (wireType === WireType.Varint) return reader.uint32();
    if (wireType !== WireType.LengthDelimited)
      return Number(wireType === WireType.Bit32 ? reader.fixed32() : reader.fixed64());
    const bytes = reader.bytes();
    if (bytes.length >= Cost.UnhashedKeyBytes) this.meter.charge(bytes.length);
    return bytes.length <= 4 ? Number(String.fromCharCode(...bytes)) : NaN;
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
