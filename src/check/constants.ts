// An Env's constants as values that bytecode can hold.
import type { Numbers } from "../../assembly/shared/layout.js";
import { CelType, Duration, Timestamp, Uint } from "../../bindings/base/classes.js";
import { ExactMap, exactList } from "../../bindings/base/exact.js";
import { exactNumber } from "../../bindings/base/numbers.js";
import { LONE_SURROGATE } from "../../bindings/base/utf8.js";
import type { TypeRegistry } from "../../bindings/code/type-registry.js";
import {
  BOOL,
  BYTES,
  DOUBLE,
  DURATION,
  DYN,
  INT,
  NULL,
  STRING,
  TIMESTAMP,
  TYPE,
  type Type,
  UINT,
  listOf,
  mapOf,
} from "../../bindings/code/type.js";
import { NOTHING, bounded, widen } from "./assignability.js";

export interface Constant {
  /** In the exact form. */
  readonly value: unknown;
  readonly type: Type;
}

/** Deeper data, and data that contains itself, is read as input is. */
const MAX_DEPTH = 32;

function numberConstant(number: number, numbers: Numbers): Constant {
  const value = exactNumber(number, numbers);
  return { value, type: typeof value === "bigint" ? INT : value.isAdaptive ? DYN : DOUBLE };
}

function scalarConstant(value: unknown, numbers: Numbers): Constant | undefined {
  if (value === null) return { value, type: NULL };
  if (typeof value === "boolean") return { value, type: BOOL };
  if (typeof value === "string") return LONE_SURROGATE.test(value) ? undefined : { value, type: STRING };
  if (typeof value === "number") return numberConstant(value, numbers);
  if (typeof value === "bigint") return BigInt.asIntN(64, value) === value ? { value, type: INT } : undefined;
  if (value instanceof Uint) return { value, type: UINT };
  if (value instanceof Uint8Array) return { value: new Uint8Array(value), type: BYTES };
  if (value instanceof Date && !Number.isNaN(value.getTime()))
    return { value: Timestamp.fromDate(value), type: TIMESTAMP };
  if (value instanceof Timestamp) return { value, type: TIMESTAMP };
  if (value instanceof Duration) return { value, type: DURATION };
  return value instanceof CelType ? { value, type: TYPE } : undefined;
}

function commonType(constants: readonly Constant[]): Type {
  return constants.reduce((common, { type }) => widen(common, type), NOTHING);
}

function entriesOf(value: object): [unknown, unknown][] | undefined {
  const prototype: unknown = Object.getPrototypeOf(value);
  const entries =
    value instanceof Map
      ? [...value]
      : prototype === Object.prototype || prototype === null
        ? Object.entries(value)
        : undefined;
  const hasPlainKeys = entries?.every(
    ([key]) => typeof key === "string" || typeof key === "bigint" || typeof key === "boolean",
  );
  return hasPlainKeys ? entries?.filter(([, member]) => member !== undefined) : undefined;
}

/** A copy of the value, or `undefined` if it holds something that only the host can, such as an opaque value. */
export function toConstant(
  value: unknown,
  numbers: Numbers,
  types: TypeRegistry,
  around: readonly unknown[] = [],
): Constant | undefined {
  const scalar = scalarConstant(value, numbers);
  if (scalar || typeof value !== "object" || value === null) return scalar;
  if (around.length >= MAX_DEPTH || around.includes(value) || types.claims(value)) return undefined;
  const inside = [...around, value];
  function convert(members: readonly unknown[]): Constant[] | undefined {
    const constants = Array.from(members, (member) => toConstant(member, numbers, types, inside));
    return constants.includes(undefined) ? undefined : (constants as Constant[]);
  }
  if (Array.isArray(value)) {
    const items = convert(value);
    return items && { value: exactList(items.map((item) => item.value)), type: bounded(listOf(commonType(items))) };
  }
  const entries = entriesOf(value);
  const keys = entries && convert(entries.map(([key]) => key));
  const members = entries && convert(entries.map(([, member]) => member));
  if (!keys || !members) return undefined;
  return {
    value: new ExactMap(keys.map((key, i) => [key.value, members[i].value])),
    type: bounded(mapOf(commonType(keys), commonType(members))),
  };
}
