// One evaluation, from input to result.
import { Returned, State, Tag } from "../../assembly/shared/layout.js";
import { type CelEvalError, isStackOverflow, withStack, withoutStack } from "../base/errors.js";
import { UNKNOWN } from "../code/nodes.js";
import { setBool, tagOf } from "../machine/cells.js";
import { type EvaluateOptions, type JsonOptions, current } from "../machine/evaluation.js";
import type { Executable } from "../machine/executable.js";
import { textAt } from "../machine/handles.js";
import { allocateCells, memory } from "../machine/memory.js";
import { Interrupt } from "../machine/meter.js";
import { REFUSED, Style, fromCell, refusal } from "../marshal/from-cell.js";
import { errorOfCell, limitError, mismatchError } from "../report/error-messages.js";
import { JsonSyntax, jsonSyntaxError } from "../report/json-errors.js";
import { type JsonInput, beginRun, expectJson, runFromStart } from "./input.js";
import { checkActivation, enter, leave } from "./lifecycle.js";

/** What `tryEvaluate` gives: the value or the error, and what the evaluation cost. */
export type Outcome<T = unknown> =
  | { readonly ok: true; readonly value: T; readonly cost: number }
  | { readonly ok: false; readonly error: CelEvalError; readonly cost: number };

/** A failed evaluation's result, on its way out. */
export class Failed {
  readonly error: CelEvalError;

  constructor(error: CelEvalError) {
    this.error = error;
  }
}

/** In place of a result: the evaluation waits for a promise. */
export const WAITING = Symbol("waiting");

/** The host's value for what the VM returned; a Failed; UNKNOWN; or WAITING. */
export function resultOf(returned: number, style: Style): unknown {
  let cell = returned;
  if (returned <= Returned.Waiting) {
    if (returned === Returned.Waiting) return WAITING;
    if (current.executable.takesBool) return returned === Returned.True;
    setBool((cell = allocateCells(1)), returned === Returned.True);
  }
  const value = fromCell(cell, current.executable.resultType, style | Style.Coercing | Style.Result);
  if (value !== REFUSED) return value;
  const tag = tagOf(refusal.cell);
  if (tag === Tag.Unknown) return UNKNOWN;
  return new Failed(tag === Tag.Error ? errorOfCell(refusal.cell) : mismatchError(refusal.cell, refusal.type));
}

/** The error for what was thrown through the VM. Anything unforeseen goes on its way. */
export function errorOfThrown(thrown: unknown): CelEvalError {
  if (thrown instanceof Interrupt && thrown.limit) return limitError(thrown.limit, thrown.summary);
  if (thrown instanceof JsonSyntax) return withoutStack(() => jsonSyntaxError(thrown));
  if (isStackOverflow(thrown))
    return limitError("dataDepth", "a value is nested too deeply for the call stack; lower limits.dataDepth");
  throw thrown;
}

export function spent(): number {
  return memory.f64[State.Spent >> 3];
}

export function outcomeOf(result: unknown): Outcome {
  return result instanceof Failed
    ? { ok: false, error: result.error, cost: spent() }
    : { ok: true, value: result, cost: spent() };
}

export function valueOf(outcome: Outcome): unknown {
  if (outcome.ok) return outcome.value;
  throw withStack(outcome.error);
}

/** Runs the evaluation that `enter` began. */
export function runToResult(executable: Executable, activation: unknown, style: Style): unknown {
  try {
    const returned = runFromStart(executable, activation);
    if (returned & Returned.Text) return textAt(returned >> Returned.TextShift);
    const isBool = returned <= Returned.True && executable.takesBool === true;
    return isBool ? returned === Returned.True : resultOf(returned, style);
  } catch (thrown) {
    return resultOfThrown(thrown);
  }
}

export function resultOfThrown(thrown: unknown): Failed | typeof WAITING {
  return thrown instanceof Interrupt && !thrown.limit ? WAITING : new Failed(errorOfThrown(thrown));
}

/** The same as `tryEvaluate`, but allocates nothing for a bool. */
export function evaluate(executable: Executable, activation: unknown, options: EvaluateOptions | undefined): unknown {
  let result: unknown;
  enter(executable, activation, options);
  try {
    result = runToResult(executable, activation, Style.Public);
  } finally {
    leave();
  }
  if (typeof result !== "object" || !(result instanceof Failed)) return result;
  checkActivation(activation);
  throw withStack(result.error);
}

export function tryEvaluate(
  executable: Executable,
  activation: unknown,
  options: EvaluateOptions | undefined,
  style = Style.Public,
): Outcome {
  checkActivation(activation);
  enter(executable, activation, options);
  try {
    return outcomeOf(runToResult(executable, activation, style));
  } finally {
    leave();
  }
}

export function tryEvaluateJson(executable: Executable, input: JsonInput, options: JsonOptions | undefined): Outcome {
  const document = expectJson(executable, input);
  enter(executable, undefined, options);
  try {
    beginRun(document);
    return outcomeOf(resultOf(memory.exports.run(0), Style.Public));
  } catch (thrown) {
    return outcomeOf(new Failed(errorOfThrown(thrown)));
  } finally {
    leave();
  }
}
