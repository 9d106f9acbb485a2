// Size hints, as a tree of paths.
import { describe, quote } from "../../../bindings/base/describe.js";

/**
 * By path, the most elements, entries or characters: `items`, `items.*.name`, `labels.@keys`, `f()` for what a host
 * function gives. `items.**` is for all that lies within `items`, and `*` alone for every variable and all within it.
 */
export type SizeHints = { readonly [path: string]: number };

export class Hint {
  size: number | undefined;
  /** The size of each value within this one that has no hint of its own. */
  within: number | undefined;
  keys: number | undefined;
  any: Hint | undefined;
  readonly named = new Map<string, Hint>();

  child(key: string): Hint {
    let child = this.named.get(key);
    if (!child) this.named.set(key, (child = new Hint()));
    return child;
  }
}

const STEP = /(?:^|\.)([^.[\]]+)|\[(\*?|\d+)\]|\["((?:[^"\\]|\\.)*)"\]|\['([^']*)'\]/y;
const ANY_MEMBER = ["*", "", "@items", "@values"];

function addHint(root: Hint, path: string, size: number): void {
  let hint = root;
  STEP.lastIndex = 0;
  do {
    const step = STEP.exec(path) as (string | undefined)[] | null;
    if (!step) throw new TypeError(`The size hint ${quote(path)} is not a path, such as "items.*.name"`);
    const [, name, index, escaped, plain] = step;
    const word = name ?? index;
    const isLast = STEP.lastIndex === path.length;
    if (word === undefined) hint = hint.child(plain ?? (JSON.parse(`"${escaped}"`) as string));
    else if (isLast && (word === "**" || path === "*")) return void (hint.within = size);
    else if (isLast && word === "@keys") return void (hint.keys = size);
    else hint = ANY_MEMBER.includes(word) ? (hint.any ??= new Hint()) : hint.child(word);
  } while (STEP.lastIndex < path.length);
  hint.size = size;
}

export function parseHints(hints: SizeHints): Hint {
  if (typeof hints !== "object" || hints === null || Array.isArray(hints) || hints instanceof Map)
    throw new TypeError(`Size hints are an object of sizes by path, not ${describe(hints)}`);
  const root = new Hint();
  for (const [path, size] of Object.entries(hints)) {
    if (typeof size !== "number" || !(size >= 0))
      throw new TypeError(`The size hint ${quote(path)} must be a number from 0 to Infinity, not ${describe(size)}`);
    addHint(root, path, Math.floor(size));
  }
  return root;
}
