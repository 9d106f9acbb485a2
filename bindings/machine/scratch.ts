// What only some evaluations need on the host. It is made on first use, and dropped at the end.
import type { Call } from "../code/declarations.js";
import type { Type } from "../code/type.js";

/** What a promise or a resolver gave. */
export interface Settled {
  readonly failed: boolean;
  readonly value: unknown;
}

/** What an evaluation waits for: the result of a call, or a variable. */
export class Waiting {
  readonly promise: PromiseLike<unknown>;
  readonly variable: string | undefined;
  /** How the promise of a call settled. The call runs again and finds this. */
  answer: Settled | undefined = undefined;
  /** What the function has charged, and the most that it may. */
  owed = 0;
  budget = Infinity;

  constructor(promise: PromiseLike<unknown>, variable?: string) {
    this.promise = promise;
    this.variable = variable;
  }
}

/** The bytes that a long host string was given. */
export interface Encoding {
  readonly header: number;
  readonly size: number;
  readonly start: number;
}

export class Scratch {
  /** What the resolver gave, by name. */
  resolved: Map<string, Settled> | undefined;
  call: Call | undefined;
  /** What ends the evaluation as soon as the running host function returns. */
  interrupt: unknown;
  waiting: Waiting | undefined;
  /** Whether prefetching may list the keys of objects. */
  mayScan = true;
  onTrace: ((id: number, cell: number) => void) | undefined;
  /** For each object in the input: the object and the key under which it lies, and its declared type. */
  parents: Map<unknown, readonly [parent: unknown, key: unknown, type: Type]> | undefined;
  /** The first lists and maps that host functions returned, with each function's name and type, for the paths in errors. */
  results: Map<unknown, { readonly name: string; readonly type: Type }> | undefined;
  /** What is read in place of each adapted or platform object. */
  views: Map<object, unknown> | undefined;
  encodings: Map<string, Encoding> | undefined;
  longEncodings: Map<string, Encoding> | undefined;
  private memos: Map<unknown, Map<unknown, unknown>> | undefined;

  /** What is remembered about one host value. Only a cache: nothing's cost may depend on it. */
  memoOf(owner: unknown): Map<unknown, unknown> {
    let memo = (this.memos ??= new Map()).get(owner);
    if (!memo) this.memos.set(owner, (memo = new Map()));
    return memo;
  }

  peek(owner: unknown): Map<unknown, unknown> | undefined {
    return this.memos?.get(owner);
  }

  /** The arena was reset, so the addresses in the caches are stale. */
  forgetArena(): void {
    this.memos = this.encodings = this.longEncodings = undefined;
  }
}
