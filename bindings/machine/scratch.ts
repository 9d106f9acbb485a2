// What only some evaluations need on the host. It is made on first use, and dropped at the end.
import type { Call } from "../code/declarations.js";

/** What a promise or a resolver gave. */
export interface Settled {
  readonly failed: boolean;
  readonly value: unknown;
}

/** An evaluation that may wait. */
export interface Waiting {
  readonly signal: AbortSignal | undefined;
  /** What it waits for, and where to put the outcome. */
  promise: PromiseLike<unknown> | undefined;
  deliver: ((outcome: Settled) => void) | undefined;
  /** The outcome of the call that it is about to make again. */
  answer: Settled | undefined;
  /** What the function charged while the evaluation waited. */
  owed: number;
}

export class Scratch {
  /** What the resolver gave, by name. */
  resolved: Map<string, Settled> | undefined;
  call: Call | undefined;
  /** What ends the evaluation as soon as the running host function returns. */
  interrupt: unknown;
  waiting: Waiting | undefined;
  /** Whether reading ahead may list the keys of objects. */
  mayScan = true;
  onTrace: ((id: number, cell: number) => void) | undefined;
  /** For each object in the input, the object and the key under which it lies. */
  parents: Map<unknown, readonly [unknown, unknown]> | undefined;
  /** The first lists and maps that host functions returned, with each function's name, for the paths in errors. */
  results: Map<unknown, string> | undefined;
  private readonly memos = new Map<unknown, Map<unknown, unknown>>();

  /** What is remembered about one host value. Only a cache: nothing's cost may depend on it. */
  memoOf(owner: unknown): Map<unknown, unknown> {
    let memo = this.memos.get(owner);
    if (!memo) this.memos.set(owner, (memo = new Map()));
    return memo;
  }

  peek(owner: unknown): Map<unknown, unknown> | undefined {
    return this.memos.get(owner);
  }

  /** The arena was reset, so the addresses in the caches are stale. */
  forgetArena(): void {
    this.memos.clear();
  }
}
