// For the functions to which a missing variable or key is null.
import { CelEvalError } from "../../../bindings/base/errors.js";

/** Takes an argument of a non-strict function. Any other failure is thrown, which makes it the call's own. */
export function missingAsNull(argument: unknown): unknown {
  if (!(argument instanceof CelEvalError)) return argument;
  if (argument.code === "no_such_variable" || argument.code === "no_such_key") return null;
  throw argument;
}
