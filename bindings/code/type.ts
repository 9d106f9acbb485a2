// Static types. The checker infers with them, and the boundary converts values by them.
import { Kind } from "../../assembly/shared/layout.js";
import { CelType } from "../base/classes.js";

export interface Type {
  readonly kind: Kind;
  /** Empty for a record that was declared in place. */
  readonly name: string;
  readonly params: readonly Type[];
  /** Of a record, or of a host type that declares some. May lead back to this type. */
  readonly fields: Map<string, Type> | undefined;
  readonly host: HostType | undefined;
  /** `T`, if this type is `T?`. The other properties are `T`'s, so only code that meets a null needs to ask. */
  readonly nonNull: Type | undefined;
}

/** What the host knows about a message type or an opaque type. */
export interface HostType {
  is(value: unknown): boolean;
  /** `charge` is to be told of work that grows with the values. */
  equals(a: unknown, b: unknown, charge: (cost: number) => void): boolean;
  /** The names of the type's parameters, as its fields use them. */
  readonly parameters?: readonly string[];
  /** Only a declaration tells that a value has this type, so one that comes back as dyn would seem a map. */
  readonly isUnrecognisable?: boolean;
  readonly message?: MessageAccess;
  readonly isEnum?: boolean;
}

export interface MessageAccess {
  fieldNames(): string[];
  fieldType(name: string): Type | undefined;
  has(message: unknown, name: string): boolean;
  /** The field or its default, as input of its type. */
  get(message: unknown, name: string): unknown;
  isZero(message: unknown): boolean;
  /** The message's JSON form, charged to the evaluation. */
  toJson(message: unknown): unknown;
  /** `undefined` for a field that cannot be read without charge. */
  freeField(name: string): FreeField | undefined;
}

/** A field that may be read ahead. */
export interface FreeField {
  readonly type: Type;
  has(message: unknown): boolean;
  /** `undefined` where this message's value has to be paid for after all. */
  get(message: unknown): unknown;
}

export function createType(
  kind: Kind,
  name: string,
  params: readonly Type[] = [],
  fields?: Map<string, Type>,
  host?: HostType,
): Type {
  return { kind, name, params, fields, host, nonNull: undefined };
}

export const DYN = createType(Kind.Dyn, "dyn");
export const NULL = createType(Kind.Null, "null_type");
export const BOOL = createType(Kind.Bool, "bool");
export const INT = createType(Kind.Int, "int");
export const UINT = createType(Kind.Uint, "uint");
export const DOUBLE = createType(Kind.Double, "double");
/** An int, a uint or a double. A value of this type comes out as a JavaScript number. */
export const NUMBER = createType(Kind.Number, "number");
/** `number` in a result type that was inferred. It comes out as a dyn value does: an int stays a bigint. */
export const INFERRED_NUMBER = createType(Kind.Dyn, "number");
export const STRING = createType(Kind.String, "string");
export const BYTES = createType(Kind.Bytes, "bytes");
export const TIMESTAMP = createType(Kind.Timestamp, "google.protobuf.Timestamp");
export const DURATION = createType(Kind.Duration, "google.protobuf.Duration");
export const TYPE = createType(Kind.Type, "type");

export const SIMPLE_TYPES: readonly Type[] = [
  DYN,
  NULL,
  BOOL,
  INT,
  UINT,
  DOUBLE,
  STRING,
  BYTES,
  TIMESTAMP,
  DURATION,
  TYPE,
];

export const listOf = (element: Type): Type => createType(Kind.List, "list", [element]);
export const mapOf = (key: Type, value: Type): Type => createType(Kind.Map, "map", [key, value]);
export const optionalOf = (value: Type): Type => createType(Kind.Optional, "optional_type", [value]);
export const wrapperOf = (scalar: Type): Type => createType(Kind.Wrapper, "wrapper", [scalar]);
export const typeOf = (type: Type): Type => createType(Kind.Type, "type", [type]);
export const parameter = (name: string): Type => createType(Kind.Parameter, name);

/** `T?` */
export function nullableOf(type: Type): Type {
  const { kind, name, params, fields, host } = type;
  if (type.nonNull || name === "dyn" || kind === Kind.Null || kind === Kind.Wrapper) return type;
  return { kind, name, params, fields, host, nonNull: type };
}

/** Whether `wrapper(...)` can hold this type. */
export const isWrappable = ({ kind, nonNull }: Type): boolean =>
  !nonNull && [Kind.Bool, Kind.Int, Kind.Uint, Kind.Double, Kind.String, Kind.Bytes].includes(kind);

/** Whether types of this kind are told apart by their names. */
export const isNominal = (kind: Kind): boolean => kind === Kind.Record || kind === Kind.Host;

export function withParams(type: Type, params: readonly Type[]): Type {
  if (type.nonNull) return nullableOf(withParams(type.nonNull, params));
  return createType(type.kind, type.name, params, type.fields, type.host);
}

/** Applies `change` to a type's parameters, and gives the same object back if none changes. */
export function mapParams(type: Type, change: (param: Type) => Type): Type {
  if (type.params.length === 0) return type;
  const params = type.params.map((param) => change(param));
  return params.every((param, i) => param === type.params[i]) ? type : withParams(type, params);
}

/** Replaces type parameters; those that `lookUp` does not know become dyn. */
export function instantiate(type: Type, lookUp: (name: string) => Type | undefined = () => undefined): Type {
  if (type.kind !== Kind.Parameter) return mapParams(type, (param) => instantiate(param, lookUp));
  const bound = lookUp(type.name) ?? DYN;
  return type.nonNull ? nullableOf(bound) : bound;
}

/** A program keeps each type that its cells have had, so reading a field again must not make a new one. */
const genericFields = new WeakMap<Type, Map<string, Type>>();

export function fieldType(type: Type, name: string): Type | undefined {
  if (type.host?.message) return type.host.message.fieldType(name);
  const field = type.fields?.get(name);
  const names = type.host?.parameters;
  if (!field || !names) return field;
  let known = genericFields.get(type);
  if (!known) genericFields.set(type, (known = new Map()));
  if (!known.has(name))
    known.set(
      name,
      instantiate(field, (param) => type.params[names.indexOf(param)]),
    );
  return known.get(name);
}

/** The type of what lies under `key` in a map or a record; `undefined` for a key that a record hides. */
export function memberType(type: Type, key: string): Type | undefined {
  if (type.kind === Kind.Record) return type.fields?.get(key);
  return type.kind === Kind.Map ? type.params[1] : DYN;
}

/** Whether a JavaScript object, whose keys are strings, can be a value of this type. */
export function takesObject(type: Type): boolean {
  if (type.kind !== Kind.Map) return type.kind === Kind.Dyn || type.kind === Kind.Record;
  return type.params[0].kind === Kind.String || type.params[0].kind === Kind.Dyn;
}

/** Whether the host's null is read as CEL's null. For an optional it is none instead. */
export function takesNull({ kind, name, nonNull }: Type): boolean {
  if (nonNull) return true;
  if (kind === Kind.Record) return name !== "";
  return kind === Kind.Dyn || kind === Kind.Null || kind === Kind.Wrapper || kind === Kind.Host;
}

/** Whether the checker lets `null` stand for this type: what protobuf would make a message. */
export function isNullable(type: Type): boolean {
  return takesNull(type) || type.kind === Kind.Timestamp || type.kind === Kind.Duration || type.kind === Kind.Optional;
}

const LONGEST_TYPE_TEXT = 4000;

/** As cel-go prints it, cut short where that would be very long. */
export function formatType(type: Type): string {
  if (type.params.length === 0 && type.kind !== Kind.Null && type.name !== "" && !type.nonNull) return type.name;
  let text = "";
  function add({ kind, name, params, fields, nonNull }: Type): void {
    if (nonNull) {
      add(nonNull);
      text += "?";
      return;
    }
    if (name !== "") text += kind === Kind.Null ? "null" : name;
    if (name !== "" && params.length === 0) return;
    let before = "";
    text += name === "" ? "{" : "(";
    for (const [key, part] of name === "" ? (fields ?? []) : params.entries()) {
      if (text.length > LONGEST_TYPE_TEXT) return;
      text += name === "" ? `${before}${key}: ` : before;
      before = ", ";
      add(part);
    }
    text += name === "" ? "}" : ")";
  }
  add(type);
  return text.length > LONGEST_TYPE_TEXT ? `${text.slice(0, LONGEST_TYPE_TEXT)}…` : text;
}

export function publicType(type: Type): CelType {
  return new CelType(type.name || "map", formatType(type));
}
