// Calls to the host's functions, and to an activation's resolver.
import { Cost } from "../../assembly/shared/costs.js";
import { Kind, Numbers, State, Tag } from "../../assembly/shared/layout.js";
import { messageOf } from "../base/describe.js";
import { CelEvalError, CelLimitError, isStackOverflow } from "../base/errors.js";
import type { Limits } from "../base/limits.js";
import { isThenable, visibleMember } from "../base/objects.js";
import type { Call, FunctionDeclaration } from "../code/declarations.js";
import type { HostTarget } from "../code/nodes.js";
import { DYN } from "../code/type.js";
import { copyCell, setCell, sizeOf, tagOf } from "../machine/cells.js";
import { current, scratch } from "../machine/evaluation.js";
import { memory } from "../machine/memory.js";
import { Interrupt, charge, reserve } from "../machine/meter.js";
import type { Settled } from "../machine/scratch.js";
import { writeFailure, writeUnreadable } from "../marshal/failures.js";
import { REFUSED, Style, fromCell, refusal } from "../marshal/from-cell.js";
import { toCell, writeMember } from "../marshal/to-cell.js";
import { errorOfCell } from "../report/error-messages.js";

const MAX_NAMED_RESULTS = 64;
const NUMBER_MODES = { [Numbers.Adaptive]: "adaptive", [Numbers.Strict]: "strict", [Numbers.Whole]: "whole" } as const;

/** A function may keep this, or use it after an `await`, when another evaluation owns the VM. */
class HostCall implements Call {
  readonly context = current.options?.context;
  readonly signal = current.scratch?.waiting?.signal;
  readonly limits = current.limits;
  readonly numbers = NUMBER_MODES[current.image.settings.numbers];
  readonly #scratch = scratch();
  #made = new Map<unknown, unknown>();
  #rule = -1;
  /** What was left of the budget when the running function was called. */
  budget = Infinity;

  /** Runs `act` on the evaluation. What it throws ends the evaluation, even if the function catches it. */
  #meter(act: () => void): void {
    try {
      act();
    } catch (thrown) {
      this.#scratch.interrupt = thrown;
      throw thrown;
    }
  }

  charge(cost: number): void {
    if (!(cost >= 0)) throw new TypeError(`A cost is a number from 0 up, not ${cost}`);
    const { waiting } = this.#scratch;
    if (current.scratch === this.#scratch) this.#meter(() => charge(Math.ceil(cost)));
    else if (waiting && (waiting.owed += Math.ceil(cost)) > this.budget) throw new Interrupt("cost");
  }

  reserve(bytes: number): void {
    if (current.scratch === this.#scratch) this.#meter(() => reserve(Math.ceil(bytes)));
  }

  exceed(limit: keyof Limits): never {
    throw (this.#scratch.interrupt = new Interrupt(limit));
  }

  once<T>(key: unknown, create: () => T): T {
    // Each rule of a set is an evaluation of its own.
    const rule = current.scratch === this.#scratch && current.image.guards ? memory.i32[State.Rule >> 2] : this.#rule;
    if (rule !== this.#rule) this.#made = new Map();
    this.#rule = rule;
    if (current.scratch === this.#scratch) memory.i32[State.HasSetUp >> 2] = 1;
    if (!this.#made.has(key)) this.#made.set(key, create());
    return this.#made.get(key) as T;
  }
}

export function currentCall(): Call {
  return (scratch().call ??= new HostCall());
}

/** A promise, or another object with `then` that no declared type claims, such as a query builder. */
function isAwaitable(value: unknown): value is PromiseLike<unknown> {
  if (typeof value !== "object" || value === null) return false;
  try {
    if (typeof (value as Partial<PromiseLike<unknown>>).then !== "function") return false;
    return (
      isThenable(value) ||
      ((value.constructor !== Object || Object.hasOwn(value, "then")) && !current.image.settings.types.claims(value))
    );
  } catch {
    // A proxy refused, which reading it will report.
    return false;
  }
}

/** Nobody will await it, and a rejection that nobody handles ends a process. Other thenables have not begun. */
function abandon(value: unknown): void {
  if (isThenable(value)) value.then(undefined, () => undefined);
}

/** Runs host code. A limit that it meets, in an evaluation of its own too, ends this evaluation. */
function attempt(act: () => unknown): Settled {
  const own = scratch();
  own.waiting?.signal?.throwIfAborted();
  let outcome: Settled;
  try {
    outcome = { failed: false, value: act() };
  } catch (thrown) {
    outcome = { failed: true, value: thrown };
  }
  const { interrupt } = own;
  if (!interrupt) return outcome;
  own.interrupt = undefined;
  abandon(outcome.value);
  throw interrupt;
}

function stopAtLimit({ failed, value }: Settled): void {
  if (failed && value instanceof CelLimitError) throw new Interrupt(value.limit, value.summary);
  if (failed && value instanceof Interrupt) throw value;
  if (failed && current.isNested && isStackOverflow(value))
    throw new Interrupt("depth", "evaluations are nested too deeply for the call stack; lower limits.depth");
}

/** Stops the evaluation until the promise settles; or, if it cannot wait, fails the call. */
function waitFor(out: number, promise: PromiseLike<unknown>, what: string, deliver: (outcome: Settled) => void): void {
  const { waiting } = scratch();
  if (waiting) {
    waiting.promise = promise;
    waiting.deliver = deliver;
    throw new Interrupt();
  }
  abandon(promise);
  charge(Cost.HostError);
  const remedy = current.image.guards
    ? "a rule set cannot await it, so await the value first and pass it as a variable"
    : "use evaluateAsync to await it";
  writeFailure(out, { code: "needs_async", summary: `${what} gave a promise; ${remedy}` });
}

function writeResult(out: number, { overload, result }: HostTarget, { failed, value }: Settled): void {
  const { name } = overload;
  let problem: string | undefined;
  if (!failed) {
    try {
      problem = toCell(out, value, result);
    } catch (thrown) {
      stopAtLimit({ failed: true, value: thrown });
      problem = `could not be read: ${messageOf(thrown)}`;
    }
  }
  if (failed || problem !== undefined) {
    charge(Cost.HostThrow);
    if (failed)
      writeFailure(out, { code: "host_function", summary: `${name}: ${messageOf(value)}`, cause: { cause: value } });
    else writeFailure(out, { code: "host_function", summary: `the result of ${name} ${problem}` });
  } else if (tagOf(out) === Tag.String || tagOf(out) === Tag.Bytes) charge(Math.floor(sizeOf(out) / Cost.BytesPerUnit));
  else if (tagOf(out) === Tag.List || tagOf(out) === Tag.Map) {
    const results = (scratch().results ??= new Map());
    if (results.size < MAX_NAMED_RESULTS) results.set(value, name);
  }
}

/** Returns 1 if the arguments fit the overload, and `out` is then its result. */
export function call(out: number, index: number, cells: number, count: number, coerce: number): number {
  const target = current.image.hosts[index];
  const { params, rest, name } = target.overload;
  const host = target.overload.host as FunctionDeclaration;
  if (count < params.length || (count > params.length && !rest)) return 0;
  charge(Cost.HostCall + count);

  const style = (host.exact ? Style.Exact : Style.Public) | (coerce ? Style.Coercing : 0);
  const args: unknown[] = [];
  let errors: Map<unknown, number> | undefined;
  for (let i = 0; i < count; i++) {
    const cell = memory.exports.valueOf(current.frame + memory.i32[(cells >> 2) + i]);
    let value = fromCell(cell, params.at(i) ?? rest ?? DYN, style);
    if (value === REFUSED) {
      const bad = refusal.cell;
      if (tagOf(bad) !== Tag.Error) return 0;
      if (!host.nonStrict) {
        copyCell(out, bad);
        return 1;
      }
      charge(Cost.HostError);
      value = errorOfCell(bad);
      (errors ??= new Map()).set(value, bad);
    }
    args.push(value);
  }

  const own = scratch();
  const context = currentCall();
  const { cost = 0 } = host;
  // After a wait the instruction runs again, and the function's charges so far still stand.
  const answer = own.waiting?.answer;
  const spent = memory.f64[State.Spent >> 3];
  const outcome =
    answer ??
    attempt(() => {
      context.charge(typeof cost === "number" ? cost : cost(...args));
      return host.impl.apply(context, args);
    });
  if (answer && own.waiting) {
    own.waiting.answer = undefined;
    charge(own.waiting.owed);
  }
  stopAtLimit(outcome);

  const passedOn = outcome.value instanceof CelEvalError ? errors?.get(outcome.value) : undefined;
  if (passedOn !== undefined) copyCell(out, passedOn);
  else if (outcome.failed || !isAwaitable(outcome.value)) writeResult(out, target, outcome);
  else {
    const { waiting } = own;
    if (waiting) waiting.owed = memory.f64[State.Spent >> 3] - spent + Cost.HostWait;
    (context as HostCall).budget = current.limits.cost - spent;
    waitFor(out, outcome.value, name, (settled) => waiting && (waiting.answer = settled));
  }
  return 1;
}

function askActivation(name: string, isDeclared: boolean): Settled {
  const { activation } = current;
  const own = scratch();
  let outcome = own.resolved?.get(name);
  if (!outcome) {
    outcome = attempt(() => {
      if (typeof activation === "function") return (activation as (name: string) => unknown)(name);
      return activation === undefined || activation === null ? undefined : visibleMember(activation, name, isDeclared);
    });
    (own.resolved ??= new Map()).set(name, outcome);
  }
  return outcome;
}

export function variable(out: number, node: number): void {
  const { paths, variables } = current.image.plan;
  const name = paths[node].key;
  const type = variables.fields?.get(name) ?? DYN;
  const outcome = askActivation(name, type.kind !== Kind.Dyn);
  const { failed, value } = outcome;
  stopAtLimit(outcome);
  const { resolved } = scratch();
  if (failed) writeUnreadable(out, undefined, name, value);
  else if (value === undefined) setCell(out, Tag.Missing);
  else if (isAwaitable(value)) waitFor(out, value, `the variable ${name}`, (settled) => resolved?.set(name, settled));
  else writeMember(out, undefined, name, value, type);
}
