// The rules of a JSON or YAML file, each with its place.
import { type Node, Scalar, type YAMLMap, isMap, isScalar, isSeq } from "yaml";
import { quote } from "../../../bindings/base/describe.js";
import { Unusable } from "../failure.js";
import { nameOf } from "./files.js";
import { settingsIn } from "./settings-file.js";
import type { Source } from "./sources.js";
import type { YamlText } from "./yaml.js";

const QUOTING = "; an expression that holds ': ' or begins with a quote, a bracket or '!' needs quotes around it";
const SHAPES = "rules are a map from id to expression, or a list of { id, expression }";
export const ID_KEYS = ["id", "name"];
export const EXPRESSION_KEYS = ["expression", "expr"];

/** The characters of the escape at the start, and the UTF-16 units that it stands for unless they are space. */
function measureEscape(text: string): [written: number, meant: number] {
  const digits = { x: 2, u: 4, U: 8 }[text[1]];
  if (digits === undefined) return [2, /[\stnrvf_LP]/.test(text[1]) ? 0 : 1];
  const character = String.fromCodePoint(parseInt(text.slice(2, 2 + digits), 16));
  return [2 + digits, character.trim().length];
}

/** Folding and indentation change only space, so the place is found by counting all else. */
function offsetInFile(text: string, scalar: Scalar, expression: string, offset: number): number {
  const [start, end] = scalar.range ?? [0, 0];
  const isBlock = scalar.type === Scalar.BLOCK_FOLDED || scalar.type === Scalar.BLOCK_LITERAL;
  const isAtSpace = !/\S/.test(expression.charAt(offset));
  let left = expression.slice(0, offset).replace(/\s/g, "").length;
  let at = isBlock ? text.indexOf("\n", start) + 1 : start + Number(scalar.type !== Scalar.PLAIN);
  while (at < end && (left > 0 || !isAtSpace)) {
    let [written, meant] = [1, text[at].trim().length];
    if (scalar.type === Scalar.QUOTE_DOUBLE && text[at] === "\\")
      [written, meant] = measureEscape(text.slice(at, at + 10));
    else if (scalar.type === Scalar.QUOTE_SINGLE && text[at] === "'") written = 2;
    if (meant > left) break;
    at += written;
    left -= meant;
  }
  return at;
}

/** The expression that a scalar holds, as it is written: `1.0` is not `1`. */
export function sourceOfScalar(yaml: YamlText, node: Scalar): Source {
  if (node.tag === "!") yaml.fail(node, `YAML takes the '!' before this expression for a tag; put it all in quotes`);
  const text = node.source ?? String(node.value);
  return { text, file: yaml.file, locate: (offset) => yaml.positionAt(offsetInFile(yaml.text, node, text, offset)) };
}

class RuleCollector {
  readonly rules = new Map<string, Source>();

  private member(yaml: YamlText, map: YAMLMap, keys: readonly string[]): Node | undefined {
    const pairs = keys.map((key) => map.items.find((pair) => yaml.keyOf(pair, map) === key));
    return yaml.resolve(pairs.find((pair) => pair !== undefined)?.value);
  }

  private add(yaml: YamlText, id: string, idNode: Node, value: Node | undefined): void {
    const node = isMap(value) ? this.member(yaml, value, EXPRESSION_KEYS) : value;
    if (!isScalar(node) || node.value === null)
      yaml.fail(idNode, `the rule ${quote(id)} has no expression${isSeq(value) ? QUOTING : `; ${SHAPES}`}`);
    if (this.rules.has(id)) yaml.fail(idNode, `there are two rules with the id ${quote(id)}`);
    this.rules.set(id, { ...sourceOfScalar(yaml, node), rule: id });
  }

  /** Gives whether the node is one rule, with its id in it. */
  private addEntry(yaml: YamlText, node: Node | undefined): boolean {
    const id = isMap(node) && this.member(yaml, node, EXPRESSION_KEYS) && this.member(yaml, node, ID_KEYS);
    if (isScalar(id)) this.add(yaml, id.source ?? String(id.value), id, node);
    return isScalar(id);
  }

  collect(yaml: YamlText, root: Node): void {
    const inner = isMap(root) ? this.member(yaml, root, ["rules"]) : undefined;
    const node = isMap(inner) || isSeq(inner) ? inner : root;
    if (isSeq(node)) {
      for (const item of node.items)
        if (!this.addEntry(yaml, yaml.resolve(item))) yaml.fail(item as Node, `this is no rule: ${SHAPES}`);
    } else if (!isMap(node)) yaml.fail(node, SHAPES);
    else if (!this.addEntry(yaml, node))
      for (const pair of node.items) this.add(yaml, yaml.keyOf(pair, node), pair.key as Node, yaml.resolve(pair.value));
  }
}

/** By id, in the order of the file. */
export function rulesIn(text: string, path: string): Map<string, Source> {
  const collector = new RuleCollector();
  for (const { yaml, root } of settingsIn(text, path, QUOTING)) collector.collect(yaml, root);
  if (collector.rules.size === 0) throw new Unusable(`${nameOf(path)} holds no rules`);
  return collector.rules;
}
