// The access plan: the trees of paths that code reads, from the variables and from each loop's element.
import { PlanId, Use } from "../../assembly/shared/layout.js";
import { BoundedCache } from "../base/bounded-cache.js";
import { internalized } from "../base/keys.js";
import type { Settings } from "../code/nodes.js";
import { DYN, SIMPLE_TYPES, type Type } from "../code/type.js";

const NO_CHILDREN: ReadonlyMap<string, Path> = new Map();
const NO_LITERALS: readonly number[] = [];

/** Prefetching compares a string with up to this many literals. */
const MAX_LITERALS = 8;
/** A string that more tests than this search is worth encoding. */
const MAX_HOST_SEARCHES = 8;
/** A larger plan is unlikely to have an equal. */
const MAX_SHARED_PATHS = 200;
/** In bytes, of which a path with its readers takes about PATH_BYTES. That is some 800 ordinary plans. */
const CACHE_CAPACITY = 6 << 20;
const PATH_BYTES = 1200;

export class Path {
  id = 0;
  /** The id after the last descendant. */
  end = 0;
  /** Slots, as offsets in the row. */
  value = 0;
  test = -1;
  /** Bytes of the whole row, on the path at its top. */
  rowSize = 0;
  /** How many paths of the row only `.?` reaches, on the path at its top. */
  optionalSlots = 0;
  isOptionalOnly = false;
  use = Use.None;
  isTested = false;
  /** Some child is written `path["key"]`, as the keys of large tables are. */
  isIndexed = false;
  /** How many tests search its text. */
  searches = 0;
  /** The strings that it is compared with, as indices into the program's literals. */
  literals = NO_LITERALS;
  children = NO_CHILDREN;
  readonly key: string;
  readonly parent: Path | undefined;
  readonly top: Path;
  readonly depth: number;

  constructor(key = "", parent?: Path) {
    this.key = key;
    this.parent = parent;
    this.top = parent?.top ?? this;
    this.depth = parent ? parent.depth + 1 : 0;
  }

  get isOftenSearched(): boolean {
    return this.searches > MAX_HOST_SEARCHES;
  }

  addChild(key: string): Path {
    const child = new Path(key, this);
    if (this.children === NO_CHILDREN) this.children = new Map();
    (this.children as Map<string, Path>).set(key, child);
    return child;
  }

  addLiteral(index: number): void {
    if (this.literals.includes(index)) return;
    if (this.literals.length < MAX_LITERALS) this.literals = [...this.literals, index];
    else this.use = Use.Value;
  }
}

/** What a program reads. It holds no literal's text, so programs that differ only in their literals share one. */
export interface AccessPlan {
  readonly activation: Path;
  /** The activation as a record of the variables that are read. */
  readonly variables: Type;
  /** By id. */
  readonly paths: readonly Path[];
}

const ids = new WeakMap<object, number>();
let lastId = 0;

function idOfType(type: Type): number {
  if (type === DYN) return 0;
  if (!ids.has(type)) ids.set(type, ++lastId);
  return ids.get(type) as number;
}

function signatureOf({ paths, variables }: AccessPlan, resultTypes: readonly Type[], settings: Settings): string {
  let signature = `${settings.numbers}${settings.generateAccessors}`;
  for (let id: number = PlanId.Activation; id < paths.length; id++) {
    const { key, depth, use, isTested, isIndexed, isOftenSearched, literals } = paths[id];
    const flags = (((depth * 4 + use) * 2 + Number(isTested)) * 2 + Number(isIndexed)) * 2 + Number(isOftenSearched);
    signature += String.fromCharCode(flags, key.length & 0xffff, key.length >> 16) + key;
    if (use === Use.Literals) signature += `${literals.join()};`;
  }
  for (const type of variables.fields?.values() ?? [])
    if (type !== DYN) signature += `:${idOfType(type)}`;
    else signature += ":";
  for (const type of resultTypes) signature += `>${idOfType(type)}`;
  return signature;
}

const caches = new WeakMap<object, BoundedCache<AccessPlan>>();

/**
 * An earlier plan that is equal to this one, or else this one. What the runtime caches about a plan includes the types
 * that it has met, so the types of the host functions' results must be the same too.
 */
export function internPlan(plan: AccessPlan, resultTypes: readonly Type[], settings: Settings): AccessPlan {
  if (plan.paths.length > MAX_SHARED_PATHS) return plan;
  // A plan that involves declarations lives no longer than they do.
  const isPortable = !settings.types.recognisesValues && resultTypes.length === 0 && !hasDeclaredParts(plan.variables);
  const scope = isPortable ? caches : settings.types;
  let cache = caches.get(scope);
  if (!cache) caches.set(scope, (cache = new BoundedCache(CACHE_CAPACITY)));
  const signature = signatureOf(plan, resultTypes, settings);
  return cache.get(signature, 4 * signature.length + PATH_BYTES * plan.paths.length, () => withOwnKeys(plan));
}

function hasDeclaredParts({ fields }: Type): boolean {
  for (const type of fields?.values() ?? []) if (!SIMPLE_TYPES.includes(type)) return true;
  return false;
}

/** A key may be a slice of a long expression, which a cached plan must not keep alive. */
function withOwnKeys(plan: AccessPlan): AccessPlan {
  for (const { key } of plan.paths) if (key.length > 12) internalized(key);
  return plan;
}
