// Equality, order and membership in a known list.
import { toDouble, withWholesRead } from "./arithmetic.js";
import { elementOf, noColumn } from "./columns.js";
import { type Dialect, type Literal, MAX_TIMESTAMP, MIN_TIMESTAMP } from "./dialect.js";
import { refuse } from "./errors.js";
import { type Sql, and, atom, operation, term } from "./fragment.js";
import type { Evaluator } from "./known.js";
import {
  type Test,
  all,
  any,
  asTest,
  bool,
  choose,
  combine,
  condition,
  eitherWay,
  exactly,
  negation,
  unlessFailed,
} from "./logic.js";
import { ticksOf } from "./packing.js";
import { distribute, withShared } from "./sharing.js";
import {
  type Condition,
  ERROR,
  type Known,
  type ListColumn,
  MAX_INT,
  type Scalar,
  type Value,
  floorDivide,
  isFloating,
  isNumber,
  isTime,
  known,
  scalar,
} from "./values.js";

export type Relation = "=" | "<" | "<=" | ">" | ">=";

export interface Context {
  readonly dialect: Dialect;
  readonly evaluator: Evaluator;
}

const MIRRORED = { "=": "=", "<": ">", "<=": ">=", ">": "<", ">=": "<=" } as const;
const OPPOSITE = { "=": "<>", "<": ">=", "<=": ">", ">": "<=", ">=": "<" } as const;

const familyOf = (value: Value): string => (isNumber(value) ? "number" : value.kind);
const relate = (relation: Relation, a: Sql, b: Sql): Condition =>
  eitherWay((value) => operation`${a} ${atom(value ? relation : OPPOSITE[relation])} ${b}`);

/** A known value, restated in the terms of what it is compared with. */
interface Bound {
  /** Set if the subject is an int that has to be rounded to a double first. */
  readonly needsRounding?: boolean;
  readonly value: Literal;
  /** Where the subject cannot hold the known value: 1 if that lies just above `value`, and -1 if just below. */
  readonly side: -1 | 0 | 1;
}

function textBound(dialect: Dialect, text: string): Bound {
  const at = text.search(dialect.unstorable);
  if (at < 0) return { value: text, side: 0 };
  // Nothing sorts between a string and that string with a NUL, nor between a surrogate and U+E000.
  return text[at] === "\0" ? { value: text.slice(0, at), side: 1 } : { value: `${text.slice(0, at)}\ue000`, side: -1 };
}

function timeBound({ tick }: Dialect, { isTicks, offset = 0n }: Scalar, nanos: bigint): Bound {
  const wanted = nanos - offset;
  if (!isTicks && wanted < MIN_TIMESTAMP) return { value: MIN_TIMESTAMP / tick, side: -1 };
  if (!isTicks && wanted > MAX_TIMESTAMP) return { value: MAX_TIMESTAMP / tick, side: 1 };
  return { value: floorDivide(wanted, tick), side: wanted % tick === 0n ? 0 : 1 };
}

/** CEL rounds an int to a double beside one. Below 2^53 that changes nothing, and the int's index can be used. */
const isExactInBoth = ({ value }: Known): boolean => Math.abs(Number(value)) < 2 ** 53;

function boundOf(dialect: Dialect, subject: Scalar, other: Known): Bound {
  const { value } = other;
  if (typeof value === "string") return textBound(dialect, value);
  if (isTime(subject)) return timeBound(dialect, subject, value as bigint);
  if (isFloating(subject)) return { value: Number(value), side: 0 };
  if (typeof value === "bigint") return value > MAX_INT ? { value: MAX_INT, side: 1 } : { value, side: 0 };
  if (!isExactInBoth(other)) return { needsRounding: true, value: value as number, side: 0 };
  return { value: BigInt(Math.floor(value as number)), side: Number.isInteger(value) ? 0 : 1 };
}

const rounded = (dialect: Dialect, int: Scalar): Scalar => toDouble(dialect, int) as Scalar;
const literalKind = ({ kind, isTicks }: Scalar): Scalar["kind"] => (isTicks ? "int" : kind);

/** In SQL, NaN equals itself and lies above every number. In CEL every comparison with it is false. */
function exceptNaN(
  dialect: Dialect,
  upper: Scalar,
  other: Value,
  compare: (upper: Scalar, other: Value) => Test,
): Test {
  if (!upper.mayBeNaN) return compare(upper, other);
  return asTest(
    withShared(dialect, [upper, other], ([a, b]) => {
      const isNumber = negation(relate("=", (a as Scalar).sql, atom("'NaN'")));
      return all(compare(a as Scalar, b), b.is === "known" ? isNumber : any(isNumber, unlessFailed([b], bool(false))));
    }),
  );
}

/** The first test is under the column's own collation, so that its index is used. The second one is exact. */
function textEquality(dialect: Dialect, { sql: text, isColumn }: Scalar, rest: (isNegated: boolean) => Sql): Condition {
  const exact = (isNegated: boolean): Sql => operation`${dialect.bytewise(text)} ${rest(isNegated)}`;
  return condition(
    () => exact(false),
    (value) => (value && isColumn ? and(operation`${text} ${rest(false)}`, exact(false)) : exact(!value)),
  );
}

function isOneOf(dialect: Dialect, subject: Scalar, values: readonly Literal[]): Test {
  const kind = literalKind(subject);
  const only = dialect.literal(kind, values[0]);
  const rest =
    values.length > 1
      ? dialect.oneOf(kind, values)
      : (isNegated: boolean): Sql => (isNegated ? term`<> ${only}` : term`= ${only}`);
  if (kind === "string") return textEquality(dialect, subject, rest);
  return eitherWay((value) => operation`${subject.sql} ${rest(!value)}`);
}

/** The values are of the subject's family. */
function scalarAmong(dialect: Dialect, subject: Scalar, values: readonly Known[]): Test {
  if (subject.kind === "whole" && !values.every((value) => isFloating(value) || isExactInBoth(value)))
    return asTest(withWholesRead(dialect, [subject], ([read]) => scalarAmong(dialect, read as Scalar, values)));
  const [plain, large] = [new Set<Literal>(), new Set<Literal>()];
  for (const other of values) {
    const { needsRounding, value, side } = boundOf(dialect, subject, other);
    if (side === 0 && !Number.isNaN(value)) (needsRounding ? large : plain).add(value);
  }
  if (large.size === 0)
    return plain.size > 0 ? isOneOf(dialect, subject, [...plain]) : unlessFailed([subject], bool(false));
  const tests = ([int]: Value[]): Test =>
    any(
      plain.size > 0 ? isOneOf(dialect, int as Scalar, [...plain]) : bool(false),
      isOneOf(dialect, rounded(dialect, int as Scalar), [...large]),
    );
  return asTest(withShared(dialect, [subject], tests));
}

/** The first pair that is not equal decides, whether it differs or fails. */
function listEquality(context: Context, list: ListColumn, items: readonly Known[]): Test {
  const { dialect } = context;
  const hasSize = scalarAmong(dialect, scalar("int", dialect.listSize(list.sql)), [known("int", BigInt(items.length))]);
  const pairs = items.map((item, i) =>
    equality(context, elementOf(dialect, list, dialect.elementAt(list.sql, i)), item),
  );
  return [hasSize, ...pairs].reduceRight((rest, test) => asTest(choose(dialect, test, rest, bool(false))));
}

function leafAmong(context: Context, subject: Value, values: readonly Known[]): Test {
  const { dialect, evaluator } = context;
  for (const value of values) evaluator.chargeFor(value);
  if (subject.is === "known")
    return combine(
      true,
      values.map((value) => evaluator.equals(subject, value)),
    );
  if (subject.is === "row" || subject.is === "optional" || subject.is === "literal")
    refuse(subject.is === "row" ? noColumn(subject.path) : `this ${subject.kind} cannot be compared in SQL`);
  const alike = values.filter((value) => familyOf(value) === familyOf(subject));
  const failure = values.some((value) => evaluator.failsToCompare(value, subject.kind)) ? [ERROR] : [];
  if (subject.is === "scalar") return any(scalarAmong(dialect, subject, alike), ...failure);
  if (alike.length === 0) return any(unlessFailed([subject], bool(false)), ...failure);
  if (subject.is === "column")
    return combine(true, [
      ...alike.map((list) => listEquality(context, subject, evaluator.membersOf(list))),
      ...failure,
    ]);
  const truths = new Set(alike.map(({ value }) => value));
  if (truths.size === 2) return unlessFailed([subject], bool(true));
  return any(truths.has(true) ? (subject as Test) : negation(subject as Test), ...failure);
}

/** Whether the subject equals one of the known values. */
export function among(context: Context, subject: Value, values: readonly Known[]): Test {
  const test = asTest(distribute(context.dialect, [subject], true, ([leaf]) => leafAmong(context, leaf, values)));
  return test.is === "known" ? test : { ...test, membership: { subject, values, isNegated: false } };
}

function orderWithKnown(dialect: Dialect, relation: Relation, subject: Scalar, other: Known): Test {
  if (Number.isNaN(other.value)) return unlessFailed([subject], bool(false));
  if (subject.kind === "whole" && !isFloating(other) && !isExactInBoth(other))
    return asTest(
      withWholesRead(dialect, [subject], ([read]) => orderWithKnown(dialect, relation, read as Scalar, other)),
    );
  const { needsRounding, value, side } = boundOf(dialect, subject, other);
  const isUpperLimit = relation === "<" || relation === "<=";
  if (side !== 0) relation = isUpperLimit ? (side > 0 ? "<=" : "<") : side > 0 ? ">" : ">=";
  if (needsRounding) subject = rounded(dialect, subject);
  const limit = dialect.literal(literalKind(subject), value);
  if (typeof value === "string") return relate(relation, dialect.bytewise(subject.sql), limit);
  const compare = ({ sql }: Scalar): Test => relate(relation, sql, limit);
  return isUpperLimit ? compare(subject) : exceptNaN(dialect, subject, other, compare);
}

/** The operands are of one family. */
function compareScalars(dialect: Dialect, relation: Relation, a: Scalar, b: Scalar): Test {
  if (a.kind === "string") return relate(relation, dialect.bytewise(a.sql), dialect.bytewise(b.sql));
  if (isTime(a)) {
    const offset = (a.offset ?? 0n) - (b.offset ?? 0n);
    if (offset === 0n && !a.isTicks === !b.isTicks) return relate(relation, a.sql, b.sql);
    const difference = scalar("duration", operation`${ticksOf(dialect, a)} - ${ticksOf(dialect, b)}`, {
      isTicks: true,
      offset,
    });
    const zero = known("duration", 0n);
    return relation === "="
      ? scalarAmong(dialect, difference, [zero])
      : orderWithKnown(dialect, relation, difference, zero);
  }
  if (a.kind === "int" && b.kind === "int") return relate(relation, a.sql, b.sql);
  // Two doubles compare as the ints that they are, but an int beside a whole double must not be rounded.
  if (a.kind === "int" ? b.kind === "whole" : b.kind === "int" && a.kind === "whole")
    return asTest(
      withWholesRead(dialect, [a, b], ([x, y]) => compareScalars(dialect, relation, x as Scalar, y as Scalar)),
    );
  const [x, y] = [rounded(dialect, a), rounded(dialect, b)];
  if (relation === "=" && !(x.mayBeNaN && y.mayBeNaN)) return relate(relation, x.sql, y.sql);
  const isReversed = relation === "<" || relation === "<=";
  return exceptNaN(dialect, isReversed ? y : x, isReversed ? x : y, (upper, lower) =>
    relate(isReversed ? MIRRORED[relation] : relation, upper.sql, (lower as Scalar).sql),
  );
}

/** Neither operand is a choice or an error, and at least one is not known. */
export function order(dialect: Dialect, relation: Relation, a: Value, b: Value): Test {
  if (a.is === "known") return order(dialect, MIRRORED[relation], b, a);
  if (familyOf(a) !== familyOf(b)) return ERROR;
  if (a.is === "condition") return relate(relation, a.exact(), exactly(b as Test));
  if (a.is !== "scalar") return ERROR;
  return b.is === "known" ? orderWithKnown(dialect, relation, a, b) : compareScalars(dialect, relation, a, b as Scalar);
}

export function equality(context: Context, left: Value, right: Value): Test {
  if (left.is === "known" || right.is === "known") {
    const [subject, value] = right.is === "known" ? [left, right] : [right, left as Known];
    return value.kind === "error" ? ERROR : among(context, subject, [value]);
  }
  function compare([a, b]: Value[]): Test {
    if (a.is === "known" || b.is === "known") return equality(context, a, b);
    for (const each of [a, b]) if (each.is === "row") refuse(noColumn(each.path));
    if (familyOf(a) !== familyOf(b)) return unlessFailed([a, b], bool(false));
    if (a.is === "scalar" || a.is === "condition") return order(context.dialect, "=", a, b);
    return refuse(`two ${a.kind}s that depend on the row cannot be compared in SQL`);
  }
  return asTest(distribute(context.dialect, [left, right], true, compare));
}
