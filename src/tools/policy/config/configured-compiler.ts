// The compiler of an Env that was made from an environment file.
import type { Unit } from "../../../../bindings/code/nodes.js";
import { DYN, type Type } from "../../../../bindings/code/type.js";
import { type CheckOptions, Checker } from "../../../check/checker.js";
import type { Typed } from "../../../check/declarations.js";
import { Compiler } from "../../../compile/compiler.js";
import type { Expr } from "../../../syntax/ast.js";
import type { Issues } from "../../../syntax/issues.js";
import { parseSource } from "../../../syntax/parser.js";
import { type Imports, expandImports } from "../imports.js";
import { placesIn } from "../walk.js";
import type { Restrictions } from "./restrictions.js";
import {
  validateEarlyFormat,
  validateHomogeneous,
  validateLiteral,
  validateNesting,
  validateSubset,
  validateTokens,
} from "./validators.js";

/** What an environment file says that an Env's options cannot. */
export interface Dialect {
  readonly imports: Imports;
  readonly restrictions: Restrictions;
  /** The standard functions, macros and operators that are left out. */
  readonly absent: ReadonlySet<string>;
  readonly hasEarlyFormat: boolean;
  /** The type whose fields are variables. */
  readonly contextType: string | undefined;
}

class TypeRecorder extends Checker {
  readonly types = new Map<Expr, Type>();

  override check(expr: Expr): Typed {
    const checked = super.check(expr);
    this.types.set(expr, checked.type);
    return checked;
  }
}

/** Applies the imports and the validators to each expression that it parses. */
export class ConfiguredCompiler extends Compiler {
  readonly dialect: Dialect;
  readonly #plain: Compiler;
  /** The nodes that someone wrote. The validators pass over those that compose a policy. */
  readonly #written = new WeakSet<Expr>();

  constructor(plain: Compiler, dialect: Dialect) {
    super(plain.declarations, plain.settings);
    this.dialect = dialect;
    this.#plain = plain;
  }

  get #validatesTypes(): boolean {
    return this.dialect.restrictions.isHomogeneous || this.dialect.hasEarlyFormat;
  }

  override parse(issues: Issues): Expr {
    const { imports, restrictions, absent } = this.dialect;
    const { limits } = this.settings;
    const { depth = Infinity, sourceLength = Infinity } = restrictions.limits;
    const tree = parseSource(issues, this.declarations.macros, {
      ...limits,
      depth: Math.min(depth, limits.depth),
      sourceLength: Math.min(sourceLength, limits.sourceLength),
    });
    expandImports(tree, imports);
    const places = [...placesIn(tree)];
    validateTokens(issues, restrictions);
    validateNesting(places, issues, restrictions);
    for (const { expr } of places) {
      if (this.#validatesTypes) this.#written.add(expr);
      if (expr.kind !== "call") continue;
      validateSubset(expr, issues, absent, this);
      if (restrictions.literalsOf.has(expr.name)) validateLiteral(expr, issues, this.#plain);
    }
    issues.throwIfAny();
    return tree;
  }

  override check(expr: Expr, issues: Issues, options: CheckOptions): Unit {
    const unit = super.check(expr, issues, options);
    if (!this.#validatesTypes || options.isLenient) return unit;
    const recorder = new TypeRecorder(this.declarations, this.settings, issues, false);
    recorder.check(expr);
    const typeOf = (part: Expr): Type => recorder.types.get(part) ?? DYN;
    for (const place of placesIn(expr)) {
      if (!this.#written.has(place.expr)) continue;
      if (this.dialect.restrictions.isHomogeneous) validateHomogeneous(place, typeOf, issues);
      if (this.dialect.hasEarlyFormat) validateEarlyFormat(place, typeOf, issues);
    }
    issues.throwIfAny();
    return unit;
  }
}

export function dialectOf(compiler: Compiler): Dialect | undefined {
  return compiler instanceof ConfiguredCompiler ? compiler.dialect : undefined;
}
