// Conditions, and choosing between values.
import { lazy } from "../partial/parts.js";
import type { Dialect } from "./dialect.js";
import { refuse } from "./errors.js";
import { FALSE, type Sql, TRUE, UNKNOWN, and, isSmall, junction, not, operation, or, term, truth } from "./fragment.js";
import {
  type Choice,
  type Condition,
  ERROR,
  type Known,
  type Scalar,
  type ScalarKind,
  type Value,
  isError,
  isTime,
  known,
  scalar,
} from "./values.js";

/** A bool or an error. */
export type Test = Condition | Known;

/** Every operation is repeated for each value of a choice. */
const MAX_CHOICES = 64;
/** Below this depth a conditional is written with AND and OR, which an index can serve. CASE nests less. */
const SHALLOW = 16;

export function condition(exact: () => Sql, when?: (value: boolean) => Sql): Condition {
  const whole = lazy(exact);
  const [ifTrue, ifFalse] = [true, false].map((value) => lazy(() => when?.(value) ?? (value ? whole() : not(whole()))));
  return { is: "condition", kind: "bool", exact: whole, when: (value) => (value ? ifTrue() : ifFalse()) };
}

/** A condition whose opposite has a spelling of its own, as `<` has `>=`. */
export function eitherWay(spell: (value: boolean) => Sql): Condition {
  const test: Condition = condition(() => test.when(true), spell);
  return test;
}

export const bool = (value: boolean): Known => known("bool", value);
export const isPresent = (sql: Sql): Condition =>
  eitherWay((value) => (value ? operation`${sql} IS NOT NULL` : operation`${sql} IS NULL`));

export const exactly = (test: Test): Sql =>
  test.is === "condition" ? test.exact() : test.kind === "bool" ? truth(test.value as boolean) : UNKNOWN;
export const when = (test: Test, value: boolean): Sql =>
  test.is === "condition" ? test.when(value) : truth(test.value === value);

export function negation(test: Test): Test {
  if (test.is === "known") return isError(test) ? test : bool(!test.value);
  const { membership } = test;
  const opposite = condition(
    () => not(test.exact()),
    (value) => test.when(!value),
  );
  return { ...opposite, membership: membership && { ...membership, isNegated: !membership.isNegated } };
}

/** `||` if `decider` is true, else `&&`. */
export function combine(decider: boolean, operands: readonly Test[]): Test {
  const tests = operands.filter((test) => test.is === "condition" || test.value !== !decider);
  if (tests.some((test) => test.is === "known" && test.value === decider)) return bool(decider);
  if (tests.length === 0) return bool(!decider);
  if (tests.length === 1 || tests.every(isError)) return tests[0];
  return condition(
    () => junction(decider, tests.map(exactly)),
    (value) =>
      junction(
        value === decider,
        tests.map((test) => when(test, value)),
      ),
  );
}

export const all = (...tests: Test[]): Test => combine(false, tests);
export const any = (...tests: Test[]): Test => combine(true, tests);

const isTest = (value: Value): value is Test => value.kind === "bool" || isError(value);

/** Anything but a bool is an error where a bool is needed. */
export function asTest(value: Value): Test {
  if (value.is !== "choice") return isTest(value) ? value : ERROR;
  const [ifTrue, ifFalse] = [asTest(value.ifTrue), asTest(value.ifFalse)];
  return value.isNullable ? ifFalse : chooseTest(value.test, ifTrue, ifFalse);
}

export function caseOf(test: Condition, ifTrue: Sql | undefined, ifFalse: Sql | undefined): Sql {
  if (ifTrue && ifFalse)
    return term`CASE ${test.exact()} WHEN ${TRUE} THEN ${ifTrue} WHEN ${FALSE} THEN ${ifFalse} END`;
  return term`CASE WHEN ${test.when(ifTrue !== undefined)} THEN ${(ifTrue ?? ifFalse) as Sql} END`;
}

/** `isNullable` says that `ifFalse` is an error wherever the test holds, so that it needs no guard. */
export function chooseTest(test: Condition, ifTrue: Test, ifFalse: Test, isNullable = false): Test {
  if (isError(ifTrue) && (isNullable || isError(ifFalse))) return ifFalse;
  const [first, second] = [ifTrue, ifFalse].map((branch) => () => (isError(branch) ? undefined : exactly(branch)));
  return condition(
    () => caseOf(test, first(), second()),
    (value) => {
      const [a, b] = [when(ifTrue, value), when(ifFalse, value)];
      const isRepeated = a !== FALSE && b !== FALSE && !isNullable;
      if (isRepeated && (!isSmall(test.exact()) || Math.max(a.depth, b.depth) > SHALLOW)) return caseOf(test, a, b);
      const guarded = (side: boolean, branch: Sql): Sql => (branch === FALSE ? FALSE : and(test.when(side), branch));
      return or(guarded(true, a), isNullable ? b : guarded(false, b));
    },
  );
}

/** The value as one SQL value, if it can be one. */
export function asScalar(dialect: Dialect, value: Value): Scalar | undefined {
  if (value.is === "scalar") return value;
  if (value.is === "choice") return merged(dialect, value);
  if (value.is !== "known") return undefined;
  const { kind, value: content } = value;
  if (isTime(value)) {
    const nanos = content as bigint;
    if (nanos % dialect.tick !== 0n) return undefined;
    return scalar(kind as ScalarKind, dialect.literal(kind as ScalarKind, nanos / dialect.tick), {
      isTicks: kind === "duration",
    });
  }
  const fits = kind === "string" ? !dialect.unstorable.test(content as string) : /^(?:int|double|adaptive)$/.test(kind);
  return fits ? scalar(kind as ScalarKind, dialect.sqlOf(value), { mayBeNaN: Number.isNaN(content) }) : undefined;
}

function merged(dialect: Dialect, { test, ifTrue, ifFalse, count }: Choice): Scalar | undefined {
  // Two values that could be merged were merged when they were chosen between.
  if (count > 2) return undefined;
  const branches = [ifTrue, ifFalse].map((branch) => (isError(branch) ? null : asScalar(dialect, branch)));
  if (branches.includes(undefined)) return undefined;
  const [a, b = a] = branches.filter((branch) => branch !== null) as Scalar[];
  if (a.kind !== b.kind || !a.isTicks !== !b.isTicks || (a.offset ?? 0n) !== (b.offset ?? 0n)) return undefined;
  return scalar(a.kind, caseOf(test, branches[0]?.sql, branches[1]?.sql), {
    mayBeNaN: a.mayBeNaN || b.mayBeNaN,
    isTicks: a.isTicks,
    offset: a.offset,
    pieces: Math.max(a.pieces ?? 1, b.pieces ?? 1),
  });
}

const countOf = (value: Value): number => (value.is === "choice" ? value.count : isError(value) ? 0 : 1);

export function choice(test: Condition, ifTrue: Value, ifFalse: Value, isNullable = false): Choice {
  const count = countOf(ifTrue) + countOf(ifFalse);
  if (count > MAX_CHOICES) refuse("this mixes types in too many ways; give the branches of each '?:' one type");
  return { is: "choice", kind: "dyn", test, ifTrue, ifFalse, isNullable, count };
}

/** `test ? ifTrue : ifFalse`. A value beside an error stays apart from its test, so that an index can still serve it. */
export function choose(dialect: Dialect, test: Test, ifTrue: Value, ifFalse: Value, isNullable = false): Value {
  if (test.is === "known") return isError(test) ? test : test.value ? ifTrue : ifFalse;
  if (isTest(ifTrue) && isTest(ifFalse)) return chooseTest(test, ifTrue, ifFalse, isNullable);
  if (isNullable && isError(ifTrue)) return ifFalse;
  const both = choice(test, ifTrue, ifFalse);
  return (isError(ifTrue) || isError(ifFalse) ? undefined : merged(dialect, both)) ?? both;
}

/** True, or an error where the value is one. */
export function succeeds(value: Value): Test {
  switch (value.is) {
    case "known":
      return isError(value) ? value : bool(true);
    case "scalar":
    case "column":
      return chooseTest(isPresent(value.sql), bool(true), ERROR);
    case "condition":
      return chooseTest(isPresent(value.exact()), bool(true), ERROR);
    case "choice":
      if (value.packed) return chooseTest(isPresent(value.packed.sql), bool(true), ERROR);
      return chooseTest(value.test, succeeds(value.ifTrue), succeeds(value.ifFalse), value.isNullable);
    case "literal":
      return all(...value.items.map(succeeds));
    case "optional":
      return value.content ? succeeds(value.content) : bool(true);
    case "row":
      return bool(true);
  }
}

/** `result`, or an error where an operand is one. */
export function unlessFailed(operands: readonly Value[], result: Test): Test {
  const test = all(...operands.map(succeeds));
  return test.is === "known" ? (isError(test) ? test : result) : chooseTest(test, result, ERROR);
}
