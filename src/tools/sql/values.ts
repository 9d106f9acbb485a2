// What a subexpression becomes. Throughout, SQL's NULL stands for a CEL error. The two follow the same rules under
// `&&`, `||` and `!`, and every other operation passes both on.
import type { Type } from "../../../bindings/code/type.js";
import type { Cell } from "../../../bindings/internal.js";
import type { Key } from "../paths.js";
import type { Sql } from "./fragment.js";

export const MIN_INT = -(2n ** 63n);
export const MAX_INT = 2n ** 63n - 1n;

/** `adaptive` is a double that mixes with ints. `whole` is a double column that is an int where its value is whole. */
export type NumberKind = "int" | "double" | "adaptive" | "whole";
export type ScalarKind = NumberKind | "string" | "timestamp" | "duration";

/** A value or an error that does not depend on the row. */
export interface Known {
  readonly is: "known";
  readonly kind: Exclude<ScalarKind, "whole"> | "bool" | "uint" | "null" | "list" | "map" | "other" | "error";
  /** Timestamps and durations are in nanoseconds. Lists, maps and other values have only their cell. */
  readonly value?: boolean | bigint | number | string | null;
  readonly cell?: Cell;
}

export interface Scalar {
  readonly is: "scalar";
  readonly kind: ScalarKind;
  readonly sql: Sql;
  /** Whether it is a bare column, which may have an index. */
  readonly isColumn?: boolean;
  /** Of a double. In both dialects NaN equals `'NaN'`, and sorts above every number. */
  readonly mayBeNaN?: boolean;
  /** Of a time: `sql` is a count of the dialect's ticks. Every duration is one, and a timestamp may be. */
  readonly isTicks?: boolean;
  /** Of a time: nanoseconds that are still to be added. A comparison moves them to its other side. */
  readonly offset?: bigint;
  /** Of a string: how many strings were joined to make it. */
  readonly pieces?: number;
  /** The arithmetic without its final check, from which SQLite's next operation goes on. */
  readonly unchecked?: { readonly sql: Sql; readonly inputs: readonly Sql[] };
}

/** A bool. Only one of its forms is written in any place, so having three does not make the text grow. */
export interface Condition {
  readonly is: "condition";
  readonly kind: "bool";
  /** TRUE, FALSE, or NULL for an error. */
  readonly exact: () => Sql;
  /** TRUE exactly where the condition has this value, and else FALSE or NULL. This form suits an index. */
  readonly when: (value: boolean) => Sql;
  /** Set if it says that `subject` is one of `values`, or is none. Such conditions merge into one IN. */
  readonly membership?: { readonly subject: Value; readonly values: readonly Known[]; readonly isNegated: boolean };
}

/** One of two values that no single SQL value can hold, such as a string or null. An operation applies to each. */
export interface Choice {
  readonly is: "choice";
  readonly kind: "dyn";
  readonly test: Condition;
  readonly ifTrue: Value;
  readonly ifFalse: Value;
  /** Whether this is a nullable column: `ifTrue` is null, and `ifFalse` is an error wherever the test holds. */
  readonly isNullable: boolean;
  /** How many values other than errors it has in all. */
  readonly count: number;
  /** Set if the test and both branches are read from one SQL value, which is NULL for an error. */
  readonly packed?: { readonly sql: Sql; readonly unpack: (sql: Sql) => Choice };
}

export interface ListColumn {
  readonly is: "column";
  readonly kind: "list";
  readonly sql: Sql;
  readonly elementKind: ScalarKind | "bool";
  /** Whether a NULL element is null, rather than an error. */
  readonly takesNulls: boolean;
}

/** A list literal with an element that depends on the row. */
export interface ListLiteral {
  readonly is: "literal";
  readonly kind: "list";
  readonly items: readonly Value[];
}

/** A variable of the row, or a part of one that has columns in it. It is always present. */
export interface Row {
  readonly is: "row";
  readonly kind: "map";
  readonly path: readonly Key[];
  /** As the Env declares it. */
  readonly type: Type;
}

export interface Maybe {
  readonly is: "optional";
  readonly kind: "optional";
  readonly content: Value | undefined;
}

export type Value = Known | Scalar | Condition | Choice | ListColumn | ListLiteral | Row | Maybe;

export const known = (kind: Known["kind"], value?: Known["value"]): Known => ({ is: "known", kind, value });
export const scalar = (kind: ScalarKind, sql: Sql, more?: Partial<Scalar>): Scalar => ({
  ...more,
  is: "scalar",
  kind,
  sql,
});
export const maybe = (content?: Value): Maybe => ({ is: "optional", kind: "optional", content });

export const ERROR = /* @__PURE__ */ known("error");
export const NULL = /* @__PURE__ */ known("null", null);

export const isError = (value: Value): boolean => value.kind === "error";
export const isKnown = (value: Value): value is Known => value.is === "known";
/** Whether the VM can be given the value. Of an error that it did not make, only the fact is known, and not the cause. */
export const isComputed = (value: Value): value is Known =>
  isKnown(value) && (!isError(value) || value.cell !== undefined);
export const isDoubleKind = (kind: string): boolean => kind === "double" || kind === "adaptive" || kind === "whole";
export const isFloating = ({ kind }: Value): boolean => isDoubleKind(kind);
export const isNumber = (value: Value): boolean => value.kind === "int" || value.kind === "uint" || isFloating(value);
export const isTime = ({ kind }: Value): boolean => kind === "timestamp" || kind === "duration";

export function floorDivide(dividend: bigint, divisor: bigint): bigint {
  return dividend / divisor - (dividend % divisor < 0n ? 1n : 0n);
}
