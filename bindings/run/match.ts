// Runs a rule set. The VM goes from rule to rule, and comes back here only when one reaches a limit.
import { Cost } from "../../assembly/shared/costs.js";
import { State } from "../../assembly/shared/layout.js";
import { type CelEvalError, withStack } from "../base/errors.js";
import { setOwn } from "../base/objects.js";
import { ownOption } from "../base/options.js";
import { type EvaluateOptions, current } from "../machine/evaluation.js";
import type { Executable } from "../machine/executable.js";
import { releaseHandles } from "../machine/handles.js";
import { memory } from "../machine/memory.js";
import { Interrupt } from "../machine/meter.js";
import { errorOfCell } from "../report/error-messages.js";
import { errorOfThrown, spent } from "./evaluate.js";
import { beginRun } from "./input.js";
import { enter, leave } from "./lifecycle.js";

/** A rule that failed when it ran, and why. */
export interface RuleError<E = CelEvalError> {
  readonly id: string;
  readonly error: E;
}

/** What `match` gives: the ids of the rules that are true, and the errors of those that failed. */
export interface MatchResult {
  /** In the order of the rules. */
  matched: string[];
  errors: RuleError[];
  /** With the option `costs`: what each rule cost, by id. */
  costs?: Record<string, number>;
}

/** The options of a rule set's `match` and `matchFirst`. */
export interface MatchOptions extends EvaluateOptions {
  /** Reports each rule's cost. */
  costs?: boolean;
}

interface Matching {
  readonly ids: readonly string[];
  readonly result: MatchResult;
  readonly costs: MatchResult["costs"];
}

const word = (address: State): number => memory.i32[address >> 2];

/** Runs the rules from `from` on. One that reaches a limit is reported, unless it may only lack the memory that others took. */
function runRules(from: number, { ids, result }: Matching): "done" | "retry" | "next" {
  for (let rule = from, afterLimit = 0; ; afterLimit = 1) {
    try {
      memory.exports.runRules(rule, afterLimit);
      return "done";
    } catch (thrown) {
      const limit = thrown instanceof Interrupt ? thrown.limit : undefined;
      if (limit === "totalCost") throw thrown;
      rule = word(State.Rule);
      // The work that was refused was not done, so it does not count against the other rules.
      memory.f64[State.Spent >> 3] = Math.min(spent(), current.limits.cost);
      if (limit === "memory" && rule !== from) return "retry";
      result.errors.push({ id: ids[rule], error: errorOfThrown(thrown) });
      if (limit === "memory") return "next";
    }
  }
}

/** Looks the input up in the indexes. Returns false if that reached a limit, which belongs to some rule. */
function selectRules(usesIndexes: boolean, { costs }: Matching): boolean {
  try {
    memory.exports.selectRules(Number(usesIndexes), Number(costs !== undefined));
    return true;
  } catch (thrown) {
    if (usesIndexes && thrown instanceof Interrupt) return false;
    throw thrown;
  }
}

/** Moves what the VM recorded for the rules from `from` on into the result. */
function collect(from: number, { ids, result, costs }: Matching): void {
  const { i32, f64 } = memory;
  const matches = word(State.RuleMatches) >> 2;
  for (let i = 0, count = word(State.RuleMatchCount); i < count; i++) result.matched.push(ids[i32[matches + i]]);
  if (costs)
    for (let rule = from; rule < word(State.Rule); rule++)
      setOwn(costs, ids[rule], f64[(word(State.RuleCosts) >> 3) + rule]);
}

/** `beginRun` empties the arena itself. */
function forgetRun(firstHandle: number): void {
  current.scratch?.forgetArena();
  releaseHandles(firstHandle);
}

/** The input is the document, if there is one. With `firstOnly`, it ends at the first match. */
export function matchRules(
  executable: Executable,
  ids: readonly string[],
  activation: unknown,
  options: MatchOptions | undefined,
  firstOnly: boolean,
  document?: string | Uint8Array,
): MatchResult {
  const result: MatchResult = ownOption(options, "costs")
    ? { matched: [], errors: [], costs: {} }
    : { matched: [], errors: [] };
  const matching = { ids, result, costs: ownOption(result, "costs") };
  enter(executable, activation, options);
  try {
    const firstHandle = current.handleCount;
    current.onRuleError = (cell) => result.errors.push({ id: ids[word(State.Rule)], error: errorOfCell(cell) });
    memory.f64[State.TotalSpent >> 3] = 0;
    // A resolver is asked only for what is needed, and the rules after a first match need nothing.
    let usesIndexes =
      current.limits.cost >= executable.image.maxGuardCost && !(firstOnly && typeof activation === "function");
    for (let from = 0; ;) {
      memory.i32[State.Rule >> 2] = from;
      memory.i32[State.RuleMatchCount >> 2] = 0;
      memory.i32[State.RuleMatchLimit >> 2] = Number(firstOnly);
      beginRun(document);
      if (!selectRules(usesIndexes, matching)) {
        usesIndexes = false;
        forgetRun(firstHandle);
        continue;
      }
      const ending = runRules(from, matching);
      collect(from, matching);
      if (ending === "done") return result;

      // The arena is full: empty it, and read the input again. Filling it was work too.
      from = word(State.Rule);
      if (ending === "next" && matching.costs) setOwn(matching.costs, ids[from], spent());
      if (ending === "next") from++;
      const filled = word(State.Heap) - word(State.ArenaStart) + word(State.ArenaEnd) - word(State.MemoryEnd);
      memory.f64[State.TotalSpent >> 3] += Math.max(spent(), filled / Cost.BytesPerUnit);
      forgetRun(firstHandle);
    }
  } catch (thrown) {
    throw withStack(errorOfThrown(thrown));
  } finally {
    current.onRuleError = undefined;
    leave();
  }
}
