// Bounds on the host's values, from their declared types and the hints.
import { Kind } from "../../../assembly/shared/layout.js";
import { DYN, type Type, fieldType, memberType } from "../../../bindings/code/type.js";
import { tagsFor } from "../../../bindings/link/tags.js";
import { type Bound, type Container, NO_VALUE, TEXTS, anyOf, scalar, takeSteps, wrapped } from "./bounds.js";
import { Hint } from "./hints.js";

export const BYTES_PER_CHARACTER = 4;
/** The estimate assumes that no type has a longer name. */
export const TYPE_NAME_BYTES = 200;

/** A path in the input. */
export class Place {
  /** The hints that apply here, the most specific first. */
  private readonly hints: readonly Hint[];
  /** The size, where no hint names the path. */
  private readonly fallback: number | undefined;

  constructor(hints: readonly Hint[], fallback?: number) {
    this.hints = hints;
    this.fallback = fallback;
  }

  /** A place where nothing, at any depth, is larger than `size`. */
  static upTo(size: number): Place {
    return new Place([], size);
  }

  private first(field: "size" | "within" | "keys"): number | undefined {
    return this.hints.find((hint) => hint[field] !== undefined)?.[field];
  }

  get size(): number | undefined {
    return this.first("size") ?? this.fallback;
  }

  /** The length of an undeclared value, if it is a string. A value whose members have hints is not one. */
  get textSize(): number {
    const hasMembers = this.hints.some(({ any, named, keys }) => any || named.size > 0 || keys !== undefined);
    return this.size ?? (hasMembers ? 0 : Infinity);
  }

  /** An undeclared value may be a list or a map, so the hint for its members covers its keys too. */
  keySize(isDeclared: boolean): number {
    const within = this.first("within") ?? this.fallback;
    return this.first("keys") ?? (isDeclared ? (within ?? Infinity) : Math.max(within ?? 0, this.child().textSize));
  }

  get hintedKeys(): string[] {
    return this.hints.flatMap(({ named }) => [...named.keys()]);
  }

  /** The place of a member. Without a key, it stands for any member that no hint names. */
  child(key?: string): Place {
    takeSteps(8 + this.hints.length);
    const hints = this.hints.flatMap(({ named, any }) => [key === undefined ? key : named.get(key), any]);
    return new Place(
      hints.filter((hint) => hint instanceof Hint),
      this.first("within") ?? this.fallback,
    );
  }
}

export class Input implements Container {
  readonly count: number;
  readonly keyBytes: number;
  readonly isUntyped: boolean;
  readonly type: Type;
  private readonly place: Place;
  private readonly fieldNames: string[] | undefined;
  private readonly members = new Map<string | undefined, Bound>();

  constructor(type: Type, place: Place) {
    this.type = type;
    this.place = place;
    this.isUntyped = type.kind === Kind.Dyn || type.kind === Kind.Host;
    const names = type.host?.message?.fieldNames() ?? (type.fields && [...type.fields.keys()]);
    this.fieldNames = names ?? (type.kind === Kind.Host ? [] : undefined);
    takeSteps(names?.length ?? 0);
    this.count = this.fieldNames?.length ?? place.size ?? Infinity;
    const hasTextKeys = type.kind === Kind.Dyn || (type.kind === Kind.Map && tagsFor(type.params[0]) & TEXTS);
    const keySize = hasTextKeys ? place.keySize(type.kind === Kind.Map) : 0;
    this.keyBytes = BYTES_PER_CHARACTER * (names ?? []).reduce((size, name) => Math.max(size, name.length), keySize);
  }

  private under(key: string | undefined): Bound {
    const { type } = this;
    const member =
      type.kind === Kind.List
        ? type.params[0]
        : (type.kind === Kind.Host ? fieldType : memberType)(type, key as string);
    return member ? boundOfInput(member, this.place.child(key)) : NO_VALUE;
  }

  member(key?: string): Bound {
    let bound = this.members.get(key);
    if (bound) return bound;
    if (key !== undefined) bound = this.under(key);
    else {
      const named = (this.fieldNames ?? this.place.hintedKeys).map((name) => this.member(name));
      bound = anyOf(this.fieldNames ? named : [this.under(key), ...named]);
    }
    this.members.set(key, bound);
    return bound;
  }
}

export function boundOfInput(declared: Type, place: Place): Bound {
  const type = declared.kind === Kind.Parameter ? DYN : declared;
  const { kind, params } = type;
  if (kind === Kind.Optional) return wrapped(boundOfInput(params[0], place));
  const bound = scalar(tagsFor(type));
  switch (kind === Kind.Wrapper ? params[0].kind : kind) {
    case Kind.Dyn:
      return {
        ...bound,
        bytes: BYTES_PER_CHARACTER * place.textSize,
        wraps: 1,
        containers: [new Input(type, place)],
      };
    case Kind.String:
      return { ...bound, bytes: BYTES_PER_CHARACTER * (place.size ?? Infinity) };
    case Kind.Bytes:
      return { ...bound, bytes: place.size ?? Infinity };
    case Kind.Type:
      return { ...bound, bytes: TYPE_NAME_BYTES };
    case Kind.Host: {
      // An opaque value, such as a URL, may keep the text that it was made from.
      const bytes = type.host?.message ? 0 : BYTES_PER_CHARACTER * (place.size ?? Infinity);
      return { ...bound, bytes, containers: [new Input(type, place)] };
    }
    case Kind.List:
    case Kind.Map:
    case Kind.Record:
      return { ...bound, containers: [new Input(type, place)] };
    default:
      return bound;
  }
}
