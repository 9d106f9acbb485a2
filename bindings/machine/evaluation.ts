// What the running evaluation keeps on the host.
import type { Limits } from "../base/limits.js";
import type { Image } from "../link/image.js";
import type { Executable } from "./executable.js";
import { Scratch } from "./scratch.js";

export interface EvaluateOptions {
  /** Changes the run-time limits for this evaluation. */
  limits?: Partial<Limits>;
  /** Host functions read this as `this.context`. No expression can. */
  context?: unknown;
}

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
  /** Constants outlive every evaluation, so they may hold no handles. */
  isLoading = false;
  frame = 0;
  /** The limits that the VM's state holds. */
  limits = undefined as unknown as Readonly<Limits>;
  /** The arena's limit before the host reserved any of it. */
  memoryEnd = 0;
  activation: unknown = undefined;
  options: EvaluateOptions | undefined = undefined;
  scratch: Scratch | undefined = undefined;
  /** Receives the error cell of a rule that failed. */
  onRuleError: ((cell: number) => void) | undefined = undefined;
  /** Host values that cells refer to. Handle 0 is none. */
  handles: unknown[] = [undefined];
  handleCount = 1;

  get image(): Image {
    return this.executable.image;
  }
}

export type SavedEvaluation = Omit<Evaluation, "image">;

export const current = new Evaluation();

export function scratch(): Scratch {
  return (current.scratch ??= new Scratch());
}
