// Runs the rules of a set in order, skipping those that an index shows to be false.
import { Frame, PlanId, PlanRecord, RuleIndex, RuleTable, State, Tag } from "../shared/layout";
import { allocate } from "./arena";
import { Cell, cellAt, intOf, isFault, isInstance, isString, lowOf, sizeOf, tagOf } from "./cell";
import { tableOf } from "./containers";
import { spent } from "./meter";
import { planRecord, valueOf } from "./slots";
import { ensureBytes } from "./strings";
import { isHashable } from "./table";


@inline function ruleTable(): usize {
  return load<usize>(load<usize>(State.Frame), Frame.Rules);
}

function mark(bitmap: usize, rules: Cell): void {
  for (let i = 0; i < sizeOf(rules); i++) {
    const rule = <u32>intOf(cellAt(lowOf(rules), i));
    const word = bitmap + (rule >> 5) * 4;
    store<u32>(word, load<u32>(word) | (1 << rule));
  }
}

/** A string that many rules search is quicker to encode once than to visit on the host each time. */
function encodeOftenSearched(): void {
  const row = load<usize>(State.Frame) + Frame.Slots;
  const end = planRecord(load<i32>(planRecord(PlanId.Activation), PlanRecord.End));
  for (let record = planRecord(PlanId.Activation + 1); record < end; record += PlanRecord.Size) {
    const slot = row + load<i32>(record, PlanRecord.Value);
    if (load<i32>(record, PlanRecord.IsOftenSearched) && isString(slot) && sizeOf(slot) <= 1024) ensureBytes(slot);
  }
}

/** Finds the rules that may match. */
export function selectRules(useIndexes: bool, wantsCosts: bool): void {
  // When a rule fills the arena, the host adds that work to the total and starts again here.
  addToTotal(0);
  const table = ruleTable();
  const count = load<u32>(table, RuleTable.Count);
  const size = ((count >> 6) + 1) * 8;
  const bitmap = allocate(size);
  store<usize>(State.RuleCandidates, bitmap);
  store<usize>(State.RuleMatches, allocate(<u64>count * 4));
  store<usize>(State.RuleCosts, wantsCosts ? allocate(<u64>count * 8) : 0);
  memory.copy(bitmap, load<usize>(table, RuleTable.Always), size);

  if (useIndexes) encodeOftenSearched();
  let index = load<usize>(table, RuleTable.Indexes);
  for (let i = load<i32>(table, RuleTable.IndexCount); i > 0; i--, index += RuleIndex.Size) {
    const slot = load<usize>(State.Frame) + load<i32>(index, RuleIndex.Slot);
    const value = useIndexes ? valueOf(slot) : slot;
    // Each rule has its own way to absorb or report an error, so they all run.
    if (!useIndexes || isFault(value) || isInstance(value)) mark(bitmap, index + RuleIndex.All);
    else if (isHashable(value) && tagOf(value) != Tag.Null) {
      const rules = tableOf(index + RuleIndex.Rules).find(value);
      if (rules != 0) mark(bitmap, rules);
    }
  }
}


@inline
function addToTotal(cost: f64): void {
  store<f64>(State.TotalSpent, load<f64>(State.TotalSpent) + cost);
}


@inline
export function isOverTotal(): bool {
  return load<f64>(State.TotalSpent) > load<f64>(State.TotalBudget);
}

/** A skipped rule costs what its first test would have. */
@inline
function chargeSkipped(from: u32, to: u32): void {
  const sums = load<usize>(ruleTable(), RuleTable.GuardCosts);
  addToTotal(load<i32>(sums + to * 4) - load<i32>(sums + from * 4));
  const costs = load<usize>(State.RuleCosts);
  if (costs == 0) return;
  for (let rule = from; rule < to; rule++) {
    store<f64>(costs + rule * 8, load<i32>(sums + rule * 4, 4) - load<i32>(sums + rule * 4));
  }
}

/** The first instruction of the first candidate at or after `from`, or 0. A set bit ends the bitmap. */
@inline
export function enterRule(from: u32): usize {
  const table = ruleTable();
  const bitmap = load<usize>(State.RuleCandidates);
  let word = from >> 6;
  let bits = load<u64>(bitmap + word * 8) & (u64.MAX_VALUE << from);
  while (bits == 0) bits = load<u64>(bitmap + ++word * 8);
  const rule = (word << 6) + <u32>ctz(bits);
  if (rule != from) chargeSkipped(from, rule);
  store<u32>(State.Rule, rule);
  store<f64>(State.Spent, 0);
  store<i32>(State.HasSetUp, 0);
  store<f64>(State.JsonRescanned, 0);
  if (rule == load<u32>(table, RuleTable.Count) || isOverTotal()) return 0;
  return load<usize>(State.Frame) + load<i32>(load<usize>(table, RuleTable.Entries) + rule * 4);
}

/** Records the running rule's outcome, and returns the next rule's first instruction, or 0. */
@inline
export function endRule(matched: bool): usize {
  const rule = load<u32>(State.Rule);
  const costs = load<usize>(State.RuleCosts);
  if (costs != 0) store<f64>(costs + rule * 8, spent());
  addToTotal(spent());
  if (matched) {
    const count = load<i32>(State.RuleMatchCount);
    store<u32>(load<usize>(State.RuleMatches) + count * 4, rule);
    store<i32>(State.RuleMatchCount, count + 1);
    if (count + 1 == load<i32>(State.RuleMatchLimit)) {
      store<u32>(State.Rule, rule + 1);
      return 0;
    }
  }
  return enterRule(rule + 1);
}
