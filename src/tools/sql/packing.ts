// Holding a choice in one SQL value. Otherwise each operation would write the operands before it once for every branch.
import type { Dialect } from "./dialect.js";
import { type Sql, operation } from "./fragment.js";
import { asScalar, caseOf, choice, condition } from "./logic.js";
import { type Choice, type Known, type Scalar, type Value, floorDivide, isError, isTime, scalar } from "./values.js";

type Leaf = Known | Scalar;

function leavesOf(value: Value): Value[] {
  if (value.is === "choice") return [...leavesOf(value.ifTrue), ...leavesOf(value.ifFalse)];
  return isError(value) ? [] : [value];
}

/** One CASE over all the leaves, or `undefined` for a value that is always an error. */
function flattened(value: Value, write: (leaf: Leaf) => Sql): Sql | undefined {
  if (value.is !== "choice") return isError(value) ? undefined : write(value as Leaf);
  if (value.packed) return value.packed.sql;
  const [ifTrue, ifFalse] = [flattened(value.ifTrue, write), flattened(value.ifFalse, write)];
  return (ifTrue ?? ifFalse) && caseOf(value.test, ifTrue, ifFalse);
}

export const ticksOf = (dialect: Dialect, { sql, isTicks }: Scalar): Sql => (isTicks ? sql : dialect.ticksOf(sql));
export const offsetOf = (time: Leaf): bigint => (time.is === "known" ? (time.value as bigint) : (time.offset ?? 0n));

/** The same time, with all the whole ticks of its offset moved into its SQL. */
export function withOffsetAdded(dialect: Dialect, time: Leaf): Scalar {
  const ticks = floorDivide(offsetOf(time), dialect.tick);
  let sql = dialect.literal("int", ticks);
  if (time.is === "scalar") sql = ticks === 0n ? ticksOf(dialect, time) : operation`${ticksOf(dialect, time)} + ${sql}`;
  return scalar(time.kind as Scalar["kind"], sql, { isTicks: true, offset: offsetOf(time) - ticks * dialect.tick });
}

function packTimes(dialect: Dialect, times: Choice, leaves: readonly Leaf[]): Scalar | undefined {
  const [first, ...others] = leaves.map((leaf) => withOffsetAdded(dialect, leaf));
  if (others.some(({ kind, offset }) => kind !== first.kind || offset !== first.offset)) return undefined;
  return { ...first, sql: flattened(times, (leaf) => withOffsetAdded(dialect, leaf).sql) as Sql };
}

function packNumbers(dialect: Dialect, numbers: Choice, leaves: readonly Leaf[]): Value | undefined {
  const [kind, ...others] = new Set(leaves.map((leaf) => leaf.kind).filter((each) => each !== "int"));
  if ((kind !== "double" && kind !== "adaptive") || others.length > 0) return undefined;
  const isNaN = (leaf: Leaf): boolean => (leaf.is === "known" ? Number.isNaN(leaf.value) : leaf.mayBeNaN === true);
  const mayBeNaN = leaves.some(isNaN);
  const unpack = (sql: Sql): Choice => {
    const { isInt, int, double } = dialect.unpackNumber(sql);
    const test = condition(() => isInt);
    return { ...choice(test, scalar("int", int), scalar(kind, double, { mayBeNaN })), packed: { sql, unpack } };
  };
  const write = (leaf: Leaf): Sql =>
    leaf.kind === "int" ? dialect.packInt(dialect.sqlOf(leaf)) : dialect.packDouble(dialect.sqlOf(leaf), isNaN(leaf));
  return unpack(flattened(numbers, write) as Sql);
}

/** Packs scalars of one kind, ints beside doubles, and times with different offsets. Any other value comes back as it is. */
export function pack(dialect: Dialect, value: Value): Value {
  if (value.is !== "choice" || value.packed || value.count === 0) return value;
  const merged = asScalar(dialect, value);
  if (merged) return merged;
  const leaves = leavesOf(value) as Leaf[];
  return (leaves.every(isTime) ? packTimes : packNumbers)(dialect, value, leaves) ?? value;
}
