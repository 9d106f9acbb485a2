// Puts a Trace node around each subexpression that an explanation shows.
import { Code, NO_OPERANDS, type Node, boundIn, constantNode, withOperands } from "../../../bindings/code/nodes.js";
import { isAdaptation } from "../../check/adaptive.js";
import { fixedKeyOf } from "../paths.js";

/** A subexpression that is traced. */
export interface Site {
  /** Its index among the sites, and the id of its Trace node. */
  readonly id: number;
  readonly node: Node;
  readonly parent: Site | undefined;
  /** Whether its parent is a loop that evaluates it for each element. */
  readonly repeats: boolean;
  /** In the order of the source. */
  readonly children: Site[];
}

/** Tells a loop's variable as an iteration begins. The id of its Trace node is the complement of its index. */
export interface Probe {
  readonly loop: Site;
  readonly isFirst: boolean;
}

export interface Instrumented {
  readonly root: Node;
  readonly sites: readonly Site[];
  readonly probes: readonly Probe[];
}

const LITERAL = /^(?:-|\.?\d|[rb]{0,2}["'])|^(?:true|false|null)$/i;

function isLiteral(node: Node, source: string): boolean {
  if (node.code === Code.Constant) {
    // The name of a field, in a message literal or after `.?`, is a constant with its own text.
    const isFieldName =
      typeof node.value === "string" &&
      node.end - node.start === node.value.length &&
      source.startsWith(node.value, node.start);
    return isFieldName || LITERAL.test(source.slice(node.start, Math.min(node.end, node.start + 6)));
  }
  if (node.code !== Code.List && node.code !== Code.Map) return false;
  return !node.optional.includes(true) && node.operands.every((operand) => isLiteral(operand, source));
}

function isPath(node: Node): boolean {
  while (fixedKeyOf(node) !== undefined) node = node.operands[0];
  return node.code === Code.Variable || node.code === Code.Local;
}

function callsHost(node: Node): boolean {
  if (node.code === Code.Call && node.targets.some((target) => typeof target !== "number")) return true;
  return node.operands.some(callsHost);
}

const choosesOperands = ({ code }: Node): boolean =>
  code === Code.And || code === Code.Or || code === Code.Conditional || code === Code.OrElse;

/**
 * `checked` mirrors the source, and `compiled` is the same code as the program runs it. What was folded is
 * evaluated again to show its parts, unless that would call a host function which an evaluation does not call.
 */
export function instrument(checked: Node, compiled: Node, source: string): Instrumented {
  const sites: Site[] = [];
  const probes: Probe[] = [];

  function probed(body: Node, loop: Site, distance: number, isFirst: boolean): Node {
    const span = { start: body.start, end: body.end };
    const variable: Node = { code: Code.Local, operands: NO_OPERANDS, ...span, distance };
    const probe: Node = { code: Code.Trace, operands: [variable], ...span, id: ~(probes.push({ loop, isFirst }) - 1) };
    const always: Node = { code: Code.Or, operands: [probe, constantNode(true, span)], ...span };
    return { code: Code.Conditional, operands: [always, body, constantNode(null, span)], ...span };
  }

  function within(original: Node, actual: Node, site: Site): Node {
    if (actual.code === Code.Constant && !callsHost(original) && !isLiteral(original, source)) actual = original;
    if (isPath(actual)) return actual;
    const operands = actual.operands.map((operand, i) =>
      visit(original.operands[i], operand, site, actual.code !== Code.Bind && boundIn(actual, i) > 0),
    );
    site.children.sort((a, b) => a.node.start - b.node.start);
    if (actual.code === Code.Loop || actual.code === Code.Fold) {
      // The last operand is the first that an iteration evaluates.
      const last = operands.length - 1;
      operands[last] = probed(operands[last], site, 0, !actual.hasKey);
      if (actual.hasKey) operands[last] = probed(operands[last], site, 1, true);
    }
    return withOperands(actual, operands);
  }

  function visit(original: Node, actual: Node, parent: Site | undefined, repeats: boolean): Node {
    // The source has nothing that corresponds to an adaptation.
    if (isAdaptation(actual))
      return withOperands(actual, [visit(original.operands[0], actual.operands[0], parent, repeats)]);
    if (isAdaptation(original) && !callsHost(original)) return visit(original, original, parent, repeats);
    if (parent && !repeats && !choosesOperands(parent.node) && isLiteral(original, source)) return actual;
    const id = sites.length;
    const site: Site = { id, node: original, parent, repeats, children: [] };
    sites.push(site);
    parent?.children.push(site);
    const { start, end } = original;
    return { code: Code.Trace, operands: [within(original, actual, site)], start, end, id };
  }

  return { root: visit(checked, compiled, undefined, false), sites, probes };
}
