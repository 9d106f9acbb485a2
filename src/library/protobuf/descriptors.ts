// The messages, enums and extensions that expressions can name.
import {
  type DescEnum,
  type DescExtension,
  type DescField,
  type DescMessage,
  type Registry,
  createRegistry,
} from "@bufbuild/protobuf";
import {
  file_google_protobuf_any,
  file_google_protobuf_duration,
  file_google_protobuf_empty,
  file_google_protobuf_field_mask,
  file_google_protobuf_struct,
  file_google_protobuf_timestamp,
  file_google_protobuf_wrappers,
} from "@bufbuild/protobuf/wkt";

/** A field of a message, or an extension of one. */
export type Member = DescField | DescExtension;
/** A message, as protobuf-es lays it out. */
export type Message = { $typeName: string; $unknown?: UnknownField[] } & Record<string, unknown>;
export type UnknownField = { no: number; wireType: number; data: Uint8Array };

type Named = DescMessage | DescEnum | DescExtension;

const typesOf = ({ message, enum: enumType }: Member): (Named | undefined)[] => [message, enumType];

function neighbours(desc: Named): (Named | undefined)[] {
  if (desc.kind === "enum") return [];
  if (desc.kind === "extension") return [desc.extendee, ...typesOf(desc)];
  return [...desc.fields.flatMap(typesOf), ...desc.nestedMessages, ...desc.nestedEnums, ...desc.nestedExtensions];
}

/** A copy of the registry, with the well-known types, and every type that its own types hold or declare. */
export function completed(registry: Registry): Registry {
  const wellKnown = createRegistry(
    file_google_protobuf_any,
    file_google_protobuf_duration,
    file_google_protobuf_empty,
    file_google_protobuf_field_mask,
    file_google_protobuf_struct,
    file_google_protobuf_timestamp,
    file_google_protobuf_wrappers,
  );
  const found = new Map<string, Named>();
  for (const desc of [...wellKnown, ...registry]) if (desc.kind !== "service") found.set(desc.typeName, desc);
  // Iterating over a Map reaches what is added meanwhile.
  for (const desc of found.values()) {
    for (const other of neighbours(desc)) if (other && !found.has(other.typeName)) found.set(other.typeName, other);
  }
  return createRegistry(...found.values());
}

/** Whether protobuf-es keeps this member's wrapper message as a bare scalar. */
export function isUnboxed(member: Member): boolean {
  return member.fieldKind === "message" && !member.oneof && WRAPPER.test(member.message.typeName);
}

/** Whether protobuf-es keeps this member's `Struct`s as plain JSON objects. */
export function holdsJson(member: Member): boolean {
  return member.message?.typeName === STRUCT && (member.kind === "extension" || member.parent.typeName !== VALUE);
}

export const ANY = "google.protobuf.Any";
export const LIST_VALUE = "google.protobuf.ListValue";
export const NULL_VALUE = "google.protobuf.NullValue";
export const STRUCT = "google.protobuf.Struct";
export const VALUE = "google.protobuf.Value";
export const WRAPPER = /^google\.protobuf\.(?:Bool|Bytes|Double|Float|String|U?Int(?:32|64))Value$/;
