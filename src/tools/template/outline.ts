// Reads a template's data: its placeholders, and how to put their values in a copy of it.
import { describe, extendPath } from "../../../bindings/base/describe.js";
import { CelCompileError, type Issue } from "../../../bindings/base/errors.js";
import { isSparseIndex, setCompactly } from "../../../bindings/base/keys.js";
import { type Limits, describeExcess } from "../../../bindings/base/limits.js";
import { type Fields, builtinClass, isPlain } from "../../../bindings/base/objects.js";
import { elementAt } from "../../library/data/values.js";
import { type Place, type Placeholder, atPath, issuesOf, placeIssue, wholeString } from "./places.js";
import { expressionsIn } from "./scan.js";

/** About what a copy of one value takes. Parts that are shared count each time, since each is copied. */
const VALUE_BYTES = 64;
/** What an array or an object takes beyond that, with the function that copies it. */
const CONTAINER_BYTES = 192;
/** What compiling a placeholder takes at its peak. The first ones are free, so that a low limit refuses no ordinary template. */
const PLACEHOLDER_BYTES = 5000;
const FREE_PLACEHOLDERS = 10_000;
const MAX_ISSUES = 100;
/** The line of an issue is found by reading the text before it. After so many characters, no more issues are sought. */
const MAX_REREAD = 2_000_000;

export interface Slot extends Placeholder {
  /** Whether it is all of its string, so that its value is not made text. */
  readonly isLone: boolean;
  /** The length of the string's own text that is counted with it. */
  readonly beside: number;
}

/** Takes the value of each slot, by its number. */
export type Fill = (valueOf: (slot: number) => unknown) => unknown;

/** What is read of a value. One with no placeholder that needs no copy stands for itself. */
type Piece = Fill | string | number | bigint | boolean | null;

const filled = (piece: Piece, valueOf: Parameters<Fill>[0]): unknown =>
  typeof piece === "function" ? piece(valueOf) : piece;

export class Outline {
  readonly slots: Slot[] = [];
  private readonly issues: Issue[] = [];
  private readonly limits: Readonly<Limits>;
  private readonly enclosing = new Set<object>();
  /** The keys that lead to the value which is being read, and the paths of those for which one was needed. */
  private readonly keys: (string | number)[] = [];
  private readonly paths = [""];
  private reread = 0;
  private offset = 0;
  private size = 0;

  constructor(limits: Readonly<Limits>) {
    this.limits = limits;
  }

  /** Notes the issues of a `CelCompileError` that is about this place. */
  report(thrown: unknown, place: Place): void {
    for (const issue of issuesOf(thrown)) {
      this.issues.push(placeIssue(issue, place));
      this.reread += place.start + issue.start;
      if (this.issues.length >= MAX_ISSUES || this.reread > MAX_REREAD) this.throwIfAny();
    }
  }

  throwIfAny(): void {
    if (this.issues.length > 0) throw new CelCompileError(this.issues);
  }

  private exceed(limit: keyof Limits, place: Place): never {
    const summary = describeExcess(limit, this.limits);
    throw new CelCompileError([...this.issues, placeIssue({ code: "limit", summary, start: 0, end: 0 }, place)]);
  }

  private get path(): string {
    const { keys, paths } = this;
    while (paths.length <= keys.length) paths.push(extendPath(paths[paths.length - 1], keys[paths.length - 1]));
    return paths[keys.length];
  }

  private count(bytes: number): void {
    if ((this.size += bytes) > this.limits.memory) this.exceed("memory", wholeString(this.path));
  }

  read(data: unknown): Fill {
    const piece = this.readValue(data);
    return (valueOf) => filled(piece, valueOf);
  }

  private readValue(value: unknown): Piece {
    this.count(VALUE_BYTES + (typeof value === "string" ? value.length : 0));
    if (typeof value === "string") return value.includes("{{") ? this.readString(value, this.path) : value;
    if (value === null || typeof value === "boolean" || typeof value === "number" || typeof value === "bigint")
      return value;
    if (typeof value !== "object" || !(Array.isArray(value) || (builtinClass(value) === "Object" && isPlain(value))))
      throw new TypeError(atPath(this.path, `a template is a string or JSON data, not ${describe(value)}`));
    if (this.enclosing.has(value) || this.enclosing.size >= this.limits.dataDepth)
      this.exceed("dataDepth", wholeString(this.path));
    this.count(CONTAINER_BYTES);
    this.enclosing.add(value);
    const fill = Array.isArray(value) ? this.readArray(value) : this.readObject(value);
    this.enclosing.delete(value);
    return fill;
  }

  private readMember(key: string | number, value: unknown): Piece {
    const depth = this.keys.push(key);
    const piece = this.readValue(value);
    this.keys.pop();
    if (this.paths.length > depth) this.paths.pop();
    return piece;
  }

  private readArray(array: readonly unknown[]): Fill {
    const items: Piece[] = [];
    for (let i = 0; i < array.length; i++) items.push(this.readMember(i, elementAt(array, i)));
    return (valueOf) => items.map((piece) => filled(piece, valueOf));
  }

  private readObject(object: object): Fill {
    const members: [string, Piece][] = [];
    for (const [key, value] of Object.entries(object)) {
      this.count(isSparseIndex(key) ? CONTAINER_BYTES : key.length);
      if (value !== undefined) members.push([key, this.readMember(key, value)]);
    }
    return (valueOf) => {
      const copy: Fields = {};
      for (const [key, piece] of members) setCompactly(copy, key, filled(piece, valueOf));
      return copy;
    };
  }

  private findPlaceholders(text: string, path: string): Placeholder[] {
    const found: Placeholder[] = [];
    try {
      for (const { start, end } of expressionsIn(text, this.limits.sourceLength - this.offset)) {
        found.push({ path, text, start, end, offset: this.offset });
        // One more, so that the end of an expression is not the start of the next.
        this.offset += end - start + 1;
      }
    } catch (thrown) {
      this.report(thrown, wholeString(path, text));
    }
    if (this.offset - 1 > this.limits.sourceLength) this.exceed("sourceLength", found[found.length - 1]);
    return found;
  }

  private readString(text: string, path: string): Fill {
    const found = this.findPlaceholders(text, path);
    if (found.length === 0) return () => text;
    const first = this.slots.length;
    this.count(PLACEHOLDER_BYTES * Math.max(0, first + found.length - Math.max(first, FREE_PLACEHOLDERS)));
    const before = found.map(({ start }, i) => text.slice(i === 0 ? 0 : found[i - 1].end + 2, start - 2));
    const after = text.slice(found[found.length - 1].end + 2);
    const isLone = found.length === 1 && before[0].trim() === "" && after.trim() === "";
    for (const [i, placeholder] of found.entries())
      this.slots.push({ ...placeholder, isLone, beside: before[i].length + (i === 0 ? after.length : 0) });
    if (isLone) return (valueOf) => valueOf(first);
    return (valueOf) => before.reduce((done, own, i) => done + own + (valueOf(first + i) as string), "") + after;
  }
}
