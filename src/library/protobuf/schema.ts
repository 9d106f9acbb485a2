// A protobuf-es registry as a source of types, for the checker and for the boundary.
import type { DescEnum, DescMessage, Registry } from "@bufbuild/protobuf";
import { Kind } from "../../../assembly/shared/layout.js";
import { EnumValue } from "../../../bindings/base/classes.js";
import { quote } from "../../../bindings/base/describe.js";
import type { MessageBuilder, TypeProvider } from "../../../bindings/code/declarations.js";
import { DYN, type HostType, INT, type Type, createType } from "../../../bindings/code/type.js";
import { currentCall } from "../../../bindings/internal.js";
import { unpack } from "./decoding.js";
import { ANY, type Message, NULL_VALUE } from "./descriptors.js";
import { enumType } from "./enums.js";
import { Comparison } from "./equality.js";
import { type Field, createExtension, createField, isSet, storedValue } from "./fields.js";
import { chargedJson } from "./json.js";
import { Literal } from "./literal.js";
import { remembered } from "./metering.js";
import { type Input, JsonPart, openWellKnown, standInType } from "./well-known.js";

/** An inherited name does not count, so a polluted prototype cannot make messages of plain objects. */
function typeNameOf(value: unknown): string | undefined {
  const name = (value as Partial<Message> | null | undefined)?.$typeName;
  return typeof name === "string" && Object.hasOwn(value as object, "$typeName") ? name : undefined;
}

const fieldNames = (desc: DescMessage): string[] => desc.fields.map(({ name }) => name);

export class Schema implements TypeProvider {
  readonly registry: Registry;
  private readonly strongEnums: boolean;
  private readonly types = new Map<string, Type>();
  private readonly fields = new Map<DescMessage, Map<string, Field>>();

  constructor(registry: Registry, strongEnums: boolean) {
    this.registry = registry;
    this.strongEnums = strongEnums;
  }

  readonly typeOf = (desc: DescMessage | DescEnum): Type => {
    let type = this.types.get(desc.typeName);
    if (type) return type;
    if (desc.kind === "enum") type = this.strongEnums && desc.typeName !== NULL_VALUE ? enumType(desc) : INT;
    else type = standInType(desc) ?? createType(Kind.Host, desc.typeName, [], undefined, this.hostType(desc));
    this.types.set(desc.typeName, type);
    return type;
  };

  private hostType(desc: DescMessage): HostType {
    const field = (name: string): Field => this.field(desc, name) as Field;
    return {
      is: (value) => typeNameOf(value) === desc.typeName,
      equals: (a, b) => new Comparison(currentCall(), this.registry).messages(desc, a as Message, b as Message),
      message: {
        fieldNames: () => fieldNames(desc),
        fieldType: (name) => this.field(desc, name)?.type,
        has: (message, name) => field(name).has(message as Message),
        get: (message, name) => field(name).get(message as Message),
        toJson: (message) => chargedJson(currentCall(), this.registry, desc, message as Message),
        freeField: (name) => this.field(desc, name)?.free,
        isZero(message): boolean {
          currentCall().charge(desc.fields.length);
          const isAnySet = desc.fields.some((each) => isSet(each, storedValue(each, message as Message)));
          return !isAnySet && !(message as Message).$unknown?.length;
        },
      },
    };
  }

  /** A field by its name, or an extension by its full name. */
  field(desc: DescMessage, name: string): Field | undefined {
    let fields = this.fields.get(desc);
    if (!fields) {
      fields = new Map(desc.fields.map((field) => [field.name, createField(field, this.typeOf)]));
      this.fields.set(desc, fields);
    }
    let field = fields.get(name);
    const extension = field ? undefined : this.registry.getExtension(name);
    if (extension?.extendee.typeName === desc.typeName)
      fields.set(name, (field = createExtension(extension, this.typeOf)));
    return field;
  }

  descriptorOf(value: unknown): DescMessage | undefined {
    return this.registry.getMessage(typeNameOf(value) ?? "");
  }

  type(name: string): Type | undefined {
    const desc = this.registry.get(name);
    return desc?.kind === "message" || desc?.kind === "enum" ? this.typeOf(desc) : undefined;
  }

  names(): string[] {
    return [...this.registry].flatMap((desc) => {
      if (desc.kind !== "enum") return desc.kind === "message" ? [desc.typeName] : [];
      return [desc.typeName, ...desc.values.map(({ name }) => `${desc.typeName}.${name}`)];
    });
  }

  builder(name: string): MessageBuilder | undefined {
    const desc = this.registry.getMessage(name);
    return (
      desc && {
        result: this.typeOf(desc),
        fieldNames: () => fieldNames(desc),
        fieldType: (field) => this.field(desc, field)?.type,
        create: (fields) => new Literal(currentCall(), this).build(desc, fields),
      }
    );
  }

  constant(name: string): Input | undefined {
    const dot = name.lastIndexOf(".");
    const desc = dot < 0 ? undefined : this.registry.getEnum(name.slice(0, dot));
    const member = desc?.values.find((value) => value.name === name.slice(dot + 1));
    if (!desc || !member) return undefined;
    const type = this.typeOf(desc);
    return { type, value: type.host ? new EnumValue(desc.typeName, member.number) : BigInt(member.number) };
  }

  claims(value: object): boolean {
    return typeNameOf(value) !== undefined || value instanceof JsonPart || value instanceof EnumValue;
  }

  typeOfValue(value: object): Type | undefined {
    return this.type(value instanceof EnumValue ? value.typeName : (typeNameOf(value) ?? ""));
  }

  adopt(value: object): Input {
    if (value instanceof JsonPart) return value.open();
    const isEnum = value instanceof EnumValue;
    const name = isEnum ? value.typeName : (value as Message).$typeName;
    const desc = isEnum ? this.registry.getEnum(name) : this.registry.getMessage(name);
    if (!desc) throw new Error(`its type, ${quote(name)}, is not in the registry that protobuf() was given`);
    const type = this.typeOf(desc);
    if (type.host) return { type, value };
    if (desc.kind === "enum") return { type, value: BigInt((value as EnumValue).value) };
    if (name !== ANY) return openWellKnown(desc, value as Message);
    return { type: DYN, value: remembered(this, value, (meter) => unpack(meter, this.registry, value as Message)) };
  }
}
