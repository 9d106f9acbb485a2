// The option `columns`, and the values that paths into the row have.
import { Kind, Numbers } from "../../../assembly/shared/layout.js";
import { describe } from "../../../bindings/base/describe.js";
import { checkedOptions } from "../../../bindings/base/options.js";
import { LONE_SURROGATE } from "../../../bindings/base/utf8.js";
import type { Settings } from "../../../bindings/code/nodes.js";
import { DYN, type Type, formatType, memberType, takesNull, takesObject } from "../../../bindings/code/type.js";
import { ANY, type Key, formatPath, parsePath } from "../paths.js";
import type { Dialect } from "./dialect.js";
import { refuse } from "./errors.js";
import { type Sql, atom } from "./fragment.js";
import { type Test, bool, choice, chooseTest, condition, isPresent, negation, succeeds } from "./logic.js";
import { type Condition, ERROR, type ListColumn, NULL, type Row, type Value, isDoubleKind, scalar } from "./values.js";

/**
 * Where a path is stored. A bare type, such as `"int"` or `"list(string)?"`, means the column that is named as the
 * path's last key. A list of names is a qualified column: `["d", "tags"]` is `"d"."tags"`.
 */
export type SqlColumn = string | { readonly column?: string | readonly string[]; readonly type: string };

interface Column {
  readonly names: readonly string[];
  readonly type: Type;
}

type ElementKind = ListColumn["elementKind"];

const KINDS: Partial<Record<Kind, ElementKind>> = {
  [Kind.Bool]: "bool",
  [Kind.Int]: "int",
  [Kind.Double]: "double",
  [Kind.Number]: "double",
  [Kind.String]: "string",
  [Kind.Timestamp]: "timestamp",
};

const unwrapped = (type: Type): Type => (type.kind === Kind.Wrapper ? type.params[0] : type);
const isNullable = (column: Type): boolean => column.nonNull !== undefined || column.kind === Kind.Wrapper;
const isName = (name: unknown): boolean =>
  typeof name === "string" && name !== "" && !name.includes("\0") && !LONE_SURROGATE.test(name);

function parseColumn(text: string, spec: SqlColumn, { types }: Settings): [Key[], Column] {
  const what = `columns[${JSON.stringify(text)}]`;
  let path;
  try {
    path = parsePath(text);
  } catch (cause) {
    throw new TypeError(`${what}: that is not a path. Write it as a.b or a["b-c"]`, { cause });
  }
  if (path.includes(ANY)) throw new TypeError(`${what}: a path to a column cannot have a *`);
  const { column = String(path.at(-1)), type } =
    typeof spec === "string" ? { type: spec } : checkedOptions(what, spec, ["column", "type"]);
  if (typeof type !== "string") throw new TypeError(`${what}: expected a type string, not ${describe(type)}`);
  const names: unknown[] = Array.isArray(column) ? [...column] : [column];
  if (names.length === 0 || names.length > 3 || !names.every(isName))
    throw new TypeError(`${what}: column must be a name, or a list such as [table, name], not ${describe(column)}`);
  return [path as Key[], { names: names as string[], type: types.resolve(type, what) }];
}

export const noColumn = (path: readonly Key[]): string =>
  `${formatPath(path)} has no column of its own; use a path inside it`;

/** The checked option. */
export class Columns {
  readonly byPath = new Map<string, Column>();
  /** The paths that have columns in them. */
  readonly containers = new Set<string>();

  constructor(columns: Readonly<Record<string, SqlColumn>>, settings: Settings) {
    if (typeof columns !== "object" || columns === null || Array.isArray(columns))
      throw new TypeError(`The option columns must be an object of paths and their types, not ${describe(columns)}`);
    for (const [text, spec] of Object.entries(columns)) {
      const [path, column] = parseColumn(text, spec, settings);
      if (this.byPath.has(formatPath(path))) throw new TypeError(`columns has ${formatPath(path)} twice`);
      this.byPath.set(formatPath(path), column);
      for (let length = 1; length < path.length; length++) this.containers.add(formatPath(path.slice(0, length)));
    }
    if (this.byPath.size === 0) throw new TypeError("The option columns must name at least one path");
    for (const path of this.containers) {
      if (this.byPath.has(path)) throw new TypeError(`columns has both ${path} and a path inside it`);
    }
  }

  isRow(variable: string): boolean {
    return this.byPath.has(variable) || this.containers.has(variable);
  }

  identifiers(): string[] {
    return [...this.byPath.values()].flatMap(({ names }) => names);
  }
}

/** A column or an element of a list, as a value. */
function storedValue(
  dialect: Dialect,
  kind: ElementKind,
  stored: Sql,
  isNullAllowed: boolean,
  isColumn = false,
): Value {
  const sql = dialect.read(kind, stored);
  let value: Value;
  if (kind === "bool") {
    value = condition(
      () => sql,
      (truth) => dialect.hasTruth(sql, truth),
    );
  } else value = scalar(kind, sql, { isColumn, mayBeNaN: dialect.storesNaN && isDoubleKind(kind) });
  if (kind === "timestamp") {
    const inRange = dialect.isInRange(sql);
    value = choice(
      condition(() => inRange),
      value,
      ERROR,
    );
  }
  return isNullAllowed ? orNull(stored, value) : value;
}

export function elementOf(dialect: Dialect, { elementKind, takesNulls }: ListColumn, stored: Sql): Value {
  return storedValue(dialect, elementKind, dialect.element(elementKind, stored), takesNulls);
}

const orNull = (stored: Sql, value: Value): Value =>
  choice(negation(isPresent(stored)) as Condition, NULL, value, true);

/** Reads the row as `evaluate` would, given what the Env declares. */
export class RowReader {
  readonly #columns: Columns;
  readonly #dialect: Dialect;
  readonly #settings: Settings;
  /** Each path has one value, by which tests of the same column recognise each other. */
  readonly #values = new Map<string, Value>();

  constructor(columns: Columns, dialect: Dialect, settings: Settings) {
    this.#columns = columns;
    this.#dialect = dialect;
    this.#settings = settings;
  }

  valueAt(path: readonly Key[], declared: Type): Value {
    const name = formatPath(path);
    let value = this.#values.get(name);
    if (!value) this.#values.set(name, (value = this.#read(path, name, declared)));
    return value;
  }

  member(row: Row, key: Key): Value {
    return this.valueAt([...row.path, key], this.#declaredType(row, key));
  }

  /** Whether the row has the key, or with `isNullAbsent`, whether it has a value other than null there. */
  has(row: Row, key: Key, isNullAbsent: boolean): Test {
    const name = formatPath([...row.path, key]);
    this.#declaredType(row, key);
    if (this.#columns.containers.has(name)) refuse(noColumn([...row.path, key]));
    const column = this.#column(name);
    const isStored = isPresent(this.#sqlOf(column));
    if (!isNullAbsent) return isNullable(column.type) ? bool(true) : isStored;
    // This test reads the value, so it fails on a timestamp that is out of range.
    const value = this.member(row, key);
    return column.type.kind === Kind.Timestamp ? chooseTest(isStored, succeeds(value), bool(false)) : isStored;
  }

  isSet(variable: string): Test {
    const column = this.#columns.byPath.get(variable);
    return !column || isNullable(column.type) ? bool(true) : isPresent(this.#sqlOf(column));
  }

  #declaredType({ path, type }: Row, key: Key): Type {
    const member = typeof key === "string" ? memberType(type, key) : type.kind === Kind.Dyn ? DYN : undefined;
    return member ?? refuse(`the type of ${formatPath(path)} has no ${formatPath([...path, key])}`);
  }

  #column(name: string): Column {
    return this.#columns.byPath.get(name) ?? refuse(`${name} has no column; add it to columns`);
  }

  #sqlOf({ names }: Column): Sql {
    return atom(names.map((name) => this.#dialect.quote(name)).join("."));
  }

  #read(path: readonly Key[], name: string, declared: Type): Value {
    if (this.#columns.containers.has(name)) {
      if (!takesObject(declared)) refuse(`${name} is declared as ${formatType(declared)}, so it cannot hold columns`);
      return { is: "row", kind: "map", path, type: declared };
    }
    const column = this.#column(name);
    const mismatch = (): never =>
      refuse(`${name} is declared as ${formatType(declared)}, but its column as ${formatType(column.type)}`);
    const kindOf = (stored: Type, read: Type): ElementKind => {
      const kind =
        KINDS[unwrapped(stored).kind] ?? refuse(`a column of type ${formatType(column.type)} has no SQL form`);
      const wanted = unwrapped(read).kind;
      const isOpen = wanted === Kind.Dyn || (wanted === Kind.Number && (kind === "int" || kind === "double"));
      if (!isOpen) return KINDS[wanted] === kind && wanted !== Kind.Number ? kind : mismatch();
      const { numbers } = this.#settings;
      return kind !== "double" || numbers === Numbers.Strict ? kind : numbers === Numbers.Whole ? "whole" : "adaptive";
    };
    const [sql, isNullAllowed] = [this.#sqlOf(column), isNullable(column.type)];
    if (isNullAllowed && !takesNull(declared)) mismatch();
    if (column.type.kind !== Kind.List)
      return storedValue(this.#dialect, kindOf(column.type, declared), sql, isNullAllowed, true);
    if (declared.kind !== Kind.List && declared.kind !== Kind.Dyn) mismatch();
    const element = declared.params.at(0) ?? DYN;
    const elementKind = kindOf(column.type.params[0], element);
    const list: ListColumn = { is: "column", kind: "list", sql, elementKind, takesNulls: takesNull(element) };
    return isNullAllowed ? orNull(sql, list) : list;
  }
}
