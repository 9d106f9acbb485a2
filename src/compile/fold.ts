// Constant folding. What does not depend on the input is run once, on the VM, under a small budget.
import { ExactMap, exactList, isExact } from "../../bindings/base/exact.js";
import { lengthOf } from "../../bindings/base/length.js";
import {
  Code,
  type ConstantNode,
  type Node,
  type Settings,
  type Unit,
  boundIn,
  constantNode,
  isPure,
  reachOf,
  withOperands,
} from "../../bindings/code/nodes.js";
import { DYN, type Type, isNominal } from "../../bindings/code/type.js";
import { Executable, type Outcome, Style, tryEvaluate } from "../../bindings/internal.js";
import { Image } from "../../bindings/link/image.js";

/** For all of one expression's folding together. */
const BUDGET = 20_000;
/** What starting the VM on a subtree counts as. */
const RUN_COST = 100;
const MAX_MEMORY = 32 << 10;
/** Folding copies an Env's constant each time that it is named, so it takes in only this many parts of them. */
const MAX_PARTS = 50_000;
const NO_REACH: readonly number[] = [];

/** A constant cannot hold a host's value, nor remember that a map is a record. */
function holdsNominal(type: Type): boolean {
  return isNominal(type.kind) || type.params.some(holdsNominal);
}

function canRunEarly(node: Node): boolean {
  if (node.code !== Code.Call) return node.code !== Code.Variable && node.code !== Code.Unknown && isPure(node);
  for (const target of node.targets) if (typeof target !== "number" && holdsNominal(target.result)) return false;
  return isPure(node);
}

const partCounts = new WeakMap<object, number>();

/** The elements and entries of a constant. Sixteen bytes of text count as one. */
export function countParts(value: unknown): number {
  if (typeof value === "string" || value instanceof Uint8Array) return lengthOf(value) >> 4;
  if (!Array.isArray(value) && !(value instanceof Map)) return 0;
  let count = partCounts.get(value);
  if (count === undefined) {
    count = value instanceof Map ? value.size : 0;
    for (const part of value.values()) count += 1 + countParts(part);
    partCounts.set(value, count);
  }
  return count;
}

const isConstant = (node: Node): node is ConstantNode => node.code === Code.Constant;

/** The commonest cases by far need no run. */
function asLiteral(node: Node): Node {
  if (
    (node.code !== Code.List && node.code !== Code.Map) ||
    node.optional.includes(true) ||
    !node.operands.every(isConstant)
  )
    return node;
  const values = node.operands.map(({ value }) => value);
  if (node.code === Code.List) return constantNode(exactList(values), node);
  const map = new ExactMap();
  for (let i = 0; i < values.length; i += 2) if (typeof values[i] === "string") map.set(values[i], values[i + 1]);
  return map.size * 2 === values.length ? constantNode(map, node) : node;
}

/** Runs code that needs no input. The value is in the exact form, and the cost includes starting the VM. */
export function runClosed(source: string, root: Node, settings: Settings, maxCost: number, maxMemory: number): Outcome {
  const { cost, memory } = settings.limits;
  const limits = { cost: Math.min(maxCost, cost), memory: Math.min(maxMemory, memory) };
  const image = new Image([{ source, root, type: DYN }], settings);
  const outcome = tryEvaluate(new Executable(image), undefined, { limits }, Style.Exact);
  return { ...outcome, cost: outcome.cost + RUN_COST };
}

export function foldConstants(unit: Unit, settings: Settings): Node {
  let budget = BUDGET;
  let room = MAX_PARTS;

  /** A subtree that fails stays, to fail when it is reached. */
  function run(node: Node): Node {
    if (isConstant(node) || budget <= 0) return node;
    const outcome = runClosed(unit.source, node, settings, budget, MAX_MEMORY);
    budget -= outcome.cost;
    return outcome.ok && isExact(outcome.value) ? constantNode(outcome.value, node) : node;
  }

  /** Of the node that was visited last: how many enclosing variables it reads, or Infinity if it needs the input. */
  let lastReach = 0;

  // Only the largest closed subtrees run, so each node runs at most once. Most nodes allocate nothing here.
  function visit(node: Node): Node {
    if (isConstant(node)) {
      const parts = countParts(node.value);
      room = Math.max(0, room - parts);
      lastReach = parts > 0 && room === 0 ? Infinity : 0;
      return node;
    }
    let reach = canRunEarly(node) ? reachOf(node, NO_REACH) : Infinity;
    let operands: Node[] | undefined;
    let closed: number[] | undefined;
    for (let i = 0; i < node.operands.length; i++) {
      const operand = visit(node.operands[i]);
      if (operand !== node.operands[i]) (operands ??= [...node.operands])[i] = operand;
      if (lastReach > 0) reach = Math.max(reach, lastReach - boundIn(node, i));
      else if (!isConstant(operand)) (closed ??= []).push(i);
    }
    if (reach > 0 && closed) {
      operands ??= [...node.operands];
      for (const i of closed) operands[i] = run(operands[i]);
    }
    lastReach = reach;
    const folded = operands ? withOperands(node, operands) : node;
    return reach > 0 ? folded : asLiteral(folded);
  }

  const root = visit(unit.root);
  return lastReach > 0 ? root : run(root);
}
