import type { Unit } from "../bindings/code/nodes.js";
import { RunnableProgram } from "../bindings/program.js";
import type { CheckOptions } from "./check/checker.js";
import type { Compiler } from "./compile/compiler.js";
import { type CostEstimate, type SizeHints, estimateCost } from "./compile/estimate.js";

/** A compiled expression. It can be used any number of times, and needs no disposal. */
export class Program<T = unknown> extends RunnableProgram<T> {
  readonly #compiler: Compiler;
  readonly #options: CheckOptions;

  /** @internal */
  constructor(unit: Unit, compiler: Compiler, options: CheckOptions) {
    super(unit, compiler.settings);
    this.#compiler = compiler;
    this.#options = options;
  }

  /** The least and the most that an evaluation can cost, given the largest sizes of its inputs. */
  estimateCost(sizeHints: SizeHints = {}): CostEstimate {
    return estimateCost(RunnableProgram.imageOf(this), sizeHints);
  }
}
