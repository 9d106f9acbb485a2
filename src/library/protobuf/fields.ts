// The fields and extensions of messages: their types, whether they are set, and their values as input.
import {
  type DescEnum,
  type DescExtension,
  type DescField,
  type DescMessage,
  ScalarType,
  create,
} from "@bufbuild/protobuf";
import { scalarZeroValue } from "@bufbuild/protobuf/reflect";
import { FeatureSet_FieldPresence } from "@bufbuild/protobuf/wkt";
import { Kind } from "../../../assembly/shared/layout.js";
import { EnumValue, Uint } from "../../../bindings/base/classes.js";
import { BOOL, type FreeField, STRING, type Type, UINT, listOf, mapOf } from "../../../bindings/code/type.js";
import { decodeExtension, unknownFields } from "./decoding.js";
import { ANY, type Member, type Message, type UnknownField, holdsJson, isUnboxed } from "./descriptors.js";
import { chargeInstance, chargeMembers, remembered } from "./metering.js";
import { fromJson, scalarType, toMap, wrappedScalar } from "./well-known.js";

export interface Field {
  readonly desc: Member;
  readonly type: Type;
  has(message: Message): boolean;
  /** The value or its default, as input of the type. */
  get(message: Message): unknown;
  readonly free?: FreeField;
}

type TypeOf = (desc: DescMessage | DescEnum) => Type;
type Convert = (stored: unknown) => unknown;

const asItIs: Convert = (stored) => stored;

/** What protobuf-es stores for a field; `undefined` if the field tracks presence and is not set. */
export function storedValue(field: DescField, message: Message): unknown {
  if (!field.oneof) return Object.hasOwn(message, field.localName) ? message[field.localName] : undefined;
  const choice = message[field.oneof.localName] as { case?: string; value?: unknown } | undefined;
  return choice?.case === field.localName ? choice.value : undefined;
}

/** The scalar that is stored for the member, or for each of its elements. */
export function storedScalar(member: Member): ScalarType | undefined {
  return member.message && isUnboxed(member) ? wrappedScalar(member.message) : member.scalar;
}

function isZeroScalar(stored: unknown, field: DescField): boolean {
  if (stored instanceof Uint8Array) return stored.length === 0;
  if (typeof stored === "string") return stored === (field.scalar === ScalarType.STRING ? "" : "0");
  // Negative zero is set.
  return stored === false || stored === 0n || Object.is(stored, 0);
}

const sizeOfMap = (object: object): number =>
  remembered(sizeOfMap, object, (meter) => {
    const { length } = Object.keys(object);
    meter.charge(length);
    return length;
  });

export function isSet(field: DescField, stored: unknown): boolean {
  if (stored === undefined) return false;
  if (field.fieldKind === "list") return (stored as unknown[]).length > 0;
  if (field.fieldKind === "map") return sizeOfMap(stored as object) > 0;
  return field.presence !== FeatureSet_FieldPresence.IMPLICIT || !isZeroScalar(stored, field);
}

/** `undefined` where what is stored is input of the element's type already. */
function elementConverter(member: Member, element: Type): Convert | undefined {
  if (member.enum) return element.host && ((stored) => new EnumValue(element.name, stored as number));
  if (holdsJson(member)) return fromJson;
  if (storedScalar(member) === ScalarType.FLOAT) return (stored) => Math.fround(stored as number);
  return "longAsString" in member && member.longAsString ? (stored) => BigInt(stored as string) : undefined;
}

function keyConverter(type: Type): ((key: string) => unknown) | undefined {
  if (type === STRING) return undefined;
  return type === BOOL ? (key) => key === "true" : type === UINT ? (key) => new Uint(BigInt(key)) : BigInt;
}

function singularDefault(member: Member, type: Type, convert: Convert): () => unknown {
  if (member.fieldKind === "scalar" || member.fieldKind === "enum") {
    const value = convert(
      member.getDefaultValue() ?? (member.enum ? member.enum.values[0].number : scalarZeroValue(member.scalar, false)),
    );
    return () => value;
  }
  const desc = member.message as DescMessage;
  if (type.kind === Kind.Wrapper || desc.typeName === ANY) return () => null;
  return () =>
    remembered(singularDefault, desc, (meter) => {
      chargeInstance(meter, desc);
      return create(desc);
    });
}

/** The member's type, and what turns its stored value, or `undefined` for none, into input of that type. */
function reading(member: Member, typeOf: TypeOf): [Type, Convert] {
  const element = member.scalar === undefined ? typeOf(member.message ?? member.enum) : scalarType(member.scalar);
  const convert = elementConverter(member, element);
  if (member.fieldKind === "list") {
    const read: Convert = (stored = []) =>
      convert
        ? remembered(member, stored, (meter) => {
            chargeMembers(meter, (stored as unknown[]).length);
            return (stored as unknown[]).map(convert);
          })
        : stored;
    return [listOf(element), read];
  }
  if (member.fieldKind === "map") {
    const key = scalarType(member.mapKey);
    const keyOf = keyConverter(key);
    const read: Convert = (stored = {}) =>
      convert || keyOf || Object.hasOwn(stored as object, "$typeName")
        ? remembered(member, stored, (meter) => toMap(meter, stored as object, convert, keyOf))
        : stored;
    return [mapOf(key, element), read];
  }
  const present = convert ?? asItIs;
  const absent = singularDefault(member, element, present);
  return [element, (stored) => (stored === undefined ? absent() : present(stored))];
}

export function createField(desc: DescField, typeOf: TypeOf): Field {
  const [type, read] = reading(desc, typeOf);
  const has = (message: Message): boolean => isSet(desc, storedValue(desc, message));
  const get = (message: Message): unknown => read(storedValue(desc, message));
  const isCharged = desc.fieldKind === "map" || (desc.fieldKind === "list" && elementConverter(desc, type.params[0]));
  if (isCharged) return { desc, type, has, get };
  // The empty message that stands in for one that is not set has to be made.
  const getIfSet = (message: Message): unknown => (has(message) ? get(message) : undefined);
  return { desc, type, has, get, free: { type, has, get: desc.fieldKind === "message" ? getIfSet : get } };
}

export function createExtension(desc: DescExtension, typeOf: TypeOf): Field {
  const [type, read] = reading(desc, typeOf);
  const encoded = (message: Message): UnknownField[] | undefined =>
    remembered(unknownFields, message, (meter) => unknownFields(meter, message)).get(desc.number);
  function get(message: Message): unknown {
    const fields = encoded(message);
    return read(fields && remembered(encoded, message, (meter) => decodeExtension(meter, desc, fields)));
  }
  return { desc, type, has: (message) => encoded(message) !== undefined, get };
}
