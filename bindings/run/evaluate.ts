// One evaluation, from input to result.
import { PlanId, State, Tag } from "../../assembly/shared/layout.js";
import { REFUSED, Style, read, refusal } from "../boundary/read.js";
import { activationReader, readActivation } from "../boundary/read-ahead.js";
import { decodeAt, writeString } from "../boundary/strings.js";
import { UNKNOWN } from "../code/nodes.js";
import { type CelEvalError, isStackOverflow, withStack, withoutStack } from "../errors.js";
import type { Image } from "../link/image.js";
import { typesWithin } from "../link/plan.js";
import type { Type } from "../types/type.js";
import { describe } from "../values/describe.js";
import { builtinClass } from "../values/objects.js";
import { type EvaluateOptions, Interrupt, allocateCells, lowOf, setBool, sizeOf, tagOf, vm } from "../vm/machine.js";
import { errorOfCell, limitError, mismatchError } from "./error-messages.js";
import { JsonSyntax, jsonSyntaxError } from "./json-errors.js";
import { checkActivation, enter, leave } from "./lifecycle.js";
import { ownOption } from "../options.js";

export type Outcome<T = unknown> =
  | { readonly ok: true; readonly value: T; readonly cost: number }
  | { readonly ok: false; readonly error: CelEvalError; readonly cost: number };

/** JSON as text, or as UTF-8 bytes. */
export type JsonInput = string | Uint8Array | ArrayBuffer;

export interface JsonOptions extends EvaluateOptions {
  /** The variable that the whole document is. Without it, the document's keys are the variables. */
  as?: string;
}

/** A failed evaluation's result, on its way out. */
export class Failed {
  readonly error: CelEvalError;

  constructor(error: CelEvalError) {
    this.error = error;
  }
}

/** The host's value for what the VM returned; a Failed; or UNKNOWN. */
export function resultOf(returned: number, style: Style): unknown {
  const { type } = vm.image.units[0];
  let cell = returned;
  if (returned < 2) {
    if (vm.image.takesBool) return returned === 1;
    setBool((cell = allocateCells(1)), returned === 1);
  }
  const value = read(cell, type, style | Style.Coercing | Style.Result);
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
  return vm.f64[State.Spent >> 3];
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
export function runOnActivation(image: Image, activation: unknown, style: Style): unknown {
  try {
    readActivation((image.reader ??= activationReader(image)), activation);
    const returned = vm.exports.evaluate(vm.frame);
    return returned < 2 && image.takesBool ? returned === 1 : resultOf(returned, style);
  } catch (thrown) {
    return new Failed(errorOfThrown(thrown));
  }
}

/** The same as `tryEvaluate`, but allocates nothing for a bool. */
export function evaluate(image: Image, activation: unknown, options: EvaluateOptions | undefined): unknown {
  let result: unknown;
  enter(image, activation, options);
  try {
    result = runOnActivation(image, activation, Style.Public);
  } finally {
    leave();
  }
  if (typeof result === "boolean" || !(result instanceof Failed)) return result;
  checkActivation(activation);
  throw withStack(result.error);
}

export function tryEvaluate(
  image: Image,
  activation: unknown,
  options: EvaluateOptions | undefined,
  style = Style.Public,
): Outcome {
  checkActivation(activation);
  enter(image, activation, options);
  try {
    return outcomeOf(runOnActivation(image, activation, style));
  } finally {
    leave();
  }
}

function holdsOpaque(variables: Type): boolean {
  return [...typesWithin(variables)].some(({ host }) => host !== undefined && host.message === undefined);
}

/** Checks the arguments, and has the image's next load include the JSON reader's tables. */
export function expectJson(image: Image, document: JsonInput): string | Uint8Array {
  if (!image.readsJson) {
    image.readsJson = true;
    image.epoch = -1;
    image.parsesJsonOnHost = image.settings.types.inspectsPlainObjects && holdsOpaque(image.plan.variables);
  }
  if (typeof document === "string" || document instanceof Uint8Array) return document;
  const name = typeof document === "object" && document !== null ? builtinClass(document) : "";
  if (name === "ArrayBuffer" || name === "Uint8Array") return new Uint8Array(document);
  throw new TypeError(`A JSON document is a string or a Uint8Array, not ${describe(document)}`);
}

/** Begins the evaluation, and fills the plan's slots from the document. */
export function readDocument(document: string | Uint8Array, name: string | undefined): void {
  const { exports, image } = vm;
  const { activation, variables } = image.plan;
  exports.begin(vm.frame);
  let start: number;
  let size = document.length;
  if (typeof document === "string") {
    const cell = allocateCells(1);
    writeString(cell, document, 0, 1);
    start = lowOf(cell);
    size = sizeOf(cell);
  } else {
    start = exports.allocate(size + 1);
    vm.u8.set(document, start);
  }
  vm.i32[State.JsonSurrogates >> 2] = Number(typeof document === "string");
  if (name === undefined) exports.readJson(start, size, PlanId.Activation, image.typeId(variables));
  else
    exports.readJson(
      start,
      size,
      activation.children.get(name)?.id ?? PlanId.None,
      image.typeId(variables.fields?.get(name) ?? variables),
    );
  if (!image.parsesJsonOnHost) return;
  const parsed: unknown = JSON.parse(decodeAt(start, size).replace(/^\ufeff/, ""));
  vm.activation = name === undefined ? parsed : { [name]: parsed };
  exports.begin(vm.frame);
  readActivation((image.reader ??= activationReader(image)), vm.activation);
}

export function tryEvaluateJson(image: Image, input: JsonInput, options: JsonOptions | undefined): Outcome {
  const document = expectJson(image, input);
  enter(image, undefined, options);
  try {
    readDocument(document, ownOption(options, "as"));
    return outcomeOf(resultOf(vm.exports.run(0), Style.Public));
  } catch (thrown) {
    return outcomeOf(new Failed(errorOfThrown(thrown)));
  } finally {
    leave();
  }
}
