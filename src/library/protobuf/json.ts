// Messages as JSON.
import { type DescMessage, type Registry, toJson } from "@bufbuild/protobuf";
import { DEFAULT_LIMITS } from "../../../bindings/base/limits.js";
import { type Json, messageEncoders } from "../../../bindings/base/to-json.js";
import { decodeExtension, unknownFields, unpack } from "./decoding.js";
import { ANY, type Message } from "./descriptors.js";
import { type Meter, chargeTree, dearer } from "./metering.js";

/** Writing a message as JSON takes about this many times as long as encoding it. */
const JSON_PRICE = 7;

function messageToJson(meter: Meter, registry: Registry, desc: DescMessage, message: object): Json {
  chargeTree(meter, registry, message, (part, partDesc) => {
    const { typeUrl } = part as Message;
    if (partDesc.typeName === ANY) return typeUrl === "" ? [] : [unpack(meter, registry, part as Message)];
    return [...unknownFields(meter, part as Message)].map(([number, fields]) => {
      const extension = registry.getExtensionFor(partDesc, number);
      return extension && decodeExtension(meter, extension, fields);
    });
  });
  return toJson(desc, message as Message, { registry });
}

export function chargedJson(meter: Meter, registry: Registry, desc: DescMessage, message: object): Json {
  return messageToJson(dearer(meter, JSON_PRICE), registry, desc, message);
}

/** Outside an evaluation only depth is limited, which keeps a cycle from overflowing the stack. */
const UNMETERED: Meter = {
  limits: DEFAULT_LIMITS,
  charge: () => undefined,
  reserve: () => undefined,
  exceed(): never {
    throw new Error(`it is nested more than ${DEFAULT_LIMITS.dataDepth} deep, or contains itself`);
  },
};

/** Lets `toJson` convert the registry's messages. */
export function registerEncoders(registry: Registry): void {
  for (const desc of registry) {
    if (desc.kind === "message")
      messageEncoders.set(desc.typeName, (message) => messageToJson(UNMETERED, registry, desc, message));
  }
}
