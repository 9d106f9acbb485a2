// What an expression names.
import { Code, type Node } from "../../../bindings/code/nodes.js";
import { IF_SET_ID, builderId, constantId } from "../../../bindings/code/registry.js";
import { isAdaptation } from "../../check/adaptive.js";
import { IN } from "../../syntax/operators.js";
import { type Key, fixedKeyOf, formatPath, isPresenceTest } from "../paths.js";

/** Each list is sorted. */
export interface References {
  /** The variables that the input is to give. Those of macros are not among them. */
  readonly variables: readonly string[];
  /** The variables, each as far down as the source fixes its keys: `request.size`, `items[0]["unit-price"]`. */
  readonly paths: readonly string[];
  /** Functions and methods, with their namespaces. Operators are not among them. */
  readonly functions: readonly string[];
}

const OPERATOR = /^[!-]_$|^_\W/;

function functionOf(node: Node): string | undefined {
  if (node.code === Code.OrElse) return node.unwrap ? "orValue" : "or";
  if (node.code !== Code.Call || node.name === IN || OPERATOR.test(node.name)) return undefined;
  if (isAdaptation(node) || isPresenceTest(node)) return undefined;
  const target = node.targets.at(0);
  const id = typeof target === "object" ? target.overload.id : undefined;
  return id === IF_SET_ID || id === constantId(node.name) || id === builderId(node.name)
    ? undefined
    : node.name.replace("@", "");
}

const sorted = (names: Set<string>): readonly string[] => Object.freeze([...names].sort());

/** The code must not be folded. */
export function findReferences(root: Node): References {
  const variables = new Set<string>();
  const paths = new Set<string>();
  const functions = new Set<string>();

  function visit(start: Node): void {
    const keys: Key[] = [];
    let node = start;
    for (let key = fixedKeyOf(node); key !== undefined; key = fixedKeyOf(node)) {
      keys.push(key);
      node = node.operands[0];
    }
    if (node.code === Code.Variable) {
      variables.add(node.name);
      paths.add(formatPath([node.name, ...keys.reverse()]));
    }
    const name = functionOf(node);
    if (name !== undefined) functions.add(name);
    for (const operand of node.operands) visit(operand);
  }

  visit(root);
  return Object.freeze({ variables: sorted(variables), paths: sorted(paths), functions: sorted(functions) });
}
