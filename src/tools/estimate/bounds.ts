// What is known of a value before any run: what it may be, and how large.
import { Layout, Tag } from "../../../assembly/shared/layout.js";
import { CelType, Duration, Optional, Timestamp, Uint } from "../../../bindings/base/classes.js";
import { Double } from "../../../bindings/base/exact.js";
import { lengthOf } from "../../../bindings/base/length.js";
import { encodeText } from "../../../bindings/base/utf8.js";
import { tagBits } from "../../../bindings/link/tags.js";

export const ANY_TAG = -1;
export const FLOATS = tagBits(Tag.Double, Tag.Adaptive);
export const NUMBERS = tagBits(Tag.Int, Tag.Uint) | FLOATS;
export const TEXTS = tagBits(Tag.String, Tag.Bytes, Tag.Type);
export const CONTAINERS = tagBits(Tag.List, Tag.Map);

/** The parts of a value that lie deeper than this count as unbounded. */
export const MAX_DEPTH = 48;

/** The maximum size of a text. Most work is charged by `units`; what only the VM can do is charged by `bytes`. */
export interface TextSize {
  /** In UTF-8. */
  readonly bytes: number;
  /** In UTF-16. For a value of the type `bytes`, this is its length. */
  readonly units: number;
}

export interface Keys extends TextSize {
  /** The tags that they may have. This is 0 for the fields of a record or a shaped literal, which are ordinary names. */
  readonly tags: number;
}

/** A list, a map or a message that a value may be. */
export interface Container {
  /** The maximum number of elements or entries. */
  readonly count: number;
  readonly keys: Keys;
  /** Whether it is the host's own and has no declared type, so that it can go back to the host unconverted. */
  readonly isUntyped: boolean;
  /** The bound of the member under this key, or without a key, of any member. */
  member(key?: string): Bound;
}

/** Upper bounds on a value. An optional has the bounds of its content, and the Optional tag as well. */
export interface Bound extends TextSize {
  /** The set of tags that it may have. */
  readonly tags: number;
  /** The maximum absolute value of a number. */
  readonly magnitude: number;
  /** How many optionals may be nested around it. */
  readonly wraps: number;
  readonly containers: readonly Container[];
}

/** Thrown when an expression is too intricate to be estimated in near-linear time. */
export class OutOfSteps {}

let stepsLeft = 0;

export function allowSteps(count: number): void {
  stepsLeft = count;
}

export function takeSteps(count: number): void {
  if ((stepsLeft -= count) < 0) throw new OutOfSteps();
}

/** Multiplies, but gives 0 and not NaN for 0 times Infinity. */
export const times = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : a * b);

export const may = (bound: Bound, tag: Tag): boolean => (bound.tags & (1 << tag)) !== 0;
export const isOnly = (bound: Bound, tags: number): boolean => (bound.tags & ~tags) === 0;

/** The bound of an expression that always fails, and of an argument that was not given. */
export const NO_VALUE: Bound = { tags: 0, bytes: 0, units: 0, magnitude: 0, wraps: 0, containers: [] };
export const UNBOUNDED: Bound = {
  tags: ANY_TAG,
  bytes: Infinity,
  units: Infinity,
  magnitude: Infinity,
  wraps: Infinity,
  containers: [
    {
      count: Infinity,
      keys: { tags: ANY_TAG, bytes: Infinity, units: Infinity },
      isUntyped: false,
      member: () => UNBOUNDED,
    },
  ],
};

export function scalar(tags: number, magnitude = tags & NUMBERS ? Infinity : 0): Bound {
  return { ...NO_VALUE, tags, magnitude };
}

export const BOOL = scalar(1 << Tag.Bool);
export const int = (magnitude: number): Bound => scalar(1 << Tag.Int, magnitude);

export function text({ bytes, units }: TextSize, tags = 1 << Tag.String): Bound {
  // A cell records at most MaxId bytes beyond the units, so the VM counts too many units in a huge string.
  return { ...NO_VALUE, tags, bytes, units: Math.max(units, bytes - Layout.MaxId) };
}

/** The size of this many bytes, or ASCII characters. */
export const ofBytes = (bytes: number): TextSize => ({ bytes, units: bytes });
export const ofCodePoints = (count: number): TextSize => text({ bytes: 4 * count, units: 2 * count });

/** Applies one formula to the bytes and to the units. */
export const sizeBy = (formula: (measure: keyof TextSize) => number): TextSize => ({
  bytes: formula("bytes"),
  units: formula("units"),
});

const fitsIn = (inner: TextSize, outer: TextSize): boolean => inner.bytes <= outer.bytes && inner.units <= outer.units;

export function wrapped(content: Bound): Bound {
  return { ...content, tags: content.tags | (1 << Tag.Optional), wraps: content.wraps + 1 };
}

/** A container that the expression makes. */
class Built implements Container {
  readonly count: number;
  readonly keys: Keys;
  readonly isUntyped = false;
  readonly depth: number;
  private readonly members: Bound;

  constructor(count: number, keys: Keys, members: Bound) {
    const depth = 1 + (members.containers.find((inner) => inner instanceof Built)?.depth ?? 0);
    this.count = count;
    this.keys = keys;
    this.members = depth > MAX_DEPTH ? UNBOUNDED : members;
    this.depth = depth > MAX_DEPTH ? 1 : depth;
  }

  member(): Bound {
    return this.members;
  }
}

export function list(count: number, members: Bound): Bound {
  return { ...NO_VALUE, tags: 1 << Tag.List, containers: [new Built(count, NO_VALUE, members)] };
}

export function map(count: number, keys: Keys, members: Bound): Bound {
  return { ...NO_VALUE, tags: 1 << Tag.Map, containers: [new Built(count, keys, members)] };
}

export function most<T>(items: Iterable<T>, measure: (item: T) => number): number {
  let largest = 0;
  for (const item of items) {
    takeSteps(1);
    if ((largest = Math.max(largest, measure(item))) === Infinity) break;
  }
  return largest;
}

export const countOf = ({ containers }: Bound): number => most(containers, ({ count }) => count);

export function keysOf({ containers }: Bound): Keys {
  takeSteps(containers.length);
  return {
    tags: containers.reduce((tags, { keys }) => tags | keys.tags, 0),
    ...sizeBy((measure) => containers.reduce((size, { keys }) => Math.max(size, keys[measure]), 0)),
  };
}

export function memberOf({ containers }: Bound, key?: string): Bound {
  return anyOf(containers.map((container) => container.member(key)));
}

export function keyOf(bound: Bound): Bound {
  const keys = keysOf(bound);
  const others = keys.tags & ~(1 << Tag.String) ? tagBits(Tag.Bool, Tag.Int, Tag.Uint) : 0;
  return { ...scalar(others | (1 << Tag.String)), bytes: keys.bytes, units: keys.units };
}

/** The union of these bounds. The containers that the expression makes merge into one. */
export function anyOf(bounds: readonly Bound[]): Bound {
  takeSteps(1);
  if (bounds.every((bound) => bound === bounds[0])) return bounds.at(0) ?? NO_VALUE;
  if (bounds.includes(UNBOUNDED)) return UNBOUNDED;
  let tags = 0;
  const given = new Set<Container>();
  const built = new Set<Container>();
  for (const bound of bounds) {
    takeSteps(bound.containers.length);
    tags |= bound.tags;
    for (const container of bound.containers) (container instanceof Built ? built : given).add(container);
  }
  const made = { ...NO_VALUE, containers: [...built] };
  const merged = built.size > 1 ? [new Built(countOf(made), keysOf(made), memberOf(made))] : built;
  return {
    tags,
    bytes: most(bounds, ({ bytes }) => bytes),
    units: bounds.reduce((size, { units }) => Math.max(size, units), 0),
    magnitude: most(bounds, ({ magnitude }) => magnitude),
    wraps: most(bounds, ({ wraps }) => wraps),
    containers: [...merged, ...given],
  };
}

/** Whether every value within `inner` is within `outer`. */
export function covers(outer: Bound, inner: Bound): boolean {
  if (outer === inner || outer === UNBOUNDED) return true;
  takeSteps(1 + outer.containers.length * inner.containers.length);
  const made = outer.containers.find((container) => container instanceof Built);
  const isCovered = (container: Container): boolean =>
    outer.containers.includes(container) ||
    (made !== undefined &&
      container instanceof Built &&
      container.count <= made.count &&
      fitsIn(container.keys, made.keys) &&
      (container.keys.tags & ~made.keys.tags) === 0 &&
      covers(made.member(), container.member()));
  return (
    isOnly(inner, outer.tags) &&
    fitsIn(inner, outer) &&
    inner.magnitude <= outer.magnitude &&
    inner.wraps <= outer.wraps &&
    inner.containers.every(isCovered)
  );
}

function measureConstant(value: unknown): Bound {
  if (typeof value === "string") return text({ bytes: encodeText(value).length, units: lengthOf(value) });
  if (typeof value === "bigint") return int(Math.abs(Number(value)));
  if (typeof value === "boolean") return BOOL;
  if (value instanceof Double)
    return scalar(1 << (value.isAdaptive ? Tag.Adaptive : Tag.Double), Math.abs(value.value) || 0);
  if (value instanceof Uint) return scalar(1 << Tag.Uint, Number(value.value));
  if (value instanceof Uint8Array) return text(ofBytes(value.length), 1 << Tag.Bytes);
  if (value instanceof CelType) return text(ofBytes(encodeText(value.name).length), 1 << Tag.Type);
  if (value instanceof Timestamp) return scalar(1 << Tag.Timestamp);
  if (value instanceof Duration) return scalar(1 << Tag.Duration);
  if (value instanceof Optional) return wrapped(value.hasValue ? boundOfConstant(value.value) : NO_VALUE);
  if (!Array.isArray(value) && !(value instanceof Map)) return scalar(1 << Tag.Null);
  const parts = (values: Iterable<unknown>): Bound => anyOf(Array.from(values, boundOfConstant));
  if (Array.isArray(value)) return list(value.length, parts(value));
  return map(value.size, parts(value.keys()), parts(value.values()));
}

const constants = new WeakMap<object, Bound>();

/** `value` is in the exact form. A large one is measured once, and takes none of the expression's steps. */
export function boundOfConstant(value: unknown): Bound {
  if (!Array.isArray(value) && !(value instanceof Map)) return measureConstant(value);
  let bound = constants.get(value);
  if (!bound) {
    const steps = stepsLeft;
    stepsLeft = Infinity;
    constants.set(value, (bound = measureConstant(value)));
    stepsLeft = steps;
  }
  return bound;
}
