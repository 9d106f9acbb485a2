// The stages from source text to compiled code, for one Env.
import { describe } from "../../bindings/base/describe.js";
import { CelCompileError, type Issue, isStackOverflow } from "../../bindings/base/errors.js";
import { POLICY_LENGTH_FACTOR } from "../../bindings/base/limits.js";
import type { TypeSpec } from "../../bindings/code/declarations.js";
import type { Node, Settings, Unit } from "../../bindings/code/nodes.js";
import { type CheckOptions, checkExpr } from "../check/checker.js";
import type { Declarations } from "../check/declarations.js";
import type { Expr } from "../syntax/ast.js";
import { Issues } from "../syntax/issues.js";
import { parseSource } from "../syntax/parser.js";
import { foldConstants } from "./fold.js";
import { compilePatterns } from "./patterns.js";
import { findWarnings } from "./warnings.js";

/** The options of `compileRules`, which `compile` and `check` take too. */
export interface WarningOptions {
  /** `"error"` refuses an expression that has warnings, such as `duration('7d')`. See `Env.check`. */
  warnings?: "ignore" | "error";
}

/** The options of `compile` and `check`. */
export interface CompileOptions<Expect extends TypeSpec = TypeSpec> extends WarningOptions {
  /** `false` skips type checking: what would be an issue fails when it runs. */
  check?: boolean;
  /** The type of the result. A dyn result compiles, and is checked when it runs. */
  expect?: Expect;
}

export const PLAIN: CheckOptions = { isLenient: false, expected: undefined };

/** Runs a stage. The limits keep recursion within the stack, unless the caller has used most of it already. */
export function guarded<T>(source: string, stage: (issues: Issues) => T): T {
  if (typeof source !== "string") throw new TypeError(`An expression is a string, not ${describe(source)}`);
  const issues = new Issues(source);
  try {
    return stage(issues);
  } catch (thrown) {
    if (!isStackOverflow(thrown)) throw thrown;
    return issues.stop("limit", "nested too deeply for the call stack; lower limits.depth", { start: 0, end: 0 });
  }
}

/** Each stage throws a `CelCompileError`. */
export class Compiler {
  readonly declarations: Declarations;
  readonly settings: Settings;

  constructor(declarations: Declarations, settings: Settings) {
    this.declarations = declarations;
    this.settings = settings;
  }

  /** This compiler, or one that refuses warnings. */
  withOptions({ warnings = "ignore" }: WarningOptions): Compiler {
    if (warnings !== "ignore" && warnings !== "error")
      throw new TypeError(`The option warnings must be "ignore" or "error", not ${describe(warnings)}`);
    return warnings === "error" ? new WarningsAsErrors(this) : this;
  }

  checkOptions({ check = true, expect }: CompileOptions): CheckOptions {
    return {
      isLenient: !check,
      expected: expect === undefined ? undefined : this.settings.types.resolve(expect, "expect"),
    };
  }

  parse(issues: Issues): Expr {
    return parseSource(issues, this.declarations.macros, this.settings.limits);
  }

  /** Code that mirrors the tree, node for node. */
  check(expr: Expr, issues: Issues, options: CheckOptions): Unit {
    return checkExpr(expr, issues, this.declarations, this.settings, options);
  }

  compile(issues: Issues, options: CheckOptions): Unit {
    const { settings } = this;
    const unit = this.check(this.parse(issues), issues, options);
    const root = settings.optimize ? foldConstants(unit, settings) : unit.root;
    const scale = settings.isPolicy ? POLICY_LENGTH_FACTOR : 1;
    return { source: unit.source, root: compilePatterns(root, issues, settings.limits, scale), type: unit.type };
  }

  /** What can only fail in compiled code. */
  warnings(unit: Unit): Issue[] {
    // Folding takes out what can never be reached, as in `false && 1 / 0 > 0`.
    const root = this.settings.optimize ? unit.root : foldConstants(unit, this.settings);
    return findWarnings({ ...unit, root }, this.settings, (source) => this.standIn(source));
  }

  private standIn(source: string): Node | undefined {
    try {
      return guarded(source, (issues) => this.check(this.parse(issues), issues, PLAIN)).root;
    } catch (thrown) {
      if (!(thrown instanceof CelCompileError)) throw thrown;
      return undefined;
    }
  }
}

/** A compiler that does as another does, but refuses an expression that has warnings. */
class WarningsAsErrors extends Compiler {
  private readonly inner: Compiler;

  constructor(inner: Compiler) {
    super(inner.declarations, inner.settings);
    this.inner = inner;
  }

  override parse(issues: Issues): Expr {
    return this.inner.parse(issues);
  }

  override check(expr: Expr, issues: Issues, options: CheckOptions): Unit {
    return this.inner.check(expr, issues, options);
  }

  override compile(issues: Issues, options: CheckOptions): Unit {
    const unit = this.inner.compile(issues, options);
    const warnings = this.inner.warnings(unit);
    if (warnings.length > 0) throw new CelCompileError(warnings);
    return unit;
  }
}
