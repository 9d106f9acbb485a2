// Adding and subtracting timestamps and durations. A known operand only changes the offset, so it keeps its
// nanoseconds and leaves the column bare.
import { order } from "./comparisons.js";
import { type Dialect, MAX_TIMESTAMP, MIN_TIMESTAMP, type Operand } from "./dialect.js";
import { operation } from "./fragment.js";
import { all, bool, choose } from "./logic.js";
import { offsetOf, ticksOf, withOffsetAdded } from "./packing.js";
import { withShared } from "./sharing.js";
import { ERROR, MAX_INT, MIN_INT, type Scalar, type Value, known, scalar } from "./values.js";

type TimeKind = "timestamp" | "duration";

const RESULTS: Readonly<Record<string, TimeKind>> = {
  "duration + duration": "duration",
  "duration - duration": "duration",
  "timestamp + duration": "timestamp",
  "duration + timestamp": "timestamp",
  "timestamp - duration": "timestamp",
  "timestamp - timestamp": "duration",
};

/** Adding a duration to itself doubles its offset, whose ticks must still fit in 64 bits. */
const MAX_OFFSET = 2n ** 69n;

/** The time, or an error where CEL cannot hold it. A stored timestamp can leave the range only where it is moved. */
function inRange(dialect: Dialect, result: Scalar): Value {
  if (offsetOf(result) > MAX_OFFSET || offsetOf(result) < -MAX_OFFSET) result = withOffsetAdded(dialect, result);
  const kind = result.kind as TimeKind;
  const [min, max] = kind === "timestamp" ? [MIN_TIMESTAMP, MAX_TIMESTAMP] : [MIN_INT, MAX_INT];
  const { isTicks, offset = 0n } = result;
  return withShared(dialect, [result], ([time]) => {
    const above = isTicks || offset < 0n ? order(dialect, ">=", time, known(kind, min)) : bool(true);
    const below = isTicks || offset > 0n ? order(dialect, "<=", time, known(kind, max)) : bool(true);
    return choose(dialect, all(above, below), time, ERROR);
  });
}

/** At least one operand is not known. */
export function timeArithmetic(dialect: Dialect, operator: string, left: Operand, right: Operand): Value {
  const kind = RESULTS[`${left.kind} ${operator} ${right.kind}`];
  if (!kind) return ERROR;
  const isSum = operator === "+";
  const offset = offsetOf(left) + (isSum ? offsetOf(right) : -offsetOf(right));
  const only = right.is === "known" ? left : left.is === "known" && isSum ? right : undefined;
  if (only?.kind === kind) return inRange(dialect, { ...(only as Scalar), offset });
  const [a, b] = [left, right].map((time) => (time.is === "scalar" ? ticksOf(dialect, time) : undefined));
  const ticks =
    a && b ? (isSum ? operation`${a} + ${b}` : operation`${a} - ${b}`) : b && !isSum ? operation`-${b}` : (a ?? b);
  return inRange(dialect, scalar(kind, ticks as Scalar["sql"], { isTicks: true, offset }));
}
