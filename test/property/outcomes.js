// Compares what two runs gave.
import assert from "node:assert/strict";
import { CelEvalError } from "cel-wasm";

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
