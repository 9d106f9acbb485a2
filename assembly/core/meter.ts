// The cost and depth limits. Work is charged before it is done.
import { Cost } from "../shared/costs";
import { Limit } from "../shared/faults";
import { State } from "../shared/layout";
import { exceed } from "./host";


@inline export function spent(): f64 {
  return load<f64>(State.Spent);
}


@inline
export function charge(units: f64): void {
  const total = spent() + units;
  store<f64>(State.Spent, total);
  if (total > load<f64>(State.Budget)) exceed(Limit.Cost);
}

/** For reading or writing this much text. */
@inline
export function chargeUnits(size: u64): void {
  if (size >= <u64>Cost.BytesPerUnit) charge(<f64>(size / Cost.BytesPerUnit));
}


@inline
export function chargeComparison(size: i32): void {
  if (size > Cost.FreeComparedUnits) charge(<u32>size / Cost.ComparedBytesPerUnit);
}

/** The depth of a value's parts. */
@inline
export function deeper(depth: i32): i32 {
  if (depth >= load<i32>(State.DataDepth)) exceed(Limit.DataDepth);
  return depth + 1;
}
