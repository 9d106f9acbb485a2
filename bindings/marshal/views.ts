// What an expression sees in place of an object: what an adapter reads, or a list or a map for one of the platform's classes.
import { Kind } from "../../assembly/shared/layout.js";
import { Timestamp } from "../base/classes.js";
import { Double, ExactList, ExactMap } from "../base/exact.js";
import { builtinClass } from "../base/objects.js";
import { PlatformMap, isPlatformCollection, isPlatformMap } from "../base/platform.js";
import type { Type } from "../code/type.js";
import { current, scratch } from "../machine/evaluation.js";
import { reserve } from "../machine/meter.js";

const LIST_CLASSES = /^(?:Set|(?:Big)?(?:Int|Uint|Float)\d+(?:Clamped)?Array)$/;
const VIEW_BYTES = 256;
/** An element of a typed array may become an object. */
const ELEMENT_BYTES = 24;

/** The host's code may make a new string at each read, which its handle keeps alive. A longer one counts as memory. */
export const MAX_UNCOUNTED_UNITS = 64;

/** A view is made once in an evaluation, since making it is not charged. */
function memoised(value: object, make: () => unknown): unknown {
  const known = current.scratch?.views?.get(value);
  if (known !== undefined) return known;
  const view = make();
  const isLongText = typeof view === "string" && view.length > MAX_UNCOUNTED_UNITS;
  if (isLongText || (typeof view === "object" && view !== null)) {
    reserve(VIEW_BYTES + (isLongText ? view.length : 0));
    (scratch().views ??= new Map()).set(value, view);
  }
  return view;
}

const isOurs = (value: object): boolean =>
  value instanceof ExactList || value instanceof ExactMap || value instanceof Double || value instanceof PlatformMap;

/** What the adapters make of a value. One adapter's result may go to another, but to none a second time. */
export function adapted(value: object): unknown {
  const { adapters } = current.image.settings.types;
  if (adapters.length === 0 || isOurs(value) || !adapters.some(({ is }) => is(value))) return value;
  return memoised(value, () => {
    const unused = new Set(adapters);
    let result: unknown = value;
    while (typeof result === "object" && result !== null) {
      const adapter = [...unused].find(({ is }) => is(result));
      if (!adapter) break;
      unused.delete(adapter);
      result = adapter.read(result);
    }
    return result;
  });
}

function listOf(value: Iterable<unknown> & { size?: number; length?: number }): unknown[] {
  reserve(ELEMENT_BYTES * (value.size ?? value.length ?? 0));
  return Array.from(value);
}

/** A list, a map or a timestamp for an instance of one of the platform's classes; else the instance itself. */
export function viewOf(instance: object, type: Type): object {
  const name = builtinClass(instance);
  if (name === "Object" || name === "Uint8Array") return instance;
  if (name === "Temporal.Instant" || name === "Temporal.ZonedDateTime") {
    const { epochNanoseconds } = instance as { epochNanoseconds: bigint };
    return new Timestamp(epochNanoseconds / 1_000_000_000n, Number(epochNanoseconds % 1_000_000_000n));
  }
  if (LIST_CLASSES.test(name)) return memoised(instance, () => listOf(instance as Iterable<unknown>)) as object;
  // A record's declared fields are read from the class itself.
  const isMapped = type.kind === Kind.Record ? isPlatformCollection(name) : isPlatformMap(name);
  return isMapped ? (memoised(instance, () => new PlatformMap(instance, name)) as object) : instance;
}
