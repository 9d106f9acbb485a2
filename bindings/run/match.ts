// Runs a rule set. The VM goes from rule to rule, and comes back here only when one reaches a limit.
import { Cost } from "../../assembly/shared/costs.js";
import { State } from "../../assembly/shared/layout.js";
import { type CelEvalError, withStack } from "../errors.js";
import type { Image } from "../link/image.js";
import { setOwn } from "../values/objects.js";
import { applyLimits } from "../vm/instances.js";
import { type EvaluateOptions, Interrupt, vm } from "../vm/machine.js";
import { errorOfThrown, spent } from "./evaluate.js";
import { enter, leave } from "./lifecycle.js";

export interface RuleError<E = CelEvalError> {
  readonly id: string;
  readonly error: E;
}

export interface MatchResult {
  /** In the order of the rules. */
  matched: string[];
  errors: RuleError[];
  /** With the option `costs`: what each rule cost, by id. */
  costs?: Record<string, number>;
}

export interface MatchOptions extends EvaluateOptions {
  /** Reports each rule's cost. */
  costs?: boolean;
}

export interface Matching {
  readonly ids: readonly string[];
  readonly result: MatchResult;
}

const word = (address: State): number => vm.i32[address >> 2];

/** Runs the rules from `from` on. One that reaches a limit is reported, unless it may only lack the memory that others took. */
function runRules(from: number, { ids, result }: Matching): "done" | "retry" | "next" {
  for (let rule = from, afterLimit = 0; ; afterLimit = 1) {
    try {
      vm.exports.runRules(rule, afterLimit);
      return "done";
    } catch (thrown) {
      const limit = thrown instanceof Interrupt ? thrown.limit : undefined;
      if (limit === "totalCost") throw thrown;
      rule = word(State.Rule);
      // The work that was refused was not done, so it does not count against the other rules.
      vm.f64[State.Spent >> 3] = Math.min(spent(), vm.limits.cost);
      if (limit === "memory" && rule !== from) return "retry";
      result.errors.push({ id: ids[rule], error: errorOfThrown(thrown) });
      if (limit === "memory") return "next";
    }
  }
}

/** Looks the input up in the indexes. Returns false if that reached a limit, which belongs to some rule. */
function selectRules(usesIndexes: boolean, { result }: Matching): boolean {
  try {
    vm.exports.selectRules(Number(usesIndexes), Number(result.costs !== undefined));
    return true;
  } catch (thrown) {
    if (usesIndexes && thrown instanceof Interrupt) return false;
    throw thrown;
  }
}

/** Moves what the VM recorded for the rules from `from` on into the result. */
function collect(from: number, { ids, result }: Matching): void {
  const { i32, f64 } = vm;
  const matches = word(State.RuleMatches) >> 2;
  for (let i = 0, count = word(State.RuleMatchCount); i < count; i++) result.matched.push(ids[i32[matches + i]]);
  if (result.costs)
    for (let rule = from; rule < word(State.Rule); rule++)
      setOwn(result.costs, ids[rule], f64[(word(State.RuleCosts) >> 3) + rule]);
}

function emptyArena(start: number): void {
  vm.scratch?.forgetArena();
  applyLimits(vm.limits, start);
}

/** `readInput` begins the evaluation and fills the slots. With `firstOnly`, it ends at the first match. */
export function matchRules(
  image: Image,
  ids: readonly string[],
  activation: unknown,
  options: MatchOptions | undefined,
  firstOnly: boolean,
  readInput: () => void,
): MatchResult {
  const result: MatchResult = options?.costs ? { matched: [], errors: [], costs: {} } : { matched: [], errors: [] };
  const matching = { ids, result };
  enter(image, activation, options);
  try {
    const arena = word(State.Heap);
    vm.matching = matching;
    vm.f64[State.TotalSpent >> 3] = 0;
    // A resolver is asked only for what is needed, and the rules after a first match need nothing.
    let usesIndexes = vm.limits.cost >= image.dearestGuard && !(firstOnly && typeof activation === "function");
    for (let from = 0; ;) {
      vm.i32[State.Rule >> 2] = from;
      vm.i32[State.RuleMatchCount >> 2] = 0;
      vm.i32[State.RuleMatchLimit >> 2] = Number(firstOnly);
      readInput();
      if (!selectRules(usesIndexes, matching)) {
        usesIndexes = false;
        emptyArena(arena);
        continue;
      }
      const ending = runRules(from, matching);
      collect(from, matching);
      if (ending === "done") return result;

      // The arena is full: empty it, and read the input again. Filling it was work too.
      from = word(State.Rule);
      if (ending === "next" && result.costs) setOwn(result.costs, ids[from], spent());
      if (ending === "next") from++;
      vm.f64[State.TotalSpent >> 3] += Math.max(spent(), (word(State.Heap) - arena) / Cost.BytesPerUnit);
      emptyArena(arena);
    }
  } catch (thrown) {
    throw withStack(errorOfThrown(thrown));
  } finally {
    vm.matching = undefined;
    leave();
  }
}
