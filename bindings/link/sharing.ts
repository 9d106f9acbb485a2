// Finds the common subexpressions of a rule set that are worth computing only once.
import { Builtin } from "../../assembly/shared/builtins.js";
import { Double } from "../base/exact.js";
import { Trait, hasTrait } from "../code/builtins.js";
import { immediatesOf } from "../code/immediates.js";
import { Code, type Node, isPure, reachOf, soleBuiltin } from "../code/nodes.js";

/** Whether computing the node is as quick as recalling its result. */
function isCheap(node: Node): boolean {
  if (node.code !== Code.Call) return node.code !== Code.Loop && node.code !== Code.Fold && node.code !== Code.Match;
  const builtin = soleBuiltin(node);
  if (builtin === Builtin.In || builtin === Builtin.Index) return node.operands[1]?.code === Code.Constant;
  return hasTrait(builtin, Trait.Cheap);
}

/** Groups of nodes that always have the same value. */
export function findShared(roots: readonly Node[]): Node[][] {
  const ids = new Map<unknown, number>();
  const constantKeys = new Map<unknown, string>();
  const groups = new Map<number, Node[]>();
  const pools = { string: idOf, type: idOf, pattern: idOf };

  function idOf(key: unknown): number {
    if (!ids.has(key)) ids.set(key, ids.size);
    return ids.get(key) as number;
  }

  function constantKey(value: unknown): string {
    if (value instanceof Double)
      return `${value.isAdaptive ? "a" : "d"}${Object.is(value.value, -0) ? "-0" : value.value}`;
    const known = constantKeys.get(value);
    if (known !== undefined) return known;
    const content = Array.isArray(value) ? `[${Array.from(value, constantKey).join()}]` : value;
    const key = `#${idOf(typeof value === "string" ? `"${value}` : content)}`;
    constantKeys.set(value, key);
    return key;
  }

  function visit(node: Node): { id: number; reach: number; pure: boolean } {
    const operands = node.operands.map(visit);
    const own = node.code === Code.Constant ? constantKey(node.value) : immediatesOf(node, pools).join();
    const id = idOf(`${node.code}(${operands.map((operand) => operand.id).join()})${own}`);
    const reach = reachOf(
      node,
      operands.map((operand) => operand.reach),
    );
    const pure = isPure(node) && operands.every((operand) => operand.pure);
    if (pure && reach === 0 && !isCheap(node)) {
      if (!groups.has(id)) groups.set(id, []);
      groups.get(id)?.push(node);
    }
    return { id, reach, pure };
  }

  roots.forEach(visit);
  return [...groups.values()].filter((group) => group.length > 1);
}
