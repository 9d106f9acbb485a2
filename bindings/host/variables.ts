// Reads the variables that were not prefetched, such as those of a resolver.
import { Kind, Tag } from "../../assembly/shared/layout.js";
import { visibleMember } from "../base/objects.js";
import { DYN } from "../code/type.js";
import { setCell } from "../machine/cells.js";
import { current, currentSignal, scratch } from "../machine/evaluation.js";
import { Interrupt } from "../machine/meter.js";
import { type Settled, Waiting } from "../machine/scratch.js";
import { writeUnreadable } from "../marshal/failures.js";
import { writeMember } from "../marshal/to-cell.js";
import { isAwaitable, refusePromise, stopAtLimit, stopIfInterrupted } from "./outcomes.js";

function askActivation(name: string, isDeclared: boolean): Settled {
  const { activation } = current;
  if (activation === undefined || activation === null) return { failed: false, value: undefined };
  currentSignal()?.throwIfAborted();
  let outcome: Settled;
  try {
    const isResolver = typeof activation === "function";
    outcome = { failed: false, value: isResolver ? activation(name) : visibleMember(activation, name, isDeclared) };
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
