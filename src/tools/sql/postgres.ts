// PostgreSQL 14 and later.
import {
  Dialect,
  type Elements,
  type Literal,
  type Operand,
  type Operator,
  type SqlFilter,
  type TextTest,
  intParameter,
} from "./dialect.js";
import { refuse } from "./errors.js";
import { type Sql, type SqlParameter, and, atom, isSmall, not, operation, parameter, term, write } from "./fragment.js";
import { doubleArithmetic } from "./postgres-doubles.js";
import { type ListColumn, MAX_INT, MIN_INT, type Scalar, type ScalarKind, floorDivide, scalar } from "./values.js";

/** The protocol counts parameters in 16 bits, which some drivers read as signed. */
const MAX_PARAMETERS = 32_767;
/** PGlite runs out of stack at about 240 levels. A server bears more than a thousand. */
const MAX_DEPTH = 180;

/** How deeply the parentheses and CASEs nest. A subquery counts twice. */
function depthOf(sql: string): number {
  const depths = [0];
  let deepest = 0;
  for (const [token] of sql.matchAll(/"[^"]*"|\(SELECT|[()]|CASE|END/g)) {
    if (token === ")" || token === "END") depths.pop();
    else if (!token.startsWith('"')) depths.push(depths[depths.length - 1] + (token === "(SELECT" ? 2 : 1));
    deepest = Math.max(deepest, depths[depths.length - 1]);
  }
  return deepest;
}

const TYPES: Record<ScalarKind, string> = {
  int: "bigint",
  duration: "bigint",
  double: "float8",
  adaptive: "float8",
  whole: "float8",
  string: "text",
  timestamp: "timestamptz",
};

function textOf(kind: ScalarKind, value: Literal): string {
  if (kind !== "timestamp") return Object.is(value, -0) ? "-0" : String(value);
  const millis = floorDivide(value as bigint, 1000n);
  const micros = (value as bigint) - millis * 1000n;
  const text = new Date(Number(millis)).toISOString();
  return micros === 0n ? text : `${text.slice(0, -1)}${String(micros).padStart(3, "0")}Z`;
}

export class Postgres extends Dialect {
  readonly tick = 1000n;
  readonly unstorable = /[\0\p{Cs}]/u;
  readonly storesNaN = true;
  protected readonly maxColumns = 1664;

  protected singleRow(columns: Sql): Sql {
    return term`(SELECT ${columns} OFFSET 0) AS ${this.newName()}`;
  }

  quote(identifier: string): string {
    return `"${identifier.replaceAll('"', '""')}"`;
  }

  /** The cast lets a uuid, an enum or a numeric be read too. On text, varchar and float8 an index sees through it. */
  read(kind: ScalarKind | "bool", stored: Sql): Sql {
    return kind === "bool" || kind === "int" || kind === "timestamp" ? stored : term`${stored}::${atom(TYPES[kind])}`;
  }

  literal(kind: ScalarKind, value: Literal): Sql {
    const text = textOf(kind, value);
    // Some drivers pass a timestamptz through a Date, which would drop its microseconds.
    if (kind === "timestamp") return parameter(text, "::text::timestamptz");
    if (typeof value === "bigint") return parameter(intParameter(value), "::bigint");
    return parameter(Number.isFinite(value) && text !== "-0" ? value : text, `::${TYPES[kind]}`);
  }

  oneOf(kind: ScalarKind, values: readonly Literal[]): (isNegated: boolean) => Sql {
    const texts = values.map((value) => textOf(kind, value));
    const array = parameter(texts, `${kind === "timestamp" ? "::text[]" : ""}::${TYPES[kind]}[]`);
    return (isNegated) => (isNegated ? term`<> ALL(${array})` : term`= ANY(${array})`);
  }

  hasTruth(column: Sql, value: boolean): Sql {
    return value ? column : not(column);
  }

  bytewise(text: Sql): Sql {
    return term`${text} COLLATE "C"`;
  }

  testText(test: TextTest, text: Sql, part: Sql): Sql {
    if (test === "contains") return operation`strpos(${this.bytewise(text)}, ${this.bytewise(part)}) > 0`;
    if (test === "startsWith") return term`starts_with(${this.bytewise(text)}, ${part})`;
    return term`starts_with(reverse(${this.bytewise(text)}), reverse(${part}))`;
  }

  textSize(text: Sql): Sql {
    return term`length(${text})`;
  }

  /** A bigint that overflows fails the query, so the work is done in numeric. */
  intArithmetic(operator: Operator | "%", left: Operand, right: Operand): Scalar {
    const [a, b] = [term`${this.sqlOf(left)}::numeric`, this.sqlOf(right)];
    if (operator !== "/" && operator !== "%") return scalar("int", inIntRange(operation`${a} ${atom(operator)} ${b}`));
    const isSafe = right.is === "known" && right.value !== 0n && right.value !== -1n;
    const divided = (x: Sql, y: Sql): Sql =>
      term`${atom(operator === "/" ? "div" : "mod")}(${x}, ${isSafe ? y : term`NULLIF(${y}, 0)`})`;
    if (isSafe) return scalar("int", divided(a, b));
    const checked = (x: Sql, y: Sql): Sql =>
      term`CASE WHEN ${x} <> ${atom(String(MIN_INT))} OR ${y} <> -1 THEN ${divided(x, y)} END`;
    return scalar("int", this.share([a, b], checked));
  }

  doubleArithmetic(operator: Operator, left: Operand, right: Operand): Scalar {
    return scalar("double", doubleArithmetic(this, operator, left, right), { mayBeNaN: true });
  }

  intToDouble(int: Sql): Sql {
    return term`${int}::float8`;
  }

  wholeToInt(double: Sql): Sql {
    const limit = atom(String(-MIN_INT));
    return this.share(
      [double],
      (x) => term`CASE WHEN ${x} = trunc(${x}) AND ${x} >= -${limit} AND ${x} < ${limit} THEN ${x}::bigint END`,
    );
  }

  /** No type holds both, so this is an array of doubles: a double is its first element, and an int's halves follow. */
  packInt(int: Sql): Sql {
    const halves = (x: Sql): Sql => term`ARRAY[0::float8, ${x}::bigint >> 32, ${x}::bigint & 4294967295]`;
    return this.share([int], (x) => term`CASE WHEN ${x} IS NOT NULL THEN ${halves(x)} END`);
  }

  packDouble(double: Sql): Sql {
    return term`NULLIF(ARRAY[${double}], '{NULL}')`;
  }

  unpackNumber(packed: Sql): { isInt: Sql; int: Sql; double: Sql } {
    return {
      isInt: operation`cardinality(${packed}) > 1`,
      int: operation`(${packed})[2]::bigint << 32 | (${packed})[3]::bigint`,
      double: term`(${packed})[1]`,
    };
  }

  isInRange(timestamp: Sql): Sql {
    return operation`${timestamp} BETWEEN '0001-01-01 00:00Z' AND '9999-12-31 23:59:59.999999Z'`;
  }

  ticksOf(timestamp: Sql): Sql {
    return operation`extract(epoch FROM ${timestamp}) * 1000000`;
  }

  elementsOf(list: Sql, hasIndex: boolean): Elements {
    const [element, position] = [this.newName(), hasIndex ? this.newName() : atom("")];
    const from = hasIndex
      ? term`unnest(${list}) WITH ORDINALITY AS ${element}(${element}, ${position})`
      : term`unnest(${list}) AS ${element}`;
    return { from, element, index: operation`${position} - 1` };
  }

  element(_kind: ScalarKind | "bool", element: Sql): Sql {
    return element;
  }

  elementAt(list: Sql, index: number): Sql {
    return term`(${list})[array_lower(${list}, 1) + ${atom(String(index))}]`;
  }

  listSize(list: Sql): Sql {
    return term`cardinality(${list})`;
  }

  /** A GIN index serves `@>`, which compares by the column's collation. */
  override listHasText({ sql }: ListColumn, text: Sql): Sql {
    return and(operation`${sql}::text[] @> ARRAY[${text}]`, operation`${this.bytewise(text)} = ANY(${sql}::text[])`);
  }

  finish(condition: Sql, firstParameter: number): SqlFilter {
    const params: SqlParameter[] = [];
    const numbers = new Map<string, Map<SqlParameter, number>>();
    const sql = write(condition, (part) => {
      if (typeof part === "boolean") return part ? "TRUE" : "FALSE";
      const { value, cast } = part;
      const ofCast = numbers.get(cast) ?? new Map<SqlParameter, number>();
      if (!ofCast.has(value)) numbers.set(cast, ofCast.set(value, firstParameter + params.push(value) - 1));
      return `$${ofCast.get(value)}${cast}`;
    });
    if (depthOf(sql) > MAX_DEPTH) refuse("the SQL would be nested too deeply for PostgreSQL");
    if (firstParameter - 1 + params.length > MAX_PARAMETERS)
      refuse(`the SQL would need more than PostgreSQL's ${MAX_PARAMETERS} parameters`);
    return { sql, params };
  }
}

/** The second form names its operand only once. It clamps to just outside the range, and makes those two ends NULL. */
function inIntRange(x: Sql): Sql {
  const [below, min, max, above] = [MIN_INT - 1n, MIN_INT, MAX_INT, MAX_INT + 1n].map((end) => atom(String(end)));
  if (isSmall(x)) return term`CASE WHEN ${x} BETWEEN ${min} AND ${max} THEN ${x} END`;
  return term`NULLIF(NULLIF(LEAST(GREATEST(${x}, ${below}), ${above}), ${below}), ${above})`;
}
