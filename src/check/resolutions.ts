// Memoises overload resolution. Most calls in most rules have the same few argument types, such as (dyn, int).
import type { Overload } from "../../bindings/code/declarations.js";
import type { Type } from "../../bindings/code/type.js";
import { adaptiveResult } from "./adaptive.js";
import type { Declarations } from "./declarations.js";
import { type Resolution, resolve } from "./overloads.js";

/** For each function of an Env. */
const MAX_REMEMBERED = 16;

interface Remembered extends Resolution {
  readonly isMethod: boolean;
  readonly args: readonly Type[];
}

/** By the list of overloads, which belongs to one Env. */
const remembered = new WeakMap<readonly Overload[], Remembered[]>();

function areSame(a: readonly Type[], b: readonly Type[]): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** As `resolve`, with the result type that adaptive numbers give. */
export function resolveCall(
  { hasAdaptiveNumbers }: Declarations,
  overloads: readonly Overload[],
  isMethod: boolean,
  args: readonly Type[],
): Resolution | undefined {
  let known = remembered.get(overloads);
  if (!known) remembered.set(overloads, (known = []));
  for (const each of known) if (each.isMethod === isMethod && areSame(each.args, args)) return each;
  const resolution = resolve(overloads, isMethod, args);
  if (!resolution) return undefined;
  const result = hasAdaptiveNumbers ? adaptiveResult(resolution, args) : resolution.result;
  const entry = { targets: resolution.targets, result, isMethod, args };
  // A type with parameters is mostly made anew for each expression, and so would never be found again.
  if (args.length <= 4 && args.every(({ params }) => params.length === 0) && known.unshift(entry) > MAX_REMEMBERED)
    known.pop();
  return entry;
}
