// What the running evaluation keeps on the host.
import type { Limits } from "../base/limits.js";
import { ownOption } from "../base/options.js";
import type { Image } from "../link/image.js";
import type { Executable } from "./executable.js";
import { Scratch } from "./scratch.js";

/** The options of one evaluation. */
export interface EvaluateOptions {
  /** Changes the run-time limits for this evaluation. */
  limits?: Partial<Limits>;
  /** Host functions read this as `this.context`. No expression can. */
  context?: unknown;
}

/** The options of `evaluateAsync`. */
export interface AsyncOptions extends EvaluateOptions {
  /** Rejects the evaluation with the signal's reason. Host functions get it as `this.signal`. */
  signal?: AbortSignal;
}

/** The options of an evaluation on JSON text. */
export interface JsonOptions extends EvaluateOptions {
  /** The variable that the whole document is. Without it, the document's keys are the variables. */
  as?: string;
}

/** One object of fixed shape, because the hot path reads it all the time. A nested or waiting evaluation saves a copy. */
class Evaluation {
  executable = undefined as unknown as Executable;
  isBusy = false;
  /** Whether a host function of another evaluation started this one. */
  isNested = false;
  /** Whether `evaluateAsync` runs it. */
  mayWait = false;
  /** While it waits in the VM: what moves it out of the way. */
  evict: (() => void) | undefined = undefined;
  /** Whether more than the handles and the activation must be cleared at its end. */
  needsTidying = false;
  /** While a program is loaded: the index of each of its strings. Constants outlive every evaluation, and so all handles. */
  loadedLiterals: Map<string, number> | undefined = undefined;
  frame = 0;
  /** The limits that the VM's state holds. */
  limits = undefined as unknown as Readonly<Limits>;
  activation: unknown = undefined;
  options: EvaluateOptions | undefined = undefined;
  scratch: Scratch | undefined = undefined;
  /** Receives the error cell of a rule that failed. */
  onRuleError: ((cell: number) => void) | undefined = undefined;
  handleCount = 1;

  get image(): Image {
    return this.executable.image;
  }
}

export type SavedEvaluation = Omit<Evaluation, "image">;

export const current = new Evaluation();

export function scratch(): Scratch {
  current.needsTidying = true;
  return (current.scratch ??= new Scratch());
}

export function currentSignal(): AbortSignal | undefined {
  return current.mayWait ? (ownOption(current.options as AsyncOptions | undefined, "signal") ?? undefined) : undefined;
}
