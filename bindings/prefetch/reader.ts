// One path of the access plan, prepared for one declared type. `read-ahead.ts` and `accessor.ts` work from these.
import { Kind, Layout, Tag, Use } from "../../assembly/shared/layout.js";
import { numberTag } from "../base/numbers.js";
import { type Type, memberType, takesNull, takesObject } from "../code/type.js";
import type { Image } from "../link/image.js";
import type { Path } from "../link/plan.js";
import { header } from "../machine/cells.js";
import { current } from "../machine/evaluation.js";

/** A longer string waits until it is used. */
export const LONGEST_EAGER = 256;
/** A string is compared with this many literals, rather than copied. */
const MAX_LITERALS = 8;
/** Up to this many keys are searched in turn; more are hashed. */
const FEW_KEYS = 8;
/** This many children can be ticked off in one small integer. */
const MAX_BITS = 30;
/** After so many objects that were too wide to scan, a program scans no more. */
export const MAX_WIDE_OBJECTS = 4;

/** The engine's one copy of a property name, which compares by address. */
function internalized(key: string): string {
  return Object.keys({ [key]: 0 })[0];
}

/** Slots are word offsets in the row. Marks are pairs of a slot and the header to put in it. */
export class Reader {
  readonly key: string;
  readonly type: Type;
  readonly typeId: number;
  /** Of the value, seen through a wrapper. */
  readonly kind: Kind;
  readonly value: number;
  readonly test: number;
  readonly use: Use;
  /** Whether anything but has() is asked of the path. */
  readonly isRead: boolean;
  readonly takesObject: boolean;
  readonly takesNull: boolean;
  /** What an ordinary number becomes: Tag.Int for a whole one of 32 bits, the tag of a double, or Tag.Absent. */
  readonly numberTag: Tag;
  /** For a path whose only slot is its value: its number tag, and whether it takes a bool and a string. */
  readonly leafTag: Tag;
  readonly isBoolLeaf: boolean;
  readonly isStringLeaf: boolean;
  /** If the value is only compared with a few strings: those, and their cells as words from the frame. */
  readonly literals: string[] | undefined;
  readonly literalCells: number[] = [];
  /** How much of a string settles every test of it; 0 if all of it is needed. */
  readonly decidingLength: number = 0;
  readonly pendingHeader: number;

  readonly children: Reader[] = [];
  readonly keys: string[] = [];
  /** The keys of the last object that was scanned, and the child for each. The next one mostly has the same. */
  readonly lastKeys: string[] = [];
  readonly lastChildren: (Reader | undefined)[] = [];
  /** How often an object had other keys than the last, or lacked one. */
  shapeMisses = 0;
  private readonly childByKey: Map<string, Reader> | undefined;
  /** Ticks this reader off among its siblings; 0 if there are too many. */
  readonly bit: number;
  /** The marks of the descendants when nothing is known of them. */
  readonly unread: number[] = [];
  /** The marks of this path and its descendants when its key is absent. */
  readonly absent: number[];
  /** The marks of the children that have no bit, or that a record hides. They are made before any key is read. */
  readonly presumed: number[] = [];
  /**
   * `for...in` proves a property own and enumerable several times quicker than asking for each key,
   * but lists all keys first. So it is given up when an object turns out to be wide.
   */
  mayScan: boolean;
  readonly mostScanned: number;
  /** Objects that are still to be read before scanning starts. */
  readsBeforeScanning = 16;

  /** At the top of a row: its size in words, how much it has read, and its generated code. */
  readonly rowWords: number;
  heat = 0;
  accessor: Accessor | undefined = undefined;

  constructor(image: Image, path: Path, type: Type, position = 0) {
    this.key = path.key;
    this.type = type;
    this.typeId = current.executable.typeId(type);
    this.kind = type.kind === Kind.Wrapper ? type.params[0].kind : type.kind;
    this.value = path.value >> 2;
    this.test = path.test >> 2;
    this.use = path.use;
    this.isRead = path.use !== Use.None || path.children.size > 0;
    this.takesObject = takesObject(type);
    this.takesNull = takesNull(type);
    this.numberTag = this.kind === Kind.Uint ? Tag.Absent : numberTag(0, this.kind, image.settings.numbers);
    const isLeaf = path.children.size === 0 && path.test < 0;
    this.leafTag = isLeaf ? this.numberTag : Tag.Absent;
    this.isBoolLeaf = isLeaf && (this.kind === Kind.Dyn || this.kind === Kind.Bool);
    this.isStringLeaf = isLeaf && (this.kind === Kind.Dyn || this.kind === Kind.String);
    this.pendingHeader = header(Tag.Pending, path.id);
    this.bit = position < MAX_BITS ? 1 << position : 0;
    this.rowWords = path.rowSize >> 2;

    const literals = path.literals ? [...path.literals] : [];
    const isCompared = path.use === Use.Literals && path.longestPrefix < 0 && literals.length <= MAX_LITERALS;
    this.literals = isCompared ? literals : undefined;
    if (isCompared) this.literalCells = literals.map((literal) => (image.literalCells.get(literal) as number) >> 2);
    else if (path.use === Use.Literals) {
      this.decidingLength = literals.reduce(
        (most, { length }) => Math.max(most, length + 1),
        Math.max(1, path.longestPrefix),
      );
    }

    for (let id = path.id + 1; id < path.end; id++) {
      const { value, test } = image.plan.paths[id];
      this.unread.push(value >> 2, header(Tag.Pending, id));
      if (test >= 0) this.unread.push(test >> 2, header(Tag.PendingTest, id));
    }
    this.absent = [this.value, header(Tag.Missing, path.id)];
    if (path.test >= 0) this.absent.push(this.test, Layout.False);
    for (const word of this.unread) this.absent.push(word);
    for (const childPath of this.takesObject ? path.children.values() : []) {
      const childType = memberType(type, childPath.key);
      const child = new Reader(image, childPath, childType ?? type, this.children.length);
      if (!childType || child.bit === 0) for (const word of child.absent) this.presumed.push(word);
      if (!childType) continue;
      this.children.push(child);
      this.keys.push(child.key);
    }
    this.childByKey =
      this.keys.length > FEW_KEYS ? new Map(this.children.map((child) => [child.key, child])) : undefined;
    this.mayScan = !path.isIndexed && this.keys.length > 0;
    this.mostScanned = 32 + 8 * this.keys.length;
  }

  /** Work that pays only for a reader that is used again and again. */
  warmUp(): void {
    const internalize = (texts: string[] = []): void => texts.forEach((text, i) => (texts[i] = internalized(text)));
    internalize(this.keys);
    for (const reader of [this, ...this.children]) internalize(reader.literals);
  }

  /** The child for the key that an object has at this position. */
  learn(position: number, key: string): Reader | undefined {
    const { keys, childByKey } = this;
    let child = childByKey?.get(key);
    for (let i = 0; !childByKey && i < keys.length; i++) if (keys[i] === key) child = this.children[i];
    if (position < this.lastKeys.length) this.shapeMisses++;
    this.lastKeys[position] = key;
    return (this.lastChildren[position] = child);
  }
}

/** Reads an activation into the row; or the elements `from` to `end` of the array in the cell `list`, a row each. */
export type Accessor = (source: unknown, row: number, list: number, from: number, end: number) => boolean;

/** What prefetching keeps for one program. */
export class Prefetcher {
  /** By plan node: the readers for the types that it has been seen with. */
  readonly readers: (Reader[] | undefined)[] = current.image.plan.paths.map(() => undefined);
  /** How often a reader has met an object too large to scan. */
  wideObjects = 0;
}

export const prefetcher = (): Prefetcher => (current.executable.prefetcher ??= new Prefetcher()) as Prefetcher;
