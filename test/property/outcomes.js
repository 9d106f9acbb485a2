// Compares what two runs gave.
import assert from "node:assert/strict";
import { CelEvalError, Optional } from "cel-wasm";

/** An outcome as plain data: all of it, or for `resultOf` what must not depend on how the program was compiled. */
export function detailsOf({ ok, value, error, cost }) {
  if (ok) return { value, cost };
  assert.ok(error instanceof CelEvalError, error);
  return { code: error.code, message: error.message, cost };
}

export function resultOf({ ok, value, error }) {
  return ok ? { value } : { code: error.code };
}

/** Folding and fusing lower the cost, so at a limit two programs may rightly differ. */
export const isLimit = (outcome) => outcome.error?.code === "limit";

export function assertSameResult(actual, expected) {
  if (!isLimit(actual) && !isLimit(expected)) assert.deepEqual(resultOf(actual), resultOf(expected));
}

function plainIfEmpty(value) {
  if (value instanceof Map) return value.size === 0 ? {} : new Map([...value].map(plainIfEmpty));
  if (value instanceof Optional) return new Optional(plainIfEmpty(value.value));
  if (Array.isArray(value)) return value.map(plainIfEmpty);
  return value?.constructor === Object ? Object.fromEntries(Object.entries(value).map(plainIfEmpty)) : value;
}

/** An empty map is a `Map` or an object by its static key type, which adaptive numbers can make dyn. */
export const withPlainEmptyMaps = (outcome) => ({ ...outcome, value: plainIfEmpty(outcome.value) });
