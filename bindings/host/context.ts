// What a host function has as `this`.
import { Numbers, State } from "../../assembly/shared/layout.js";
import type { Limits } from "../base/limits.js";
import { ownOption } from "../base/options.js";
import type { Call } from "../code/declarations.js";
import { current, currentSignal, scratch } from "../machine/evaluation.js";
import { memory } from "../machine/memory.js";
import { Interrupt, charge, reserve } from "../machine/meter.js";

const NUMBER_MODES = { [Numbers.Adaptive]: "adaptive", [Numbers.Strict]: "strict", [Numbers.Whole]: "whole" } as const;

function wholeCost(cost: number): number {
  if (!(cost >= 0)) throw new TypeError(`A cost is a number from 0 up, not ${cost}`);
  return Math.ceil(cost);
}

/** Charges a cost that the host's code gave. */
export const chargeChecked = (cost: number): void => charge(wholeCost(cost));

/** A function may keep this, or use it after an `await`, when another evaluation owns the VM. */
class HostCall implements Call {
  readonly context = ownOption(current.options, "context");
  readonly signal = currentSignal();
  readonly limits = current.limits;
  readonly numbers = NUMBER_MODES[current.image.settings.numbers];
  readonly #scratch = scratch();
  #made: Map<unknown, unknown> | undefined;
  #rule = -1;

  get #isRunning(): boolean {
    return current.scratch === this.#scratch && current.evict === undefined;
  }

  /** Runs `act` on the evaluation. What it throws ends the evaluation, even if the function catches it. */
  #meter(act: (amount: number) => void, amount: number): void {
    try {
      act(amount);
    } catch (thrown) {
      this.#scratch.interrupt = thrown;
      throw thrown;
    }
  }

  charge(cost: number): void {
    const whole = wholeCost(cost);
    const { waiting } = this.#scratch;
    if (this.#isRunning) this.#meter(charge, whole);
    else if (waiting && (waiting.owed += whole) > waiting.budget) throw new Interrupt("cost");
  }

  reserve(bytes: number): void {
    if (this.#isRunning) this.#meter(reserve, Math.ceil(bytes));
  }

  exceed(limit: keyof Limits): never {
    throw (this.#scratch.interrupt = new Interrupt(limit));
  }

  once<T>(key: unknown, create: () => T): T {
    // Each rule of a set is an evaluation of its own.
    const rule = this.#isRunning && current.image.guards ? memory.i32[State.Rule >> 2] : this.#rule;
    if (rule !== this.#rule || !this.#made) this.#made = new Map();
    this.#rule = rule;
    if (this.#isRunning) memory.i32[State.HasSetUp >> 2] = 1;
    if (!this.#made.has(key)) this.#made.set(key, create());
    return this.#made.get(key) as T;
  }
}

export function currentCall(): Call {
  return (scratch().call ??= new HostCall());
}
