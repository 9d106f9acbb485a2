// Reading data that may not be there.
import { ExactList, type ExactMap } from "../../../bindings/base/exact.js";
import { isPlain, visibleMember } from "../../../bindings/base/objects.js";
import type { Call, Functions } from "../../../bindings/code/declarations.js";
import { inspect } from "../../../bindings/internal.js";
import type { Macros } from "../../syntax/macros.js";
import { isBlank, parsePath, valueAt } from "../data/paths.js";
import { type Traits, hosted, hostedOverloads, unbounded } from "../data/rows.js";
import {
  ELEMENT_COST,
  type Entry,
  asEntries,
  asList,
  asString,
  asWhole,
  elementAt,
  entriesOf,
  isMapValue,
  mapOfEntries,
  paidFor,
  wrong,
} from "../data/values.js";
import { missingAsNull } from "./missing.js";

const HAS_NAME = "Whether a variable is there and not null. `has(a.b)` stays the standard macro.";
const HAS_NAME_EXAMPLE = "[1, null].filter(x, has(x)) == [1]";

function get(this: Call, root: unknown, path: unknown, fallback: unknown = null): unknown {
  const value = valueAt(this, missingAsNull(root), parsePath(this, asString(missingAsNull(path), "the path")));
  return value === undefined ? missingAsNull(fallback) : value;
}

function hasPath(this: Call, root: unknown, path: unknown): boolean {
  return inspect(get.call(this, root, path)) !== null;
}

function coalesce(...values: unknown[]): unknown {
  return values.find((value) => missingAsNull(value) !== null) ?? null;
}

function blank(this: Call, value: unknown): boolean {
  return isBlank(this, missingAsNull(value));
}

function present(this: Call, value: unknown): boolean {
  return !blank.call(this, value);
}

function listOf(call: Call, count: number, element: (index: number) => unknown): ExactList {
  call.charge(ELEMENT_COST * count);
  call.reserve(8 * count);
  const list = new ExactList();
  for (let i = 0; i < count; i++) list.push(paidFor(call, element(i)));
  return list;
}

function pluck(this: Call, value: unknown, path: string): ExactList {
  const list = asList(value, "the first argument");
  const steps = parsePath(this, path);
  return listOf(this, list.length, (i) => valueAt(this, elementAt(list, i), steps, i * steps.length) ?? null);
}

function slice(this: Call, value: unknown, start: unknown, end?: unknown): ExactList {
  const seen = inspect(value);
  const list = Array.isArray(seen) ? seen : [];
  const within = (at: number): number => (at < 0 ? Math.max(list.length + at, 0) : Math.min(at, list.length));
  const from = within(asWhole(start, "the start"));
  const to = end === undefined ? list.length : within(asWhole(end, "the end"));
  return listOf(this, Math.max(to - from, 0), (i) => elementAt(list, from + i));
}

function defaults(this: Call, map: unknown, fallbacks: unknown): ExactMap {
  const seen = inspect(map);
  if (!isMapValue(seen)) wrong("each argument", "a map", map);
  const given = entriesOf(this, seen);
  // An instance may have a key that it does not list: a getter, which is an error, or a header in another case.
  const isNeeded = ([key]: Entry): boolean =>
    isPlain(seen) || typeof key !== "string" || (visibleMember(seen, key, false) ?? null) === null;
  const needed = asEntries(this, fallbacks, "each argument").filter(isNeeded);
  return mapOfEntries(this, given.concat(needed), (old) => old === null);
}

export function accessMacros(): Macros {
  return {
    "has(name)": {
      expand: (macro) => (macro.args[0].kind === "ident" ? macro.call("has", macro.args[0]) : undefined),
      description: HAS_NAME,
      example: HAS_NAME_EXAMPLE,
    },
  };
}

export function accessFunctions(): Functions {
  const walking: Traits = { nonStrict: true, estimate: unbounded };
  const testing: Traits = { nonStrict: true, estimate: (size) => ({ cost: 30 + size / 5 }) };
  return {
    ...hostedOverloads(
      "get",
      ["(dyn, string): dyn", "(dyn, string, dyn): dyn"],
      hosted(
        get,
        "The value at a dotted path, in which a number indexes a list; else the fallback, or null.",
        "get({'rows': [{'id': 7}]}, 'rows.0.id') == 7 && get(null, 'a', 'none') == 'none'",
        walking,
      ),
    ),
    "has(dyn, string): bool": hosted(
      hasPath,
      "Whether the value at a path is there and not null.",
      "has({'a': [0]}, 'a.0') && !has({'a': null}, 'a')",
      walking,
    ),
    "has(dyn): bool": hosted((value: unknown) => missingAsNull(value) !== null, HAS_NAME, HAS_NAME_EXAMPLE, {
      nonStrict: true,
    }),
    "coalesce(dyn, ...dyn): dyn": hosted(
      coalesce,
      "The first argument that is not null or missing; else null.",
      "coalesce(null, {'a': 1}.b, '', 'x') == ''",
      { nonStrict: true },
    ),
    "present(dyn): bool": hosted(present, "Whether it is not blank.", "present(0) && !present(' ')", testing),
    "blank(dyn): bool": hosted(
      blank,
      "Whether it is missing, null, a string of white space only, or an empty list.",
      "blank(' \\n') && blank([]) && !blank(false)",
      testing,
    ),
    "pluck(dyn, string): list(dyn)": hosted(
      pluck,
      "For each element of a list, the value at a path, or null.",
      "pluck([{'id': 1}, {}], 'id') == [1, null]",
      { estimate: unbounded },
    ),
    ...hostedOverloads(
      "slice",
      ["(dyn, dyn): list(dyn)", "(dyn, dyn, dyn): list(dyn)"],
      hosted(
        slice,
        "A list from one position up to another, or to the end. A negative position counts from the end. [] for what is no list.",
        "slice([1, 2, 3, 4], 1, -1) == [2, 3]",
        { estimate: unbounded },
      ),
    ),
    "defaults(dyn, dyn): map(dyn, dyn)": hosted(
      defaults,
      "The first map, with its absent and null keys filled in from the second. Nested maps are not filled.",
      "defaults({'a': 0, 'b': null}, {'a': 1, 'b': 2, 'c': 3}) == {'a': 0, 'b': 2, 'c': 3}",
      { estimate: unbounded },
    ),
  };
}
