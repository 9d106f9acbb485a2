// Builds the message that a literal describes.
import { type DescEnum, type DescMessage, ScalarType, create, setExtension, toBinary } from "@bufbuild/protobuf";
import { Duration, EnumValue, Timestamp, Uint } from "../../../bindings/base/classes.js";
import { quote } from "../../../bindings/base/describe.js";
import { Double } from "../../../bindings/base/exact.js";
import { setCompactly } from "../../../bindings/base/keys.js";
import { lengthOf } from "../../../bindings/base/length.js";
import type { Fields } from "../../../bindings/base/objects.js";
import type { Json } from "../../../bindings/base/to-json.js";
import type { Call } from "../../../bindings/code/declarations.js";
import { BOOL, BYTES, DOUBLE, DURATION, INT, STRING, TIMESTAMP, UINT } from "../../../bindings/code/type.js";
import {
  ANY,
  LIST_VALUE,
  type Member,
  type Message,
  NULL_VALUE,
  STRUCT,
  VALUE,
  WRAPPER,
  holdsJson,
  isUnboxed,
} from "./descriptors.js";
import { EXTENSION_COST, PACKING_COST, chargeBytes, chargeInstance, chargeKey, chargeTree } from "./metering.js";
import { Misfit, Operands } from "./operands.js";
import type { Schema } from "./schema.js";
import { scalarType, wrappedScalar } from "./well-known.js";

const NARROW = [ScalarType.INT32, ScalarType.SINT32, ScalarType.SFIXED32, ScalarType.UINT32, ScalarType.FIXED32];

function toInteger(scalar: ScalarType, value: unknown): bigint | number {
  const type = scalarType(scalar);
  const bits = NARROW.includes(scalar) ? 32 : 64;
  let whole: bigint | undefined;
  if (value instanceof Double && value.isAdaptive && Number.isInteger(value.value)) whole = BigInt(value.value);
  else if (type === UINT && value instanceof Uint) whole = value.value;
  else if (type === INT && typeof value === "bigint") whole = value;
  if (whole === undefined) throw new Misfit(type === INT ? "an int" : "a uint", value);
  if ((type === INT ? BigInt.asIntN(bits, whole) : BigInt.asUintN(bits, whole)) !== whole)
    throw new Misfit(`${type === INT ? "an int" : "a uint"} of ${bits} bits`, whole);
  return bits === 32 ? Number(whole) : whole;
}

function toScalar(scalar: ScalarType, value: unknown): unknown {
  const type = scalarType(scalar);
  if (type === INT || type === UINT) return toInteger(scalar, value);
  if (type === DOUBLE && value instanceof Double)
    return scalar === ScalarType.FLOAT ? Math.fround(value.value) : value.value;
  if (type === BOOL && typeof value === "boolean") return value;
  if ((type === STRING && typeof value === "string") || (type === BYTES && value instanceof Uint8Array)) return value;
  throw new Misfit(type === BYTES ? "bytes" : `a ${type.name}`, value);
}

function toValue(json: Json): Message {
  const of = (kind: string, value: unknown): Message => ({ $typeName: VALUE, kind: { case: kind, value } });
  if (json === null) return of("nullValue", 0);
  if (typeof json === "boolean") return of("boolValue", json);
  if (typeof json !== "object") return of(typeof json === "number" ? "numberValue" : "stringValue", json);
  if (Array.isArray(json)) return of("listValue", { $typeName: LIST_VALUE, values: json.map(toValue) });
  const fields: Fields = {};
  for (const [key, member] of Object.entries(json)) setCompactly(fields, key, toValue(member));
  return of("structValue", { $typeName: STRUCT, fields });
}

/** The message that holds this value in an Any. */
function boxName(value: unknown): string {
  if (typeof value === "boolean") return "google.protobuf.BoolValue";
  if (typeof value === "bigint") return "google.protobuf.Int64Value";
  if (typeof value === "string") return "google.protobuf.StringValue";
  if (value instanceof Uint) return "google.protobuf.UInt64Value";
  if (value instanceof Double) return "google.protobuf.DoubleValue";
  if (value instanceof Uint8Array) return "google.protobuf.BytesValue";
  if (value instanceof Timestamp) return TIMESTAMP.name;
  if (value instanceof Duration) return DURATION.name;
  return Array.isArray(value) ? LIST_VALUE : value instanceof Map ? STRUCT : VALUE;
}

/** Whether null, given for one of these messages, means that there is none. */
const isOmittable = ({ typeName }: DescMessage): boolean => ![ANY, VALUE, STRUCT, LIST_VALUE].includes(typeName);

export class Literal {
  private readonly call: Call;
  private readonly schema: Schema;
  private readonly operands: Operands;

  constructor(call: Call, schema: Schema) {
    this.call = call;
    this.schema = schema;
    this.operands = new Operands(call, schema);
  }

  build(desc: DescMessage, fields: Map<string, unknown>): Message {
    chargeInstance(this.call, desc);
    const message = create(desc) as Message;
    for (const [name, value] of fields) {
      const member = this.schema.field(desc, name)?.desc;
      if (!member) throw new Error(`there is no field ${quote(name)}`);
      try {
        this.assign(message, member, this.operands.open(value, 0));
      } catch (thrown) {
        throw thrown instanceof Misfit ? new Error(`the field ${name} ${thrown.message}`) : thrown;
      }
    }
    return message;
  }

  private assign(message: Message, member: Member, value: unknown): void {
    const stored = this.member(member, value);
    if (stored === undefined) return;
    if (member.kind === "extension") {
      this.call.charge(EXTENSION_COST);
      setExtension(message, member, stored);
    } else if (member.oneof) message[member.oneof.localName] = { case: member.localName, value: stored };
    else message[member.localName] = stored;
  }

  /** What protobuf-es stores for the member; `undefined` to leave it unset. */
  private member(member: Member, value: unknown): unknown {
    const element = (item: unknown): unknown => this.element(member, this.operands.open(item, 0));
    if (member.fieldKind === "list") {
      if (!Array.isArray(value)) throw new Misfit("a list", value);
      return Array.from(value, element).filter((item) => item !== undefined);
    }
    if (member.fieldKind !== "map") return this.element(member, value);
    if (!(value instanceof Map)) throw new Misfit("a map", value);
    const object: Fields = {};
    for (const [key, item] of value) {
      const name = String(toScalar(member.mapKey, typeof key === "number" ? new Double(key, true) : key));
      chargeKey(this.call, name);
      const stored = element(item);
      if (stored !== undefined) setCompactly(object, name, stored);
    }
    return object;
  }

  private element(member: Member, value: unknown): unknown {
    if (member.enum) return this.enumNumber(member.enum, value);
    if (member.message) {
      if (value === null && isOmittable(member.message)) return undefined;
      if (holdsJson(member)) return this.struct(value);
      const message = this.message(member.message, value);
      return isUnboxed(member) ? message.value : message;
    }
    const scalar = this.scalar(member.scalar, value);
    return "longAsString" in member && member.longAsString ? String(scalar) : scalar;
  }

  private scalar(scalar: ScalarType, value: unknown): unknown {
    if (typeof value === "string" || value instanceof Uint8Array) chargeBytes(this.call, lengthOf(value));
    return toScalar(scalar, value);
  }

  private enumNumber(desc: DescEnum, value: unknown): unknown {
    if (value === null && desc.typeName === NULL_VALUE) return 0;
    if (!this.schema.typeOf(desc).host) return toInteger(ScalarType.INT32, value);
    if (value instanceof EnumValue && value.typeName === desc.typeName) return value.value;
    throw new Misfit(`a ${desc.typeName}`, value);
  }

  private struct(value: unknown): Json {
    if (!(value instanceof Map)) throw new Misfit("a map", value);
    return this.operands.json(value, 0);
  }

  private message(desc: DescMessage, value: unknown): Message {
    const { typeName: $typeName } = desc;
    const content = (json: Json): Message => (toValue(json).kind as { value: Message }).value;
    if ($typeName === ANY) return this.any(value);
    if ($typeName === VALUE) return toValue(this.operands.json(value, 0));
    if ($typeName === STRUCT) return content(this.struct(value));
    if ($typeName === LIST_VALUE) {
      if (!Array.isArray(value)) throw new Misfit("a list", value);
      return content(this.operands.json(value, 0));
    }
    if (WRAPPER.test($typeName)) return { $typeName, value: this.scalar(wrappedScalar(desc), value) };
    if (
      ($typeName === TIMESTAMP.name && value instanceof Timestamp) ||
      ($typeName === DURATION.name && value instanceof Duration)
    )
      return { $typeName, seconds: value.seconds, nanos: value.nanos };
    if (this.schema.descriptorOf(value)?.typeName !== $typeName) throw new Misfit(`a ${$typeName}`, value);
    // The part is shared, not copied. But whoever encodes the result meets it once for each place that it has.
    chargeTree(this.call, this.schema.registry, value);
    return value as Message;
  }

  private any(value: unknown): Message {
    const { schema } = this;
    if (value instanceof EnumValue) value = BigInt(value.value);
    const desc = schema.descriptorOf(value) ?? (schema.registry.getMessage(boxName(value)) as DescMessage);
    this.call.charge(PACKING_COST);
    const bytes = toBinary(desc, this.message(desc, value));
    chargeBytes(this.call, bytes.length);
    this.call.reserve(bytes.length);
    return { $typeName: ANY, typeUrl: `type.googleapis.com/${desc.typeName}`, value: bytes };
  }
}
