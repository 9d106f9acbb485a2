// `in`, `exists` and `all`.
import { withWholesRead } from "./arithmetic.js";
import { elementOf } from "./columns.js";
import { type Context, among, equality } from "./comparisons.js";
import type { Dialect } from "./dialect.js";
import { refuse } from "./errors.js";
import { FALSE, TRUE, and, operation, term } from "./fragment.js";
import {
  type Test,
  any,
  asTest,
  combine,
  condition,
  exactly,
  isPresent,
  negation,
  unlessFailed,
  when,
} from "./logic.js";
import { distribute, withShared } from "./sharing.js";
import {
  ERROR,
  type Known,
  type ListColumn,
  type ListLiteral,
  type Value,
  isFloating,
  isKnown,
  isNumber,
  known,
  scalar,
} from "./values.js";

/** As `combine`, where the tests of one subject against known values become one IN, or one NOT IN. */
export function chain(context: Context, decider: boolean, tests: readonly Test[]): Test {
  const groups = new Map<Value | number, Test[]>();
  tests.forEach((test, i) => {
    const membership = test.is === "condition" ? test.membership : undefined;
    const key = membership && membership.isNegated !== decider ? membership.subject : i;
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)?.push(test);
  });
  const merged = [...groups].map(([subject, group]) => {
    if (group.length === 1) return group[0];
    const values = group.flatMap((test) => (test.is === "condition" && test.membership?.values) || []);
    const test = among(context, subject as Value, values);
    return decider ? test : negation(test);
  });
  return combine(decider, merged);
}

/** Whether the test holds for some element. SQL's IN treats NULL as `exists` treats an error. */
export function someElement(
  dialect: Dialect,
  list: ListColumn,
  hasIndex: boolean,
  body: (element: Value, index: Value) => Test,
): Test {
  return asTest(
    withShared(dialect, [list], ([named]) => {
      const { sql } = named as ListColumn;
      const { from, element, index } = dialect.elementsOf(sql, hasIndex);
      const test = body(elementOf(dialect, list, element), scalar("int", index));
      const isThere = isPresent(sql).when(true);
      return condition(
        () => term`CASE WHEN ${isThere} THEN ${TRUE} IN (SELECT ${exactly(test)} FROM ${from}) END`,
        (value) => {
          const rows = when(test, value);
          if (value) return rows === FALSE ? FALSE : term`EXISTS (SELECT 1 FROM ${from} WHERE ${rows})`;
          return and(isThere, operation`NOT EXISTS (SELECT 1 FROM ${from} WHERE ${rows} IS NOT ${TRUE})`);
        },
      );
    }),
  );
}

function inColumn(context: Context, needle: Value, list: ListColumn): Test {
  const { dialect } = context;
  const found = someElement(dialect, list, false, (element) => equality(context, needle, element));
  // An empty list compares nothing, but a needle that is an error still makes the result one.
  if (needle.is !== "known" || found.is === "known") return unlessFailed([needle], found);
  const isText =
    needle.kind === "string" && list.elementKind === "string" && !dialect.unstorable.test(needle.value as string);
  const indexed = isText ? dialect.listHasText?.(list, dialect.sqlOf(needle)) : undefined;
  return indexed ? condition(found.exact, (value) => (value ? indexed : found.when(false))) : found;
}

function inKnownMap(context: Context, needle: Value, map: Known): Value {
  const { dialect, evaluator } = context;
  function lookUp([key]: Value[]): Test {
    if (isKnown(key)) return evaluator.hasKey(key, map);
    const keys = evaluator.membersOf(map);
    if (isFloating(key)) {
      // A look-up finds only the key that the double is exactly, where `==` would round a large int.
      const doubles = keys.filter(isNumber).map(({ value }) => known("double", Number(value)));
      return among(
        context,
        key,
        doubles.filter((double) => evaluator.hasKey(double, map).value === true),
      );
    }
    if (key.kind === "string") evaluator.checkLookUps(map);
    else if (key.kind !== "int" && key.kind !== "bool") refuse(`a ${key.kind} cannot be looked up in a map`);
    return among(context, key, keys);
  }
  return distribute(dialect, [needle], true, (leaf) => withWholesRead(dialect, leaf, lookUp));
}

/** `needle in container`, where the container is no choice and not the row. */
export function contains(context: Context, needle: Value, container: Value): Value {
  const { dialect, evaluator } = context;
  if (container.is === "known") {
    if (container.kind === "map") return inKnownMap(context, needle, container);
    return container.kind === "list" ? among(context, needle, evaluator.membersOf(container)) : ERROR;
  }
  if (container.is !== "column" && container.is !== "literal") return ERROR;
  return withShared(dialect, [needle, container], ([value, list]) => {
    if (list.is === "column") return inColumn(context, value, list);
    const { items } = list as ListLiteral;
    const constants = items.filter(isKnown);
    const open = items.filter((item) => !isKnown(item)).map((item) => equality(context, value, item));
    return unlessFailed([list], any(...(constants.length > 0 ? [among(context, value, constants)] : []), ...open));
  });
}
