// SQLite, within the limits of Cloudflare's D1, which are the lowest in common use.
import { LONE_SURROGATE, encodeText } from "../../../bindings/base/utf8.js";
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
import {
  type Sql,
  type SqlParameter,
  and,
  atom,
  commaSeparated,
  isSmall,
  operation,
  parameter,
  term,
  write,
} from "./fragment.js";
import { expressionDepth, instructionCount } from "./sqlite-limits.js";
import { MIN_INT, type Scalar, type ScalarKind, isDoubleKind, scalar } from "./values.js";

const MAX_PARAMETERS = 100;
/** D1 allows 100,000 bytes and 100 levels. The rest is left for the query around the condition. */
const MAX_BYTES = 90_000;
const MAX_DEPTH = 90;
/** D1 runs out of memory at about 21,000 instructions. The margin is for the error of the estimate. */
const MAX_INSTRUCTIONS = 14_000;

/** Inside a subquery over `json_each`, these names are its columns and not the user's. */
const JSON_EACH_NAMES = "key value type atom id parent fullkey path json root rowid oid _rowid_ json_each".split(" ");

const isoText = (millis: Literal): string => new Date(Number(millis)).toISOString();
const mayBeNaN = (operand: Operand): boolean =>
  operand.is === "known" ? Number.isNaN(operand.value) : operand.mayBeNaN === true;

/** D1 sends parameters as JSON, which has none of these. SQLite has no NaN at all, so text stands for it. */
function specialDouble(value: number): string | undefined {
  if (Number.isNaN(value)) return "'NaN'";
  if (Object.is(value, -0)) return "(-0.0)";
  return Number.isFinite(value) ? undefined : value > 0 ? "9e999" : "(-9e999)";
}

/** Whether it comes back from JSON text unchanged. Some versions of SQLite read other doubles one bit off. */
const survivesJson = (value: Literal | SqlParameter): boolean =>
  typeof value !== "number" || Number.isSafeInteger(value);

export class Sqlite extends Dialect {
  readonly tick = 1_000_000n;
  readonly unstorable = LONE_SURROGATE;
  readonly storesNaN = false;
  protected readonly maxColumns = 100;

  protected singleRow(columns: Sql): Sql {
    return term`(SELECT ${columns})`;
  }

  /** SQLite reads a misspelt name in double quotes as a string, which could select every row. */
  quote(identifier: string): string {
    return `\`${identifier.replaceAll("`", "``")}\``;
  }

  read(_kind: ScalarKind | "bool", stored: Sql): Sql {
    return stored;
  }

  literal(kind: ScalarKind, value: Literal): Sql {
    if (kind === "timestamp") return parameter(isoText(value));
    if (typeof value === "bigint") {
      const given = intParameter(value);
      return typeof given === "number" ? parameter(given) : term`CAST(${parameter(given)} AS INTEGER)`;
    }
    const special = typeof value === "number" ? specialDouble(value) : undefined;
    return special === undefined ? parameter(value) : atom(special);
  }

  oneOf(kind: ScalarKind, values: readonly Literal[]): (isNegated: boolean) => Sql {
    const json = (value: Literal): string =>
      kind === "timestamp" ? `"${isoText(value)}"` : kind === "string" ? JSON.stringify(value) : String(value);
    const list = values.every(survivesJson)
      ? term`SELECT value FROM json_each(${parameter(`[${values.map(json).join(",")}]`)})`
      : commaSeparated(values.map((value) => this.literal(kind, value)));
    return (isNegated) => (isNegated ? term`NOT IN (${list})` : term`IN (${list})`);
  }

  hasTruth(column: Sql, value: boolean): Sql {
    return value ? operation`${column} = 1` : operation`${column} = 0`;
  }

  /**
   * Joining drops the column's collation, and its affinity, under which "5" may become a number. COLLATE would keep
   * SQLite from using any index for the OR that it stands in.
   */
  bytewise(text: Sql): Sql {
    return operation`${text} || ''`;
  }

  /** `substr` and `length` stop at a NUL in text, but not in a blob. The dot keeps the blobs from being empty. */
  testText(test: TextTest, text: Sql, part: Sql): Sql {
    if (test === "contains") return operation`instr(${text}, ${part}) > 0`;
    if (test === "startsWith") return operation`instr(${text}, ${part}) = 1`;
    const bytes = (each: Sql): Sql => term`CAST(${each} || '.' AS BLOB)`;
    return this.share([part], (end) => operation`substr(${bytes(text)}, -length(${bytes(end)})) = ${bytes(end)}`);
  }

  /** `instr` counts characters past a NUL, up to a byte that UTF-8 never has. */
  textSize(text: Sql): Sql {
    return operation`instr(${text} || x'ff', CAST(x'ff' AS TEXT)) - 1`;
  }

  /** An int that overflows becomes a real, and so does all that is computed from it. So one check at the end serves. */
  intArithmetic(operator: Operator | "%", left: Operand, right: Operand): Scalar {
    const [a, b] = [left, right].map(
      (operand) => (operand.is === "scalar" && operand.unchecked?.sql) || term`CAST(${this.sqlOf(operand)} AS INTEGER)`,
    );
    const remainder = (x: Sql, y: Sql): Sql =>
      term`CASE WHEN ${x} <> ${atom(String(MIN_INT))} OR ${y} <> -1 THEN ${x} % ${y} END`;
    const mayOverflowUnseen = operator === "%" && (right.is === "scalar" || right.value === -1n);
    const sql = mayOverflowUnseen ? this.share([a, b], remainder) : operation`${a} ${atom(operator)} ${b}`;
    const checked = this.share([sql], (x) => term`CASE typeof(${x}) WHEN 'integer' THEN ${x} END`);
    return scalar("int", checked, { unchecked: { sql, inputs: [] } });
  }

  /** A NaN result is NULL here, as an error is. The inputs tell the two apart: if none is NULL, it is NaN. */
  doubleArithmetic(operator: Operator, left: Operand, right: Operand): Scalar {
    const bindings: [Sql, Sql][] = [];
    const [a, b] = [left, right].map((operand, i) => {
      const isDivisor = operator === "/" && i === 1;
      if (operand.is === "scalar" && operand.unchecked && (!isDivisor || isSmall(operand.unchecked.sql)))
        return operand.unchecked;
      let input = this.sqlOf(operand);
      if (!isSmall(input)) {
        const name = this.newName();
        bindings.push([name, input]);
        input = name;
      }
      const sql = term`CAST(${mayBeNaN(operand) ? term`nullif(${input}, 'NaN')` : input} AS REAL)`;
      return { sql, inputs: operand.is === "known" ? [] : [input] };
    });
    const isByZero = operator === "/" && (right.is === "scalar" || right.value === 0);
    // Division by zero gives NULL too. A power gives the infinity that has the zero's sign.
    const sql = isByZero
      ? operation`${a.sql} * CASE ${b.sql} WHEN 0 THEN pow(${b.sql}, -1) ELSE 1 END / coalesce(nullif(${b.sql}, 0), ${b.sql} + 1)`
      : operation`${a.sql} ${atom(operator)} ${b.sql}`;
    const inputs = [...new Set([...a.inputs, ...b.inputs])];
    const unchecked = bindings.length === 0 ? { sql, inputs } : undefined;
    const factor = [right, ...(operator === "/" ? [] : [left])].find((operand) => operand.is === "known")?.value;
    if (Number.isFinite(factor) && factor !== 0 && !mayBeNaN(left) && !mayBeNaN(right))
      return scalar("double", this.bind(bindings, sql), { unchecked });
    const isDefined = and(...inputs.map((input) => operation`${input} IS NOT NULL`));
    const checked = term`CASE WHEN ${isDefined} THEN coalesce(${sql}, 'NaN') END`;
    return scalar("double", this.bind(bindings, checked), { unchecked, mayBeNaN: true });
  }

  intToDouble(int: Sql): Sql {
    return term`CAST(${int} AS REAL)`;
  }

  /** SQLite compares an integer with a real exactly. The plus keeps 'NaN' from being read as a number. */
  wholeToInt(double: Sql): Sql {
    return this.share([double], (x) => term`CASE WHEN ${x} = +CAST(${x} AS INTEGER) THEN CAST(${x} AS INTEGER) END`);
  }

  /** Each value has its own type here. The casts are needed because a driver may bind a number as either. */
  packInt(int: Sql): Sql {
    return term`CAST(${int} AS INTEGER)`;
  }

  packDouble(double: Sql, mayBeNaN: boolean): Sql {
    if (!mayBeNaN) return this.intToDouble(double);
    return this.share([double], (x) => term`CASE ${x} WHEN 'NaN' THEN 'NaN' ELSE CAST(${x} AS REAL) END`);
  }

  unpackNumber(packed: Sql): { isInt: Sql; int: Sql; double: Sql } {
    return { isInt: operation`typeof(${packed}) = 'integer'`, int: packed, double: packed };
  }

  /** `toISOString` writes a year before 0 or after 9999 with a sign, which sorts below the digits. */
  isInRange(timestamp: Sql): Sql {
    return operation`${timestamp} >= '0001-'`;
  }

  /** The Julian day is a double that is good to a twentieth of a millisecond. */
  ticksOf(timestamp: Sql): Sql {
    return term`CAST(round((julianday(${timestamp}) - 2440587.5) * 86400000) AS INTEGER)`;
  }

  elementsOf(list: Sql, hasIndex: boolean): Elements {
    if (!JSON_EACH_NAMES.some((name) => this.identifiers.has(name))) {
      const table = this.newName();
      return { from: term`json_each(${list}) AS ${table}`, element: term`${table}.value`, index: term`${table}.key` };
    }
    const [copy, element, index] = [this.newName(), this.newName(), this.newName()];
    const columns = hasIndex ? term`value AS ${element}, key AS ${index}` : term`value AS ${element}`;
    return { from: term`(SELECT ${columns} FROM (SELECT ${list} AS ${copy}), json_each(${copy}))`, element, index };
  }

  /** JSON writes a large double as an integer, which is not quite the same number. */
  element(kind: ScalarKind | "bool", element: Sql): Sql {
    return isDoubleKind(kind) ? this.intToDouble(element) : element;
  }

  elementAt(list: Sql, index: number): Sql {
    return operation`${list} ->> ${atom(String(index))}`;
  }

  listSize(list: Sql): Sql {
    return term`json_array_length(${list})`;
  }

  /** The placeholders have no numbers, because better-sqlite3 takes those only by name. */
  finish(condition: Sql, firstParameter: number): SqlFilter {
    const room = MAX_PARAMETERS - (firstParameter - 1);
    let filter = this.#write(condition, undefined);
    if (filter.params.length > room) filter = this.#write(condition, new Map());
    if (filter.params.length > room) refuse(`the SQL would need more than D1's ${MAX_PARAMETERS} parameters`);
    if (encodeText(filter.sql).length > MAX_BYTES) refuse("the SQL would be longer than D1 allows");
    if (expressionDepth(filter.sql) > MAX_DEPTH) refuse("the SQL would be nested more deeply than D1 allows");
    if (instructionCount(filter.sql) > MAX_INSTRUCTIONS) refuse("the SQL would have more operations than D1 allows");
    return filter;
  }

  /** With `packed`, the values travel as one JSON array. No index serves that form, so it is the last resort. */
  #write(condition: Sql, packed: Map<SqlParameter, number> | undefined): SqlFilter {
    const params: SqlParameter[] = [];
    const array = packed && write(this.newName(), String);
    const sql = write(condition, (part) => {
      if (typeof part === "boolean") return part ? "1" : "0";
      if (!packed || !survivesJson(part.value)) {
        params.push(part.value);
        return "?";
      }
      if (!packed.has(part.value)) packed.set(part.value, packed.size);
      return `(${array} ->> ${packed.get(part.value)})`;
    });
    if (!packed) return { sql, params };
    return {
      sql: `(SELECT ${sql} FROM (SELECT ? AS ${array}))`,
      params: [...params, JSON.stringify([...packed.keys()])],
    };
  }
}
