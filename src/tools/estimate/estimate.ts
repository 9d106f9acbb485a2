// Bounds on the cost of a program, before any run. What an instruction always costs is read from the linked code.
import { Builtin } from "../../../assembly/shared/builtins.js";
import { Cost } from "../../../assembly/shared/costs.js";
import { Layout, Matcher, Tag } from "../../../assembly/shared/layout.js";
import { Op } from "../../../assembly/shared/opcodes.js";
import {
  type CallNode,
  Code,
  type FoldNode,
  Form,
  type LoopNode,
  type Node,
  isQuantifier,
  shortCircuits,
} from "../../../bindings/code/nodes.js";
import type { Image } from "../../../bindings/link/image.js";
import { asLiteralTest } from "../../../bindings/link/plan.js";
import { shapeOf } from "../../../bindings/link/shapes.js";
import {
  BOOL,
  type Bound,
  CONTAINERS,
  NO_VALUE,
  OutOfSteps,
  type TextSize,
  UNBOUNDED,
  allowSteps,
  anyOf,
  boundOfConstant,
  countOf,
  covers,
  int,
  isOnly,
  keysOf,
  keyOf,
  list,
  map,
  may,
  memberOf,
  takeSteps,
  times,
  wrapped,
} from "./bounds.js";
import { type Step, builtinStep } from "./builtins.js";
import { textCost, lookupCost, readingCost, unpackingCost } from "./deep.js";
import { type Hint, SizeHints, parseHints } from "./hints.js";
import { hostStep } from "./host.js";
import { Place, boundOfInput } from "./inputs.js";

export type { SizeHints };

/** What `estimateCost` gives: bounds on the cost of one evaluation, in the units of `limits.cost`. */
export interface CostEstimate {
  /** No evaluation that gives a value costs less. */
  min: number;
  /** No evaluation within the hints costs more. Infinity if that depends on a size that has no hint. */
  max: number;
}

const STEPS_PER_WORD = 3;
const SPARE_STEPS = 150_000;
/** An accumulator that still grows after this many elements counts as unbounded. */
const MAX_ROUNDS = 1000;

/** What the instructions of each node cost whatever the values: once, and for each element of a loop. */
class FixedCosts {
  private readonly once = new Map<Node, number>();
  private readonly each = new Map<Node, number>();

  constructor({ starts, sites, code }: Image) {
    starts.forEach((start, i) => {
      const costs = (code[start] & 0xff) === Op.Next ? this.each : this.once;
      costs.set(sites[i], (costs.get(sites[i]) ?? 0) + (code[start] >>> Layout.TagBits));
    });
  }

  of(node: Node): number {
    return this.once.get(node) ?? 0;
  }

  perElement(node: Node): number {
    return this.each.get(node) ?? 0;
  }

  /** The minimum cost of a node. Where `&&` or `||` can absorb its error, it may stop early, and `mustSucceed` is false. */
  least(node: Node, mustSucceed: boolean): number {
    const { operands } = node;
    const own = this.of(node);
    switch (node.code) {
      case Code.And:
      case Code.Or:
        return own + this.least(operands[0], false);
      case Code.Conditional: {
        const branch = mustSucceed ? Math.min(this.least(operands[1], true), this.least(operands[2], true)) : 0;
        return own + this.least(operands[0], mustSucceed) + branch;
      }
      case Code.Bind:
        return own + this.least(operands[1], mustSucceed);
      case Code.OrElse:
      case Code.Fold:
        return own + this.least(operands[0], mustSucceed);
      case Code.Loop: {
        const [range] = operands;
        const known = range.code === Code.Constant && Array.isArray(range.value) ? range.value.length : 0;
        const isWhole = mustSucceed && !shortCircuits(node.form);
        const runs = isWhole ? known : Math.min(known, 1);
        const steps = (isWhole ? known + 1 : Number(mustSucceed)) * this.perElement(node);
        return own + this.least(range, mustSucceed) + steps + runs * this.least(operands.at(2) ?? operands[1], isWhole);
      }
      default: {
        const isStrict =
          node.code !== Code.Call ||
          node.targets.every((target) => typeof target === "number" || !target.overload.host?.nonStrict);
        return operands.reduce((sum, operand) => sum + this.least(operand, mustSucceed && isStrict), own);
      }
    }
  }
}

const failureUnless = (bound: Bound, tags: number): number => (isOnly(bound, tags) ? 0 : Cost.Error);
const insertionCost = (key: TextSize): number => Cost.MapEntry + textCost(key.units);
const sumOfCosts = (steps: readonly Step[]): number => steps.reduce((sum, { cost }) => sum + cost, 0);

function stringLiteral(node: Node): string | undefined {
  return node.code === Code.Constant && typeof node.value === "string" ? node.value : undefined;
}

/** Finds the maximum cost of each node, and bounds on its value. */
class Estimator {
  private readonly image: Image;
  private readonly fixed: FixedCosts;
  private readonly hints: Hint;
  private readonly scope: Bound[] = [];
  /** These memoise the bound of each variable, by name, and of each constant. */
  private readonly variables = new Map<string, Bound>();
  private readonly constants = new Map<unknown, Bound>();
  /** By source, the steps of the patterns that have no DFA. */
  private readonly simulated = new Map<string, number>();

  constructor(image: Image, fixed: FixedCosts, hints: Hint) {
    this.image = image;
    this.fixed = fixed;
    this.hints = hints;
    for (const entry of image.statics) {
      if (entry.kind === "matcher" && entry.value[Matcher.StepCount] > 0)
        this.simulated.set(entry.source, entry.value[Matcher.StepCount]);
    }
  }

  visit(node: Node): Step {
    takeSteps(1);
    const { cost, value } = this.variablePart(node);
    return { cost: this.fixed.of(node) + cost, value };
  }

  private test(node: Node): number {
    const { cost, value } = this.visit(node);
    return cost + failureUnless(value, BOOL.tags);
  }

  private within<T>(variables: readonly Bound[], act: () => T): T {
    this.scope.push(...variables);
    const result = act();
    this.scope.length -= variables.length;
    return result;
  }

  private variablePart(node: Node): Step {
    const { operands } = node;
    switch (node.code) {
      case Code.Constant:
        if (!this.constants.has(node.value)) this.constants.set(node.value, boundOfConstant(node.value));
        return { cost: 0, value: this.constants.get(node.value) as Bound };
      case Code.Variable:
        if (!this.variables.has(node.name)) {
          const place = node.name.split(".").reduce((outer, key) => outer.child(key), new Place([this.hints]));
          this.variables.set(node.name, boundOfInput(node.type, place));
        }
        return { cost: 0, value: this.variables.get(node.name) as Bound };
      case Code.Local:
        return { cost: 0, value: this.scope[this.scope.length - 1 - node.distance] };
      case Code.Select:
      case Code.Has: {
        const owner = this.visit(operands[0]);
        const member = node.code === Code.Has ? BOOL : memberOf(owner.value, node.key);
        const value = node.code === Code.Select && may(owner.value, Tag.Optional) ? wrapped(member) : member;
        const lookup = this.image.plan.pathOf.has(node) ? 0 : lookupCost(boundOfConstant(node.key)) + Cost.Error;
        return { cost: owner.cost + lookup + unpackingCost(owner.value, node.key), value };
      }
      case Code.And:
      case Code.Or:
        return { cost: operands.reduce((sum, operand) => sum + this.test(operand), 0), value: BOOL };
      case Code.Conditional: {
        const branches = [this.visit(operands[1]), this.visit(operands[2])];
        const cost = this.test(operands[0]) + Math.max(branches[0].cost, branches[1].cost);
        return { cost, value: anyOf(branches.map(({ value }) => value)) };
      }
      case Code.Call:
        return this.call(node);
      case Code.List:
      case Code.Map:
        return this.literal(node, node.optional.length, node.optional.includes(true));
      case Code.Loop:
      case Code.Fold:
        return this.loop(node);
      case Code.Bind: {
        const bound = this.visit(operands[0]);
        const { cost, value } = this.within([bound.value], () => this.visit(operands[1]));
        return { cost: bound.cost + cost, value };
      }
      case Code.OrElse: {
        const [first, other] = operands.map((operand) => this.visit(operand));
        const kept = node.unwrap ? { ...first.value, wraps: Math.max(0, first.value.wraps - 1) } : first.value;
        return { cost: first.cost + other.cost + Cost.Error, value: anyOf([kept, other.value]) };
      }
      case Code.Match:
        return this.match(this.visit(operands[0]), this.simulated.get(node.pattern.source) ?? 0);
      default:
        return { cost: Infinity, value: UNBOUNDED };
    }
  }

  /** At each position, each step of a simulated pattern is pushed at most three times. */
  private match({ cost, value }: Step, steps: number): Step {
    const simulation =
      steps && (steps >> 5) + (value.bytes + 1) * Math.ceil(2 + (3 * steps) / Cost.PatternStepsPerUnit);
    return { cost: cost + textCost(value.bytes) + simulation + failureUnless(value, 1 << Tag.String), value: BOOL };
  }

  private call(node: CallNode): Step {
    const operands = node.operands.map((operand) => this.visit(operand));
    if (this.image.settings.optimize && asLiteralTest(node)) return { cost: sumOfCosts(operands), value: BOOL };
    const args = operands.map(({ value }) => value);
    takeSteps(args.length * node.targets.length);
    const literals = node.operands.map(stringLiteral);
    if (this.image.plan.pathOf.has(node))
      return { cost: sumOfCosts(operands), value: builtinStep(Builtin.Index, args, literals).value };
    if (this.image.plan.optionalPathOf?.has(node) && isOnly(args[0], 1 << Tag.Map))
      return { cost: sumOfCosts(operands), value: builtinStep(Builtin.OptionalIndex, args, literals).value };
    const hosts = node.targets.flatMap((target) =>
      typeof target === "number" ? [] : hostStep(target, args, this.hints),
    );
    const builtins = node.targets.flatMap((target) =>
      typeof target === "number" ? builtinStep(target, args, literals) : [],
    );
    // An overload that turns out not to fit still has a cost, and a host function may be tried a second time.
    const tries = node.targets.length > 1 ? 2 : 1;
    const refusal = node.targets.length === 1 && hosts.length === 0 ? 0 : Cost.Error;
    return {
      cost: sumOfCosts(operands) + tries * sumOfCosts(hosts) + sumOfCosts(builtins) + refusal,
      value: anyOf([...hosts, ...builtins].map(({ value }) => value)),
    };
  }

  private literal(node: Node, count: number, hasOptionals: boolean): Step {
    const operands = node.operands.map((operand) => this.visit(operand));
    const values = operands.map(({ value }) => value);
    const cost = sumOfCosts(operands);
    if (node.code === Code.List)
      return { cost: cost + count + (hasOptionals ? Cost.Error : 0), value: list(count, anyOf(values)) };
    const keys = values.filter((_, i) => i % 2 === 0);
    return {
      cost: keys.reduce((sum, key) => sum + insertionCost(key), cost + Cost.Error),
      value: map(
        count,
        shapeOf(node) ? { ...anyOf(keys), tags: 0 } : anyOf(keys),
        anyOf(values.filter((_, i) => i % 2 === 1)),
      ),
    };
  }

  private loop(node: LoopNode | FoldNode): Step {
    const range = this.visit(node.operands[0]);
    const count = countOf(range.value);
    const [asList, asMap] = [may(range.value, Tag.List), may(range.value, Tag.Map)];
    const members = memberOf(range.value);
    const first = anyOf([
      asMap ? keyOf(range.value) : NO_VALUE,
      asList ? (node.hasKey ? int(count) : members) : NO_VALUE,
    ]);
    const variables = node.hasKey ? [first, members] : [first];
    const { cost, value } =
      node.code === Code.Fold
        ? this.fold(node, count, variables)
        : this.within(variables, () => this.comprehension(node, count, first));
    const lookups = node.hasKey && asMap ? times(count, lookupCost(keysOf(range.value))) : 0;
    const stepping = times(count + 1, this.fixed.perElement(node)) + lookups;
    return { cost: range.cost + failureUnless(range.value, CONTAINERS) + stepping + cost, value };
  }

  private comprehension({ form, operands }: LoopNode, count: number, key: Bound): Step {
    if (isQuantifier(form)) return { cost: times(count, this.test(operands[1])), value: BOOL };
    const body = this.visit(operands[1]);
    const each = body.cost + (operands.length > 2 ? this.test(operands[2]) : 0);
    if (form === Form.List) return { cost: times(count, each), value: list(count, body.value) };
    if (form === Form.Map)
      return {
        cost: times(count, each + insertionCost(key)) + Cost.Error,
        value: map(count, key, body.value),
      };
    const entries = times(count, countOf(body.value));
    const keys = keysOf(body.value);
    return {
      cost: times(count, each + Cost.Lookup) + times(entries, insertionCost(keys) + lookupCost(keys)) + Cost.Error,
      value: map(entries, keys, memberOf(body.value)),
    };
  }

  /** Follows the accumulator from element to element, until it stops growing. */
  private fold({ operands }: FoldNode, count: number, variables: readonly Bound[]): Step {
    let { cost, value } = this.visit(operands[1]);
    for (let round = 0; round < count; round++) {
      const step = this.within([value, ...variables], () => this.visit(operands[2]));
      if (covers(value, step.value)) return { cost: cost + times(count - round, step.cost), value };
      cost += step.cost;
      value = anyOf([value, step.value]);
      if (round > 0) value = { ...value, magnitude: value.magnitude && Infinity };
      if (round >= (count > MAX_ROUNDS ? 4 : MAX_ROUNDS)) value = UNBOUNDED;
    }
    return { cost, value };
  }
}

export function estimateCost(image: Image, sizeHints: SizeHints): CostEstimate {
  const hints = parseHints(sizeHints);
  const { root, type } = image.units[0];
  const fixed = new FixedCosts(image);
  const min = fixed.least(root, true);
  allowSteps(SPARE_STEPS + STEPS_PER_WORD * image.code.length);
  try {
    const { cost, value } = new Estimator(image, fixed, hints).visit(root);
    return { min, max: Math.ceil(cost + readingCost(value, type)) };
  } catch (thrown) {
    if (!(thrown instanceof OutOfSteps)) throw thrown;
    return { min, max: Infinity };
  }
}
