// The known values that a residual needs, without the fields that their declared types hide.
import { Cost } from "../../../assembly/shared/costs.js";
import { Kind } from "../../../assembly/shared/layout.js";
import { Optional } from "../../../bindings/base/classes.js";
import { setCompactly } from "../../../bindings/base/keys.js";
import { type Fields, isMap, visibleMember } from "../../../bindings/base/objects.js";
import { PlatformMap, isPlatformCollection } from "../../../bindings/base/platform.js";
import type { Call } from "../../../bindings/code/declarations.js";
import type { Type } from "../../../bindings/code/type.js";
import { Opaque, inspect } from "../../../bindings/internal.js";
import { elementAt, isMapValue } from "../../library/data/values.js";

const CONTAINER_BYTES = 128;
const MEMBER_BYTES = 16;

const holdsRecord = (type: Type): boolean =>
  type.kind === Kind.Record || (type.kind !== Kind.Host && type.params.some(holdsRecord));

/** Gives the copy a member that is read as the original's is: one whose getter throws still throws. */
function copyMember(copy: object, key: string, read: () => unknown, convert: (value: unknown) => unknown): void {
  let value: unknown;
  try {
    value = read();
  } catch (thrown) {
    const get = (): never => {
      throw thrown;
    };
    return void Object.defineProperty(copy, key, { get, enumerable: true });
  }
  if (value === undefined) return;
  if (Array.isArray(copy)) copy[Number(key)] = convert(value);
  else setCompactly(copy as Fields, key, convert(value));
}

/** Copies input as far down as its type has records. Below that, and for a type with none, it is the input itself. */
export class VisibleCopier {
  readonly #call: Call;
  /** Shared parts are copied once, which also ends a cycle. */
  readonly #copies = new Map<Type, Map<object, object>>();
  /** The copies that are still to be filled. Data may nest deeper than calls can. */
  readonly #unfilled: (() => void)[] = [];

  constructor(call: Call) {
    this.#call = call;
  }

  copy(value: unknown, type: Type): unknown {
    const copy = this.#begin(value, type);
    for (let fill; (fill = this.#unfilled.pop());) fill();
    return copy;
  }

  #pay(members: number, costOfEach: number): void {
    this.#call.charge(Cost.Container + costOfEach * members);
    this.#call.reserve(CONTAINER_BYTES + MEMBER_BYTES * members);
  }

  #begin(value: unknown, type: Type): unknown {
    if (typeof value !== "object" || value === null || !holdsRecord(type)) return value;
    type = type.nonNull ?? type;
    if (type.kind === Kind.Optional && value instanceof Optional)
      return new Optional(this.#begin(value.value, type.params[0]));
    if (type.kind === Kind.Optional) return this.#begin(value, type.params[0]);
    const copies = this.#copies.get(type) ?? new Map<object, object>();
    this.#copies.set(type, copies);
    let copy = copies.get(value);
    if (!copy) copies.set(value, (copy = this.#container(value, type)));
    return copy;
  }

  /** A value of the wrong kind becomes an empty one of the wrong kind, so that the residual fails on it too. */
  #container(value: object, type: Type): object {
    const seen = containerOf(value, type);
    if (!seen || Array.isArray(seen) !== (type.kind === Kind.List)) return type.kind === Kind.List ? {} : [];
    if (Array.isArray(seen)) return this.#list(seen, type.params[0]);
    if (type.kind === Kind.Map && isMap(seen)) return this.#map(seen, type.params[1]);
    const fields = type.fields ?? Object.keys(seen).map((key) => [key, type.params[1]] as const);
    this.#pay("size" in fields ? fields.size : fields.length, type.fields ? Cost.MapEntry : Cost.WideMapEntry);
    const copy: Fields = {};
    this.#unfilled.push(() => {
      for (const [key, member] of fields) {
        const read = (): unknown => visibleMember(seen, key, type.kind === Kind.Record);
        copyMember(copy, key, read, (item) => this.#begin(item, member));
      }
    });
    return copy;
  }

  #list(list: readonly unknown[], element: Type): unknown[] {
    this.#pay(list.length, 1);
    const copy = new Array<unknown>(list.length);
    this.#unfilled.push(() => {
      for (let i = 0; i < copy.length; i++) {
        const read = (): unknown => elementAt(list, i);
        copyMember(copy, String(i), read, (item) => this.#begin(item, element));
      }
    });
    return copy;
  }

  #map(map: Map<unknown, unknown>, member: Type): Map<unknown, unknown> {
    this.#pay(map.size, Cost.WideMapEntry);
    const copy = new Map<unknown, unknown>();
    this.#unfilled.push(() => {
      for (const [key, item] of map) copy.set(key, this.#begin(item, member));
    });
    return copy;
  }
}

/** The array, `Map` or object that an expression would look into; `undefined` for any other value. */
function containerOf(value: object, type: Type): object | undefined {
  try {
    const seen = inspect(value);
    // The declared fields of a `Request` or a `URL` are read from the instance itself.
    if (seen instanceof PlatformMap && type.fields && !isPlatformCollection(seen.className)) return seen.original;
    if (seen instanceof Opaque) return seen.type.host?.message ? undefined : seen.value;
    return Array.isArray(seen) || isMapValue(seen) ? seen : undefined;
  } catch (thrown) {
    // A limit is not thrown as an Error.
    if (thrown instanceof Error) return undefined;
    throw thrown;
  }
}
