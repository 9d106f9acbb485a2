// Paths such as "rows.0.id", and what counts as blank.
import { Cost } from "../../../assembly/shared/costs.js";
import { Uint } from "../../../bindings/base/classes.js";
import { lengthOf } from "../../../bindings/base/length.js";
import { isMap, visibleMember } from "../../../bindings/base/objects.js";
import type { Call } from "../../../bindings/code/declarations.js";
import { Opaque, inspect } from "../../../bindings/internal.js";
import { elementAt, isMapValue, longKeyCost } from "./values.js";

const STEP_COST = 4;
/** Beyond this many steps of one call, whose fixed price covers the rest of their time, a step costs double. */
const CHEAP_STEPS = 16;
const DIGITS = /^\d{1,20}$/;
const NOT_SPACE = /\P{White_Space}/u;

/** The empty path has no steps. Those that limits.dataDepth would not let a walk reach are dropped. */
export function parsePath(call: Call, path: string): string[] {
  call.charge(STEP_COST + path.length / 2);
  return path === "" ? [] : path.split(".", call.limits.dataDepth + 1);
}

/** A `Map` may hold a whole number as a bigint, a number or a `Uint`. */
function numberedEntry(call: Call, map: Map<unknown, unknown>, number: bigint): unknown {
  if (map.has(number)) return map.get(number);
  if (Number.isSafeInteger(Number(number)) && map.has(Number(number))) return map.get(Number(number));
  call.charge(2 * STEP_COST + map.size);
  for (const key of map.keys()) if (key instanceof Uint && key.value === number) return map.get(key);
  return undefined;
}

/** `undefined` if there is none, as for an owner that can have no members. */
export function memberOf(call: Call, owner: unknown, key: string, cost = STEP_COST): unknown {
  call.charge(cost + Math.floor(key.length / Cost.BytesPerUnit) + longKeyCost(key));
  const seen = inspect(owner);
  if (Array.isArray(seen)) return DIGITS.test(key) && Number(key) < seen.length ? elementAt(seen, +key) : undefined;
  if (seen instanceof Opaque) return seen.field(key);
  if (!isMapValue(seen)) return undefined;
  const value = visibleMember(seen, key, false);
  return value === undefined && isMap(seen) && DIGITS.test(key) ? numberedEntry(call, seen, BigInt(key)) : value;
}

/** `undefined` if the path leads nowhere. `taken` counts the steps that the call took before these. */
export function valueAt(call: Call, root: unknown, steps: readonly string[], taken = 0): unknown {
  let value = root;
  for (let depth = 0; depth < steps.length && value !== undefined; depth++) {
    value = memberOf(call, value, steps[depth], taken + depth < CHEAP_STEPS ? STEP_COST : 2 * STEP_COST);
    if (depth >= call.limits.dataDepth && value !== undefined) call.exceed("dataDepth");
  }
  return value;
}

export function isBlank(call: Call, value: unknown): boolean {
  const seen = inspect(value ?? null);
  if (typeof seen !== "string") return seen === null || (Array.isArray(seen) && seen.length === 0);
  call.charge(lengthOf(seen) / Cost.BytesPerUnit);
  return !NOT_SPACE.test(seen);
}
