// A value on one short line, much as CEL writes it.
import { CelType, Duration, EnumValue, Optional, Timestamp, Uint } from "../../../bindings/base/classes.js";
import { describe, quote } from "../../../bindings/base/describe.js";
import { type Fields, builtinClass, hidesState, isMap } from "../../../bindings/base/objects.js";
import { PlatformMap, hrefOf, isPlatformMap } from "../../../bindings/base/platform.js";
import type { TypeRegistry } from "../../../bindings/code/type-registry.js";

/** In characters. The members that begin beyond this are left out. */
const WIDTH = 60;

function bytesText(bytes: Uint8Array): string {
  const isPlain = (byte: number): boolean => byte >= 0x20 && byte < 0x7f && byte !== 0x22 && byte !== 0x5c;
  const shown = Array.from(bytes.subarray(0, WIDTH / 3), (byte) =>
    isPlain(byte) ? String.fromCharCode(byte) : `\\x${byte.toString(16).padStart(2, "0")}`,
  );
  return `b"${shown.join("")}${bytes.length > shown.length ? "…" : ""}"`;
}

function scalarText(value: unknown): string | undefined {
  if (typeof value !== "object" || value === null || value instanceof Uint) return describe(value);
  if (value instanceof Date) return `timestamp(${quote(value.toJSON() ?? "invalid")})`;
  if (value instanceof Timestamp) return `timestamp("${String(value)}")`;
  if (value instanceof Duration) return `duration("${String(value)}")`;
  if (value instanceof CelType) return value.name;
  const href = hrefOf(value);
  if (href !== undefined) return `URL(${quote(href)})`;
  return value instanceof Uint8Array ? bytesText(value) : undefined;
}

export class Previews {
  readonly #types: TypeRegistry;
  /** Listing an object's keys takes time in their number, however few are shown. */
  readonly #keys = new Map<object, string[]>();
  readonly #views = new Map<object, PlatformMap>();
  #room = 0;

  constructor(types: TypeRegistry) {
    this.#types = types;
  }

  of(value: unknown): string {
    this.#room = WIDTH;
    try {
      return this.#text(value);
    } catch {
      // A getter or a proxy threw.
      return "…";
    }
  }

  #members<T>(members: Iterable<T>, text: (member: T) => string): string {
    const shown: string[] = [];
    for (const member of members) {
      this.#room -= 2;
      shown.push(this.#room > 0 ? text(member) : "…");
      if (shown.at(-1) === "…") break;
    }
    return shown.join(", ");
  }

  /** Expressions do not see the properties of a host's own type, nor its `toJSON` if it declares which fields they see. */
  #opaqueText(value: { toJSON?: unknown; $typeName?: unknown }): string {
    if (value instanceof EnumValue) return `${value.typeName}(${value.value})`;
    const type = this.#types.opaqueTypeOf(value);
    if (!type) return `<${this.#types.adapts(value) ? describe(value) : String(value.$typeName)}>`;
    const { toJSON } = value;
    const hasText = !type.fields && typeof toJSON === "function" && !("toJSON" in Object.prototype);
    const json: unknown = hasText ? toJSON.call(value) : undefined;
    return typeof json === "string" ? `${type.name}(${quote(json)})` : `<${describe(value)}>`;
  }

  #viewOf(object: object, className: string): PlatformMap {
    if (!this.#views.has(object)) this.#views.set(object, new PlatformMap(object, className));
    return this.#views.get(object) as PlatformMap;
  }

  #text(value: unknown): string {
    const object = value as object;
    const scalar = scalarText(value) ?? (this.#types.claims(object) ? this.#opaqueText(object) : undefined);
    if (scalar !== undefined) {
      this.#room -= scalar.length;
      return scalar;
    }
    const text = (member: unknown): string => this.#text(member);
    if (value instanceof Optional) {
      this.#room -= "optional.of()".length;
      return value.hasValue ? `optional.of(${this.#members([value.value], text)})` : "optional.none()";
    }
    const name = builtinClass(object);
    if (Array.isArray(value) || name === "Set" || (ArrayBuffer.isView(value) && name !== "DataView"))
      return `[${this.#members(value as Iterable<unknown>, text)}]`;
    if (isPlatformMap(name)) return this.#text(this.#viewOf(object, name));
    if (hidesState(object)) return `<${describe(object)}>`;
    if (isMap(object)) return `{${this.#members(object, ([key, member]) => `${text(key)}: ${text(member)}`)}}`;
    const fields = value as Fields;
    const keys = this.#keys.get(object) ?? Object.keys(object).filter((key) => fields[key] !== undefined);
    this.#keys.set(object, keys);
    return `{${this.#members(keys, (key) => `${text(key)}: ${text(fields[key])}`)}}`;
  }
}
