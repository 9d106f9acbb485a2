// Reads a template's data: its placeholders, and how to put their values in a copy of it.
import { describe, extendPath } from "../../../bindings/base/describe.js";
import { CelCompileError, type Issue } from "../../../bindings/base/errors.js";
import { isSparseIndex, setCompactly } from "../../../bindings/base/keys.js";
import { type Limits, describeExcess } from "../../../bindings/base/limits.js";
import { type Fields, builtinClass } from "../../../bindings/base/objects.js";
import { type Place, type Placeholder, atPath, issuesOf, placeIssue, wholeString } from "./places.js";
import { expressionsIn } from "./scan.js";

/** About what a copy of one value takes. Parts that are shared count each time, since each is copied. */
const VALUE_BYTES = 64;
const MAX_ISSUES = 100;

export interface Slot extends Placeholder {
  /** Whether it is all of its string, so that its value is not made text. */
  readonly isLone: boolean;
  /** The length of the string's own text that is counted with it. */
  readonly beside: number;
}

/** Takes the value of each slot, by its number. */
export type Fill = (valueOf: (slot: number) => unknown) => unknown;

function isPlain(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  return builtinClass(value) === "Object" && (prototype === null || Object.getPrototypeOf(prototype) === null);
}

export class Outline {
  readonly slots: Slot[] = [];
  private readonly issues: Issue[] = [];
  private readonly limits: Readonly<Limits>;
  private readonly enclosing = new Set<object>();
  private offset = 0;
  private size = 0;

  constructor(limits: Readonly<Limits>) {
    this.limits = limits;
  }

  /** Notes the issues of a `CelCompileError` that is about this place. */
  report(thrown: unknown, place: Place): void {
    for (const issue of issuesOf(thrown)) this.issues.push(placeIssue(issue, place));
    if (this.issues.length >= MAX_ISSUES) this.throwIfAny();
  }

  throwIfAny(): void {
    if (this.issues.length > 0) throw new CelCompileError(this.issues);
  }

  private exceed(limit: keyof Limits, place: Place): never {
    const summary = describeExcess(limit, this.limits);
    throw new CelCompileError([...this.issues, placeIssue({ code: "limit", summary, start: 0, end: 0 }, place)]);
  }

  private count(bytes: number, path: string): void {
    if ((this.size += bytes) > this.limits.memory) this.exceed("memory", wholeString(path));
  }

  read(value: unknown, path: string): Fill {
    this.count(VALUE_BYTES + (typeof value === "string" ? value.length : 0), path);
    if (typeof value === "string") return this.readString(value, path);
    if (value === null || ["boolean", "number", "bigint"].includes(typeof value)) return () => value;
    if (typeof value !== "object" || !(Array.isArray(value) || isPlain(value)))
      throw new TypeError(atPath(path, `a template is a string or JSON data, not ${describe(value)}`));
    if (this.enclosing.has(value) || this.enclosing.size >= this.limits.dataDepth)
      this.exceed("dataDepth", wholeString(path));
    this.enclosing.add(value);
    const fill = Array.isArray(value) ? this.readArray(value, path) : this.readObject(value, path);
    this.enclosing.delete(value);
    return fill;
  }

  private readArray(array: readonly unknown[], path: string): Fill {
    const items: Fill[] = [];
    for (let i = 0; i < array.length; i++) items.push(this.read(array[i], extendPath(path, i)));
    return (valueOf) => items.map((fill) => fill(valueOf));
  }

  private readObject(object: object, path: string): Fill {
    const members: [string, Fill][] = [];
    for (const [key, value] of Object.entries(object)) {
      this.count(isSparseIndex(key) ? VALUE_BYTES : key.length, path);
      if (value !== undefined) members.push([key, this.read(value, extendPath(path, key))]);
    }
    return (valueOf) => {
      const copy: Fields = {};
      for (const [key, fill] of members) setCompactly(copy, key, fill(valueOf));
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
    const before = found.map(({ start }, i) => text.slice(i === 0 ? 0 : found[i - 1].end + 2, start - 2));
    const after = text.slice(found[found.length - 1].end + 2);
    const isLone = found.length === 1 && before[0].trim() === "" && after.trim() === "";
    for (const [i, placeholder] of found.entries())
      this.slots.push({ ...placeholder, isLone, beside: before[i].length + (i === 0 ? after.length : 0) });
    if (isLone) return (valueOf) => valueOf(first);
    return (valueOf) => before.reduce((done, own, i) => done + own + (valueOf(first + i) as string), "") + after;
  }
}
