// Arithmetic on numbers, by the VM's rules for mixing their types.
import type { Dialect, Operand, Operator } from "./dialect.js";
import { refuse } from "./errors.js";
import { term } from "./fragment.js";
import { choice, isPresent } from "./logic.js";
import { isWholeInt } from "../../../bindings/base/numbers.js";
import { distribute, withShared } from "./sharing.js";
import { ERROR, type Scalar, type Value, isFloating, isNumber, known, scalar } from "./values.js";

export function toDouble(dialect: Dialect, number: Operand, kind: "double" | "adaptive" = "double"): Operand {
  if (number.is === "known") return known(kind, Number(number.value));
  return isFloating(number) ? { ...number, kind } : scalar(kind, dialect.intToDouble(number.sql));
}

/** Applies an operation to both readings of each operand that is an int only where it is whole. */
export function withWholesRead(
  dialect: Dialect,
  operands: readonly Value[],
  apply: (operands: Value[]) => Value,
): Value {
  if (!operands.some(({ kind }) => kind === "whole")) return apply([...operands]);
  function read(operand: Value): Value {
    if (operand.kind !== "whole") return operand;
    const int = dialect.wholeToInt(operand.sql);
    return choice(isPresent(int), scalar("int", int), { ...operand, kind: "double" });
  }
  return withShared(dialect, operands, (named) => distribute(dialect, named.map(read), false, apply));
}

/** An operand of `%` as an int, if it can be one. */
function toWhole(dialect: Dialect, operand: Operand): Operand | undefined {
  if (operand.kind !== "adaptive") return operand.kind === "int" ? operand : undefined;
  if (operand.is === "scalar") return scalar("int", dialect.wholeToInt(operand.sql));
  return isWholeInt(operand.value as number) ? known("int", BigInt(operand.value as number)) : undefined;
}

function remainder(dialect: Dialect, left: Operand, right: Operand): Value {
  if ([left, right].every(({ kind }) => kind === "adaptive" || kind === "uint"))
    refuse("'%' on these numbers may give a uint, which SQL does not have; make one side an int");
  const [a, b] = [toWhole(dialect, left), toWhole(dialect, right)];
  return a && b ? dialect.intArithmetic("%", a, b) : ERROR;
}

/** The operands are numbers, of which none is `whole` and at least one is not known. */
export function calculate(dialect: Dialect, operator: Operator | "%", left: Operand, right: Operand): Value {
  if (operator === "%") return remainder(dialect, left, right);
  const isAdaptive = left.kind === "adaptive" || right.kind === "adaptive";
  if (!isAdaptive && left.kind !== right.kind) return ERROR;
  if (!isAdaptive && left.kind === "int") return dialect.intArithmetic(operator, left, right);
  const result = dialect.doubleArithmetic(operator, toDouble(dialect, left), toDouble(dialect, right));
  return isAdaptive ? { ...result, kind: "adaptive" } : result;
}

export function negate(dialect: Dialect, operand: Value): Value {
  if (!isNumber(operand)) return ERROR;
  const number = operand as Scalar;
  if (number.kind === "int") return dialect.intArithmetic("-", known("int", 0n), number);
  // SQLite negates by subtracting from zero, which never gives -0.0.
  return { ...dialect.doubleArithmetic("*", number, known("double", -1)), kind: number.kind };
}

/** Joining a string with itself doubles it, and a few such steps would make one that fails the query. */
const MAX_PIECES = 1000;

export function concatenate(left: Scalar, right: Scalar): Scalar {
  const pieces = (left.pieces ?? 1) + (right.pieces ?? 1);
  if (pieces > MAX_PIECES) refuse(`this joins more than ${MAX_PIECES} strings`);
  return scalar("string", term`(${left.sql} || ${right.sql})`, { pieces });
}
