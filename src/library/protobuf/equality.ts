// Equality of messages, as the CEL specification defines it.
import { type DescMessage, type Registry, ScalarType } from "@bufbuild/protobuf";
import { Cost } from "../../../assembly/shared/costs.js";
import { lengthOf } from "../../../bindings/base/length.js";
import { decodeExtension, packedType, unknownFields, unpack } from "./decoding.js";
import { ANY, type Member, type Message, type UnknownField, holdsJson, isUnboxed } from "./descriptors.js";
import { isSet, storedScalar, storedValue } from "./fields.js";
import { type Meter, chargeBytes, deeper } from "./metering.js";

type Same = (a: unknown, b: unknown) => boolean;

export class Comparison {
  private readonly meter: Meter;
  private readonly registry: Registry;

  constructor(meter: Meter, registry: Registry) {
    this.meter = meter;
    this.registry = registry;
  }

  messages(desc: DescMessage, a: Message, b: Message, depth = 0): boolean {
    const { meter, registry } = this;
    const below = deeper(meter, depth);
    meter.charge(1 + desc.fields.length);
    const packed = desc.typeName === ANY && this.scalars(a.typeUrl, b.typeUrl) && packedType(meter, registry, a);
    // The same content has more than one encoding. An Any of an unknown type can only be compared by its bytes.
    if (packed) return this.messages(packed, unpack(meter, registry, a), unpack(meter, registry, b), below);
    for (const field of desc.fields) {
      const left = storedValue(field, a);
      const right = storedValue(field, b);
      if (field.fieldKind === "map") {
        if (!this.members(field, left ?? {}, right ?? {}, below)) return false;
      } else if (isSet(field, left) !== isSet(field, right)) return false;
      else if (isSet(field, left) && !this.members(field, left, right, below)) return false;
    }
    return (!a.$unknown && !b.$unknown) || this.undeclared(desc, a, b, below);
  }

  private undeclared(desc: DescMessage, a: Message, b: Message, depth: number): boolean {
    const { meter } = this;
    const left = unknownFields(meter, a);
    const right = unknownFields(meter, b);
    const sameEncoding = (x: UnknownField, y: UnknownField): boolean =>
      x.wireType === y.wireType && this.scalars(x.data, y.data);
    if (left.size !== right.size) return false;
    for (const [number, fields] of left) {
      const others = right.get(number);
      const extension = this.registry.getExtensionFor(desc, number);
      if (!others) return false;
      const isSame = extension
        ? this.members(
            extension,
            decodeExtension(meter, extension, fields),
            decodeExtension(meter, extension, others),
            depth,
          )
        : this.lists(fields, others, sameEncoding as Same);
      if (!isSame) return false;
    }
    return true;
  }

  private members(member: Member, a: unknown, b: unknown, depth: number): boolean {
    const same = this.elements(member, depth);
    if (member.fieldKind === "list") return this.lists(a as unknown[], b as unknown[], same);
    return member.fieldKind === "map" ? this.objects(a as object, b as object, same) : same(a, b);
  }

  private elements(member: Member, depth: number): Same {
    const desc = member.message;
    if (holdsJson(member)) return (a, b) => this.json(a, b, depth);
    if (desc && !isUnboxed(member)) return (a, b) => this.messages(desc, a as Message, b as Message, depth);
    if (storedScalar(member) === ScalarType.FLOAT)
      return (a, b) => Math.fround(a as number) === Math.fround(b as number);
    return (a, b) => this.scalars(a, b);
  }

  private json(a: unknown, b: unknown, depth: number): boolean {
    if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return this.scalars(a, b);
    const below = deeper(this.meter, depth);
    const same: Same = (x, y) => this.json(x, y, below);
    return Array.isArray(a)
      ? Array.isArray(b) && this.lists(a, b, same)
      : !Array.isArray(b) && this.objects(a, b, same);
  }

  private lists(a: unknown[], b: unknown[], same: Same): boolean {
    if (a.length !== b.length) return false;
    this.meter.charge(a.length);
    return a.every((item, i) => same(item, b[i]));
  }

  private objects(a: object, b: object, same: Same): boolean {
    const entries = Object.entries(a);
    const { length } = Object.keys(b);
    this.meter.charge(Cost.MapEntry * (entries.length + length));
    return (
      entries.length === length &&
      entries.every(([key, value]) => Object.hasOwn(b, key) && same(value, (b as Record<string, unknown>)[key]))
    );
  }

  private scalars(a: unknown, b: unknown): boolean {
    if (typeof a === "string") chargeBytes(this.meter, lengthOf(a));
    if (!(a instanceof Uint8Array && b instanceof Uint8Array)) return a === b;
    if (a.length !== b.length) return false;
    chargeBytes(this.meter, a.length);
    for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
    return true;
  }
}
