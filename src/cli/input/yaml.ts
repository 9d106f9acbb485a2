// YAML documents as data. This module is imported only when it is needed, since `yaml` is slow to load.
import { getHeapStatistics } from "node:v8";
import { type Node, type Pair, Scalar, isAlias, isMap, isScalar, isSeq, parseAllDocuments } from "yaml";
import { Uint } from "../../../bindings/base/classes.js";
import { quote, shorten } from "../../../bindings/base/describe.js";
import { type Fields, setOwn } from "../../../bindings/base/objects.js";
import { type Position, positionOf } from "../../../bindings/base/source.js";
import { Unusable } from "../failure.js";
import { isFields } from "./record.js";

/** Aliases may add this many values and characters to a document, and ten more for each character of its text. */
const FREE_EXPANSION = 1_000_000;
/** Bytes of heap to allow the parser for each mark that may begin a value. */
const HEAP_PER_MARK = 2000;
const MERGE_KEY = "<<";

export class YamlError extends Unusable {
  readonly reason: string;
  readonly line: number;

  constructor(file: string, { line, column }: Position, reason: string) {
    super(`${file}:${line}:${column}: ${reason}`);
    this.reason = reason;
    this.line = line;
  }
}

/** Small integers are numbers, as they are in JSON. One that a double would round stays exact. */
function integerOf(value: bigint): unknown {
  if (Number.isSafeInteger(Number(value))) return Number(value);
  if (BigInt.asIntN(64, value) === value) return value;
  return BigInt.asUintN(64, value) === value ? new Uint(value) : Number(value);
}

/** A full heap would end the process, with no way to catch that. */
function fitsInHeap(text: string): boolean {
  const marks = /[,\n[{]|[-:?] /g;
  let room = getHeapStatistics().total_available_size / HEAP_PER_MARK;
  while (room > 0 && marks.test(text)) room--;
  return room > 0;
}

/** The parser's own message misleads for what is pasted from a page or a chat. */
function reasonOf(message: string, line: string, advice: string): string {
  if (message.includes("call stack")) return "nested too deeply";
  if (line.startsWith("```")) return "remove the Markdown fence";
  if (/^ *\u00a0|[:-]\u00a0/.test(line)) return "this line has a no-break space (U+00A0) where a space is needed";
  return shorten(message, 200) + advice;
}

export interface YamlDocument {
  readonly value: unknown;
  readonly root: Node;
}

/** The text of some documents, with line feeds for line ends. */
export class YamlText {
  readonly text: string;
  readonly file: string;
  /** The node that each alias stands for. */
  readonly targets = new Map<Node, Node>();
  private readonly firstLine: number;
  private readonly anchors = new Map<string, Node>();
  private readonly anchored = new Map<Node, { value: unknown; size: number }>();
  private size = 0;

  constructor(text: string, file: string, firstLine = 1) {
    this.text = text;
    this.file = file;
    this.firstLine = firstLine;
  }

  positionAt(offset: number): Position {
    const { line, column } = positionOf(this.text, offset);
    return { line: line + this.firstLine - 1, column };
  }

  positionOf(node: Node): Position {
    return this.positionAt(node.range?.[0] ?? 0);
  }

  fail(node: Node, reason: string): never {
    throw new YamlError(this.file, this.positionOf(node), reason);
  }

  /** Every key is a string, as it is written: `200` and `1.10` too. */
  keyOf({ key }: Pair, owner: Node): string {
    const node = this.targets.get(key as Node) ?? key;
    if (!isScalar(node)) this.fail((key as Node | null) ?? owner, "a key must be a string, a number or a bool");
    return node.source ?? String(node.value);
  }

  private fields(pairs: readonly Pair[], owner: Node): Fields {
    const fields: Fields = {};
    const written = new Set<string>();
    for (const pair of pairs) {
      this.convert(pair.key as Node | null);
      const key = this.keyOf(pair, owner);
      const value = this.convert(pair.value as Node | null);
      if (key === MERGE_KEY && (pair.key as Scalar).type === Scalar.PLAIN) {
        for (const merged of [value].flat()) {
          if (!isFields(merged)) this.fail(pair.key as Node, `${MERGE_KEY} merges a map, or a list of maps`);
          for (const name of Object.keys(merged)) if (!Object.hasOwn(fields, name)) setOwn(fields, name, merged[name]);
        }
      } else {
        if (written.has(key)) this.fail(pair.key as Node, `the key ${quote(key)} is there twice`);
        written.add(key);
        setOwn(fields, key, value);
      }
    }
    return fields;
  }

  private follow(alias: Node, name: string): unknown {
    const target = this.anchors.get(name) ?? this.fail(alias, `the alias *${shorten(name)} has no anchor before it`);
    const { value, size } = this.anchored.get(target) ?? this.fail(alias, `the alias *${shorten(name)} holds itself`);
    if ((this.size += size) > FREE_EXPANSION + 10 * this.text.length)
      this.fail(alias, "the aliases make this document too large");
    this.targets.set(alias, target);
    return value;
  }

  private convert(node: Node | null): unknown {
    if (node === null) return null;
    if (isAlias(node)) return this.follow(node, node.source);
    if (node.anchor) this.anchors.set(node.anchor, node);
    const sizeBefore = this.size++;
    let value: unknown;
    if (isMap(node)) value = this.fields(node.items, node);
    else if (isSeq(node))
      value = node.items.map((item) =>
        // The items of !!omap and !!pairs are bare pairs.
        Object.hasOwn(item as object, "key") ? this.fields([item as Pair], node) : this.convert(item as Node),
      );
    else {
      this.size += node.source?.length ?? 0;
      value = typeof node.value === "bigint" ? integerOf(node.value) : node.value;
      if (typeof value === "symbol") value = MERGE_KEY;
    }
    if (node.anchor) this.anchored.set(node, { value, size: this.size - sizeBefore });
    return value;
  }

  /** Empty documents are left out. `advice` ends the message of a syntax error. */
  documents(advice = ""): YamlDocument[] {
    if (!fitsInHeap(this.text)) {
      const remedy = "split it, or set NODE_OPTIONS=--max-old-space-size=MEGABYTES";
      throw new YamlError(this.file, this.positionAt(0), `the document is too large to parse in memory; ${remedy}`);
    }
    const options = { intAsBigInt: true, uniqueKeys: false, prettyErrors: false };
    return parseAllDocuments(this.text, options).flatMap(({ contents: root, errors, warnings }) => {
      // A tag that is dropped would change the value without a word.
      const error = errors.at(0) ?? warnings.find(({ code }) => code === "TAG_RESOLVE_FAILED");
      if (error) {
        const position = this.positionAt(error.pos[0]);
        const line = this.text.split("\n")[position.line - this.firstLine];
        throw new YamlError(this.file, position, `invalid YAML: ${reasonOf(error.message, line, advice)}`);
      }
      if (root === null || (isScalar(root) && root.value === null && root.source === "")) return [];
      this.anchors.clear();
      return [{ value: this.convert(root), root }];
    });
  }
}
