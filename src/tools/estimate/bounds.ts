// What is known of a value before any run: what it may be, and how large.
import { Tag } from "../../../assembly/shared/layout.js";
import { CelType, Duration, Optional, Timestamp, Uint } from "../../../bindings/base/classes.js";
import { Double } from "../../../bindings/base/exact.js";
import { encodeText } from "../../../bindings/base/utf8.js";
import { tagBits } from "../../../bindings/link/tags.js";

export const ANY_TAG = -1;
export const FLOATS = tagBits(Tag.Double, Tag.Adaptive);
export const NUMBERS = tagBits(Tag.Int, Tag.Uint) | FLOATS;
export const TEXTS = tagBits(Tag.String, Tag.Bytes, Tag.Type);
export const CONTAINERS = tagBits(Tag.List, Tag.Map);

/** The parts of a value that lie deeper than this count as unbounded. */
export const MAX_DEPTH = 48;

/** A list, a map or a message that a value may be. */
export interface Container {
  /** The maximum number of elements or entries. */
  readonly count: number;
  readonly keyBytes: number;
  /** Whether it is the host's own and has no declared type, so that it can go back to the host unconverted. */
  readonly isUntyped: boolean;
  /** The bound of the member under this key, or without a key, of any member. */
  member(key?: string): Bound;
}

/** Upper bounds on a value. An optional has the bounds of its content, and the Optional tag as well. */
export interface Bound {
  /** The set of tags that it may have. */
  readonly tags: number;
  /** The maximum size of a string in UTF-8, or of bytes. */
  readonly bytes: number;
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
export const NO_VALUE: Bound = { tags: 0, bytes: 0, magnitude: 0, wraps: 0, containers: [] };
export const UNBOUNDED: Bound = {
  tags: ANY_TAG,
  bytes: Infinity,
  magnitude: Infinity,
  wraps: Infinity,
  containers: [{ count: Infinity, keyBytes: Infinity, isUntyped: false, member: () => UNBOUNDED }],
};

export function scalar(tags: number, magnitude = tags & NUMBERS ? Infinity : 0): Bound {
  return { ...NO_VALUE, tags, magnitude };
}

export const BOOL = scalar(1 << Tag.Bool);
export const int = (magnitude: number): Bound => scalar(1 << Tag.Int, magnitude);
export const text = (bytes: number, tags = 1 << Tag.String): Bound => ({ ...NO_VALUE, tags, bytes });

export function wrapped(content: Bound): Bound {
  return { ...content, tags: content.tags | (1 << Tag.Optional), wraps: content.wraps + 1 };
}

/** A container that the expression makes. */
class Built implements Container {
  readonly count: number;
  readonly keyBytes: number;
  readonly isUntyped = false;
  readonly depth: number;
  private readonly members: Bound;

  constructor(count: number, keyBytes: number, members: Bound) {
    const depth = 1 + (members.containers.find((inner) => inner instanceof Built)?.depth ?? 0);
    this.count = count;
    this.keyBytes = keyBytes;
    this.members = depth > MAX_DEPTH ? UNBOUNDED : members;
    this.depth = depth > MAX_DEPTH ? 1 : depth;
  }

  member(): Bound {
    return this.members;
  }
}

export function list(count: number, members: Bound): Bound {
  return { ...NO_VALUE, tags: 1 << Tag.List, containers: [new Built(count, 0, members)] };
}

export function map(count: number, keyBytes: number, members: Bound): Bound {
  return { ...NO_VALUE, tags: 1 << Tag.Map, containers: [new Built(count, keyBytes, members)] };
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
export const keyBytesOf = ({ containers }: Bound): number => most(containers, ({ keyBytes }) => keyBytes);

export function memberOf({ containers }: Bound, key?: string): Bound {
  return anyOf(containers.map((container) => container.member(key)));
}

export function keyOf(bound: Bound): Bound {
  return { ...scalar(tagBits(Tag.Bool, Tag.Int, Tag.Uint, Tag.String)), bytes: keyBytesOf(bound) };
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
  const merged = built.size > 1 ? [new Built(countOf(made), keyBytesOf(made), memberOf(made))] : built;
  return {
    tags,
    bytes: most(bounds, ({ bytes }) => bytes),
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
      container.keyBytes <= made.keyBytes &&
      covers(made.member(), container.member()));
  return (
    isOnly(inner, outer.tags) &&
    inner.bytes <= outer.bytes &&
    inner.magnitude <= outer.magnitude &&
    inner.wraps <= outer.wraps &&
    inner.containers.every(isCovered)
  );
}

function measureConstant(value: unknown): Bound {
  if (typeof value === "string") return text(encodeText(value).length);
  if (typeof value === "bigint") return int(Math.abs(Number(value)));
  if (typeof value === "boolean") return BOOL;
  if (value instanceof Double)
    return scalar(1 << (value.isAdaptive ? Tag.Adaptive : Tag.Double), Math.abs(value.value) || 0);
  if (value instanceof Uint) return scalar(1 << Tag.Uint, Number(value.value));
  if (value instanceof Uint8Array) return text(value.length, 1 << Tag.Bytes);
  if (value instanceof CelType) return text(encodeText(value.name).length, 1 << Tag.Type);
  if (value instanceof Timestamp) return scalar(1 << Tag.Timestamp);
  if (value instanceof Duration) return scalar(1 << Tag.Duration);
  if (value instanceof Optional) return wrapped(value.hasValue ? boundOfConstant(value.value) : NO_VALUE);
  if (!Array.isArray(value) && !(value instanceof Map)) return scalar(1 << Tag.Null);
  const parts = (values: Iterable<unknown>): Bound => anyOf(Array.from(values, boundOfConstant));
  if (Array.isArray(value)) return list(value.length, parts(value));
  return map(value.size, parts(value.keys()).bytes, parts(value.values()));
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
