// Bounds on the host's values, from their declared types and the hints.
import { Kind, Tag } from "../../../assembly/shared/layout.js";
import { isSparseIndex } from "../../../bindings/base/keys.js";
import { DYN, type Type, fieldType, memberType } from "../../../bindings/code/type.js";
import { tagsFor } from "../../../bindings/link/tags.js";
import {
  ANY_TAG,
  type Bound,
  type Container,
  type Keys,
  NO_VALUE,
  TEXTS,
  type TextSize,
  anyOf,
  ofBytes,
  ofCodePoints,
  scalar,
  takeSteps,
  wrapped,
} from "./bounds.js";
import { Hint } from "./hints.js";

/** The estimate assumes that no type has a longer name. */
export const TYPE_NAME_SIZE = ofBytes(200);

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
  readonly keys: Keys;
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
    const size = ofCodePoints((names ?? []).reduce((longest, name) => Math.max(longest, name.length), keySize));
    const tags = names?.some(isSparseIndex) ? 1 << Tag.String : type.kind === Kind.Map ? tagsFor(type.params[0]) : 0;
    this.keys = { ...size, tags: type.kind === Kind.Dyn ? ANY_TAG : tags };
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
  const sized = ({ bytes, units }: TextSize): Bound => ({ ...bound, bytes, units });
  switch (kind === Kind.Wrapper ? params[0].kind : kind) {
    case Kind.Dyn:
      return { ...sized(ofCodePoints(place.textSize)), wraps: 1, containers: [new Input(type, place)] };
    case Kind.String:
      return sized(ofCodePoints(place.size ?? Infinity));
    case Kind.Bytes:
      return sized(ofBytes(place.size ?? Infinity));
    case Kind.Type:
      return sized(TYPE_NAME_SIZE);
    case Kind.Host: {
      // An opaque value, such as a URL, may keep the text that it was made from.
      const size = ofCodePoints(type.host?.message ? 0 : (place.size ?? Infinity));
      return { ...sized(size), containers: [new Input(type, place)] };
    }
    case Kind.List:
    case Kind.Map:
    case Kind.Record:
      return { ...bound, containers: [new Input(type, place)] };
    default:
      return bound;
  }
}
