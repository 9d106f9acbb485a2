// A map literal whose keys are constant has a shape. The VM copies it, and the host builds an object from it.
import { Cost } from "../../assembly/shared/costs.js";
import { internalized } from "../base/keys.js";
import { Code, type ConstantNode, type Node } from "../code/nodes.js";

/** The VM scans a shaped map's keys, and V8 keeps an object of this size in its fast form. */
const MAX_KEYS = 32;
const MAX_KEY_LENGTH = 128;

export interface Shape {
  /** Each can be assigned to a new object: none is an index, or a name that `Object.prototype` has. */
  readonly keys: readonly string[];
  /** What building the map costs in the VM. */
  readonly cost: number;
}

function isOrdinaryKey(node: Node): boolean {
  const key = node.code === Code.Constant ? node.value : undefined;
  return typeof key === "string" && key.length <= MAX_KEY_LENGTH && !/^\d/.test(key) && !(key in Object.prototype);
}

export function shapeOf(node: Node): Shape | undefined {
  if (node.code !== Code.Map || node.optional.length > MAX_KEYS || node.optional.includes(true)) return undefined;
  const keyNodes = node.operands.filter((_, i) => i % 2 === 0);
  if (!keyNodes.every(isOrdinaryKey)) return undefined;
  const keys = keyNodes.map((key) => internalized((key as ConstantNode).value as string));
  if (new Set(keys).size < keys.length) return undefined;
  return { keys, cost: keys.reduce((sum, key) => sum + Cost.MapEntry + Math.floor(key.length / Cost.BytesPerUnit), 0) };
}
