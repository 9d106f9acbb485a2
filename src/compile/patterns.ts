// Compiles the literal patterns of `matches`, so that they are matched inside the VM and travel in the bytecode.
import { BoundedCache } from "../../bindings/base/bounded-cache.js";
import { DEFAULT_LIMITS, type Limits } from "../../bindings/base/limits.js";
import { Code, type Node, withOperands } from "../../bindings/code/nodes.js";
import type { Pattern } from "../../bindings/code/pattern.js";
import { re2 } from "../library/re2.js";
import { compilePattern } from "../library/regex/automaton.js";
import { sizeOfPattern } from "../library/regex/size.js";
import type { Issues } from "../syntax/issues.js";

/** All the patterns of one expression may be this many times the largest one. */
const TOTAL_SIZES = 3;
/** What even the least pattern takes to compile, in instructions. */
const OVERHEAD = 30;

const cache = new BoundedCache<Pattern | undefined>(50_000);

/** A pattern that is not valid is an error only if its call is reached, so that call is left to the host. */
function compileIfValid(source: string): Pattern | undefined {
  try {
    return compilePattern(source);
  } catch {
    return undefined;
  }
}

function literalPatternOf(node: Node): string | undefined {
  if (node.code !== Code.Call || node.targets.length !== 1) return undefined;
  const [target] = node.targets;
  const pattern = node.operands.at(1);
  const isMatches = typeof target !== "number" && target.overload.origin === re2.name;
  return isMatches && pattern?.code === Code.Constant && typeof pattern.value === "string" ? pattern.value : undefined;
}

function hasLiteralPattern(node: Node): boolean {
  return literalPatternOf(node) !== undefined || node.operands.some(hasLiteralPattern);
}

export function compilePatterns(root: Node, issues: Issues, limits: Readonly<Limits>): Node {
  const patterns = new Map<string, Pattern | undefined>();
  let room = TOTAL_SIZES * Math.max(limits.regexSize, DEFAULT_LIMITS.regexSize);
  function visit(original: Node): Node {
    const node = withOperands(original, original.operands.map(visit));
    const source = literalPatternOf(node);
    if (source === undefined) return node;
    if (!patterns.has(source)) {
      const { work } = sizeOfPattern(source);
      if (work > limits.regexSize || (room -= work + OVERHEAD) < 0)
        issues.exceed("regexSize", limits, node.operands[1]);
      patterns.set(source, cache.get(source, work + OVERHEAD, compileIfValid));
    }
    const pattern = patterns.get(source);
    return pattern
      ? { code: Code.Match, operands: [node.operands[0]], start: node.start, end: node.end, pattern }
      : node;
  }
  return hasLiteralPattern(root) ? visit(root) : root;
}
