import { messageOf } from "../../bindings/base/describe.js";
import { Rejected } from "./diagnostics.js";
import { Exit, Unusable } from "./failure.js";
import { PipeClosed } from "./output.js";
import { Unprintable } from "./results.js";
import { complain } from "./terminal.js";

/** Tells the user of what was thrown, with no stack trace, and gives the exit code for it. */
export function report(thrown: unknown): Exit {
  if (thrown instanceof PipeClosed) return Exit.Success;
  if (thrown instanceof Rejected) {
    process.stderr.write(`${thrown.message}\n`);
    return thrown.exit;
  }
  if (thrown instanceof Unusable || thrown instanceof Unprintable) {
    complain(thrown.message);
    return thrown instanceof Unusable ? Exit.Unusable : Exit.Failed;
  }
  complain(`internal error: ${messageOf(thrown)}`);
  return Exit.Internal;
}
