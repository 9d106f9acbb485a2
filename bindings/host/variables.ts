// Reads the variables that were not prefetched, such as those of a resolver.
import { Kind, Tag } from "../../assembly/shared/layout.js";
import { describe } from "../base/describe.js";
import { builtinClass, isPlain, visibleMember } from "../base/objects.js";
import { isPlatformCollection, isPlatformMap } from "../base/platform.js";
import { DYN } from "../code/type.js";
import { setCell } from "../machine/cells.js";
import { current, currentSignal, scratch } from "../machine/evaluation.js";
import { Interrupt } from "../machine/meter.js";
import { type Settled, Waiting } from "../machine/scratch.js";
import { writeUnreadable } from "../marshal/failures.js";
import { writeMember } from "../marshal/to-cell.js";
import { adapted, viewOf } from "../marshal/views.js";
import { isAwaitable, refusePromise, stopAtLimit, stopIfInterrupted } from "./outcomes.js";

/** An instance that holds the variables, such as an ORM's row, is adapted as any other is. */
function seenActivation(activation: object, isDeclared: boolean): object {
  const seen = isPlain(activation) ? activation : adapted(activation);
  if (typeof seen !== "object" || seen === null)
    throw new TypeError(`its adapter made the variables ${describe(seen)}`);
  return (isDeclared ? isPlatformCollection : isPlatformMap)(builtinClass(seen)) ? viewOf(seen, DYN) : seen;
}

function askActivation(name: string, isDeclared: boolean): Settled {
  const { activation } = current;
  if (activation === undefined || activation === null) return { failed: false, value: undefined };
  currentSignal()?.throwIfAborted();
  let outcome: Settled;
  try {
    const isResolver = typeof activation === "function";
    outcome = {
      failed: false,
      value: isResolver ? activation(name) : visibleMember(seenActivation(activation, isDeclared), name, isDeclared),
    };
  } catch (thrown) {
    outcome = { failed: true, value: thrown };
  }
  stopIfInterrupted(outcome.value);
  return outcome;
}

export function variable(out: number, node: number): void {
  const { paths, variables } = current.image.access;
  const name = paths[node].key;
  const type = variables.fields?.get(name) ?? DYN;
  const resolved = (scratch().resolved ??= new Map<string, Settled>());
  if (!resolved.has(name)) resolved.set(name, askActivation(name, type.kind !== Kind.Dyn));
  const { failed, value } = resolved.get(name) as Settled;
  if (failed) {
    stopAtLimit(value);
    writeUnreadable(out, undefined, name, value);
  } else if (value === undefined) setCell(out, Tag.Missing);
  else if (!isAwaitable(value)) writeMember(out, undefined, name, value, type);
  else if (!current.mayWait) refusePromise(out, value, `the variable ${name}`);
  else {
    // Any instruction can come here, so only an exception can stop it.
    scratch().waiting = new Waiting(value, name);
    throw new Interrupt();
  }
}
