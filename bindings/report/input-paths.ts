// Names the place of bad input. It is searched for only when an error is reported, so reading tracks nothing.
import { extendPath, shorten } from "../base/describe.js";
import { isMap } from "../base/objects.js";
import { current, scratch } from "../machine/evaluation.js";
import type { Place } from "../marshal/failures.js";

const MAX_MEMBERS = 500_000;

/** Runs no getter. */
function* membersOf(container: object): Iterable<readonly [unknown, unknown]> {
  if (isMap(container)) return yield* container;
  if (ArrayBuffer.isView(container)) return;
  const isList = Array.isArray(container);
  for (const key of isList ? container.keys() : Object.keys(container))
    yield [key, Object.getOwnPropertyDescriptor(container, key)?.value];
}

function findParents(): Map<unknown, readonly [unknown, unknown]> {
  const { activation } = current;
  const parents = new Map<unknown, readonly [unknown, unknown]>();
  const add = (value: unknown, parent: unknown, key: unknown): void => {
    if (typeof value === "object" && value !== null && !parents.has(value)) parents.set(value, [parent, key]);
  };
  let room = MAX_MEMBERS;
  try {
    for (const [name, { value }] of scratch().resolved ?? []) add(value, undefined, name);
    for (const name of typeof activation === "object" && activation !== null
      ? current.image.plan.activation.children.keys()
      : []) {
      add(
        isMap(activation as object)
          ? (activation as Map<unknown, unknown>).get(name)
          : Object.getOwnPropertyDescriptor(activation, name)?.value,
        undefined,
        name,
      );
    }
    for (const [value, name] of scratch().results ?? []) add(value, undefined, `${name}()`);
    for (const container of parents.keys()) {
      for (const [key, value] of membersOf(container as object)) {
        if (room-- === 0) return parents;
        add(value, container, key);
      }
    }
  } catch {
    // A proxy refused; what was found so far still serves.
  }
  return parents;
}

/** `fallback` stands for a container that is not in the input, nor among the results that are remembered. */
export function pathOf({ owner, key }: Place, fallback: string): string {
  const keys: unknown[] = key === undefined ? [] : [key];
  let root = "";
  if (owner !== undefined) {
    const parents = (scratch().parents ??= findParents());
    if (!parents.has(owner)) root = fallback;
    for (let step = parents.get(owner); step; step = parents.get(step[0])) keys.push(step[1]);
  }
  return shorten(
    keys.reduceRight<string>((path, step) => extendPath(path, step), root),
    300,
  );
}
