// Lets an AbortSignal end a wait.
import { describe } from "../base/describe.js";
import { ownOption } from "../base/options.js";
import type { AsyncOptions } from "../machine/evaluation.js";

/** The evaluations that wait under each signal. They share a listener, since Node warns of more than ten. */
const watchers = new WeakMap<AbortSignal, Set<(reason: unknown) => void>>();

function abortAll(this: AbortSignal): void {
  for (const reject of watchers.get(this) ?? []) reject(this.reason);
  watchers.delete(this);
}

/** Returns what ends the watch. */
function watch(signal: AbortSignal, reject: (reason: unknown) => void): () => void {
  const all = watchers.get(signal) ?? new Set();
  if (all.size === 0) signal.addEventListener("abort", abortAll, { once: true });
  watchers.set(signal, all.add(reject));
  return () => {
    all.delete(reject);
    if (all.size === 0) signal.removeEventListener("abort", abortAll);
  };
}

/** Settles as the promise does, or rejects with the signal's reason as soon as that is aborted. */
export function orAborted(promise: PromiseLike<unknown>, signal: AbortSignal): Promise<unknown> {
  return new Promise((resolve, reject) => {
    if (signal.aborted) reject(signal.reason);
    const unwatch = signal.aborted ? undefined : watch(signal, reject);
    Promise.resolve(promise).finally(unwatch).then(resolve, reject);
  });
}

export function checkedSignal(options: AsyncOptions | undefined): AbortSignal | undefined {
  const signal = ownOption(options, "signal") ?? undefined;
  if (signal === undefined || typeof signal.throwIfAborted === "function") return signal;
  throw new TypeError(`The option signal must be an AbortSignal, not ${describe(signal)}`);
}
