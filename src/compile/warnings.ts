// Finds what compiles but can only fail when it is reached, such as `duration('7d')`. The VM decides, by trying it.
import { type Issue, createIssue } from "../../bindings/base/errors.js";
import { exactList, isExact } from "../../bindings/base/exact.js";
import {
  type CallNode,
  Code,
  type Node,
  type Settings,
  type Unit,
  constantNode,
  isPure,
  reachOf,
  withOperands,
} from "../../bindings/code/nodes.js";
import { countParts, runClosed } from "./fold.js";

/** For all of one expression's trials together. */
const BUDGET = 1_000_000;
const MAX_MEMORY = 4 << 20;
/** For each node. */
const LINK_COST = 10;
const MAX_WARNINGS = 100;

const TEXT = "''";
const TIME = "timestamp(0)";
const RANGE = "cidr('::/0')";

/**
 * The functions that interpret some arguments as a pattern, a zone or the like. A row has `null` for each of those,
 * and for each other argument an expression that can stand in for it.
 */
const STAND_INS: readonly (readonly [names: RegExp, standIns: readonly (string | null)[]])[] = [
  [/^(?:matches|find|findAll|regex\.extract(?:All)?)$/, [TEXT, null, "1"]],
  [/^regex\.replace$/, [TEXT, null, TEXT, "1"]],
  [/^(?:get(?:FullYear|Month|Day\w+|Date|Hours|Minutes|Seconds|Milliseconds)|zoned_datetime)$/, [TIME, null]],
  [/^format_datetime$/, [TIME, TEXT, null]],
  [/^add_datetime$/, [TIME, "0", null]],
  [/^diff_datetime$/, [TIME, TIME, null]],
  [/^format_currency$/, ["0", null, "'en-US'"]],
  [/^contains(?:IP|CIDR)$/, [RANGE, null]],
];

const isConstant = (node: Node): boolean => node.code === Code.Constant;
/** A user's function may have the name of a shipped one, but only shipped ones have an `estimate`. */
const isShipped = ({ targets }: CallNode): boolean =>
  targets.every((target) => typeof target === "number" || target.overload.host?.estimate !== undefined);

/** What it takes to link code and load its constants, which the meter does not count. */
function setUpCost(node: Node): number {
  const own = node.code === Code.Constant ? 1 + countParts(node.value) : LINK_COST;
  return node.operands.reduce((total, operand) => total + setUpCost(operand), own);
}

/** The list of `format`. Every clause takes an int, so 0 stands in for what is not known. */
function formatArguments(template: unknown, list: Node): Node {
  const zero = constantNode(0n, list);
  if (list.code === Code.List && !list.optional.includes(true))
    return withOperands(
      list,
      list.operands.map((element) => (isConstant(element) ? element : zero)),
    );
  return constantNode(
    exactList(
      String(template)
        .split("%")
        .map(() => 0n),
    ),
    list,
  );
}

/** The call with a stand-in for each argument that depends on the input, if its literals alone can make it fail. */
function trialOf(call: CallNode, compileStandIn: (source: string) => Node | undefined): Node | undefined {
  const { name, operands } = call;
  if (!operands.some(isConstant) || !isShipped(call)) return undefined;
  const [first] = operands;
  if (name === "format" && operands.length === 2 && first.code === Code.Constant)
    return withOperands(call, [first, formatArguments(first.value, operands[1])]);
  const standIns = STAND_INS.find(([names]) => names.test(name))?.[1];
  if (!standIns || operands.length <= standIns.indexOf(null)) return undefined;
  const tried = operands.map((operand, i) => {
    const standIn = standIns.at(i);
    return isConstant(operand) ? operand : standIn ? compileStandIn(standIn) : undefined;
  });
  return tried.includes(undefined) ? undefined : withOperands(call, tried as Node[]);
}

/** `compileStandIn` gives `undefined` for a source that does not compile in this Env. */
export function findWarnings(
  { source, root }: Unit,
  settings: Settings,
  compileStandIn: (source: string) => Node | undefined,
): Issue[] {
  const warnings: Issue[] = [];
  let budget = BUDGET;

  /** Gives the value as a constant if it can be one, and `undefined` after a warning. */
  function attempt(node: Node, isTrial: boolean): Node | undefined {
    if (budget <= 0 || warnings.length >= MAX_WARNINGS || (budget -= setUpCost(node)) <= 0) return node;
    const outcome = runClosed(source, node, settings, budget, MAX_MEMORY);
    budget -= outcome.cost;
    if (outcome.ok) return isExact(outcome.value) ? constantNode(outcome.value, node) : node;
    const { code, summary, start, end } = outcome.error;
    // These say nothing about the literals: the limits may be raised, and a stand-in may be of the wrong type.
    if (code === "limit" || code === "needs_async" || (isTrial && code === "no_such_overload")) return node;
    const span = isTrial ? node : { start, end };
    if (!warnings.some((warning) => warning.start === span.start && warning.end === span.end))
      warnings.push(createIssue("invalid_literal", `this always fails: ${summary}`, source, span));
    return undefined;
  }

  /** Gives the node, and how many enclosing variables it reaches out to: Infinity if it needs the input, or fails. */
  function visit(original: Node): [node: Node, reach: number] {
    if (isConstant(original)) return [original, 0];
    const visited = original.operands.map(visit);
    const node = withOperands(
      original,
      visited.map(([operand]) => operand),
    );
    const reach =
      node.code === Code.Variable || !isPure(node)
        ? Infinity
        : reachOf(
            node,
            visited.map((each) => each[1]),
          );
    if (reach === 0) {
      const folded = attempt(node, false);
      return folded ? [folded, 0] : [node, Infinity];
    }
    const trial = budget > 0 && node.code === Code.Call && isPure(node) ? trialOf(node, compileStandIn) : undefined;
    if (trial) attempt(trial, true);
    return [node, reach];
  }

  visit(root);
  return warnings.sort((a, b) => a.start - b.start);
}
