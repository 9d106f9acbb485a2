// Builds the tree of an evaluation from its trace, in which a subexpression comes after its parts.
import { Code, Form, type Node, isQuantifier, shortCircuits } from "../../../bindings/code/nodes.js";
import type { Snapshot } from "../../../bindings/internal.js";
import type { Instrumented, Site } from "./instrument.js";

/** How much an iteration says about its loop's result. */
export enum Weight {
  Ordinary,
  /** It passed a filter, or counted for `exists_one`. */
  Matching,
  Failing,
  /** It ended the loop, or a limit did. */
  Deciding,
}

export interface Iteration {
  readonly index: number;
  readonly variables: Snapshot[];
  readonly parts: Visit[];
  weight: Weight;
  /** The visits in it. */
  size: number;
}

/** One evaluation of a site. */
export class Visit {
  readonly site: Site;
  /** None if a limit cut it short. */
  result: Snapshot | undefined;
  readonly parts: Visit[] = [];
  /** Those that are kept, of `count`. */
  iterations: Iteration[] = [];
  count = 0;
  current: Iteration | undefined;
  size = 1;

  constructor(site: Site) {
    this.site = site;
  }
}

/** Iterations kept of one loop, for each weight. */
const MAX_ITERATIONS = 100;
/** With this many visits in all, no more ordinary iterations are kept; with twice as many, only those that decide. */
const MAX_VISITS = 2_500;

function weightOf(loop: Node, parts: readonly Visit[]): Weight {
  const result = parts.at(-1)?.result;
  if (!result) return Weight.Deciding;
  if (loop.code !== Code.Loop) return result.failed ? Weight.Failing : Weight.Ordinary;
  const isTest = isQuantifier(loop.form);
  const hasTest = isTest || loop.operands.length > 2;
  const truth = parts[0].result?.truth;
  if (result.failed || (hasTest && truth === undefined))
    return shortCircuits(loop.form) ? Weight.Failing : Weight.Deciding;
  if (shortCircuits(loop.form)) return truth === (loop.form === Form.Exists) ? Weight.Deciding : Weight.Ordinary;
  return hasTest && truth ? Weight.Matching : Weight.Ordinary;
}

export class Recorder {
  readonly #code: Instrumented;
  /** The visits that have begun and not ended, by the id of their site. */
  readonly #open: (Visit | undefined)[];
  #root: Visit | undefined;
  #kept = 0;

  constructor(code: Instrumented) {
    this.#code = code;
    this.#open = code.sites.map(() => undefined);
  }

  #visitOf(site: Site): Visit {
    return (this.#open[site.id] ??= new Visit(site));
  }

  #endIteration(loop: Visit): void {
    const { current, iterations } = loop;
    if (!current) return;
    loop.current = undefined;
    const weight = (current.weight = weightOf(loop.site.node, current.parts));
    const isOrdinary = weight === Weight.Ordinary;
    const hasRoom = iterations.length < MAX_ITERATIONS * (weight + 1) && this.#kept < MAX_VISITS * (isOrdinary ? 1 : 2);
    if (hasRoom || weight === Weight.Deciding) {
      iterations.push(current);
      loop.size += current.size;
    } else this.#kept -= current.size;
  }

  #end(site: Site, result: Snapshot | undefined): void {
    const visit = this.#open[site.id] ?? new Visit(site);
    this.#open[site.id] = undefined;
    visit.result = result;
    this.#endIteration(visit);
    this.#kept++;
    if (!site.parent) return void (this.#root = visit);
    const parent = this.#visitOf(site.parent);
    const owner = site.repeats ? (parent.current as Iteration) : parent;
    owner.parts.push(visit);
    owner.size += visit.size;
  }

  /** Returns whether it was a probe. */
  report(id: number, snapshot: Snapshot): boolean {
    if (id >= 0) {
      this.#end(this.#code.sites[id], snapshot);
      return false;
    }
    const { loop, isFirst } = this.#code.probes[~id];
    const visit = this.#visitOf(loop);
    if (isFirst) this.#endIteration(visit);
    visit.current ??= { index: visit.count++, variables: [], parts: [], weight: Weight.Ordinary, size: 0 };
    visit.current.variables.push(snapshot);
    return true;
  }

  /** Ends what a limit left open. */
  finish(): Visit {
    const { sites } = this.#code;
    for (let id = sites.length - 1; id >= 0; id--) if (this.#open[id]) this.#end(sites[id], undefined);
    return this.#root ?? new Visit(sites[0]);
  }
}
