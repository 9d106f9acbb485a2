// The access plan: the trees of paths that code reads, from the variables and from each loop's element.
import { Builtin } from "../../assembly/shared/builtins.js";
import { Kind, Layout, Use } from "../../assembly/shared/layout.js";
import { Double, ExactList } from "../base/exact.js";
import { Trait, hasTrait } from "../code/builtins.js";
import { Code, type Node, boundIn, isQuantifier, soleBuiltin } from "../code/nodes.js";
import { type Type, createType } from "../code/type.js";

/** Longer paths are followed one step at a time, which keeps the readers' recursion shallow. */
const DEEPEST = 32;
/** Reading a path has a flat price, so a longer key is looked up, and a longer literal compared, where it is used. */
const LONGEST_TEXT = 128;

export class Path {
  id = 0;
  /** The id after the last descendant. */
  end = 0;
  /** Slots, as offsets in the row. */
  value = 0;
  test = -1;
  /** Bytes of the whole row, on the path at its top. */
  rowSize = 0;
  use = Use.None;
  isTested = false;
  /** Some child is written `path["key"]`, as the keys of large tables are. */
  isIndexed = false;
  /** The strings that it is compared with. */
  literals: Set<string> | undefined;
  /** The length of the longest literal that it is tested to start with, or -1. */
  longestPrefix = -1;
  readonly children = new Map<string, Path>();
  readonly key: string;
  readonly parent: Path | undefined;
  readonly top: Path;
  readonly depth: number;

  constructor(key = "", parent?: Path) {
    this.key = key;
    this.parent = parent;
    this.top = parent?.top ?? this;
    this.depth = parent ? parent.depth + 1 : 0;
  }

  child(key: string): Path {
    let child = this.children.get(key);
    if (!child) this.children.set(key, (child = new Path(key, this)));
    return child;
  }
}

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

/** Whether a call's result may be one of its arguments, or hold them, or the host may see them. */
function keepsArguments(node: Node): boolean {
  const builtin = soleBuiltin(node);
  return builtin === -1 || hasTrait(builtin, Trait.KeepsArguments);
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

export class Plan {
  readonly activation = new Path();
  /** The activation as a record of the variables that are read. */
  readonly variables: Type = createType(Kind.Record, "", [], new Map());
  /** By id. */
  readonly paths: Path[] = [];
  /** The nodes that are a path, or the `has()` of one. */
  readonly pathOf = new Map<Node, Path>();
  /** Each loop's element. */
  readonly elementOf = new Map<Node, Path>();
  private readonly scope: (Path | undefined)[] = [];
  private readonly optimize: boolean;

  constructor(roots: readonly Node[], optimize: boolean) {
    this.optimize = optimize;
    for (const root of roots) this.visit(root, Use.Kept);
    this.paths.push(this.activation);
    for (const top of [this.activation, ...this.elementOf.values()]) this.place(top);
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
    for (const child of path.children.values()) this.place(child);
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

  private step(owner: Node, key: string): Path | undefined {
    const parent = this.visit(owner, Use.None);
    if (!parent) return undefined;
    if (parent.depth < DEEPEST && key.length <= LONGEST_TEXT && (this.optimize || parent.depth === 0))
      return parent.child(key);
    parent.use = Use.Kept;
    return undefined;
  }

  private follow(node: Node): Path | undefined {
    const { operands } = node;
    switch (node.code) {
      case Code.Constant:
        return undefined;
      case Code.Variable:
        this.variables.fields?.set(node.name, node.type);
        return this.activation.child(node.name);
      case Code.Local:
        return this.scope[this.scope.length - 1 - node.distance];
      case Code.Select:
        return this.step(operands[0], node.key);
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
        this.visit(operands[1], Use.Kept);
        this.scope.pop();
        return undefined;
      case Code.Loop:
      case Code.Fold: {
        const element = new Path();
        this.elementOf.set(node, element);
        const isTest = node.code === Code.Loop && isQuantifier(node.form);
        operands.forEach((operand, i) => {
          const bound = boundIn(node, i);
          for (let count = bound; count > 0; count--) this.scope.push(count === 1 ? element : undefined);
          this.visit(operand, isTest ? Use.Contents : Use.Kept);
          this.scope.length -= bound;
        });
        return undefined;
      }
      case Code.Call:
        return this.followCall(node);
      default:
        for (const operand of operands) this.visit(operand, node.code === Code.Match ? Use.Contents : Use.Kept);
        return undefined;
    }
  }

  private followCall(node: Node): Path | undefined {
    const [owner, key] = node.operands;
    if (
      soleBuiltin(node) === Builtin.Index &&
      node.operands.length === 2 &&
      key.code === Code.Constant &&
      typeof key.value === "string"
    ) {
      const path = this.step(owner, key.value);
      if (path?.parent) path.parent.isIndexed = true;
      return path;
    }
    const prefix = node.operands.length === 2 && key.code === Code.Constant ? key.value : undefined;
    if (this.optimize && soleBuiltin(node) === Builtin.StartsWith && typeof prefix === "string") {
      const path = this.visit(owner, Use.Literals);
      if (path) path.longestPrefix = Math.max(path.longestPrefix, prefix.length);
      return undefined;
    }
    const test = this.optimize ? asLiteralTest(node) : undefined;
    if (test && (test.literals.length >= LONG_LIST || test.literals.some(isLongText)))
      this.visit(test.subject, Use.Contents);
    else if (test) {
      const path = this.visit(test.subject, Use.Literals);
      if (path)
        for (const literal of test.literals)
          if (typeof literal === "string") (path.literals ??= new Set()).add(literal);
    } else {
      const use = keepsArguments(node) ? Use.Kept : Use.Contents;
      for (const operand of node.operands) this.visit(operand, use);
    }
    return undefined;
  }
}
