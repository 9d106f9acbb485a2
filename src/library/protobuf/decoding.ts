// What a message holds as bytes: the content of an Any, and extensions.
import { type DescExtension, type DescMessage, type Registry, fromBinary, getExtension } from "@bufbuild/protobuf";
import { quote } from "../../../bindings/base/describe.js";
import type { Message, UnknownField } from "./descriptors.js";
import { EXTENSION_COST, type Meter, PACKING_COST, chargeBytes, chargeInstance } from "./metering.js";
import { WireScan } from "./wire-scan.js";

export function packedType(meter: Meter, registry: Registry, any: Message): DescMessage | undefined {
  const url = any.typeUrl as string;
  chargeBytes(meter, url.length);
  return registry.getMessage(url.slice(url.lastIndexOf("/") + 1));
}

export function unpack(meter: Meter, registry: Registry, any: Message): Message {
  const desc = packedType(meter, registry, any);
  if (!desc) throw new Error(`the type of an Any, ${quote(any.typeUrl as string)}, is not in the registry`);
  const bytes = any.value as Uint8Array;
  meter.charge(PACKING_COST);
  new WireScan(meter, bytes).message(desc, bytes.length);
  return fromBinary(desc, bytes) as Message;
}

/** The fields that a message's own type does not declare, extensions among them, by number. */
export function unknownFields(meter: Meter, { $unknown = [] }: Message): Map<number, UnknownField[]> {
  meter.charge($unknown.length);
  const byNumber = new Map<number, UnknownField[]>();
  for (const field of $unknown) {
    const others = byNumber.get(field.no);
    if (others) others.push(field);
    else byNumber.set(field.no, [field]);
  }
  return byNumber;
}

/** The value of an extension, from the unknown fields that have its number. */
export function decodeExtension(meter: Meter, extension: DescExtension, fields: UnknownField[]): unknown {
  if (extension.message) chargeInstance(meter, extension.message);
  for (const { wireType, data } of fields) new WireScan(meter, data).member(extension, wireType);
  meter.charge(EXTENSION_COST);
  return getExtension({ $typeName: extension.extendee.typeName, $unknown: fields }, extension);
}
