// Kubernetes' list functions.
import { Builtin } from "../../../assembly/shared/builtins.js";
import { Cost } from "../../../assembly/shared/costs.js";
import { Kind } from "../../../assembly/shared/layout.js";
import { Duration, Uint, durationFromNanos, durationToNanos } from "../../../bindings/base/classes.js";
import { Double, exactList } from "../../../bindings/base/exact.js";
import type { Call, FunctionDeclaration, Functions } from "../../../bindings/code/declarations.js";
import { type CallNode, type HostTarget, type Node, constantNode } from "../../../bindings/code/nodes.js";
import { inspect } from "../../../bindings/internal.js";
import { isOpen } from "../../check/assignability.js";
import { type Estimate, hosted } from "../data/rows.js";
import { elementAt, numericOf, shown } from "../data/values.js";
import { PAIR_COST, areEqual, compareValues, isText } from "./relations.js";

/** With what `inspect` charges for an element such as a `Date`. */
const MAX_STEP_COST = 60;
const linear: Estimate = (count) => ({ cost: MAX_STEP_COST * (count + 1) });

const SUMMED = [Kind.Int, Kind.Uint, Kind.Double, Kind.Number, Kind.Duration];
const ORDERED = [...SUMMED, Kind.Bool, Kind.Timestamp];

/** One generic overload serves these kinds, since typed ones would lose whether a number is adaptive. */
function listOfOneOf(kinds: readonly Kind[]): FunctionDeclaration["takes"] {
  return ([{ params }]) =>
    params.every((each) => isOpen(each) || each.kind === Kind.Wrapper || kinds.includes(each.kind));
}

function stepTo(call: Call, list: readonly unknown[], index: number): unknown {
  call.charge(PAIR_COST);
  return inspect(elementAt(list, index));
}

type Order = (a: unknown, b: unknown) => number;
type Ordering = (call: Call, list: readonly unknown[], order: Order) => unknown;

/** Lists of nothing but strings, or bytes, have overloads of their own. */
function orderOfOthers(a: unknown, b: unknown): number {
  if (isText(a) || isText(b)) throw new TypeError("the list has text among values of another type");
  const order = compareValues(a, b);
  if (!Number.isNaN(order)) return order;
  throw new TypeError(a === b ? `${shown(a)} has no order` : `${shown(a)} and ${shown(b)} have no order`);
}

const isSorted: Ordering = (call, list, order) => {
  let last: unknown;
  for (let i = 0; i < list.length; i++) {
    const next = stepTo(call, list, i);
    if (order(i === 0 ? next : last, next) > 0) return false;
    last = next;
  }
  return true;
};

function extreme(sign: number): Ordering {
  return (call, list, order) => {
    if (list.length === 0) throw new RangeError("the list is empty");
    let best: unknown;
    for (let i = 0; i < list.length; i++) {
      const next = stepTo(call, list, i);
      if (i === 0) best = next;
      if (sign * order(best, next) < 0) best = next;
    }
    return best;
  };
}

/** Handing over a typed list of text is charged by its length, which pays for comparing it. */
function ordered(name: string, act: Ordering, isTest: boolean, description: string, example: string): Functions {
  const rowFor = (order: Order): FunctionDeclaration =>
    hosted(
      function (list: unknown[]) {
        return act(this, list, order);
      },
      description,
      example,
      { estimate: linear },
    );
  return {
    [`${name}(this list(string)): ${isTest ? "bool" : "string"}`]: rowFor(compareValues),
    [`${name}(this list(bytes)): ${isTest ? "bool" : "bytes"}`]: rowFor(compareValues),
    [`${name}<T>(this list(T)): ${isTest ? "bool" : "T"}`]: { ...rowFor(orderOfOthers), takes: listOfOneOf(ORDERED) },
  };
}

/** As `+`, for numbers and durations. */
function add(a: unknown, b: unknown): unknown {
  if (typeof a === "bigint" && typeof b === "bigint") {
    if (BigInt.asIntN(64, a + b) !== a + b) throw new RangeError(`${a + b} is out of range for an int`);
    return a + b;
  }
  const isAdaptive = (a instanceof Double && a.isAdaptive) || (b instanceof Double && b.isAdaptive);
  const x = numericOf(a);
  const y = numericOf(b);
  if (x !== undefined && y !== undefined && (isAdaptive || (a instanceof Double && b instanceof Double)))
    return new Double(Number(x) + Number(y), isAdaptive);
  if (a instanceof Uint && b instanceof Uint) return new Uint(a.value + b.value);
  if (a instanceof Duration && b instanceof Duration) return durationFromNanos(durationToNanos(a) + durationToNanos(b));
  throw new TypeError(`${shown(a)} and ${shown(b)} are of different types`);
}

function sum(this: Call, list: unknown[]): unknown {
  let total: unknown = 0n;
  for (let i = 0; i < list.length; i++) {
    const next = stepTo(this, list, i);
    if (next instanceof Duration) this.charge(Cost.Formatting);
    else if (numericOf(next) === undefined) throw new TypeError(`${shown(next)} is no number or duration`);
    total = i === 0 ? next : add(total, next);
  }
  return total;
}

/** Only the static type tells which zero an empty list sums to, so that zero joins the list. */
function withZero(call: CallNode): Node {
  const { kind } = (call.targets[0] as HostTarget).result;
  const zeros: Partial<Record<Kind, unknown>> = {
    [Kind.Uint]: new Uint(0n),
    [Kind.Double]: new Double(0),
    [Kind.Duration]: new Duration(0n),
  };
  if (!zeros[kind]) return call;
  const operands = [call.operands[0], constantNode(exactList([zeros[kind]]), call)];
  return { ...call, operands: [{ ...call, name: "_+_", targets: [Builtin.Add], operands }] };
}

function searches(name: string, step: 1 | -1, description: string, example: string): Functions {
  function search(this: Call, list: unknown[], wanted: unknown): number {
    const seen = inspect(wanted);
    for (let i = step > 0 ? 0 : list.length - 1; i >= 0 && i < list.length; i += step)
      if (areEqual(this, stepTo(this, list, i), seen)) return i;
    return -1;
  }
  const row = (estimate: Estimate): FunctionDeclaration => hosted(search, description, example, { estimate });
  return {
    [`${name}(this list(string), string): int`]: row((count, length) => ({
      cost: count * (PAIR_COST + 1 + length / Cost.BytesPerUnit),
    })),
    // What has a size may be a container, and its members may be of any size.
    [`${name}<T>(this list(T), T): int`]: row((count, size) => (size > 0 ? { cost: Infinity } : linear(count))),
  };
}

export const listFunctions: Functions = {
  ...ordered("isSorted", isSorted, true, "Whether no element is greater than the next.", "['a', 'b', 'b'].isSorted()"),
  ...ordered("min", extreme(-1), false, "The least element; an error for an empty list.", "[3, 1, 2].min() == 1"),
  ...ordered("max", extreme(1), false, "The greatest element; an error for an empty list.", "[1, 3, 2].max() == 3"),
  "sum<T>(this list(T)): T": hosted(
    sum,
    "The sum of numbers of one type, or of durations; zero for an empty list.",
    "[duration('1m'), duration('5s')].sum() == duration('65s')",
    { estimate: linear, lower: withZero, takes: listOfOneOf(SUMMED) },
  ),
  ...searches("indexOf", 1, "The index of the first element that equals this, or -1.", "[5, 7, 7].indexOf(7) == 1"),
  ...searches(
    "lastIndexOf",
    -1,
    "The index of the last element that equals this, or -1.",
    "[5, 7, 7].lastIndexOf(7) == 2",
  ),
};
