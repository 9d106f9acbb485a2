// How the command ends when it does not succeed.
import { getSystemErrorMap } from "node:util";
import { messageOf } from "../../bindings/base/describe.js";

export enum Exit {
  Success = 0,
  Failed = 1,
  Unusable = 2,
  Negative = 3,
  Internal = 70,
}

export const EXIT_MEANINGS: Record<Exit, string> = {
  [Exit.Success]: "success",
  [Exit.Failed]: "an expression does not compile, an evaluation or a record failed, or a check found something",
  [Exit.Unusable]: "the command line is wrong, or a file cannot be read, understood or written",
  [Exit.Negative]: "with --exit-status: a result is not true, or nothing matched",
  [Exit.Internal]: "a fault in cel itself",
};

/** The command line or a file is at fault. The message is all that the user sees. */
export class Unusable extends Error {}

/** For an error from the operating system: its reason, without the code and the call. */
export function fileError(verb: "read" | "write", name: string, thrown: unknown): Unusable {
  const { errno = 0, code } = thrown as NodeJS.ErrnoException;
  const reason = code === "EISDIR" ? "it is a directory" : (getSystemErrorMap().get(errno)?.[1] ?? messageOf(thrown));
  return new Unusable(`cannot ${verb} ${name}: ${reason}`);
}

/** The library refuses a bad argument with a `TypeError`. Here such an argument came from the user. */
export function blamingUser<T>(prefix: string, act: () => T): T {
  try {
    return act();
  } catch (thrown) {
    throw thrown instanceof TypeError ? new Unusable(prefix + thrown.message) : thrown;
  }
}
