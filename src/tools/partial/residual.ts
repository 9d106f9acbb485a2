// Chooses the simplest way to write a residual that compiles, and means the same.
import { Kind } from "../../../assembly/shared/layout.js";
import { CelCompileError, isStackOverflow } from "../../../bindings/base/errors.js";
import type { Span } from "../../../bindings/base/source.js";
import { Code, visitNodes } from "../../../bindings/code/nodes.js";
import { BOOL, type Type } from "../../../bindings/code/type.js";
import type { CheckOptions } from "../../check/checker.js";
import { type Compiler, guarded } from "../../compile/compiler.js";
import type { Expr } from "../../syntax/ast.js";
import { unparse } from "../../syntax/unparse.js";
import { AS_TEST, AS_VALUE, type Open } from "./parts.js";
import { mayAdapt } from "./terms.js";
import { type Manner, UNWRITABLE, Writer } from "./writer.js";

export interface Residual {
  readonly source: string;
  readonly writer: Writer;
}

/** The program that a residual is to stand for. */
export interface Original {
  readonly source: string;
  readonly type: Type;
  readonly compiler: Compiler;
  readonly options: CheckOptions;
  readonly words: ReadonlySet<string>;
}

const keyOfSpan = ({ start, end }: Span): string => `${start}:${end}`;

/** `undefined` if the tree is too large, or has a part with no syntax. */
function attempt(root: Open, original: Original, manner: Manner): (Residual & { tree: Expr }) | undefined {
  const { declarations, settings } = original.compiler;
  const writer = new Writer({ declarations, settings, words: original.words }, manner);
  let tree: Expr;
  try {
    tree = writer.write(root, original.options.expected === BOOL ? AS_TEST : AS_VALUE);
  } catch (thrown) {
    if (thrown === UNWRITABLE || isStackOverflow(thrown)) return undefined;
    throw thrown;
  }
  try {
    return { source: unparse(tree), writer, tree };
  } catch (thrown) {
    if (thrown instanceof TypeError) return undefined;
    throw thrown;
  }
}

function issuesOf(check: () => void): CelCompileError["issues"] {
  try {
    check();
    return [];
  } catch (thrown) {
    if (thrown instanceof CelCompileError) return thrown.issues;
    throw thrown;
  }
}

/** Whether an empty map in a result of this type comes out as a `Map`, and not as an object. */
function asksForMaps({ kind, params }: Type): boolean {
  const key = kind === Kind.Map ? params[0].kind : Kind.Dyn;
  return (key !== Kind.Dyn && key !== Kind.String) || params.some(asksForMaps);
}

/** In another place a name may mean something else: `type` a type, or `a.b` a declared variable. */
function verdictOn({ source, writer }: Residual, { compiler, options, type }: Original): "fine" | "large" | "wrong" {
  const names = new Set<string>();
  let own = type;
  let adaptingCalls = 0;
  const issues = issuesOf(() => {
    const unit = guarded(source, (found) => compiler.compile(found, options));
    own = unit.type;
    visitNodes(unit.root, (node) => {
      if (node.code === Code.Variable) names.add(node.name);
      if (mayAdapt(node)) adaptingCalls++;
    });
  });
  if (issues.length > 0) return issues.some(({ code }) => code === "limit") ? "large" : "wrong";
  if (asksForMaps(own) && !asksForMaps(type)) return "wrong";
  // Once a fallback is folded away, the checker no longer mixes its int with a double.
  if (adaptingCalls < writer.adaptingCalls) return "wrong";
  const meant = [...writer.variables.keys(), ...writer.made.keys()];
  return names.size === meant.length && meant.every((name) => names.has(name)) ? "fine" : "wrong";
}

/** The tree's operations have the spans of the original's, so the checker's issues say which of those to loosen. */
function suspectsIn(tree: Expr, { source, compiler, options }: Original): Set<string> {
  return new Set(issuesOf(() => guarded(source, (found) => compiler.check(tree, found, options))).map(keyOfSpan));
}

/** `undefined` if there is no way. */
export function writeResidual(root: Open, original: Original): Residual | undefined {
  for (const keepsLoops of [false, true]) {
    let suspects = new Set<string>();
    for (const loosens of [() => false, (span: Span) => suspects.has(keyOfSpan(span)), () => true]) {
      const residual = attempt(root, original, { keepsLoops, loosens });
      const verdict = residual && verdictOn(residual, original);
      if (verdict === "fine") return residual;
      if (!residual || verdict === "large") break;
      suspects = suspectsIn(residual.tree, original);
      suspects.delete(keyOfSpan({ start: 0, end: 0 }));
    }
  }
  return undefined;
}
