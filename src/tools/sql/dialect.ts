// What differs between the databases. No SQL that a dialect writes may fail, whatever the row holds, because a
// planner is free to run it before the condition that guards it.
import { refuse } from "./errors.js";
import { type Sql, type SqlParameter, atom, commaSeparated, isSmall, term } from "./fragment.js";
import type { Known, ListColumn, Scalar, ScalarKind } from "./values.js";

/** A condition for a WHERE clause, and the values of its placeholders in order. */
export interface SqlFilter {
  sql: string;
  params: SqlParameter[];
}

export type Operator = "+" | "-" | "*" | "/";
export type TextTest = "contains" | "startsWith" | "endsWith";
export type Operand = Scalar | Known;
/** A time is given in ticks. */
export type Literal = string | bigint | number;
export type Bindings = readonly (readonly [name: Sql, value: Sql])[];

/** The names by which a subquery sees the elements of a list. */
export interface Elements {
  readonly from: Sql;
  readonly element: Sql;
  readonly index: Sql;
}

/** The range of a CEL timestamp, in nanoseconds since 1970. */
export const MIN_TIMESTAMP = -62_135_596_800_000_000_000n;
export const MAX_TIMESTAMP = 253_402_300_799_999_999_999n;

/** One instance serves one translation. */
export abstract class Dialect {
  /** The nanoseconds in the smallest step of a stored timestamp. */
  abstract readonly tick: bigint;
  /** Matches a character that no column can hold and no parameter can carry. */
  abstract readonly unstorable: RegExp;
  /** The most columns that a SELECT may have. */
  protected abstract readonly maxColumns: number;
  protected readonly identifiers: ReadonlySet<string>;
  #names = 0;

  /** `identifiers` are the user's names, which no name of ours may hide. */
  constructor(identifiers: readonly string[]) {
    this.identifiers = new Set(identifiers.map((name) => name.toLowerCase()));
  }

  newName(): Sql {
    while (this.identifiers.has(`v${++this.#names}`));
    return atom(`v${this.#names}`);
  }

  /** `body`, in which each name stands for its value. */
  bind(bindings: Bindings, body: Sql): Sql {
    if (bindings.length === 0) return body;
    if (bindings.length > this.maxColumns) refuse(`the SQL would need a subquery of over ${this.maxColumns} columns`);
    const columns = commaSeparated(bindings.map(([name, value]) => term`${value} AS ${name}`));
    return term`(SELECT ${body} FROM ${this.singleRow(columns)})`;
  }

  /** For SQL that needs its operands more than once. Large ones are named, so that nesting does not double the text. */
  share(operands: readonly Sql[], body: (...operands: Sql[]) => Sql): Sql {
    const names = operands.map((operand) => (isSmall(operand) ? operand : this.newName()));
    const bindings = names.map((name, i) => [name, operands[i]] as const).filter(([name, value]) => name !== value);
    return this.bind(bindings, body(...names));
  }

  /** A FROM item of one row, which the planner does not inline. */
  protected abstract singleRow(columns: Sql): Sql;

  abstract quote(identifier: string): string;
  /** A column or an element, as the other methods expect a value of this kind. */
  abstract read(kind: ScalarKind | "bool", stored: Sql): Sql;
  abstract readonly storesNaN: boolean;
  abstract literal(kind: ScalarKind, value: Literal): Sql;
  /** What follows a subject to say that it is one of two or more values, or is none of them. */
  abstract oneOf(kind: ScalarKind, values: readonly Literal[]): (isNegated: boolean) => Sql;
  /** The form of a bool column that an index can serve. */
  abstract hasTruth(column: Sql, value: boolean): Sql;

  /** The text under a collation that compares bytes. For UTF-8, that is the order of code points. */
  abstract bytewise(text: Sql): Sql;
  abstract testText(test: TextTest, text: Sql, part: Sql): Sql;
  abstract textSize(text: Sql): Sql;

  abstract intArithmetic(operator: Operator | "%", left: Operand, right: Operand): Scalar;
  /** The operands are doubles, and one is not known. */
  abstract doubleArithmetic(operator: Operator, left: Operand, right: Operand): Scalar;
  abstract intToDouble(int: Sql): Sql;
  /** The int that equals a double, or NULL if there is none. */
  abstract wholeToInt(double: Sql): Sql;

  /** These two give a value of one SQL type, which tells an int from a double and holds either exactly. */
  abstract packInt(int: Sql): Sql;
  abstract packDouble(double: Sql, mayBeNaN: boolean): Sql;
  abstract unpackNumber(packed: Sql): { isInt: Sql; int: Sql; double: Sql };

  /** Whether a stored timestamp is one that CEL has. */
  abstract isInRange(timestamp: Sql): Sql;
  /** The ticks since 1970. */
  abstract ticksOf(timestamp: Sql): Sql;

  abstract elementsOf(list: Sql, hasIndex: boolean): Elements;
  /** An element of a list, as a column of its kind would hold it. */
  abstract element(kind: ScalarKind | "bool", element: Sql): Sql;
  /** The index counts from 0. */
  abstract elementAt(list: Sql, index: number): Sql;
  abstract listSize(list: Sql): Sql;
  /** TRUE exactly where the list has this string, if there is a better way to say so than a subquery. */
  listHasText?(list: ListColumn, text: Sql): Sql;

  /** Refuses what passes the database's limits. */
  abstract finish(condition: Sql, firstParameter: number): SqlFilter;

  sqlOf(operand: Operand): Sql {
    return operand.is === "scalar" ? operand.sql : this.literal(operand.kind as ScalarKind, operand.value as Literal);
  }
}

/** A parameter for an int. D1 takes no bigint, so one that no number holds exactly goes as text. */
export const intParameter = (value: bigint): string | number =>
  Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
