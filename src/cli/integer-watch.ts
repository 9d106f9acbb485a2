// Tells whether an expression reads a large integer of a JSON record. Only such a record is read in JavaScript, where the
// integer can stay exact, and only as far as the expression goes into it.
import { type Fields, setOwn } from "../../bindings/base/objects.js";
import type { Env } from "../api/env.js";
import type { References } from "../tools/explain/references.js";
import { parsePath } from "../tools/paths.js";
import { ExactData, lastLongInteger, parseMarked } from "./input/exact-data.js";
import { rootStart, skipSeparator, skipSpace, stringEnd, valueEnd } from "./input/json-walk.js";
import { Byte } from "./input/window.js";

/** The VM reads a number exactly, or means to round it, when it has one of these types. */
const DECLARED_NUMBER = /^(?:list\(|wrapper\()?(?:u?int|double)\??\)?$/;

/** A node of the tree of the paths that are read. */
class PathNode {
  /** The value is used as a whole, or by keys that the source does not fix. */
  isWhole = false;
  /** No declaration gives a number type to the value, or to some part of it that is read. */
  mayRound = false;
  private readonly key: string;
  /** The key as JSON, with its quotes. */
  private readonly bytes: Uint8Array;
  private readonly children: PathNode[] = [];

  constructor(key: string) {
    this.key = key;
    this.bytes = Buffer.from(JSON.stringify(key));
  }

  child(key: string): PathNode {
    let found = this.children.find((child) => child.key === key);
    if (!found) this.children.push((found = new PathNode(key)));
    return found;
  }

  /** The child whose key is the JSON string between two offsets. */
  private childAt(json: Uint8Array, start: number, end: number): PathNode | undefined {
    for (const child of this.children) {
      const { bytes } = child;
      if (bytes.length !== end - start) continue;
      let same = 0;
      while (same < bytes.length && bytes[same] === json[start + same]) same++;
      if (same === bytes.length) return child;
    }
    for (let at = start; at < end; at++) {
      if (json[at] !== Byte.Backslash) continue;
      const key = ExactData.parse(json.subarray(start, end))?.value;
      return this.children.find((child) => child.key === key);
    }
    return undefined;
  }

  /** The value between two offsets of valid JSON, without the members that are not read. */
  extract(json: Uint8Array, start: number, end: number): unknown {
    if (this.isWhole || json[start] !== Byte.OpenObject) return parseMarked(json.subarray(start, end));
    const fields: Fields = {};
    for (let at = skipSpace(json, start + 1); json[at] === Byte.Quote;) {
      const keyEnd = stringEnd(json, at);
      const value = skipSeparator(json, keyEnd);
      const next = valueEnd(json, value);
      const child = this.childAt(json, at, keyEnd);
      if (child) setOwn(fields, child.key, child.extract(json, value, next));
      at = skipSeparator(json, next);
    }
    return fields;
  }

  /** Whether a long integer is read from the value at `start`. None lies beyond the offset `last`. */
  readsLongInteger(json: Uint8Array, start: number, last: number): boolean {
    if (!this.mayRound) return false;
    if (this.isWhole) return lastLongInteger(json, start, Math.min(valueEnd(json, start), json.length)) >= 0;
    if (json[start] !== Byte.OpenObject) return false;
    for (let at = skipSpace(json, start + 1); at < last && json[at] === Byte.Quote;) {
      const keyEnd = stringEnd(json, at);
      const value = skipSeparator(json, keyEnd);
      if (this.childAt(json, at, keyEnd)?.readsLongInteger(json, value, last)) return true;
      at = skipSeparator(json, valueEnd(json, value));
    }
    return false;
  }
}

function treeOf(references: readonly References[], env: Env): PathNode {
  const root = new PathNode("");
  root.mayRound = true;
  for (const { variables, paths } of references) {
    for (const path of paths) {
      const mayRound = !DECLARED_NUMBER.test(String(env.check(path).type));
      // A variable's own name may have dots.
      for (const name of variables.filter((name) => path.startsWith(name) && !/\w/.test(path.charAt(name.length)))) {
        let node = root.child(name);
        for (const step of parsePath(`_${path.slice(name.length)}`).slice(1)) {
          if (typeof step !== "string") break;
          node.mayRound ||= mayRound;
          node = node.child(step);
        }
        node.mayRound ||= mayRound;
        node.isWhole = true;
      }
    }
  }
  return root;
}

export class IntegerWatch {
  private readonly createTree: () => PathNode;
  /** Made at the first long integer, since most input has none. */
  private tree: PathNode | undefined;

  /** `recordName` is the variable that the whole record is, if any. */
  constructor(references: () => readonly References[], env: Env, recordName: string | undefined) {
    this.createTree = () => {
      const root = treeOf(references(), env);
      return recordName === undefined ? root : root.child(recordName);
    };
  }

  isNeededBy(json: Uint8Array): boolean {
    const last = lastLongInteger(json, 0, json.length);
    return last >= 0 && (this.tree ??= this.createTree()).readsLongInteger(json, rootStart(json), last);
  }

  /** What the expression reads of a record, which must be valid JSON. */
  read(json: Uint8Array): ExactData {
    return new ExactData((this.tree ??= this.createTree()).extract(json, rootStart(json), json.length));
  }
}
