import type { Unit } from "../../bindings/code/nodes.js";
import type { Activation, EvaluateOptions } from "../../bindings/internal.js";
import { RunnableProgram } from "../../bindings/program.js";
import type { CheckOptions } from "../check/checker.js";
import type { Suggested } from "../check/inference.js";
import { type Compiler, guarded } from "../compile/compiler.js";
import { type CostEstimate, estimateCost } from "../tools/estimate/estimate.js";
import type { SizeHints } from "../tools/estimate/hints.js";
import { type Explanation, explain } from "../tools/explain/explain.js";
import { type References, findReferences } from "../tools/explain/references.js";
import { PartialEvaluator, type PartialOptions, type PartialResult } from "../tools/partial/partial.js";

/**
 * A compiled expression. It can be used any number of times, and needs no disposal.
 *
 * @example
 * const isAdult = compile("age >= 18");
 * people.filter((person) => isAdult.evaluate(person));
 */
export class Program<T = unknown, Variables = object, Types = object> extends RunnableProgram<
  T,
  Suggested<Variables, Types>
> {
  readonly #compiler: Compiler;
  readonly #options: CheckOptions;
  #references: References | undefined;
  #partial: PartialEvaluator | undefined;

  /** @internal */
  constructor(unit: Unit, compiler: Compiler, options: CheckOptions) {
    super(unit, compiler.settings);
    this.#compiler = compiler;
    this.#options = options;
  }

  /** The code before it was folded. Few programs need it, so it is made again rather than kept. */
  #checked(): Unit {
    return guarded(this.source, (issues) => this.#compiler.check(this.#compiler.parse(issues), issues, this.#options));
  }

  /** The variables, the paths into them and the functions that the expression names. */
  get references(): References {
    return (this.#references ??= findReferences(this.#checked().root));
  }

  /** As `tryEvaluate`, with the value of each subexpression. `String(explanation)` shows them as a tree. */
  explain(variables?: Activation | Suggested<Variables, Types>, options?: EvaluateOptions): Explanation<T> {
    return explain(RunnableProgram.executableOf(this), this.#checked(), variables, options) as Explanation<T>;
  }

  /**
   * Evaluates with some of the input unknown. Gives the value if that does not matter, or throws as `evaluate` does;
   * else an expression for the rest, with the known parts folded in.
   */
  partial(variables: Activation | Suggested<Variables, Types> | undefined, options: PartialOptions): PartialResult<T> {
    this.#partial ??= new PartialEvaluator(RunnableProgram.executableOf(this), this.#compiler, this.#options);
    return this.#partial.evaluate(variables, options) as PartialResult<T>;
  }

  /** The least and the most that an evaluation can cost, given the largest sizes of its inputs. */
  estimateCost(sizeHints: SizeHints = {}): CostEstimate {
    return estimateCost(RunnableProgram.imageOf(this), sizeHints);
  }
}
