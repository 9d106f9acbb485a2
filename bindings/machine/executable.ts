// What the runtime caches about linked code.
import { Kind, type Numbers } from "../../assembly/shared/layout.js";
import type { Limits } from "../base/limits.js";
import { DYN, type Type } from "../code/type.js";
import type { Image } from "../link/image.js";
import type { AccessPlan } from "../link/paths.js";

/** What all the programs with one access plan share. */
export class PlanCache {
  /** The declared types, by the ids that cells hold. */
  readonly types: Type[] = [DYN];
  private typeIds: Map<Type, number> | undefined = undefined;
  /** The state of the `prefetch` layer, which alone knows its type. */
  prefetcher: unknown = undefined;

  typeId(type: Type): number {
    if (type === DYN) return 0;
    let id = (this.typeIds ??= new Map()).get(type);
    if (id === undefined) this.typeIds.set(type, (id = this.types.push(type) - 1));
    return id;
  }
}

const planCaches = new WeakMap<AccessPlan, PlanCache>();

/** An image, and all that the runtime caches about it. */
export class Executable {
  readonly image: Image;
  readonly shared: PlanCache;
  // Every evaluation reads these, and with thousands of programs each further object is a cache miss.
  readonly limits: Readonly<Limits>;
  readonly takesBool: boolean;
  readonly resultType: Type;
  readonly numbers: Numbers;
  readonly inspectsPlainObjects: boolean;
  /** The `prefetch` layer's reader of the activation. */
  reader: unknown = undefined;
  /** The address of the image's frame, which holds as long as the memory's epoch is `epoch`. */
  frame = 0;
  epoch = -1;
  /** The strings of the constants. A cell refers to one as ~index. */
  texts: readonly string[];
  /** The `marshal` layer's state for each shape: a count of its objects, and then its builder, if it can have one. */
  builders: unknown[] | undefined = undefined;
  hasRunNested = false;
  /** Whether loading also writes the tables that steer the JSON reader. */
  readsJson = false;
  /** Some variable holds an opaque type whose `is` may take plain data, so the host must parse a document. */
  parsesJsonOnHost = false;

  constructor(image: Image) {
    this.image = image;
    let shared = planCaches.get(image.access);
    if (!shared) planCaches.set(image.access, (shared = new PlanCache()));
    this.shared = shared;
    this.limits = image.settings.limits;
    this.takesBool = image.units.every(({ type }) => type.kind === Kind.Bool || type.kind === Kind.Dyn);
    this.resultType = image.units.at(0)?.type ?? DYN;
    this.numbers = image.settings.numbers;
    this.inspectsPlainObjects = image.settings.types.inspectsPlainObjects;
    this.texts = image.literals;
  }
}
