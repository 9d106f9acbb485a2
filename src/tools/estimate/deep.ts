// The maximum cost of the operations that traverse a whole value.
import { Cost } from "../../../assembly/shared/costs.js";
import { Kind, Tag } from "../../../assembly/shared/layout.js";
import { DYN, type Type } from "../../../bindings/code/type.js";
import { keyCost, listCost, mapCost } from "../../../bindings/link/prices.js";
import { tagBits } from "../../../bindings/link/tags.js";
import {
  type Bound,
  CONTAINERS,
  type Container,
  FLOATS,
  type Keys,
  MAX_DEPTH,
  NUMBERS,
  TEXTS,
  type TextSize,
  countOf,
  keysOf,
  may,
  memberOf,
  most,
  ofBytes,
  times,
} from "./bounds.js";
import { Input } from "./inputs.js";

/** The cost of reading or writing this many bytes or units. */
export const textCost = (size: number): number => Math.floor(size / Cost.BytesPerUnit);
export const lookupCost = (key: TextSize): number => Cost.Lookup + keyCost(key.units);

export function comparisonCost(a: TextSize, b: TextSize): number {
  const units = Math.min(a.units, b.units);
  return units > Cost.FreeComparedUnits ? Math.floor(units / Cost.ComparedBytesPerUnit) : 0;
}

/** The cost of the comparisons that sorting makes, each of which reads two keys once. */
export function sortingCost(count: number, keys: TextSize): number {
  return times(count, Math.ceil(Math.log2(count + 1)) * (1 + comparisonCost(keys, keys)));
}

export function equalityCost(a: Bound, b: Bound, depth = 0): number {
  const shared = a.tags & b.tags;
  // The host compares the text in its objects at the price of reading it.
  const ofObjects = shared & (1 << Tag.Object) ? Cost.HostEquality + textCost(Math.min(a.bytes, b.bytes)) : 0;
  let cost = Math.max(comparisonCost(a, b), ofObjects);
  const hasFields = (bound: Bound): boolean =>
    bound.containers.some((container) => container instanceof Input && container.type.host?.message);
  const areMessages = may(a, Tag.Object) && may(b, Tag.Object) && (hasFields(a) || hasFields(b));
  if (shared & CONTAINERS || areMessages) {
    const count = Math.min(countOf(a), countOf(b));
    if (count === Infinity || (count > 0 && depth > MAX_DEPTH)) return Infinity;
    const isKeyed = areMessages || shared & (1 << Tag.Map);
    const each = count === 0 ? 0 : equalityCost(memberOf(a), memberOf(b), depth + 1);
    const walk =
      times(count, 1 + each + (isKeyed ? 2 * lookupCost(keysOf(a)) : 0)) + (isKeyed ? Cost.MapComparison : Cost.Lookup);
    cost = areMessages ? cost + walk : Math.max(cost, walk);
  }
  return cost + Math.min(a.wraps, b.wraps);
}

/** Selecting a message's field may make its default message, or convert its list or its map. */
export function unpackingCost(owner: Bound, key: string): number {
  return most(owner.containers, (container) => {
    const field = container instanceof Input ? container.type.host?.message?.fieldType(key) : undefined;
    if (!field || (field.kind === Kind.List && field.params[0].kind === Kind.String)) return 0;
    const count = countOf(container.member(key));
    return field.kind === Kind.Host ? Cost.Instance + 2 * count : times(count, 1 + Cost.MapEntry);
  });
}

const INSTANCES = tagBits(Tag.Uint, Tag.Bytes, Tag.Type, Tag.Timestamp, Tag.Duration);

/** A short key such as "1023" has a price of its own. */
const INDEX_KEY_COST = Cost.Text + keyCost(4) + Cost.WideMapEntry;
/** `Collisions` charges nothing for this many integer keys, even if all have one hash. */
const FREE_INTEGER_KEYS = 64;

function keysReadingCost(count: number, { tags, units }: Keys): number {
  const ordinary = (tags & NUMBERS ? Cost.Instance : Cost.Text) + textCost(units) + keyCost(units);
  const collisions = tags & NUMBERS ? Math.max(0, count - FREE_INTEGER_KEYS) ** 2 / 2 : 0;
  return times(count, Math.max(ordinary, tags & (1 << Tag.String) ? INDEX_KEY_COST : 0)) + collisions;
}

function containerReadingCost(container: Container, isKeyed: boolean, type: Type, depth: number): number {
  const isOpen = type.kind !== Kind.Record && type.params.every(({ kind }) => kind === Kind.Dyn);
  if (container.isUntyped && (isOpen || type.kind === Kind.Host)) return 0;
  const { count, keys } = container;
  if (count === Infinity || depth > MAX_DEPTH) return Infinity;
  const each =
    type.kind === Kind.Record
      ? most(type.fields ?? [], ([name, field]) => readingCost(container.member(name), field, depth + 1))
      : count && readingCost(container.member(), type.params.at(-1) ?? DYN, depth + 1);
  if (!isKeyed) return listCost(count) + times(count, each);
  return mapCost(count) + keysReadingCost(count, keys) + times(count, each);
}

/** The cost of converting the value to JavaScript as this type. */
export function readingCost(bound: Bound, wanted: Type, depth = 0): number {
  let type = wanted;
  while (type.kind === Kind.Optional || type.kind === Kind.Wrapper) type = type.params[0];
  const isDyn = type.kind === Kind.Dyn || type.kind === Kind.Parameter;
  const mayBeText = isDyn || type.kind === Kind.String || type.kind === Kind.Bytes || type.kind === Kind.Type;
  const mayBeContainer = isDyn || type.kind === Kind.List || type.kind === Kind.Map || type.kind === Kind.Record;
  const own =
    (bound.tags & INSTANCES ? Cost.Instance : may(bound, Tag.String) ? Cost.Text : 0) +
    (mayBeText && bound.tags & TEXTS ? textCost(bound.units) : 0);
  const isKeyed = may(bound, Tag.Map) && type.kind !== Kind.List;
  const parts = most(mayBeContainer ? bound.containers : [], (container) =>
    containerReadingCost(container, isKeyed, type, depth),
  );
  return bound.wraps * Cost.Instance + Math.max(own, parts);
}

/** The least double, written without an exponent, is the longest of the scalars. */
const MAX_DOUBLE_BYTES = 330;
export const MAX_SCALAR_BYTES = 32;

/** The length of the value as `%s` writes it, and what that costs beyond the writing of those bytes. */
export function asText(bound: Bound, depth = 0): { bytes: number; cost: number } {
  // A byte that is not UTF-8 becomes three.
  let bytes = bound.bytes * (may(bound, Tag.Bytes) ? 3 : 1);
  if (bound.tags & ~(TEXTS | CONTAINERS))
    bytes = Math.max(bytes, bound.tags & FLOATS ? MAX_DOUBLE_BYTES : MAX_SCALAR_BYTES);
  let cost = bound.tags & (FLOATS | tagBits(Tag.Timestamp, Tag.Duration)) ? Cost.Formatting + Cost.Instance : 0;
  if (bound.tags & CONTAINERS) {
    const count = countOf(bound);
    if (count === Infinity || depth > MAX_DEPTH) return { bytes: Infinity, cost: Infinity };
    const each = count === 0 ? { bytes: 0, cost: 0 } : asText(memberOf(bound), depth + 1);
    const keyBytes = may(bound, Tag.Map) ? Math.max(keysOf(bound).bytes, MAX_SCALAR_BYTES) : 0;
    const keysCost =
      Cost.Lookup +
      times(count, Cost.MapEntry + textCost(keyBytes) + lookupCost(ofBytes(keyBytes))) +
      sortingCost(count, ofBytes(keyBytes));
    bytes = Math.max(bytes, 2 + times(count, keyBytes + each.bytes + 4));
    cost = Math.max(cost, times(count, 1 + each.cost) + (may(bound, Tag.Map) ? keysCost : 0));
  }
  return { bytes, cost };
}
