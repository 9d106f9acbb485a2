// Finds the paths that code reads, and which of its nodes are those paths.
import { Builtin } from "../../assembly/shared/builtins.js";
import { Cost } from "../../assembly/shared/costs.js";
import { Kind, Layout, Use } from "../../assembly/shared/layout.js";
import { Double, ExactList } from "../base/exact.js";
import { Trait, hasTrait } from "../code/builtins.js";
import { Code, type Node, type Unit, boundIn, soleBuiltin } from "../code/nodes.js";
import { type Type, createType } from "../code/type.js";
import { type AccessPlan, Path } from "./paths.js";

/** Longer paths are followed one step at a time, which keeps the readers' recursion shallow. */
const DEEPEST = 32;
/** Reading a path has a flat price, so a longer key is looked up, and a longer literal compared, where it is used. */
const LONGEST_TEXT = 128;

export function isScalar(value: unknown): boolean {
  return typeof value !== "object" || value === null || value instanceof Double;
}

/** A hash finds these as `==` would. Beyond 2^53, different numbers can be equal. */
export function isIndexable(value: unknown): boolean {
  if (typeof value === "string" || typeof value === "boolean") return true;
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value));
  return value instanceof Double && Math.abs(value.value) <= Number.MAX_SAFE_INTEGER;
}

/** An Env's constant may be a long list, and be named thousands of times. So nothing is done for each literal of one. */
export const LONG_LIST = 256;

/** Remembers what `measure` gives for long lists. */
export function oncePerList<T>(measure: (list: readonly unknown[]) => T): (list: readonly unknown[]) => T {
  const known = new WeakMap<readonly unknown[], T>();
  return (list) => {
    if (list.length < LONG_LIST) return measure(list);
    if (!known.has(list)) known.set(list, measure(list));
    return known.get(list) as T;
  };
}

const areIndexable = /* @__PURE__ */ oncePerList((list) => list.every(isIndexable));

/** A test of one operand against literals: `x == 1`, `1 != x` or `x in [1, 2]`. */
export interface LiteralTest {
  readonly subject: Node;
  readonly literals: readonly unknown[];
}

export function asLiteralTest(node: Node): LiteralTest | undefined {
  const builtin = soleBuiltin(node);
  if (node.operands.length !== 2) return undefined;
  const [left, right] = node.operands;
  if (builtin === Builtin.Equal || builtin === Builtin.NotEqual) {
    if (right.code === Code.Constant && isScalar(right.value)) return { subject: left, literals: [right.value] };
    if (left.code === Code.Constant && isScalar(left.value)) return { subject: right, literals: [left.value] };
  } else if (builtin === Builtin.In && right.code === Code.Constant && right.value instanceof ExactList) {
    if (areIndexable(right.value)) return { subject: left, literals: right.value };
  }
  return undefined;
}

/** A type, and all that its values may hold. The inside of a host's type is the host's. */
export function typesWithin(outer: Type): Set<Type> {
  const reached = new Set([outer]);
  for (const type of reached) {
    if (type.kind !== Kind.Host)
      for (const part of [...type.params, ...(type.fields?.values() ?? [])]) reached.add(part);
  }
  return reached;
}

const isLongText = (value: unknown): boolean => typeof value === "string" && value.length > LONGEST_TEXT;

/** The constant string with which a call of this built-in indexes, if it does. */
function keyOfIndex(node: Node, builtin: Builtin): string | undefined {
  const key = node.operands.length === 2 && soleBuiltin(node) === builtin ? node.operands[1] : undefined;
  return key?.code === Code.Constant && typeof key.value === "string" ? key.value : undefined;
}

export class Plan implements AccessPlan {
  readonly activation = new Path();
  readonly variables: Type = createType(Kind.Record, "", [], new Map());
  readonly paths: Path[] = [];
  /** The strings that paths are compared with. */
  readonly literals: string[] = [];
  /** The nodes that are a path, or the `has()` of one. */
  readonly pathOf = new Map<Node, Path>();
  /** The nodes that are the optional of a path, such as `a.?b` and `a.?b.c`. */
  optionalPathOf: Map<Node, Path> | undefined = undefined;
  /** Each loop's element. */
  elementOf: Map<Node, Path> | undefined = undefined;
  private literalIndices: Map<string, number> | undefined = undefined;
  private readonly scope: (Path | undefined)[] = [];
  private readonly optimize: boolean;

  constructor(units: readonly Unit[], optimize: boolean) {
    this.optimize = optimize;
    for (const { root } of units) this.visit(root, Use.Value);
    this.paths.push(this.activation);
    this.place(this.activation);
    if (this.elementOf) for (const top of this.elementOf.values()) this.place(top);
  }

  private place(path: Path): void {
    const { top } = path;
    path.id = this.paths.push(path) - 1;
    path.value = top.rowSize;
    top.rowSize += Layout.Cell;
    if (path.isTested) {
      path.test = top.rowSize;
      top.rowSize += Layout.Cell;
    }
    if (path.children.size > 0) for (const child of path.children.values()) this.place(child);
    path.end = this.paths.length;
  }

  /** The path that a node's value is, if it is one. */
  private visit(node: Node, use: Use): Path | undefined {
    const path = this.follow(node);
    if (path) {
      if (use > path.use) path.use = use;
      this.pathOf.set(node, path);
    }
    return path;
  }

  private canExtend(parent: Path, key: string): boolean {
    return parent.depth < DEEPEST && key.length <= LONGEST_TEXT && (this.optimize || parent.depth === 0);
  }

  private step(owner: Node, key: string): Path | undefined {
    const parent = this.visit(owner, Use.None);
    if (parent && !this.canExtend(parent, key)) parent.use = Use.Value;
    else if (parent) {
      const child = parent.children.get(key) ?? parent.addChild(key);
      if (child.isOptionalOnly) child.top.optionalSlots--;
      child.isOptionalOnly = false;
      return child;
    }
    return undefined;
  }

  /** Makes `node` the optional of a child of `parent`, if it can. A loop is not charged for these paths, so it has few. */
  private stepOptionally(node: Node, parent: Path | undefined, key: string): void {
    if (!parent || !this.optimize || !this.canExtend(parent, key)) return;
    let child = parent.children.get(key);
    if (!child) {
      if (parent.top !== this.activation && parent.top.optionalSlots >= Cost.FreeOptionalSlots) return;
      child = parent.addChild(key);
      child.isOptionalOnly = true;
      child.top.optionalSlots++;
    }
    child.use = Use.Value;
    (this.optionalPathOf ??= new Map()).set(node, child);
  }

  /** A plain selection, which gives an optional if its owner is one. */
  private select(node: Node, key: string, isIndex: boolean): Path | undefined {
    const path = this.step(node.operands[0], key);
    const parent = path?.parent ?? this.optionalPathOf?.get(node.operands[0]);
    if (parent && isIndex) parent.isIndexed = true;
    if (!path) this.stepOptionally(node, parent, key);
    return path;
  }

  private follow(node: Node): Path | undefined {
    const { operands } = node;
    switch (node.code) {
      case Code.Constant:
        return undefined;
      case Code.Variable:
        this.variables.fields?.set(node.name, node.type);
        return this.activation.children.get(node.name) ?? this.activation.addChild(node.name);
      case Code.Local:
        return this.scope[this.scope.length - 1 - node.distance];
      case Code.Select:
        return this.select(node, node.key, false);
      case Code.Has: {
        const tested = this.step(operands[0], node.key);
        if (tested) {
          tested.isTested = true;
          this.pathOf.set(node, tested);
        }
        return undefined;
      }
      case Code.Bind:
        // A name for a path is that path.
        this.scope.push(this.visit(operands[0], Use.None));
        this.visit(operands[1], Use.Value);
        this.scope.pop();
        return undefined;
      case Code.Loop:
      case Code.Fold: {
        const element = new Path();
        (this.elementOf ??= new Map()).set(node, element);
        operands.forEach((operand, i) => {
          const bound = boundIn(node, i);
          for (let count = bound; count > 0; count--) this.scope.push(count === 1 ? element : undefined);
          this.visit(operand, Use.Value);
          this.scope.length -= bound;
        });
        return undefined;
      }
      case Code.Call:
        return this.followCall(node);
      default:
        this.visitOperands(node, node.code === Code.Match);
        return undefined;
    }
  }

  private visitOperands({ operands }: Node, searchesFirst: boolean): void {
    for (let i = 0; i < operands.length; i++) {
      const path = this.visit(operands[i], Use.Value);
      if (path && searchesFirst && i === 0) path.searches++;
    }
  }

  private literalIndex(text: string): number {
    let index = (this.literalIndices ??= new Map()).get(text);
    if (index === undefined) this.literalIndices.set(text, (index = this.literals.push(text) - 1));
    return index;
  }

  private followCall(node: Node): Path | undefined {
    const key = keyOfIndex(node, Builtin.Index);
    if (key !== undefined) return this.select(node, key, true);
    const optionalKey = keyOfIndex(node, Builtin.OptionalIndex);
    if (optionalKey !== undefined) {
      const [owner] = node.operands;
      this.stepOptionally(node, this.visit(owner, Use.Value) ?? this.optionalPathOf?.get(owner), optionalKey);
      return undefined;
    }
    const test = this.optimize ? asLiteralTest(node) : undefined;
    if (!test || test.literals.length >= LONG_LIST || test.literals.some(isLongText)) {
      this.visitOperands(node, hasTrait(soleBuiltin(node), Trait.Searches));
      return undefined;
    }
    const path = this.visit(test.subject, Use.Literals);
    for (const literal of test.literals) {
      if (typeof literal !== "string" || !path) continue;
      if (path.use === Use.Literals) path.addLiteral(this.literalIndex(literal));
      else path.searches++;
    }
    return undefined;
  }
}
