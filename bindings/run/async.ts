/**
 * Evaluations that may wait for promises. One begins as any other does, and costs more only when it must wait.
 * When the promise settles, the instruction that was interrupted runs again and finds its answer.
 */
import { State } from "../../assembly/shared/layout.js";
import { CelLimitError, withStack } from "../base/errors.js";
import { describeExcess, withLimits } from "../base/limits.js";
import { ownOption } from "../base/options.js";
import { type AsyncOptions, current, scratch } from "../machine/evaluation.js";
import type { Executable } from "../machine/executable.js";
import { memory } from "../machine/memory.js";
import type { Settled, Waiting } from "../machine/scratch.js";
import { Style } from "../marshal/from-cell.js";
import { checkedSignal, orAborted } from "./abort.js";
import { Failed, WAITING, resultOf, resultOfThrown, runToResult } from "./evaluate.js";
import { checkActivation, enter, isWithinAsync, leave } from "./lifecycle.js";
import { Suspension } from "./suspension.js";

/** How many evaluations that may wait lie beneath the running one, each started by a host function of the last. */
let runningDepth = 0;

function runOn(): unknown {
  try {
    memory.f64[State.Spent >> 3] = memory.f64[State.SpentAtSite >> 3];
    return resultOf(memory.exports.run(memory.i32[State.Site >> 2]), Style.Public);
  } catch (thrown) {
    return resultOfThrown(thrown);
  }
}

async function finish(signal: AbortSignal | undefined, depth: number): Promise<unknown> {
  const own = scratch();
  const suspension = new Suspension();
  let result: unknown;
  suspension.park();
  do {
    const waiting = own.waiting as Waiting;
    let answer: Settled;
    try {
      answer = { failed: false, value: await (signal ? orAborted(waiting.promise, signal) : waiting.promise) };
    } catch (thrown) {
      answer = { failed: true, value: thrown };
    }
    if (signal?.aborted) {
      suspension.abandon();
      throw signal.reason;
    }
    if (waiting.variable === undefined) waiting.answer = answer;
    else own.resolved?.set(waiting.variable, answer);
    runningDepth = depth;
    result = suspension.resume(runOn);
  } while (result === WAITING);
  signal?.throwIfAborted();
  if (result instanceof Failed) throw withStack(result.error);
  return result;
}

function start(
  executable: Executable,
  activation: unknown,
  options: AsyncOptions | undefined,
  depth: number,
): Promise<unknown> {
  const signal = options && checkedSignal(options);
  let result: unknown;
  signal?.throwIfAborted();
  enter(executable, activation, options);
  current.mayWait = true;
  runningDepth = depth;
  try {
    result = runToResult(executable, activation, Style.Public);
  } finally {
    if (result !== WAITING) {
      current.mayWait = false;
      leave();
    }
  }
  if (result === WAITING) return finish(signal, depth);
  signal?.throwIfAborted();
  return result instanceof Failed ? Promise.reject(withStack(result.error)) : Promise.resolve(result);
}

/** A host function started this evaluation, and its own has the VM until it returns. */
async function startLater(
  executable: Executable,
  activation: unknown,
  options: AsyncOptions | undefined,
): Promise<unknown> {
  const limits = withLimits(executable.limits, ownOption(options, "limits"));
  const depth = (isWithinAsync() ? runningDepth : 0) + 1;
  if (depth > limits.depth) {
    const { source, root } = executable.image.units[0];
    throw new CelLimitError("depth", `evaluations are ${describeExcess("depth", limits)}`, source, root);
  }
  await undefined;
  return start(executable, activation, options, depth);
}

export function evaluateAsync(
  executable: Executable,
  activation: unknown,
  options: AsyncOptions | undefined,
): Promise<unknown> {
  try {
    checkActivation(activation);
    const isRunning = current.isBusy && current.evict === undefined;
    return isRunning ? startLater(executable, activation, options) : start(executable, activation, options, 0);
  } catch (thrown) {
    return Promise.reject(thrown);
  }
}
