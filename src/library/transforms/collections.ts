// Building maps, and choosing among values.
import { Builtin } from "../../../assembly/shared/builtins.js";
import { Cost } from "../../../assembly/shared/costs.js";
import { Duration, Timestamp } from "../../../bindings/base/classes.js";
import { CelEvalError } from "../../../bindings/base/errors.js";
import type { ExactMap } from "../../../bindings/base/exact.js";
import type { Call, Functions } from "../../../bindings/code/declarations.js";
import { inspect } from "../../../bindings/internal.js";
import { hosted, unbounded } from "../data/rows.js";
import {
  ELEMENT_COST,
  type Entry,
  asEntries,
  asString,
  elementAt,
  entriesOf,
  isMapValue,
  mapOfEntries,
  numericOf,
  shown,
} from "../data/values.js";
import { compareText } from "../order.js";
import { NUMBERS, builtin, overloads } from "../rows.js";

function obj(this: Call, ...parts: unknown[]): ExactMap {
  if (parts.length % 2 === 1) throw new TypeError("the last key has no value");
  const entries: Entry[] = [];
  for (let i = 0; i < parts.length; i += 2) entries.push([asString(parts[i], "a key"), parts[i + 1]]);
  return mapOfEntries(this, entries);
}

function merge(this: Call, a: unknown, b: unknown): ExactMap {
  return mapOfEntries(this, asEntries(this, a, "each argument").concat(asEntries(this, b, "each argument")));
}

/** Calling an async function without `evaluateAsync` is the host's mistake, which a fallback would hide for ever. */
function hasFailed(value: unknown): boolean {
  return value instanceof CelEvalError && value.code !== "needs_async";
}

function orDefault(value: unknown, fallback: unknown): unknown {
  return value === null || hasFailed(value) ? fallback : value;
}

function isEmpty(call: Call, value: unknown): boolean {
  if (value instanceof CelEvalError) return hasFailed(value);
  const seen = inspect(value);
  if (isMapValue(seen)) return entriesOf(call, seen).length === 0;
  return seen === null || seen === "" || (Array.isArray(seen) && seen.length === 0);
}

function firstNonEmpty(this: Call, ...values: unknown[]): unknown {
  return values.find((value) => !isEmpty(this, value)) ?? null;
}

/** Negative, zero or positive; NaN for values that have no order. */
function compare(call: Call, a: unknown, b: unknown): number {
  if (typeof a === "string" && typeof b === "string") return compareText(call, a, b);
  if ((a instanceof Timestamp && b instanceof Timestamp) || (a instanceof Duration && b instanceof Duration)) {
    call.charge(Cost.Instance);
    return a.seconds === b.seconds ? a.nanos - b.nanos : a.seconds < b.seconds ? -1 : 1;
  }
  const x = numericOf(a) ?? NaN;
  const y = numericOf(b) ?? NaN;
  return x < y ? -1 : x > y ? 1 : x <= y ? 0 : NaN;
}

function extremes(name: "max" | "min"): Functions {
  const isMax = name === "max";
  function extreme(this: Call, ...args: unknown[]): unknown {
    const only = args.length === 1 ? inspect(args[0]) : undefined;
    const values = Array.isArray(only) ? only : args;
    if (values.length === 0) throw new RangeError(only ? "the list is empty" : "there is no argument");
    this.charge(ELEMENT_COST * values.length);
    let best = inspect(elementAt(values, 0));
    if (Number.isNaN(compare(this, best, best))) throw new TypeError(`${shown(best)} has no order`);
    for (let i = 1; i < values.length; i++) {
      const other = inspect(elementAt(values, i));
      const order = compare(this, other, best);
      if (Number.isNaN(order)) throw new TypeError(`${shown(best)} and ${shown(other)} have no order`);
      if (isMax ? order > 0 : order < 0) best = other;
    }
    return best;
  }
  const description = `The ${isMax ? "greatest" : "least"} of the arguments, or of one list: numbers of any type, or strings, timestamps or durations.`;
  const example = isMax ? "max(1, 2.5, 2u) == 2.5 && max([3, 7]) == 7" : "min(1, 2.5, 2u) == 1 && min([3, 7]) == 3";
  return {
    ...overloads(
      name,
      NUMBERS.map((type) => `(${type}, ${type}): ${type}`),
      builtin(isMax ? Builtin.Greatest : Builtin.Least, description, example),
    ),
    [`${name}(...dyn): dyn`]: hosted(extreme, description, example, { estimate: unbounded }),
  };
}

export function collectionFunctions(): Functions {
  return {
    "obj(...dyn): map(string, dyn)": hosted(
      obj,
      "A map from keys and values in turn. A repeated key takes its last value.",
      "obj('a', 1, 'b', 'x') == {'a': 1, 'b': 'x'}",
      { estimate: unbounded },
    ),
    "default(dyn, dyn): dyn": hosted(
      orDefault,
      "The value; or the fallback if it is null or fails. A limit error is not caught.",
      "default({'a': 1}.b, 0) == 0",
      { nonStrict: true },
    ),
    "flatten(list(dyn)): list(dyn)": builtin(
      Builtin.Flatten,
      "One level flatter. Elements that are no lists stay.",
      "flatten([1, [2, [3]]]) == [1, 2, [3]]",
    ),
    "merge(dyn, dyn): map(dyn, dyn)": hosted(
      merge,
      "The entries of both maps, the second winning. Nested maps are not merged.",
      "merge({'a': 1, 'b': 1}, {'b': 2}) == {'a': 1, 'b': 2}",
      { estimate: unbounded },
    ),
    "first_non_empty(dyn, ...dyn): dyn": hosted(
      firstNonEmpty,
      "The first argument that does not fail and is not null, '', [] or {}; else null.",
      "first_non_empty('', [], {'a': 1}.b, 0) == 0",
      { nonStrict: true, estimate: unbounded },
    ),
    ...extremes("max"),
    ...extremes("min"),
  };
}
