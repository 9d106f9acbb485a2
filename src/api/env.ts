import type { CelType } from "../../bindings/base/classes.js";
import { CelCompileError, type Issue } from "../../bindings/base/errors.js";
import { checkedOptions } from "../../bindings/base/options.js";
import type { TypeSpec } from "../../bindings/code/declarations.js";
import { publicType } from "../../bindings/code/type.js";
import type { CheckOptions } from "../check/checker.js";
import type { InputOf, IntStyle, Merged, TypeDeclarations, ValueOf, VariableSpecs } from "../check/inference.js";
import { type CompileOptions, type Compiler, PLAIN, type WarningOptions, guarded } from "../compile/compiler.js";
import type { Expr } from "../syntax/ast.js";
import { type Completions, complete } from "../tools/introspect/completions.js";
import {
  type FunctionInfo,
  type VariableInfo,
  callables,
  groupByName,
  listVariables,
} from "../tools/introspect/listing.js";
import { Template, type TemplateOptions } from "../tools/template/template.js";
import { type Configuration, type EnvOptions, configure, createCompiler } from "./env-options.js";
import { Program } from "./program.js";
import { RuleSet, type Rules } from "./rule-set.js";

/** What `Env.check` finds. */
export interface CheckResult {
  /** `undefined` if there are issues. */
  type: CelType | undefined;
  /** What keeps the expression from compiling. */
  issues: readonly Issue[];
  /** What compiles but can only fail, such as `s.matches('[a-')`. They are looked for once there are no issues. */
  warnings: readonly Issue[];
}

/**
 * The variables that an Env declares, as JavaScript may pass them.
 *
 * @example
 * const env = new Env({ variables: { user: { name: "string", age: "number?" } } });
 * const input: VariablesOf<typeof env> = { user: { name: "Ada", age: null } };
 */
export type VariablesOf<E> =
  E extends Env<string, IntStyle, infer Variables, infer Types> ? InputOf<Variables, Types> : never;

/**
 * What expressions may name, and how they run. An Env never changes.
 *
 * @example
 * const env = new Env({ variables: { user: { age: "int" } } });
 * env.compile("user.age >= 18").evaluate({ user: { age: 21 } }); // true
 */
export class Env<
  Signatures extends string = string,
  Ints extends IntStyle = "bigint",
  const Variables extends VariableSpecs = VariableSpecs,
  const Types extends TypeDeclarations = TypeDeclarations,
> {
  readonly #configuration: Configuration;
  readonly #compiler: Compiler;

  constructor(options?: EnvOptions<Signatures, Ints, Variables, Types>);
  /** @internal */
  constructor(options: EnvOptions, parent: Configuration);
  constructor(options: object = {}, parent?: Configuration) {
    this.#configuration = configure(options, parent);
    this.#compiler = createCompiler(this.#configuration);
  }

  /** A new Env, with these options added to this one's. */
  extend<
    More extends string = string,
    NewInts extends IntStyle = Ints,
    const MoreVariables extends VariableSpecs = VariableSpecs,
    const MoreTypes extends TypeDeclarations = TypeDeclarations,
  >(
    options: EnvOptions<More, NewInts, MoreVariables, MoreTypes>,
  ): Env<string, NewInts, Merged<Variables, MoreVariables, VariableSpecs>, Merged<Types, MoreTypes, TypeDeclarations>> {
    return new Env(options as EnvOptions, this.#configuration);
  }

  #withOptions(options: CompileOptions | undefined): [Compiler, CheckOptions] {
    if (options === undefined) return [this.#compiler, PLAIN];
    options = checkedOptions("compile", options, ["check", "expect", "warnings"]);
    return [this.#compiler.withOptions(options), this.#compiler.checkOptions(options)];
  }

  /** The syntax tree, with this Env's macros. Throws a `CelCompileError`. */
  parse(source: string): Expr {
    return guarded(source, (issues) => this.#compiler.parse(issues));
  }

  /** The type of the expression, or all that `compile` would find wrong with it; and its warnings. */
  check(source: string, options?: CompileOptions): CheckResult {
    const [compiler, checkOptions] = this.#withOptions(options);
    try {
      return guarded(source, (issues) => {
        const unit = compiler.compile(issues, checkOptions);
        return { type: publicType(unit.type), issues: [], warnings: compiler.warnings(unit) };
      });
    } catch (thrown) {
      if (!(thrown instanceof CelCompileError)) throw thrown;
      return { type: undefined, issues: thrown.issues, warnings: [] };
    }
  }

  /**
   * Parses, checks and compiles an expression. Throws a `CelCompileError`.
   *
   * @example
   * env.compile("user.age >= 18", { expect: "bool" }).evaluate({ user }); // typed as boolean
   */
  compile<const Expect extends TypeSpec = "dyn">(
    source: string,
    options?: CompileOptions<Expect>,
  ): Program<ValueOf<Expect, Ints, unknown, Types>, Variables, Types> {
    const [compiler, checkOptions] = this.#withOptions(options);
    return guarded(
      source,
      (issues) => new Program(compiler.compile(issues, checkOptions), this.#compiler, checkOptions),
    );
  }

  /** Rules by id, to be matched together. One that does not compile is listed in `rejected`. */
  compileRules(rules: Rules, options: WarningOptions = {}): RuleSet {
    const compiler = this.#compiler.withOptions(checkedOptions("compileRules", options, ["warnings"]));
    return RuleSet.linkEarly(new RuleSet(compiler).with(rules));
  }

  /** A string, or JSON data, whose strings hold `{{ expression }}`. Throws a `CelCompileError`. */
  compileTemplate(template: unknown, options?: TemplateOptions): Template {
    return new Template(this.#compiler, template, options);
  }

  /** @internal */
  static compilerOf(env: Env<string, IntStyle>): Compiler {
    return env.#compiler;
  }

  /** The declared variables and constants, by name. */
  listVariables(): VariableInfo[] {
    return listVariables(this.#compiler.declarations);
  }

  /** The functions, macros and operators, by name. */
  listFunctions(): FunctionInfo[] {
    return groupByName(callables(this.#compiler.declarations));
  }

  /** What could be typed at an offset of unfinished text, by default at its end. Never throws. */
  complete(source: string, position?: number): Completions {
    return complete(this.#compiler, source, position);
  }
}
