// Calls to the host's functions.
import { Cost } from "../../assembly/shared/costs.js";
import { Called, Kind, State, Tag } from "../../assembly/shared/layout.js";
import { messageOf } from "../base/describe.js";
import type { Call } from "../code/declarations.js";
import type { Type } from "../code/type.js";
import type { HostFunction } from "../link/host-functions.js";
import { copyCell, setBool, setDouble, sizeOf, tagOf } from "../machine/cells.js";
import { current, currentSignal, scratch } from "../machine/evaluation.js";
import { memory } from "../machine/memory.js";
import { charge, reserve } from "../machine/meter.js";
import { Waiting } from "../machine/scratch.js";
import { writeFailure } from "../marshal/failures.js";
import { REFUSED, Style, fromCell, refusal } from "../marshal/from-cell.js";
import { toCell, writeCommon } from "../marshal/to-cell.js";
import { errorOfCell } from "../report/error-messages.js";
import { chargeChecked, currentCall } from "./context.js";
import { isAwaitable, refusePromise, stopAtLimit, stopIfInterrupted } from "./outcomes.js";

const MAX_NAMED_RESULTS = 64;

function writeThrown(out: number, { name }: HostFunction, thrown: unknown): void {
  charge(Cost.HostThrow);
  writeFailure(out, { code: "host_function", summary: `${name}: ${messageOf(thrown)}`, cause: { cause: thrown } });
}

function writeAnyResult(out: number, { name, result }: HostFunction, value: unknown): void {
  let problem: string | undefined;
  try {
    problem = toCell(out, value, result);
  } catch (thrown) {
    stopAtLimit(thrown);
    problem = `could not be read: ${messageOf(thrown)}`;
  }
  if (problem !== undefined) {
    charge(Cost.HostThrow);
    writeFailure(out, { code: "host_function", summary: `the result of ${name} ${problem}` });
  } else if (tagOf(out) === Tag.List || tagOf(out) === Tag.Map) {
    const results = (scratch().results ??= new Map());
    if (results.size < MAX_NAMED_RESULTS) results.set(value, { name, type: result });
  }
}

function writeResult(out: number, host: HostFunction, value: unknown): void {
  if (!writeCommon(out, value, host.result.kind)) writeAnyResult(out, host, value);
  const tag = tagOf(out);
  if (tag !== Tag.String && tag !== Tag.Bytes) return;
  charge((sizeOf(out) / Cost.BytesPerUnit) | 0);
  // The function may have made the string, and its handle now keeps it alive.
  if (tag === Tag.String) reserve(sizeOf(out));
}

/** `spent` is what the evaluation had cost before the function ran. */
function waitFor(out: number, host: HostFunction, promise: PromiseLike<unknown>, spent: number): Called {
  if (!current.mayWait) {
    refusePromise(out, promise, host.name);
    return Called.Yes;
  }
  const waiting = new Waiting(promise);
  waiting.owed = memory.f64[State.Spent >> 3] - spent + Cost.HostWait;
  waiting.budget = current.limits.cost - spent;
  scratch().waiting = waiting;
  return Called.Waiting;
}

/** The errors that a non-strict function was given, and the cell of each. */
type GivenErrors = Map<unknown, number>;

function finishCall(out: number, host: HostFunction, failed: boolean, value: unknown, errors?: GivenErrors): Called {
  if (failed) stopAtLimit(value);
  const passedOn = errors?.get(value);
  if (passedOn !== undefined) copyCell(out, passedOn);
  else if (failed) writeThrown(out, host, value);
  else writeResult(out, host, value);
  return Called.Yes;
}

function chargeFor({ cost }: HostFunction, args: unknown): void {
  chargeChecked(typeof cost === "number" ? cost : cost(...(args as unknown[])));
}

/** `args` is the only argument, for a function that `isUnary`. */
function invoke(out: number, host: HostFunction, args: unknown, errors: GivenErrors | undefined): Called {
  // After a wait the instruction runs again, and the function's charges so far still stand.
  const waiting = current.scratch?.waiting;
  if (waiting?.answer) {
    scratch().waiting = undefined;
    charge(waiting.owed);
    return finishCall(out, host, waiting.answer.failed, waiting.answer.value, errors);
  }
  if (current.options !== undefined) currentSignal()?.throwIfAborted();
  const spent = current.mayWait === true ? memory.f64[State.Spent >> 3] : 0;
  const context = (host.mayUseThis === true ? currentCall() : undefined) as Call;
  let value: unknown;
  try {
    if (host.cost !== 0) chargeFor(host, args);
    value = host.isUnary === true ? host.impl.call(context, args) : host.impl.apply(context, args as unknown[]);
  } catch (thrown) {
    stopIfInterrupted(thrown);
    return finishCall(out, host, true, thrown, errors);
  }
  if (current.scratch !== undefined) stopIfInterrupted(value);
  if (typeof value === "boolean" && host.givesBool === true) setBool(out, value);
  else if (typeof value === "number" && host.result.kind === Kind.Double) setDouble(out, value, Tag.Double);
  else if (isAwaitable(value)) return waitFor(out, host, value, spent);
  else return finishCall(out, host, false, value, errors);
  return Called.Yes;
}

/** The outcome of a call whose argument `fromCell` has refused. */
function refuseCall(out: number): Called {
  if (tagOf(refusal.cell) !== Tag.Error) return Called.No;
  copyCell(out, refusal.cell);
  return Called.Yes;
}

function callWithArray(out: number, host: HostFunction, cells: number, count: number, style: Style): Called {
  const { params, rest } = host;
  const args = new Array<unknown>(count);
  let errors: GivenErrors | undefined;
  for (let i = 0; i < count; i++) {
    const operand = current.frame + memory.i32[(cells >> 2) + i];
    const cell = host.isNonStrict ? memory.exports.valueOf(operand) : operand;
    let value = fromCell(cell, i < params.length ? params[i] : (rest as Type), style);
    if (value === REFUSED) {
      const bad = refusal.cell;
      if (!host.isNonStrict || tagOf(bad) !== Tag.Error) return refuseCall(out);
      charge(Cost.HostError);
      value = errorOfCell(bad);
      (errors ??= new Map()).set(value, bad);
    }
    args[i] = value;
  }
  return invoke(out, host, args, errors);
}

/** `cells` holds the arguments' offsets from the frame. */
export function call(out: number, index: number, cells: number, count: number, coerce: number): Called {
  const host = current.executable.image.hosts[index];
  const { params } = host;
  if (count !== params.length && (count < params.length || !host.rest)) return Called.No;
  charge(Cost.HostCall + count);
  const style = (host.isExact === true ? Style.Exact : Style.Public) | (coerce ? Style.Coercing : 0);
  if (host.isUnary !== true) return callWithArray(out, host, cells, count, style);
  const argument = fromCell(current.frame + memory.i32[cells >> 2], params[0], style);
  return typeof argument === "symbol" ? refuseCall(out) : invoke(out, host, argument, undefined);
}
