// Compiles the literal patterns of `matches`, so that they are matched inside the VM and travel in the bytecode.
import { BoundedCache } from "../../bindings/base/bounded-cache.js";
import type { Limits } from "../../bindings/base/limits.js";
import { Code, type Node, withOperands } from "../../bindings/code/nodes.js";
import { type Pattern, patternBytes } from "../../bindings/code/pattern.js";
import { re2 } from "../library/re2.js";
import { compilePattern } from "../library/regex/automaton.js";
import { maxWorkOf, sizeWithin } from "../library/regex/size.js";
import type { Issues } from "../syntax/issues.js";

/** The patterns of one expression share this many times the limit for one. */
const SHARED_BUDGET = 3;
/** Even the smallest pattern takes as long to compile as this many instructions do. */
const SET_UP_WORK = 30;
const CACHE_BYTES = 4 << 20;

const cache = new BoundedCache<Pattern | undefined>(CACHE_BYTES);

/** A pattern that is not valid is an error only if its call is reached, so that call is left to the host. */
function compileIfValid(source: string): Pattern | undefined {
  try {
    return { ...compilePattern(source), onTablesBuilt: (bytes) => cache.addWeight(source, bytes) };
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

/** `scale` is for a source that may be that many times as long as an expression, as a policy may. */
export function compilePatterns(root: Node, issues: Issues, limits: Readonly<Limits>, scale = 1): Node {
  const shared = scale * SHARED_BUDGET;
  const patterns = new Map<string, Pattern | undefined>();
  let sizeLeft = shared * limits.regexSize;
  let workLeft = shared * maxWorkOf(limits);
  function visit(original: Node): Node {
    const node = withOperands(original, original.operands.map(visit));
    const source = literalPatternOf(node);
    if (source === undefined) return node;
    if (!patterns.has(source)) {
      const span = node.operands[1];
      const { size, work } = sizeWithin(source, limits) ?? issues.exceed("regexSize", limits, span);
      if ((sizeLeft -= size) < 0 || (workLeft -= work + SET_UP_WORK) < 0) {
        const budget = `they share ${shared} times limits.regexSize, which is ${limits.regexSize}`;
        const advice = "set the option { limits: { regexSize } } to raise it";
        issues.stop("limit", `the regular expressions are too large together: ${budget}; ${advice}`, span);
      }
      patterns.set(
        source,
        cache.get(source, (pattern) => patternBytes(pattern ?? { source, steps: [], sets: [] }), compileIfValid),
      );
    }
    const pattern = patterns.get(source);
    return pattern
      ? { code: Code.Match, operands: [node.operands[0]], start: node.start, end: node.end, pattern }
      : node;
  }
  return hasLiteralPattern(root) ? visit(root) : root;
}
