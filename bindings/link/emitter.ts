// Turns nodes into instructions. Every node but a constant costs 1, here; the VM adds what depends on values.
import { Builtin } from "../../assembly/shared/builtins.js";
import { Cost } from "../../assembly/shared/costs.js";
import { Frame, Layout, Tag } from "../../assembly/shared/layout.js";
import { Op, Reserved } from "../../assembly/shared/opcodes.js";
import { MAX_DFA_WORK, type MatcherTables, matcherFor } from "../code/matcher.js";
import { type CallNode, Code, type Node, UNKNOWN, isQuantifier, soleBuiltin } from "../code/nodes.js";
import type { Pattern } from "../code/pattern.js";
import { Assembler, type Exits, type Label, label } from "./assembler.js";
import { HostFunction } from "./host-functions.js";
import { emitCollectingLoop, emitFold, emitTestingLoop } from "./loops.js";
import type { Path } from "./paths.js";
import { type LiteralTest, type Plan, asLiteralTest, oncePerList } from "./plan.js";
import { type Shape, shapeOf } from "./shapes.js";
import { tagsFor } from "./tags.js";

const TESTS = new Map<Builtin | -1, Op>([
  [Builtin.Equal, Op.Equal],
  [Builtin.NotEqual, Op.Equal],
  [Builtin.Less, Op.Less],
  [Builtin.LessEqual, Op.LessEqual],
  [Builtin.Greater, Op.Greater],
  [Builtin.GreaterEqual, Op.GreaterEqual],
  [Builtin.In, Op.In],
  [Builtin.StartsWith, Op.StartsWith],
  [Builtin.EndsWith, Op.EndsWith],
  [Builtin.Contains, Op.Contains],
]);

const ARITHMETIC = new Map<Builtin | -1, Op>([
  [Builtin.Add, Op.Add],
  [Builtin.Subtract, Op.Subtract],
  [Builtin.Multiply, Op.Multiply],
  [Builtin.Divide, Op.Divide],
]);

/** A variable in scope. A binding has a thunk, which computes it on first use. */
export interface Local {
  readonly cell: number;
  readonly thunk?: Label;
}

const swapped = (exits: Exits): Exits => ({ yes: exits.no, no: exits.yes, held: exits.held, fault: exits.fault });

const longestString = /* @__PURE__ */ oncePerList((literals) => {
  let longest = 0;
  for (const literal of literals) if (typeof literal === "string") longest = Math.max(longest, literal.length);
  return longest;
});

/** What comparing with these literals costs, whatever the subject. */
export function literalCost({ literals }: LiteralTest): number {
  return Math.floor(longestString(literals) / Cost.BytesPerUnit);
}

export class Emitter {
  readonly asm: Assembler;
  readonly plan: Plan;
  readonly scope: Local[] = [];
  /** Where each row lies, by the path at its top. */
  readonly rows = new Map<Path, number>();
  readonly hosts: HostFunction[] = [];
  readonly shapes: Shape[] = [];
  /** The cells of the nodes that rules share. */
  shared: Map<Node, number> | undefined;
  /** Those that this expression has used so far. */
  private readonly ownShared = new Set<number>();
  /** Steps left for building this expression's DFAs. */
  private dfaBudget = 0;
  /** Of this expression, so that a pattern is built, and counted against the budget, once. */
  private readonly ownMatchers = new Map<Pattern, number>();
  /** For the patterns that came after their expression's budget was spent. Many rules may have the same one. */
  private readonly simulated = new Map<Pattern, MatcherTables>();
  private readonly matchers = new Map<MatcherTables, number>();
  private readonly sets = new Map<readonly unknown[], number>();
  readonly optimize: boolean;

  constructor(plan: Plan, optimize: boolean) {
    this.asm = new Assembler(plan.activation.rowSize);
    this.plan = plan;
    this.optimize = optimize;
    this.rows.set(plan.activation, Frame.Slots);
  }

  /** Emits a whole expression, which ends in `end`. With `mustBeBool`, any other result is a fault. */
  expression(root: Node, end: Op.Return | Op.EndRule, mustBeBool: boolean): void {
    const { asm } = this;
    const top = asm.top;
    this.dfaBudget = 2 * MAX_DFA_WORK;
    this.ownMatchers.clear();
    this.ownShared.clear();
    if (mustBeBool || this.isTest(root)) {
      const exits = { yes: label(), no: label(), held: asm.passing, fault: label() };
      if (this.isTest(root)) this.test(root, exits);
      else asm.test(root, Op.IsTrue, this.operand(root), 0, exits);
      asm.top = top;
      asm.place(exits.yes);
      asm.emit(root, end, asm.constant(true));
      asm.place(exits.no);
      asm.emit(root, end, asm.constant(false));
      asm.place(exits.fault);
      asm.emit(root, Op.LoadError, asm.passing, 0, asm.push());
      asm.emit(root, end, top);
    } else asm.emit(root, end, this.operand(root));
    asm.top = top;
  }

  /** Whether a node is best compiled to jumps: it gives a bool or fails. */
  private isTest(node: Node): boolean {
    switch (node.code) {
      case Code.And:
      case Code.Or:
      case Code.Match:
        return true;
      case Code.Loop:
        return isQuantifier(node.form);
      case Code.Conditional:
        return node.operands.every((operand, i) => i === 0 || this.isBool(operand));
      case Code.Call:
        if (node.operands.length === 1) return soleBuiltin(node) === Builtin.Not;
        return node.operands.length === 2 && TESTS.has(soleBuiltin(node));
      default:
        return false;
    }
  }

  /** Does not look into conditionals, which keeps a chain of them linear. */
  private isBool(node: Node): boolean {
    if (node.code === Code.Constant) return typeof node.value === "boolean";
    // As a test, a constant in the other branch would cost 1 more than it does as a value.
    if (soleBuiltin(node) === Builtin.In) return this.literalTest(node) !== undefined;
    return node.code === Code.Has || (node.code !== Code.Conditional && this.isTest(node));
  }

  private literalTest(node: Node): LiteralTest | undefined {
    return this.optimize ? asLiteralTest(node) : undefined;
  }

  /** The nodes on the way to a path, each of which costs 1. */
  pathCost(node: Node): number {
    return node.operands.length === 0 ? 1 : 1 + this.pathCost(node.operands[0]);
  }

  slotOf(path: Path, isTest = false): number {
    return (this.rows.get(path.top) as number) + (isTest ? path.test : path.value);
  }

  /** A cell with the node's value, or a slot that resolves to it. It is pushed when it has no other place. */
  operand(node: Node): number {
    const { asm } = this;
    if (node.code === Code.Constant) return asm.constant(node.value);
    if (node.code === Code.Unknown) return asm.constant(UNKNOWN);
    const path = this.plan.pathOf.get(node);
    if (path) {
      asm.owed += this.pathCost(node);
      return this.slotOf(path, node.code === Code.Has);
    }
    if (node.code === Code.Local) {
      const { cell, thunk } = this.scope[this.scope.length - 1 - node.distance];
      asm.owed++;
      if (thunk) asm.emit(node, Op.Force, cell, thunk);
      return cell;
    }
    const shared = this.shared?.get(node);
    if (shared === undefined) {
      const out = asm.push();
      this.compute(node, out);
      return out;
    }
    // An error is not remembered, so a later use in this rule would put its own over one that still waits there.
    const isRepeat = this.ownShared.has(shared);
    const done = label();
    this.ownShared.add(shared);
    if (!isRepeat) {
      asm.emit(node, Op.Recall, shared, done);
      this.compute(node, shared);
      asm.emit(node, Op.Remember, shared);
      asm.place(done);
      return shared;
    }
    const out = asm.push();
    const recalled = label();
    asm.emit(node, Op.Recall, shared, recalled);
    this.compute(node, out);
    asm.jump(node, done);
    asm.place(recalled);
    asm.emit(node, Op.Move, shared, 0, out);
    asm.place(done);
    return out;
  }

  private hasOwnCell(node: Node): boolean {
    return (
      node.code === Code.Constant ||
      node.code === Code.Variable ||
      node.code === Code.Local ||
      node.code === Code.Unknown ||
      this.plan.pathOf.has(node) ||
      this.shared?.has(node) === true
    );
  }

  /** Puts the node's value in `out`. */
  into(node: Node, out: number): void {
    if (this.hasOwnCell(node)) this.asm.emit(node, Op.Move, this.operand(node), 0, out);
    else this.compute(node, out);
  }

  /** Ends a value that `held` and `fault` may have interrupted. */
  takeFault(node: Node, fault: Label, out: number, done = label()): void {
    this.asm.jump(node, done);
    this.asm.place(fault);
    this.asm.emit(node, Op.LoadError, this.asm.passing, 0, out);
    this.asm.place(done);
  }

  private compute(node: Node, out: number): void {
    const { asm } = this;
    const top = asm.top;
    if (node.code === Code.Conditional || this.isTest(node)) this.choose(node, out);
    else {
      asm.owed++;
      this.computeValue(node, out);
    }
    asm.top = top;
  }

  /** A conditional, or a test whose outcome is wanted as a value. */
  private choose(node: Node, out: number): void {
    const { asm } = this;
    const exits = { yes: label(), no: label(), held: asm.passing, fault: label() };
    const done = label();
    const branch = (outcome: boolean): void => {
      asm.place(outcome ? exits.yes : exits.no);
      if (node.code === Code.Conditional) this.into(node.operands[outcome ? 1 : 2], out);
      else asm.emit(node, Op.Move, asm.constant(outcome), 0, out);
    };
    if (node.code === Code.Conditional) {
      asm.owed++;
      this.test(node.operands[0], exits);
    } else this.branchOn(node, exits);
    branch(true);
    asm.jump(node, done);
    branch(false);
    this.takeFault(node, exits.fault, out, done);
  }

  private computeValue(node: Node, out: number): void {
    const { asm } = this;
    const { operands } = node;
    if (this.plan.optionalPathOf?.has(node)) return this.optionalPath(node, out, 0);
    switch (node.code) {
      case Code.Select:
      case Code.Has:
        return asm.emit(
          node,
          node.code === Code.Has ? Op.Has : Op.Select,
          this.operand(operands[0]),
          asm.constant(node.key),
          out,
        );
      case Code.Call:
        return this.call(node, out);
      case Code.List:
      case Code.Map: {
        const shape = this.optimize ? shapeOf(node) : undefined;
        if (shape) return this.record(node, shape, out);
        const cells = operands.map((operand) => this.operand(operand));
        const width = node.code === Code.Map ? 2 : 1;
        // An error among the operands ends the work before the VM has charged for them.
        asm.owed += cells.length >> 1;
        asm.emit(node, node.code === Code.Map ? Op.NewMap : Op.NewList, out, node.optional.length);
        cells.forEach((cell, i) => {
          asm.add(cell);
          if ((i + 1) % width === 0) asm.add(Number(node.optional[Math.floor(i / width)]));
        });
        return;
      }
      case Code.Loop:
        return emitCollectingLoop(this, node, out);
      case Code.Fold:
        return emitFold(this, node, out);
      case Code.Bind:
        return this.bind(node, out);
      case Code.OrElse: {
        const done = label();
        if (node.unwrap && this.plan.optionalPathOf?.has(operands[0]) && !this.shared?.has(operands[0])) {
          asm.owed++;
          this.optionalPath(operands[0], out, done);
        } else asm.emit(node, Op.OrElse, this.operand(operands[0]), Number(node.unwrap), out, done);
        this.into(operands[1], out);
        return asm.place(done);
      }
      case Code.Trace:
        asm.owed--;
        this.into(operands[0], out);
        return asm.emit(node, Op.Trace, out, node.id);
      default:
        throw new Error(`No instruction computes node ${node.code}`);
    }
  }

  /** Each step costs 1, and the caller has counted the last. With `done`, a value is unwrapped and jumps there. */
  private optionalPath(node: Node, out: number, done: Label | 0): void {
    const { asm } = this;
    const steps: Path[] = [];
    let owner = node;
    for (let path; (path = this.plan.optionalPathOf?.get(owner)); owner = owner.operands[0]) steps.unshift(path);
    asm.owed += steps.length - 1;
    asm.emit(node, Op.OptionalPath, this.operand(owner), steps.length, out, done);
    for (const path of steps) asm.words.push(this.slotOf(path), path.id);
  }

  private record(node: Node, shape: Shape, out: number): void {
    const { asm } = this;
    const values = node.operands.filter((_, i) => i % 2 === 1).map((value) => this.operand(value));
    const cell = asm.reserve(Layout.Cell);
    asm.statics.push({ cell, kind: "shape", value: shape, id: this.shapes.push(shape) });
    asm.owed += values.length;
    asm.emit(node, Op.NewRecord, out, cell, shape.cost, ...values);
  }

  private call(node: CallNode, out: number): void {
    const { asm } = this;
    const builtin = soleBuiltin(node);
    // The checker adds these calls, at most one for each operand, so the author of the expression does not pay for them.
    if (builtin === Builtin.AdaptDouble || builtin === Builtin.AdaptNumber) asm.owed--;
    const cells = node.operands.map((operand) => this.operand(operand));
    const arithmetic = cells.length === 2 ? ARITHMETIC.get(builtin) : undefined;
    if (arithmetic !== undefined) return asm.emit(node, arithmetic, cells[0], cells[1], out);
    if (builtin === Builtin.Size && cells.length === 1) return asm.emit(node, Op.Size, cells[0], 0, out);

    asm.owed += (cells.length + node.targets.length) >> 2;
    asm.emit(node, Op.Call, out, cells.length, node.targets.length);
    for (const cell of cells) asm.add(cell);
    for (const target of node.targets) {
      if (typeof target === "number") asm.words.push(target, 0, 0, 0);
      else {
        const { params, rest, host } = target.overload;
        const tags = (i: number): number => (host?.nonStrict ? -1 : tagsFor(params.at(i) ?? rest) | (1 << Tag.Absent));
        asm.words.push(
          ~(this.hosts.push(new HostFunction(target)) - 1),
          tags(0),
          tags(1),
          Number(host?.nonStrict === true),
        );
      }
    }
  }

  private bind(node: Node, out: number): void {
    const { asm } = this;
    const [value, body] = node.operands;
    if (value.code === Code.Constant || (value.code !== Code.Has && this.plan.pathOf.has(value))) {
      this.scope.push({ cell: this.operand(value) });
    } else {
      const local = { cell: asm.reserve(Reserved.Binding), thunk: label() };
      const start = label();
      asm.emit(node, Op.Unbind, local.cell);
      asm.jump(node, start);
      // The thunk runs in the middle of the body, so the body's stack starts above all that it uses.
      const frameSize = asm.frameSize;
      asm.frameSize = asm.top;
      asm.place(local.thunk);
      this.into(value, local.cell);
      asm.emit(node, Op.Resume, local.cell);
      asm.top = asm.frameSize;
      asm.frameSize = Math.max(frameSize, asm.frameSize);
      asm.place(start);
      this.scope.push(local);
    }
    this.into(body, out);
    this.scope.pop();
  }

  /** Jumps to one of the exits. */
  test(node: Node, exits: Exits): void {
    const { asm } = this;
    const top = asm.top;
    if (node.code === Code.Constant) asm.owed++;
    if (node.code === Code.Constant && typeof node.value === "boolean")
      asm.jump(node, node.value ? exits.yes : exits.no);
    else if (!this.shared?.has(node) && (node.code === Code.Conditional || this.isTest(node)))
      this.branchOn(node, exits);
    else asm.test(node, Op.IsTrue, this.operand(node), 0, exits);
    asm.top = top;
  }

  private branchOn(node: Node, exits: Exits): void {
    const { asm } = this;
    const { operands } = node;
    asm.owed++;
    if (node.code === Code.And || node.code === Code.Or) return this.chain(node, exits);
    if (node.code === Code.Loop) return emitTestingLoop(this, node, exits);
    if (node.code === Code.Match)
      return asm.test(node, Op.Matches, this.operand(operands[0]), this.matcher(node.pattern), exits);
    if (node.code === Code.Conditional) {
      const choice = { yes: label(), no: label(), held: exits.held, fault: exits.fault };
      this.test(operands[0], choice);
      asm.place(choice.yes);
      this.test(operands[1], exits);
      asm.place(choice.no);
      return this.test(operands[2], exits);
    }

    const builtin = soleBuiltin(node);
    if (builtin === Builtin.Not) return this.test(operands[0], swapped(exits));
    if (builtin === Builtin.NotEqual) exits = swapped(exits);
    const test = this.literalTest(node);
    if (!test)
      return asm.test(node, TESTS.get(builtin) as Op, this.operand(operands[0]), this.operand(operands[1]), exits);
    const subject = this.operand(test.subject);
    asm.owed += literalCost(test);
    if (builtin !== Builtin.In) return asm.test(node, Op.EqualLiteral, subject, asm.constant(test.literals[0]), exits);
    let cell = this.sets.get(test.literals);
    if (cell === undefined) {
      this.sets.set(test.literals, (cell = asm.reserve(Layout.Cell)));
      asm.statics.push({ cell, kind: "set", value: test.literals });
    }
    asm.test(node, Op.InLiterals, subject, cell, exits);
  }

  /**
   * Runs `each` with the exits for one operand of `&&` (or of `||`, when `decidedBy` is true).
   * An operand's fault is held back: dropped if a later operand decides, else passed on at the end.
   */
  absorbing(
    node: Node,
    decidedBy: boolean,
    exits: Exits,
    each: (exitsTo: (next: Label) => Exits, undecided: Label) => void,
  ): void {
    const { asm } = this;
    const held = asm.reserve(Reserved.Held);
    const decided = label();
    const undecided = label();
    each((next) => ({ yes: decidedBy ? decided : next, no: decidedBy ? next : decided, held, fault: next }), undecided);
    asm.place(undecided);
    asm.emit(node, Op.PropagateError, held, decidedBy ? exits.no : exits.yes, exits.held, exits.fault);
    asm.place(decided);
    asm.emit(node, Op.ClearError, held, decidedBy ? exits.yes : exits.no);
  }

  private chain(node: Node, exits: Exits): void {
    this.absorbing(node, node.code === Code.Or, exits, (exitsTo) => {
      for (const operand of node.operands) {
        const next = label();
        this.test(operand, exitsTo(next));
        this.asm.place(next);
      }
    });
  }

  private matcher(pattern: Pattern): number {
    const known = this.ownMatchers.get(pattern);
    if (known !== undefined) return known;
    const mayBuildDfa = this.dfaBudget > 0;
    const tables = (mayBuildDfa ? undefined : this.simulated.get(pattern)) ?? matcherFor(pattern, mayBuildDfa);
    if (!mayBuildDfa) this.simulated.set(pattern, tables);
    this.dfaBudget -= tables.work;
    let cell = this.matchers.get(tables);
    if (cell === undefined) {
      this.matchers.set(tables, (cell = this.asm.reserve(2 * Layout.Cell)));
      this.asm.statics.push({ cell, kind: "matcher", value: tables.words, source: pattern.source });
    }
    this.ownMatchers.set(pattern, cell);
    return cell;
  }
}
