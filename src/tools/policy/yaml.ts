// Parses a YAML or JSON file into a tree whose parts know their place, within the limits on size, nesting and aliases.
import {
  type CST,
  Composer,
  Lexer,
  type Node,
  type Pair,
  Parser,
  type Scalar,
  isAlias,
  isMap,
  isScalar,
  isSeq,
} from "yaml";
import { shorten } from "../../../bindings/base/describe.js";
import { type IssueCode, withoutStack } from "../../../bindings/base/errors.js";
import { DEFAULT_LIMITS, type Limits, POLICY_LENGTH_FACTOR } from "../../../bindings/base/limits.js";
import { type Span, printable } from "../../../bindings/base/source.js";
import { shown } from "../../check/diagnostics.js";
import type { Issues } from "../../syntax/issues.js";

/** Scalars stay text, so that YAML's guess at a type cannot turn the CEL double `1.0` into the int `1`. */
export interface YamlScalar extends Span {
  readonly kind: "scalar";
  readonly text: string;
  readonly style: "plain" | "single" | "double" | "block";
}

export interface YamlList extends Span {
  readonly kind: "list";
  readonly items: readonly YamlValue[];
}

export interface YamlEntry {
  readonly key: YamlScalar;
  readonly value: YamlValue;
}

export interface YamlMap extends Span {
  readonly kind: "map";
  readonly entries: ReadonlyMap<string, YamlEntry>;
}

export type YamlValue = YamlScalar | YamlList | YamlMap;

/** A nested rule takes three levels. The composer recurses, and V8 may end the process if that nears the stack's end. */
const MAX_NESTING = 350;
const MERGE_KEY = "<<";
const STANDARD_TAG = /^tag:yaml\.org,2002:(?:str|map|seq|bool|int|float|null)$/;
const STYLES: Record<Scalar.Type, YamlScalar["style"]> = {
  PLAIN: "plain",
  QUOTE_SINGLE: "single",
  QUOTE_DOUBLE: "double",
  BLOCK_FOLDED: "block",
  BLOCK_LITERAL: "block",
};
const NEGATION_ADVICE = "YAML reads a leading '!' as a tag; put the expression in quotes";

const emptyAt = (start: number): YamlScalar => ({ kind: "scalar", text: "", style: "plain", start, end: start });

class Converter {
  readonly #issues: Issues;
  readonly #code: IssueCode;
  readonly #limits: Readonly<Limits>;
  /** An anchor whose value is still being read is `undefined`. */
  readonly #anchors = new Map<string, { value: YamlValue; size: number } | undefined>();
  /** The characters so far, with aliases written out. */
  #size = 0;

  constructor(issues: Issues, code: IssueCode, limits: Readonly<Limits>) {
    this.#issues = issues;
    this.#code = code;
    this.#limits = limits;
  }

  #stop(summary: string, span: Span): never {
    this.#issues.stop(this.#code, summary, span);
  }

  #follow(name: string, span: Span): YamlValue {
    const problem = this.#anchors.has(name) ? "holds itself" : "has no anchor before it";
    const { value, size } = this.#anchors.get(name) ?? this.#stop(`the alias ${shown(`*${name}`)} ${problem}`, span);
    if ((this.#size += size) > maxLength(this.#limits))
      this.#issues.stop("limit", tooLong("with its aliases written out, the file", this.#limits), span);
    return value;
  }

  #entries(pairs: readonly Pair[], owner: Span): Map<string, YamlEntry> {
    const entries = new Map<string, YamlEntry>();
    const merged: YamlValue[] = [];
    for (const pair of pairs) {
      const key = this.convert(pair.key as Node | null, owner.start);
      if (key.kind !== "scalar") this.#stop("a key must be a string", key);
      const value = this.convert(pair.value as Node | null, key.end);
      if (key.text === MERGE_KEY && key.style === "plain") merged.push(value);
      else if (entries.has(key.text)) this.#stop(`the key ${shown(key.text)} is there twice`, key);
      else entries.set(key.text, { key, value });
    }
    for (const other of merged.flatMap((value) => (value.kind === "list" ? value.items : [value]))) {
      if (other.kind !== "map") this.#stop(`${MERGE_KEY} merges a map, or a list of maps`, other);
      for (const [name, entry] of other.entries) if (!entries.has(name)) entries.set(name, entry);
    }
    return entries;
  }

  #value(node: Node, span: Span): YamlValue {
    if (isMap(node)) return { kind: "map", entries: this.#entries(node.items, span), ...span };
    if (isSeq(node)) {
      const items = node.items.map((item) => this.convert(item as Node | null, span.start));
      return { kind: "list", items, ...span };
    }
    const { source = "", type = "PLAIN" } = node as Scalar;
    this.#size += span.end - span.start;
    return { kind: "scalar", text: source, style: STYLES[type], ...span };
  }

  convert(node: Node | null, near: number): YamlValue {
    if (!node?.range) return emptyAt(near);
    const span = { start: node.range[0], end: node.range[1] };
    if (isAlias(node)) return this.#follow(node.source, span);
    // YAML would read `condition: ! banned` as `banned`.
    if (node.tag !== undefined && !STANDARD_TAG.test(node.tag)) {
      const start = Math.max(0, this.#issues.source.lastIndexOf("!", span.start - 1));
      this.#stop(NEGATION_ADVICE, { start, end: span.end });
    }
    if (node.anchor) this.#anchors.set(node.anchor, undefined);
    const sizeBefore = this.#size++;
    const value = this.#value(node, span);
    if (node.anchor) this.#anchors.set(node.anchor, { value, size: this.#size - sizeBefore });
    return value;
  }
}

const maxLength = (limits: Readonly<Limits>): number => POLICY_LENGTH_FACTOR * limits.sourceLength;

function tooLong(subject: string, { sourceLength }: Readonly<Limits>): string {
  const limit = `${POLICY_LENGTH_FACTOR} times limits.sourceLength, which is ${sourceLength}`;
  return `${subject} is longer than ${limit}; set the option { limits: { sourceLength } } to raise it`;
}

/** Parses token by token, so that a file of nothing but `[` or `1,` is refused before it fills the heap or the stack. */
function* parseWithin(text: string, issues: Issues, limits: Readonly<Limits>): Generator<CST.Token> {
  const parser = new Parser();
  const stop = (summary: string): never => issues.stop("limit", summary, emptyAt(Math.min(parser.offset, text.length)));
  let room = Math.max(limits.sourceLength, DEFAULT_LIMITS.sourceLength);
  for (const token of new Lexer().lex(text)) {
    yield* parser.next(token);
    if (parser.stack.length > MAX_NESTING) stop(`nested too deeply: a file may have ${MAX_NESTING} levels of YAML`);
    if (--room < 0) stop("the file has too many YAML tokens; raise limits.sourceLength to allow more");
  }
  yield* parser.end();
}

/** The parser's own message misleads for the commonest mistakes in these files. */
function reasonOf(message: string, line: string): string {
  if (line.trimStart().startsWith("```")) return "remove the Markdown fence";
  if (line.trimStart().startsWith("//")) return "a comment begins with '#', not '//'";
  if (/^ *\u00a0|[:-]\u00a0/.test(line)) return "this line has a no-break space (U+00A0) where a space is needed";
  const expression = /^[\s-]*(?:condition|output|expression|explanation): +(\S)/.exec(line);
  if (expression?.[1] === "!") return NEGATION_ADVICE;
  return printable(shorten(message, 200)) + (expression ? "; put the whole expression in quotes, or below a '|'" : "");
}

/** The one document of `issues.source`. An empty file gives an empty scalar. Throws a `CelCompileError`. */
export function parseYaml(issues: Issues, code: IssueCode, limits: Readonly<Limits>): YamlValue {
  if (issues.source.length > maxLength(limits)) issues.stop("limit", tooLong("the file", limits), emptyAt(0));
  // The parser does not take a lone carriage return for a line end. The replacement moves no offset.
  const text = issues.source.replace(/\r(?!\n)/g, "\n");
  // The composer's own test for unique keys takes quadratic time.
  const composer = new Composer({ schema: "failsafe", uniqueKeys: false });
  const tokens = [...parseWithin(text, issues, limits)];
  // The composer makes an Error for each mistake, and their stack traces would take most of the memory.
  const documents = withoutStack(() => [...composer.compose(tokens, true, text.length)]);
  const roots = documents.flatMap(({ contents, errors }) => {
    for (const { message, pos, code: cause } of errors) {
      const span = { start: Math.min(pos[0], text.length), end: Math.min(pos[1], text.length) };
      if (cause === "RESOURCE_EXHAUSTION") issues.exceed("depth", limits, span);
      const line = text.slice(text.lastIndexOf("\n", span.start - 1) + 1).split("\n", 1)[0];
      issues.stop(code, `invalid YAML: ${reasonOf(message, line)}`, span);
    }
    return contents === null || (isScalar(contents) && contents.source === "") ? [] : [contents];
  });
  if (roots.length > 1)
    issues.stop(code, "a second document begins here; a file holds one", emptyAt(roots[1].range[0]));
  return new Converter(issues, code, limits).convert(roots.at(0) ?? null, 0);
}
