// IEEE 754 arithmetic in PostgreSQL, which fails the query where IEEE gives an infinity, a NaN from 0/0, or a zero
// by underflow. Each such case is found first, by scaling with powers of two, which is exact.
import type { Dialect, Operand, Operator } from "./dialect.js";
import { type Sql, atom, operation, term } from "./fragment.js";

const power = (exponent: number): Sql => atom(`(2::float8 ^ ${exponent})`);
const INFINITY = /* @__PURE__ */ atom("'Infinity'::float8");

/** Adding less than this to the largest double rounds back to it. */
const HARMLESS_ADDEND = 2 ** 970;

/** The least positive double for which a monotonic test holds. The bits of positive doubles sort as they do. */
function threshold(test: (magnitude: number) => boolean): number {
  const double = new Float64Array([Infinity]);
  const bits = new BigInt64Array(double.buffer);
  let [low, high] = [1n, bits[0]];
  while (low < high) {
    const middle = (bits[0] = (low + high) / 2n);
    if (test(double[0])) high = middle;
    else low = middle + 1n;
  }
  bits[0] = low;
  return double[0];
}

/** `x * factor` or `x / factor`, for a finite factor that is not zero. It can overflow or underflow, but not both. */
function scale(dialect: Dialect, operator: "*" | "/", operand: Sql, factor: number): Sql {
  const apply = (x: Sql): Sql => operation`${x} ${atom(operator)} ${dialect.literal("double", factor)}`;
  const size = (magnitude: number): number => Math.abs(operator === "*" ? magnitude * factor : magnitude / factor);
  const overflow = threshold((magnitude) => size(magnitude) === Infinity);
  const underflow = threshold((magnitude) => size(magnitude) > 0);
  if (overflow === Infinity && underflow === Number.MIN_VALUE) return apply(operand);
  const limit = dialect.literal("double", overflow < Infinity ? overflow : underflow);
  const saturated = (x: Sql): Sql =>
    overflow < Infinity
      ? term`CASE WHEN abs(${x}) >= ${limit} THEN ${x} * ${INFINITY} ELSE ${x} END`
      : term`CASE WHEN abs(${x}) < ${limit} THEN ${x} * 0 ELSE ${x} END`;
  return apply(dialect.share([operand], saturated));
}

function sum(sign: Sql, a: Sql, b: Sql): Sql {
  const half = operation`${a} / 2 ${sign} ${b} / 2`;
  return term`CASE WHEN abs(${a}) < 1 OR abs(${b}) < 1 THEN ${a} ${sign} ${b}
    WHEN abs(${half}) >= ${power(1023)} THEN ${half} * ${INFINITY} ELSE ${a} ${sign} ${b} END`;
}

/** The 53 bits of a normal double, as an integer. */
const significand = (x: Sql): Sql =>
  term`(('x' || encode(float8send(${x}), 'hex'))::bit(64)::bigint & 4503599627370495 | 4503599627370496)::numeric`;

/**
 * A product is zero if it is at most 2^-1075. Where the scaled product rounds to just that, the significands decide.
 */
function product(a: Sql, b: Sql): Sql {
  const [x, y] = [operation`abs(${a}) * ${power(537)}`, operation`abs(${b}) * ${power(538)}`];
  return operation`CASE WHEN abs(${a}) > 1 AND abs(${b}) > 1 THEN
    CASE WHEN abs(${a} / ${power(512)} * (${b} / ${power(512)})) >= 1 THEN ${a} * ${INFINITY} ELSE ${a} END
    WHEN abs(${a}) >= 1 OR abs(${b}) >= 1 OR LEAST(abs(${a}), abs(${b})) > ${power(-500)} THEN ${a}
    WHEN ${x} * ${y} > 1 OR ${x} * ${y} = 1 AND ${significand(x)} * ${significand(y)} > 2::numeric ^ 105 THEN ${a}
    ELSE ${a} * 0 END * ${b}`;
}

/** Only its text tells the sign of a zero. */
function quotient(a: Sql, b: Sql): Sql {
  return term`CASE WHEN ${b} = 0 THEN ${a} * replace(${b}::text, '0', 'Infinity')::float8
    WHEN abs(${b}) < 1 THEN
    CASE WHEN abs(${a}) >= abs(${b}) * ${power(512)} * ${power(512)} THEN ${a} * ${INFINITY} ELSE ${a} END / ${b}
    WHEN abs(${a}) < ${power(-51)} THEN
    CASE WHEN abs(${a}) * ${power(537)} * ${power(538)} <= abs(${b}) THEN ${a} * 0 ELSE ${a} END / ${b}
    ELSE ${a} / ${b} END`;
}

/**
 * The planner computes constant parts ahead, except in a branch whose test is constant and false. So wherever one
 * operand alone is scaled, a test of that operand alone comes first.
 */
export function doubleArithmetic(dialect: Dialect, operator: Operator, left: Operand, right: Operand): Sql {
  if (operator === "*" && left.is === "known") [left, right] = [right, left];
  const [a, b] = [dialect.sqlOf(left), dialect.sqlOf(right)];
  const plain = operation`${a} ${atom(operator)} ${b}`;
  if (operator === "+" || operator === "-") {
    const isSafe = [left, right].some(
      (each) => each.is === "known" && Math.abs(each.value as number) < HARMLESS_ADDEND,
    );
    return isSafe ? plain : dialect.share([a, b], (x, y) => sum(atom(operator), x, y));
  }
  if (right.is === "scalar") return dialect.share([a, b], operator === "*" ? product : quotient);
  const factor = right.value as number;
  if (factor === 0 && operator === "/") return operation`${a} * ${dialect.literal("double", 1 / factor)}`;
  return factor === 0 || !Number.isFinite(factor) ? plain : scale(dialect, operator, a, factor);
}
