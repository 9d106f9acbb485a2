import { DYN, type Type } from "../code/type.js";
import type { Image } from "../link/image.js";

/** An image, and all that the runtime caches about it. */
export class Executable {
  readonly image: Image;
  /** The address of the image's frame, which holds as long as the memory's epoch is `epoch`. */
  frame = 0;
  epoch = -1;
  hasRunNested = false;
  /** Whether loading also writes the tables that steer the JSON reader. */
  readsJson = false;
  /** Some variable holds an opaque type whose `is` may take plain data, so the host must parse a document. */
  parsesJsonOnHost = false;
  /** The state of the `prefetch` layer, which alone knows its type. */
  prefetcher: unknown = undefined;
  /** Strings that constant cells refer to, so that they never need decoding. */
  readonly strings: string[] = [];
  /** The declared types, by the ids that cells hold. */
  readonly types: Type[] = [DYN];
  private readonly typeIds = new Map<Type, number>();

  constructor(image: Image) {
    this.image = image;
  }

  typeId(type: Type): number {
    if (type === DYN) return 0;
    let id = this.typeIds.get(type);
    if (id === undefined) this.typeIds.set(type, (id = this.types.push(type) - 1));
    return id;
  }
}
