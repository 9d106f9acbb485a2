import type { CelType } from "./base/classes.js";
import { CelLimitError } from "./base/errors.js";
import { describeExcess, withLimits } from "./base/limits.js";
import { ownOption } from "./base/options.js";
import type { Settings, Unit } from "./code/nodes.js";
import { publicType } from "./code/type.js";
import { Image } from "./link/image.js";
import type { AsyncOptions, EvaluateOptions, JsonOptions } from "./machine/evaluation.js";
import { Executable } from "./machine/executable.js";
import { generateEarly } from "./prefetch/prefetch.js";
import { evaluateAsync } from "./run/async.js";
import { type Outcome, evaluate, tryEvaluate, tryEvaluateJson, valueOf } from "./run/evaluate.js";
import type { JsonInput } from "./run/input.js";
import { type Chunks, mapLines } from "./run/json-lines.js";
import { type Activation, checkEvaluateOptions } from "./run/lifecycle.js";
import { encode } from "./stored/encode.js";

/** The outcome for one line of JSON Lines. Lines count from 1. */
export type LineOutcome<T = unknown> = Outcome<T> & { readonly line: number };

/** A compiled expression that can run and be stored. `load` gives one of these. */
export class RunnableProgram<T = unknown, Declared extends object = object> {
  readonly #executable: Executable;

  /** @internal */
  constructor(unit: Unit, settings: Settings) {
    this.#executable = generateEarly(new Executable(new Image([unit], settings)));
  }

  /** @internal */
  static imageOf(program: RunnableProgram): Image {
    return program.#executable.image;
  }

  /** @internal */
  static executableOf(program: RunnableProgram): Executable {
    return program.#executable;
  }

  get source(): string {
    return this.#executable.image.units[0].source;
  }

  /** The static type of the result. */
  get type(): CelType {
    return publicType(this.#executable.image.units[0].type);
  }

  /** The value, or throws a `CelEvalError`. */
  evaluate(variables?: Activation | Declared, options?: EvaluateOptions): T {
    return evaluate(this.#executable, variables, options) as T;
  }

  /** The value or the error, and the cost. Builds no stack trace. */
  tryEvaluate(variables?: Activation | Declared, options?: EvaluateOptions): Outcome<T> {
    return tryEvaluate(this.#executable, variables, options) as Outcome<T>;
  }

  /** As `evaluate(JSON.parse(document))`, but builds only the values that the expression reads. */
  evaluateJson(document: JsonInput, options?: JsonOptions): T {
    return valueOf(tryEvaluateJson(this.#executable, document, options)) as T;
  }

  tryEvaluateJson(document: JsonInput, options?: JsonOptions): Outcome<T> {
    return tryEvaluateJson(this.#executable, document, options) as Outcome<T>;
  }

  /** One outcome for each line that is not blank, in constant memory. A bad line does not end the stream. */
  evaluateJsonLines(chunks: Chunks, options?: JsonOptions): AsyncGenerator<LineOutcome<T>, void, undefined> {
    checkEvaluateOptions(options);
    const limits = withLimits(this.#executable.image.settings.limits, ownOption(options, "limits"));
    return mapLines(chunks, limits.memory, ({ line, bytes }): LineOutcome<T> => {
      if (!bytes) {
        const error = new CelLimitError(
          "memory",
          describeExcess("memory", limits),
          this.source,
          this.#executable.image.units[0].root,
        );
        return { line, ok: false, error, cost: 0 };
      }
      const outcome = this.tryEvaluateJson(bytes, options);
      return outcome.ok ? { line, ok: true, value: outcome.value, cost: outcome.cost } : { line, ...outcome };
    });
  }

  /** As `evaluate`, but awaits the promises that host functions and the activation give. */
  evaluateAsync(variables?: Activation | Declared, options?: AsyncOptions): Promise<T> {
    return evaluateAsync(this.#executable, variables, options) as Promise<T>;
  }

  /**
   * The program as a function of one argument, for `array.filter` and the like.
   * The argument holds the variables, or with `as` it is that one variable.
   */
  toFunction(options?: EvaluateOptions & { as?: string }): (input?: unknown) => T {
    checkEvaluateOptions(options);
    const name = ownOption(options, "as");
    return (input) => this.evaluate(name === undefined ? (input as Activation) : { [name]: input }, options);
  }

  /** Bytes that `load` from `cel-wasm/runtime` takes, in this and every later release. */
  serialize(): Uint8Array {
    return encode(this.#executable.image.units, undefined, this.#executable.image.settings);
  }
}
