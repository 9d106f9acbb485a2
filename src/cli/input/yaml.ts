// YAML documents as data. This module is imported only when it is needed, since `yaml` is slow to load.
import { getHeapStatistics } from "node:v8";
import {
  type CST,
  Composer,
  Lexer,
  type Node,
  Parser,
  type Pair,
  Scalar,
  type YAMLMap,
  isAlias,
  isMap,
  isScalar,
  isSeq,
} from "yaml";
import { quote, shorten } from "../../../bindings/base/describe.js";
import { type Fields, setOwn } from "../../../bindings/base/objects.js";
import { LineIndex, type Position } from "../../../bindings/base/source.js";
import { Unusable } from "../failure.js";
import { integerOf } from "./exact-data.js";
import { isManifest, kubernetesValue } from "./kubernetes-yaml.js";
import { isFields } from "./record.js";

/** Aliases may add this many values and characters to a document, and ten more for each character of its text. */
const FREE_EXPANSION = 1_000_000;
/** Bytes of heap to allow the parser for each mark that may begin a value. */
const HEAP_PER_MARK = 2000;
/** Levels of nesting. The composer recurses, and overflows the stack some way beyond this. */
const MAX_DEPTH = 500;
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
  if (message.startsWith("Tabs")) return "this line is indented with a tab, and YAML needs spaces";
  return shorten(message, 200) + advice;
}

const isMerge = (key: string, pair: Pair): boolean => key === MERGE_KEY && (pair.key as Scalar).type === Scalar.PLAIN;

export interface YamlDocument {
  readonly value: unknown;
  readonly root: Node;
}

/** The text of some documents, with line feeds for line ends. */
export class YamlText {
  readonly text: string;
  readonly file: string;
  /** The node that each alias stands for. */
  private readonly targets = new Map<Node, Node>();
  /** The text holds records: a Kubernetes manifest is read as Kubernetes reads it, and nodes' values are not kept. */
  isData = false;
  private readonly firstLine: number;
  private readonly anchors = new Map<string, Node>();
  private readonly anchored = new Map<Node, { value: unknown; size: number }>();
  private readonly values = new Map<Node, unknown>();
  private manifests = new Set<Node>();
  private lines: LineIndex | undefined;
  private size = 0;
  private isInManifest = false;

  constructor(text: string, file: string, firstLine = 1) {
    this.text = text;
    this.file = file;
    this.firstLine = firstLine;
  }

  positionAt(offset: number): Position {
    const { line, column } = (this.lines ??= new LineIndex(this.text)).positionOf(offset);
    return { line: line + this.firstLine - 1, column };
  }

  positionOf(node: Node): Position {
    return this.positionAt(node.range?.[0] ?? 0);
  }

  fail(node: Node, reason: string): never {
    throw new YamlError(this.file, this.positionOf(node), reason);
  }

  /** Every key is a string, as it is written: `200` and `1.10` too. Kubernetes spells a key's value: `on` is "true". */
  keyOf({ key }: Pair, owner: Node): string {
    const node = this.targets.get(key as Node) ?? key;
    if (!isScalar(node)) this.fail((key as Node | null) ?? owner, "a key must be a string, a number or a bool");
    const value = this.isInManifest ? this.scalarValue(node) : undefined;
    if (typeof value === "boolean" || typeof value === "bigint" || typeof value === "number") return String(value);
    return node.source ?? String(node.value);
  }

  /** What an alias stands for, or else the node itself. */
  resolve(node: unknown): Node | undefined {
    return this.targets.get(node as Node) ?? (node as Node | null) ?? undefined;
  }

  /** By key, with those that `<<` merges in. */
  pairsOf(map: YAMLMap): Map<string, Pair> {
    const pairs = new Map<string, Pair>();
    for (const pair of map.items) {
      const key = this.keyOf(pair, map);
      if (!isMerge(key, pair)) pairs.set(key, pair);
      else {
        const merged = this.resolve(pair.value);
        for (const each of isSeq(merged) ? merged.items : [merged])
          for (const [name, inner] of this.pairsOf(this.resolve(each) as YAMLMap))
            if (!pairs.has(name)) pairs.set(name, inner);
      }
    }
    return pairs;
  }

  /** The data of a node of a document that has been read. */
  dataOf(node: Node): unknown {
    return this.values.get(node);
  }

  private scalarValue({ type, tag, source, value }: Scalar): unknown {
    const isUntyped = type === Scalar.PLAIN && tag === undefined && source !== undefined;
    return this.isInManifest && isUntyped ? kubernetesValue(source, value) : value;
  }

  private fields(pairs: readonly Pair[], owner: Node): Fields {
    const fields: Fields = {};
    const written = new Set<string>();
    for (const pair of pairs) {
      this.convert(pair.key as Node | null);
      const key = this.keyOf(pair, owner);
      const value = this.convert(pair.value as Node | null);
      if (isMerge(key, pair)) {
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
    if (isMap(node)) {
      const wasInManifest = this.isInManifest;
      this.isInManifest ||= this.manifests.has(node);
      value = this.fields(node.items, node);
      this.isInManifest = wasInManifest;
    } else if (isSeq(node))
      value = node.items.map((item) =>
        // The items of !!omap and !!pairs are bare pairs.
        Object.hasOwn(item as object, "key") ? this.fields([item as Pair], node) : this.convert(item as Node),
      );
    else {
      this.size += node.source?.length ?? 0;
      value = this.scalarValue(node);
      if (typeof value === "bigint") value = integerOf(value);
      if (typeof value === "symbol") value = MERGE_KEY;
    }
    if (!this.isData) this.values.set(node, value);
    if (node.anchor) this.anchored.set(node, { value, size: this.size - sizeBefore });
    return value;
  }

  /** Stops before the composer overflows the stack, which ends the process if V8 is compiling a pattern just then. */
  private *tokens(): Generator<CST.Token> {
    const parser = new Parser();
    for (const lexeme of new Lexer().lex(this.text)) {
      yield* parser.next(lexeme);
      if (parser.stack.length > MAX_DEPTH)
        throw new YamlError(this.file, this.positionAt(parser.offset), "invalid YAML: nested too deeply");
    }
    yield* parser.end();
  }

  /** Empty documents are left out. `advice` ends the message of a syntax error. */
  documents(advice = ""): YamlDocument[] {
    if (!fitsInHeap(this.text)) {
      const remedy = "split it, or set NODE_OPTIONS=--max-old-space-size=MEGABYTES";
      throw new YamlError(this.file, this.positionAt(0), `the document is too large to parse in memory; ${remedy}`);
    }
    const options = { intAsBigInt: true, uniqueKeys: false, prettyErrors: false };
    return [...new Composer(options).compose(this.tokens())].flatMap(({ contents: root, errors, warnings }) => {
      // A tag that is dropped would change the value without a word.
      const error = errors.at(0) ?? warnings.find(({ code }) => code === "TAG_RESOLVE_FAILED");
      if (error) {
        const position = this.positionAt(error.pos[0]);
        const line = this.text.split("\n")[position.line - this.firstLine];
        throw new YamlError(this.file, position, `invalid YAML: ${reasonOf(error.message, line, advice)}`);
      }
      if (root === null || (isScalar(root) && root.value === null && root.source === "")) return [];
      this.anchors.clear();
      if (this.isData) this.manifests = new Set((isSeq(root) ? root.items : [root]).filter(isManifest));
      return [{ value: this.convert(root), root }];
    });
  }
}
