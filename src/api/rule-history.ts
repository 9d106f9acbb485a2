// The rules of a set, kept as changes to an earlier set until they are needed, so that a change copies nothing.
import { CelCompileError } from "../../bindings/base/errors.js";
import type { Unit } from "../../bindings/code/nodes.js";

export type Rule = Unit | CelCompileError;
/** No rule means that the id is removed. */
export type Change = readonly [id: string, rule: Rule | undefined];

interface Changes {
  readonly latest: readonly Change[];
  readonly earlier: Changes | undefined;
  /** With the earlier ones. */
  readonly count: number;
}

export class RuleHistory {
  #base: ReadonlyMap<string, Rule>;
  #changes: Changes | undefined;
  #rejected: ReadonlyMap<string, CelCompileError> | undefined;

  constructor(base: ReadonlyMap<string, Rule> = new Map()) {
    this.#base = base;
  }

  /** In order. This applies the changes. */
  get rules(): ReadonlyMap<string, Rule> {
    if (!this.#changes) return this.#base;
    const batches: (readonly Change[])[] = [];
    for (let each: Changes | undefined = this.#changes; each; each = each.earlier) batches.push(each.latest);
    const rules = new Map(this.#base);
    for (const batch of batches.reverse()) {
      for (const [id, rule] of batch) {
        if (rule) rules.set(id, rule);
        else rules.delete(id);
      }
    }
    this.#changes = undefined;
    return (this.#base = rules);
  }

  get rejected(): ReadonlyMap<string, CelCompileError> {
    return (this.#rejected ??= new Map(
      [...this.rules].filter((entry): entry is [string, CelCompileError] => entry[1] instanceof CelCompileError),
    ));
  }

  after(latest: readonly Change[]): RuleHistory {
    // Changes are applied once they outnumber the rules. That takes linear time in all, and frees the replaced rules.
    const next = new RuleHistory((this.#changes?.count ?? 0) > this.#base.size ? this.rules : this.#base);
    const earlier = this.#changes;
    next.#changes = { latest, earlier, count: (earlier?.count ?? 0) + latest.length + 1 };
    // A caller is likely to look at `rejected` after each change.
    const rejected = this.#rejected;
    if (rejected && !latest.some(([id, rule]) => rule instanceof CelCompileError || rejected.has(id)))
      next.#rejected = rejected;
    return next;
  }
}
