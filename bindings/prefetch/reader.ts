// One path of the access plan, prepared for one declared type. `plain.ts` and `generate.ts` work from these.
import { Kind, Layout, Tag, Use } from "../../assembly/shared/layout.js";
import { internalized } from "../base/keys.js";
import { numberTag } from "../base/numbers.js";
import { type Type, memberType, takesNull, takesObject } from "../code/type.js";
import type { AccessPlan, Path } from "../link/paths.js";
import { header } from "../machine/cells.js";
import type { Executable } from "../machine/executable.js";

/** Up to this many keys are searched in turn; more are hashed. */
const FEW_KEYS = 8;
/** This many children can be ticked off in one small integer. */
const MAX_SCANNED_CHILDREN = 30;

/** Reads the activation into the row; or the elements `from` to `end` of the array in the cell `list`, a row each. */
export type Accessor = (source: unknown, row: number, list: number, from: number, end: number) => boolean;

/** The JavaScript values that a path's type takes. */
export enum Takes {
  String = 1,
  Bool = 2,
  Null = 4,
  Array = 8,
  Date = 16,
  Object = 32,
}

function takesOf(type: Type, kind: Kind): number {
  const takes = (other: Kind, bit: Takes): number => (kind === Kind.Dyn || kind === other ? bit : 0);
  return (
    takes(Kind.String, Takes.String) |
    takes(Kind.Bool, Takes.Bool) |
    takes(Kind.List, Takes.Array) |
    takes(Kind.Timestamp, Takes.Date) |
    (takesNull(type) ? Takes.Null : 0) |
    (takesObject(type) ? Takes.Object : 0)
  );
}

/** Slots are word offsets in the row. Marks are pairs of a slot and the header to put in it. */
export class Reader {
  readonly path: Path;
  readonly type: Type;
  readonly typeId: number;
  /** Of the value, seen through a wrapper. */
  readonly kind: Kind;
  readonly takes: number;
  readonly value: number;
  readonly test: number;
  /** Whether anything but has() is asked of the path, and whether its own value is. */
  readonly isRead: boolean;
  readonly isUsed: boolean;
  /** What a whole number of 32 bits becomes: Tag.Int, the tag of a double, or Tag.Absent. */
  readonly numberTag: Tag;
  /** If the value is only compared with a few literals: the indices of the strings among them. */
  readonly literals: readonly number[] | undefined;
  /** Whether a declared type may claim an object that looks plain. */
  readonly mayBeClaimed: boolean;
  /** For a path whose only slot is its value: the tag of a double, or Tag.Absent; and whether it takes a string, or a bool. */
  readonly leafTag: Tag;
  readonly isTextLeaf: boolean;
  readonly isBoolLeaf: boolean;

  readonly children: Reader[] = [];
  readonly keys: string[] = [];
  /** The first keys again, which the scan holds in registers. */
  readonly key0: string;
  readonly key1: string;
  readonly key2: string;
  private readonly indexByKey: Map<string, number> | undefined;
  /** The marks of the descendants when nothing is known of them. */
  readonly unread: number[] = [];
  /** The marks of this path and its descendants when its key is absent. */
  readonly absent: number[];
  /** The marks of the children that a record hides. */
  readonly hidden: number[] = [];

  /**
   * `for...in` proves a property own and enumerable several times quicker than asking for each key, but it lists all
   * the keys first. So a reader begins to scan only when it is used often, and stops when an object turns out to be wide.
   */
  readsBeforeScanning: number;
  readonly maxScanned: number;
  /**
   * Only a whole scan shows that an object is wide. A scan stops early if the key after the last wanted one is this,
   * as it was the time before; but now and then it goes on all the same, in case a table has grown.
   */
  nextKey = "";
  scans = 0;

  /** At the top of a row: how many objects it has read, and its generated code once that is in use. */
  heat = 0;
  /** How many objects all readers had read when this one began. */
  firstRead = 0;
  accessor: Accessor | undefined = undefined;
  /** Code that was generated early, since the runtime would refuse it later. */
  earlyAccessor: Accessor | undefined = undefined;

  constructor(executable: Executable, path: Path, type: Type) {
    const { access, settings } = executable.image;
    this.path = path;
    this.type = type;
    this.typeId = executable.shared.typeId(type);
    this.kind = type.kind === Kind.Wrapper ? type.params[0].kind : type.kind;
    this.takes = takesOf(type, this.kind);
    this.value = path.value >> 2;
    this.test = path.test >> 2;
    this.isUsed = path.use !== Use.None;
    this.isRead = this.isUsed || path.children.size > 0;
    this.numberTag = this.kind === Kind.Uint ? Tag.Absent : numberTag(0, this.kind, settings.numbers);
    this.literals = path.use === Use.Literals && path.children.size === 0 ? path.literals : undefined;
    const isLeaf = path.children.size === 0 && path.test < 0;
    this.leafTag =
      (isLeaf && this.numberTag === Tag.Adaptive) || (isLeaf && this.kind === Kind.Double)
        ? this.numberTag
        : Tag.Absent;
    this.isTextLeaf = isLeaf && (this.takes & Takes.String) !== 0;
    this.isBoolLeaf = isLeaf && (this.takes & Takes.Bool) !== 0;
    this.mayBeClaimed = settings.types.inspectsPlainObjects;

    for (let id = path.id + 1; id < path.end; id++) {
      const { value, test } = access.paths[id];
      this.unread.push(value >> 2, header(Tag.Pending, id));
      if (test >= 0) this.unread.push(test >> 2, header(Tag.PendingTest, id));
    }
    const own = [this.value, header(Tag.Missing, path.id)];
    this.absent = own.concat(path.test >= 0 ? [this.test, Layout.False] : [], this.unread);

    for (const childPath of this.takes & Takes.Object ? path.children.values() : []) {
      const childType = memberType(type, childPath.key);
      const child = new Reader(executable, childPath, childType ?? type);
      if (childType) {
        this.children.push(child);
        this.keys.push(internalized(childPath.key));
      } else for (const word of child.absent) this.hidden.push(word);
    }
    const { keys } = this;
    this.key0 = keys.at(0) ?? "";
    this.key1 = keys.at(1) ?? this.key0;
    this.key2 = keys.at(2) ?? this.key0;
    this.indexByKey = keys.length > FEW_KEYS ? new Map(keys.map((key, i) => [key, i])) : undefined;
    this.readsBeforeScanning = path.isIndexed || keys.length === 0 || keys.length > MAX_SCANNED_CHILDREN ? NEVER : 16;
    this.maxScanned = 32 + 8 * keys.length;
  }

  indexOf(key: string): number {
    const { keys, indexByKey } = this;
    if (indexByKey) return indexByKey.get(key) ?? -1;
    for (let i = 3; i < keys.length; i++) if (keys[i] === key) return i;
    return -1;
  }
}

/** One scan in this many never stops early. */
export const FULL_SCANS = 64;

/** `nextKey` outlives the evaluation, so it is never a longer key than this. */
export const MAX_NEXT_KEY = 128;

/** As `readsBeforeScanning`: this reader does not scan. */
export const NEVER = -1;

/** After this many objects that were too wide to scan, a plan scans no more. */
const MAX_WIDE_OBJECTS = 4;

/** The readers of one access plan. */
export class Prefetcher {
  /** By plan node: the readers for the types that the top of a row has been seen with. */
  private readonly readers: Reader[][];
  private wideObjects = 0;

  constructor(access: AccessPlan) {
    this.readers = access.paths.map(() => []);
  }

  readerFor(executable: Executable, node: number, type: Type): Reader {
    const readers = this.readers[node];
    for (let i = 0; i < readers.length; i++) if (readers[i].type === type) return readers[i];
    const reader = new Reader(executable, executable.image.access.paths[node], type);
    if (this.wideObjects >= MAX_WIDE_OBJECTS) stopScanning(reader);
    readers.push(reader);
    return reader;
  }

  /** Generated code has the scan built in, so it is made again. */
  noteWideObject(reader: Reader): void {
    reader.readsBeforeScanning = NEVER;
    this.wideObjects++;
    for (const top of this.readers.flat()) {
      top.accessor = top.earlyAccessor = undefined;
      top.heat = 0;
      if (this.wideObjects === MAX_WIDE_OBJECTS) stopScanning(top);
    }
  }
}

function stopScanning(reader: Reader): void {
  reader.readsBeforeScanning = NEVER;
  reader.children.forEach(stopScanning);
}

export function prefetcherOf({ shared, image }: Executable): Prefetcher {
  return (shared.prefetcher ??= new Prefetcher(image.access)) as Prefetcher;
}
