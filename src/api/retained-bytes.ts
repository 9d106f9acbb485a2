// Estimates how much of the heap a program holds. A short source can hold much, as `lists.range(2000)` does once folded.
import { Optional } from "../../bindings/base/classes.js";
import { lengthOf } from "../../bindings/base/length.js";
import { Code, visitNodes } from "../../bindings/code/nodes.js";
import { patternBytes } from "../../bindings/code/pattern.js";
import { RunnableProgram } from "../../bindings/program.js";

const PROGRAM_BYTES = 4000;
/** A node and its instructions. */
const NODE_BYTES = 250;
/** A path of the access plan, and its reader. */
const PATH_BYTES = 1200;
const VALUE_BYTES = 48;
const CONTAINER_BYTES = 200;

function constantBytes(value: unknown): number {
  if (typeof value === "string") return VALUE_BYTES + 2 * lengthOf(value);
  if (value instanceof Uint8Array) return CONTAINER_BYTES + value.length;
  if (value instanceof Optional) return VALUE_BYTES + constantBytes(value.value);
  if (!Array.isArray(value) && !(value instanceof Map)) return VALUE_BYTES;
  let bytes = CONTAINER_BYTES;
  for (const member of value) bytes += constantBytes(member);
  return bytes;
}

export function retainedBytes(program: RunnableProgram): number {
  const { units, access, statics } = RunnableProgram.imageOf(program);
  let bytes = PROGRAM_BYTES + 2 * program.source.length + PATH_BYTES * access.paths.length;
  visitNodes(units[0].root, (node) => {
    bytes += NODE_BYTES;
    if (node.code === Code.Constant) bytes += constantBytes(node.value);
    else if (node.code === Code.Match) bytes += patternBytes(node.pattern);
  });
  for (const { value } of statics) if (value instanceof Int32Array) bytes += value.byteLength;
  return bytes;
}
