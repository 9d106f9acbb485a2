// Using a value more than once, without the text growing faster than the expression.
import type { Dialect } from "./dialect.js";
import { FALSE, type Sql, TRUE, isSmall } from "./fragment.js";
import { choice, choose, condition } from "./logic.js";
import { pack } from "./packing.js";
import { type Condition, ERROR, type Value, isError, maybe } from "./values.js";

/** A result with more branches than this, errors included, is packed. A smaller one may still use an index. */
const MAX_UNPACKED = 6;

const branchCount = (value: Value): number =>
  value.is === "choice" ? branchCount(value.ifTrue) + branchCount(value.ifFalse) : 1;

interface Rewrite {
  readonly sql: (sql: Sql) => Sql;
  readonly condition: (test: Condition) => Condition;
}

/** Gives the same object back where nothing changes, which keeps a column recognisable. */
function rewritten(value: Value, rewrite: Rewrite): Value {
  switch (value.is) {
    case "scalar":
    case "column": {
      const sql = rewrite.sql(value.sql);
      return sql === value.sql ? value : { ...value, sql, ...(value.is === "scalar" && { unchecked: undefined }) };
    }
    case "condition":
      return rewrite.condition(value);
    case "choice": {
      if (value.packed) {
        const sql = rewrite.sql(value.packed.sql);
        return sql === value.packed.sql ? value : value.packed.unpack(sql);
      }
      const test = rewrite.condition(value.test);
      const [ifTrue, ifFalse] = [rewritten(value.ifTrue, rewrite), rewritten(value.ifFalse, rewrite)];
      const isSame = test === value.test && ifTrue === value.ifTrue && ifFalse === value.ifFalse;
      return isSame ? value : choice(test, ifTrue, ifFalse, value.isNullable);
    }
    case "literal":
      return { ...value, items: value.items.map((item) => rewritten(item, rewrite)) };
    case "optional":
      return value.content ? maybe(rewritten(value.content, rewrite)) : value;
    default:
      return value;
  }
}

/** Runs `body` on values in which each large piece of SQL has been given a name. */
export function withShared<T extends Value>(
  dialect: Dialect,
  values: readonly Value[],
  body: (values: Value[]) => T,
  isCheap: (sql: Sql) => boolean = isSmall,
): Value {
  const bindings: [Sql, Sql][] = [];
  function name(sql: Sql): Sql {
    return isCheap(sql) ? sql : bindings[bindings.push([dialect.newName(), sql]) - 1][0];
  }
  function nameCondition(test: Condition): Condition {
    const named = name(test.exact());
    return named === test.exact() ? test : condition(() => named);
  }
  const result = body(values.map((value) => rewritten(value, { sql: name, condition: nameCondition })));
  if (bindings.length === 0) return result;
  const bind = (sql: Sql): Sql => (sql === TRUE || sql === FALSE ? sql : dialect.bind(bindings, sql));
  const bindCondition = (test: Condition): Condition =>
    condition(
      () => bind(test.exact()),
      (value) => bind(test.when(value)),
    );
  return rewritten(pack(dialect, result), { sql: bind, condition: bindCondition });
}

/** For an operation that fails on null. Without its nulls, a choice often merges into one SQL value. */
function withNullsFailing(dialect: Dialect, value: Value): Value {
  if (value.is !== "choice") return value.kind === "null" ? ERROR : value;
  const [ifTrue, ifFalse] = [value.ifTrue, value.ifFalse].map((branch) => withNullsFailing(dialect, branch));
  const isSame = ifTrue === value.ifTrue && ifFalse === value.ifFalse;
  return isSame ? value : choose(dialect, value.test, ifTrue, ifFalse, value.isNullable);
}

/**
 * Applies an operation that fails when an operand does, to each value that its operands may have.
 * Without `takesNull`, it fails on null too.
 */
export function distribute(
  dialect: Dialect,
  operands: readonly Value[],
  takesNull: boolean,
  apply: (operands: Value[]) => Value,
): Value {
  if (!takesNull) operands = operands.map((operand) => withNullsFailing(dialect, operand));
  if (operands.some(isError)) return ERROR;
  const at = operands.findIndex(({ is }) => is === "choice");
  const first = operands[at];
  if (first?.is !== "choice") return apply([...operands]);
  if (first.packed && !isSmall(first.packed.sql))
    return withShared(dialect, operands, (named) => distribute(dialect, named, takesNull, apply));
  const { test, ifTrue, ifFalse, isNullable } = first;
  const branch = (others: readonly Value[], value: Value): Value =>
    distribute(dialect, others.with(at, value), takesNull, apply);
  const split = (others: readonly Value[]): Value => {
    const result = choose(dialect, test, branch(others, ifTrue), branch(others, ifFalse), isNullable);
    return branchCount(result) > MAX_UNPACKED ? pack(dialect, result) : result;
  };
  return isError(ifTrue) || isError(ifFalse) ? split(operands) : withShared(dialect, operands.with(at, ERROR), split);
}
