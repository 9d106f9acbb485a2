// The scalars of protobuf, and the messages that stand for CEL's own values.
import { type DescMessage, ScalarType } from "@bufbuild/protobuf";
import { Cost } from "../../../assembly/shared/costs.js";
import { Duration, Timestamp, Uint } from "../../../bindings/base/classes.js";
import { Double } from "../../../bindings/base/exact.js";
import {
  BOOL,
  BYTES,
  DOUBLE,
  DURATION,
  DYN,
  INT,
  STRING,
  TIMESTAMP,
  type Type,
  UINT,
  listOf,
  mapOf,
  wrapperOf,
} from "../../../bindings/code/type.js";
import { ANY, LIST_VALUE, type Message, STRUCT, VALUE, WRAPPER } from "./descriptors.js";
import { type Meter, chargeMembers, meteredMap, remembered } from "./metering.js";

/** What to read, and as which type. */
export interface Input {
  readonly type: Type;
  readonly value: unknown;
}

const JSON_LIST = listOf(DYN);
const JSON_MAP = mapOf(STRING, DYN);

const STAND_INS = new Map([
  [ANY, DYN],
  [VALUE, DYN],
  [LIST_VALUE, JSON_LIST],
  [STRUCT, JSON_MAP],
  [TIMESTAMP.name, TIMESTAMP],
  [DURATION.name, DURATION],
]);

export function scalarType(scalar: ScalarType): Type {
  switch (scalar) {
    case ScalarType.BOOL:
      return BOOL;
    case ScalarType.STRING:
      return STRING;
    case ScalarType.BYTES:
      return BYTES;
    case ScalarType.DOUBLE:
    case ScalarType.FLOAT:
      return DOUBLE;
    case ScalarType.UINT32:
    case ScalarType.UINT64:
    case ScalarType.FIXED32:
    case ScalarType.FIXED64:
      return UINT;
    default:
      return INT;
  }
}

export const wrappedScalar = (wrapper: DescMessage): ScalarType => wrapper.fields[0].scalar as ScalarType;

/** The CEL type that a well-known message stands for. */
export function standInType(desc: DescMessage): Type | undefined {
  return WRAPPER.test(desc.typeName) ? wrapperOf(scalarType(wrappedScalar(desc))) : STAND_INS.get(desc.typeName);
}

type Convert<T> = (value: T) => unknown;

/** A map field is an object, whose keys are all text and may make it look like a message. */
export function toMap(
  meter: Meter,
  object: object,
  valueOf?: Convert<unknown>,
  keyOf?: Convert<string>,
): Map<unknown, unknown> {
  const entries = Object.entries(object);
  chargeMembers(meter, Cost.MapEntry * entries.length);
  return meteredMap(
    meter,
    entries.map(([key, value]) => [keyOf ? keyOf(key) : key, valueOf ? valueOf(value) : value]),
  );
}

/** A list or an object in a `Struct` field. Its numbers are doubles in every mode, and nothing in it is a message. */
export class JsonPart {
  readonly json: object;

  constructor(json: object) {
    this.json = json;
  }

  /** Converts one level, so that a path into a large `Struct` does not pay for all of it. */
  open(): Input {
    const { json } = this;
    return remembered(JsonPart, json, (meter) => {
      if (Array.isArray(json)) {
        chargeMembers(meter, json.length);
        return { type: JSON_LIST, value: json.map(fromJson) };
      }
      return { type: JSON_MAP, value: toMap(meter, json, fromJson) };
    });
  }
}

export function fromJson(json: unknown): unknown {
  if (typeof json === "number") return new Double(json);
  return typeof json === "object" && json !== null ? new JsonPart(json) : json;
}

function fromScalar(scalar: ScalarType, value: unknown): unknown {
  const type = scalarType(scalar);
  if (type === DOUBLE)
    return new Double(scalar === ScalarType.FLOAT ? Math.fround(value as number) : (value as number));
  if (type === UINT) return new Uint(BigInt(value as bigint));
  return type === INT ? BigInt(value as bigint) : value;
}

/** What a well-known message other than `Any` stands for. */
export function openWellKnown(desc: DescMessage, message: Message): Input {
  switch (desc.typeName) {
    case TIMESTAMP.name:
      return { type: TIMESTAMP, value: new Timestamp(message.seconds as bigint, message.nanos as number) };
    case DURATION.name:
      return { type: DURATION, value: new Duration(message.seconds as bigint, message.nanos as number) };
    case LIST_VALUE:
      return { type: JSON_LIST, value: message.values };
    case STRUCT:
      return { type: JSON_MAP, value: remembered(desc, message, (meter) => toMap(meter, message.fields as object)) };
    case VALUE: {
      const { case: kind, value } = message.kind as { case?: string; value?: unknown };
      if (kind === undefined || kind === "nullValue") return { type: DYN, value: null };
      return { type: DYN, value: kind === "numberValue" ? new Double(value as number) : value };
    }
    default:
      return { type: DYN, value: fromScalar(wrappedScalar(desc), message.value) };
  }
}
