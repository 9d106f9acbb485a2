import { Code, type Node } from "./nodes.js";
import type { Pattern } from "./pattern.js";
import type { Type } from "./type.js";

/** Gives each distinct string, type and pattern a number. */
export interface Pools {
  string(text: string): number;
  type(type: Type): number;
  pattern(pattern: Pattern): number;
}

/**
 * A node's own fields as numbers, but for a constant's value. Stored bytecode holds these after each operation, so
 * their order is fixed. Two nodes with the same code, immediates and operands are a common subexpression.
 */
export function immediatesOf(node: Node, pools: Pools): number[] {
  const count = node.operands.length;
  switch (node.code) {
    case Code.Variable:
      return [pools.string(node.name), pools.type(node.type)];
    case Code.Local:
      return [node.distance];
    case Code.Select:
    case Code.Has:
      return [pools.string(node.key)];
    case Code.And:
    case Code.Or:
      return [count];
    case Code.Call: {
      const targets = node.targets.flatMap((target) =>
        typeof target === "number"
          ? [target * 2]
          : [pools.string(target.overload.id) * 2 + 1, pools.type(target.result)],
      );
      return [count, pools.string(node.name), node.targets.length, ...targets];
    }
    case Code.List:
    case Code.Map:
      return [node.optional.length].concat(node.optional.map(Number));
    case Code.Loop:
      return [node.form, Number(node.hasKey), count - 2];
    case Code.Fold:
      return [Number(node.hasKey)];
    case Code.OrElse:
      return [Number(node.unwrap)];
    case Code.Match:
      return [pools.pattern(node.pattern)];
    case Code.Trace:
      return [node.id];
    case Code.Constant:
    case Code.Conditional:
    case Code.Bind:
    case Code.Unknown:
      return [];
  }
}
