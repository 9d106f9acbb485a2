// What the host's code can give: a value, an exception, a limit or a promise.
import { Cost } from "../../assembly/shared/costs.js";
import { CelLimitError, isStackOverflow } from "../base/errors.js";
import { isThenable } from "../base/objects.js";
import { current } from "../machine/evaluation.js";
import { Interrupt, charge } from "../machine/meter.js";
import { writeFailure } from "../marshal/failures.js";

export const TOO_DEEP_FOR_STACK = "evaluations are nested too deeply for the call stack; lower limits.depth";

/** A promise, or another object with `then` that no declared type claims, such as a query builder. */
export function isAwaitable(value: unknown): value is PromiseLike<unknown> {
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

/** A limit that host code met, in an evaluation of its own too, ends this evaluation. */
export function stopAtLimit(thrown: unknown): void {
  if (thrown instanceof CelLimitError) throw new Interrupt(thrown.limit, thrown.summary);
  if (thrown instanceof Interrupt) throw thrown;
  if (current.isNested && isStackOverflow(thrown)) throw new Interrupt("depth", TOO_DEEP_FOR_STACK);
}

/** Ends the evaluation if the host code that gave `value` reached a limit, even if it caught the exception. */
export function stopIfInterrupted(value: unknown): void {
  const own = current.scratch;
  if (own?.interrupt === undefined) return;
  const { interrupt } = own;
  own.interrupt = undefined;
  abandon(value);
  throw interrupt;
}

/** For a promise in an evaluation that cannot wait. */
export function refusePromise(out: number, promise: unknown, what: string): void {
  abandon(promise);
  charge(Cost.HostError);
  const remedy = current.image.guards
    ? "a rule set cannot await it, so await it first and pass the value as a variable"
    : "use evaluateAsync to await it";
  writeFailure(out, { code: "needs_async", summary: `${what} gave a promise; ${remedy}` });
}
