// A compiled CEL Policy.
import { Kind } from "../../assembly/shared/layout.js";
import { describe } from "../../bindings/base/describe.js";
import type { Issue } from "../../bindings/base/errors.js";
import { checkedOptions } from "../../bindings/base/options.js";
import type { TypeSpec } from "../../bindings/code/declarations.js";
import type { Unit } from "../../bindings/code/nodes.js";
import { DOUBLE, STRING, type Type, createType, listOf } from "../../bindings/code/type.js";
import type { Activation } from "../../bindings/internal.js";
import type { CheckOptions } from "../check/checker.js";
import type { IntStyle, ValueOf } from "../check/inference.js";
import { type CompileOptions, guarded } from "../compile/compiler.js";
import { bindings } from "../library/bindings.js";
import { optionals } from "../library/optionals.js";
import type { Expr } from "../syntax/ast.js";
import { unparse } from "../syntax/unparse.js";
import type { PartialOptions, PartialResult } from "../tools/partial/partial.js";
import { checkPolicy } from "../tools/policy/check-policy.js";
import { composeDecisions, composeResult } from "../tools/policy/compose.js";
import { dialectOf } from "../tools/policy/config/configured-compiler.js";
import { PolicyCompiler } from "../tools/policy/policy-compiler.js";
import { readPolicy } from "../tools/policy/read-policy.js";
import type { Choice, PolicyFile } from "../tools/policy/rules.js";
import { Env } from "./env.js";
import { Program } from "./program.js";
import { defaultEnv } from "./shortcuts.js";

/** The options of `compilePolicy`. */
export interface PolicyOptions<
  Expect extends TypeSpec = TypeSpec,
  Ints extends IntStyle = IntStyle,
> extends CompileOptions<Expect> {
  /** By default every cel-go extension is on and any name is a variable, as for `compile`. */
  env?: Env<string, Ints>;
}

/** A choice that matched. */
export interface Decision {
  /** Its index in the policy's `choices`. */
  readonly choice: number;
  readonly line: number;
  /** The id of the nearest enclosing rule that has one. */
  readonly rule?: string;
  readonly output: unknown;
  /** Its own, or else that of the nearest enclosing choice that has one. */
  readonly explanation?: string;
}

interface Compiled {
  readonly env: Env<string, IntStyle>;
  readonly file: PolicyFile;
  /** The type that covers every `output`. */
  readonly outputType: Type;
  readonly unit: Unit;
  readonly compiler: PolicyCompiler;
  readonly options: CheckOptions;
}

/** A Program whose `source` is a policy's file, so that its errors and explanations point into that. */
class ComposedProgram<T> extends Program<T> {
  readonly #tree: Expr;

  /** @internal */
  constructor(unit: Unit, compiler: PolicyCompiler, options: CheckOptions) {
    super(unit, compiler, options);
    this.#tree = compiler.tree;
  }

  override partial(variables: Activation | undefined, options: PartialOptions): PartialResult<T> {
    const result = super.partial(variables, options);
    // A residual that cannot be simplified is the source, but that of a policy is no expression.
    if (result.known || result.residual !== this.source) return result;
    return { ...result, residual: unparse(this.#tree) };
  }
}

function compileDecisions({ env, file, outputType, unit, options }: Compiled): Program<Decision[]> {
  const fields = { choice: DOUBLE, line: DOUBLE, rule: STRING, output: outputType, explanation: STRING };
  const expected = listOf(createType(Kind.Record, "", [], new Map(Object.entries(fields))));
  const compiler = new PolicyCompiler(Env.compilerOf(env), unit.source, composeDecisions(file));
  const typed = { ...options, expected };
  return guarded(unit.source, (issues) => new ComposedProgram(compiler.compile(issues, typed), compiler, typed));
}

/** A compiled policy: a Program, with the file's own details. */
export class Policy<T = unknown> extends ComposedProgram<T> {
  readonly name: string | undefined;
  readonly description: string | undefined;
  /** Every choice that has an `output`, in the order of the file. */
  readonly choices: readonly Choice[];
  /** The given Env with `optionals` and `bindings`, which a policy always has. A residual compiles in this one. */
  readonly env: Env<string, IntStyle>;
  readonly #compiled: Compiled;
  #decisions: Program<Decision[]> | undefined;

  /** @internal */
  constructor(compiled: Compiled) {
    super(compiled.unit, compiled.compiler, compiled.options);
    this.name = compiled.file.name;
    this.description = compiled.file.description;
    this.choices = compiled.file.choices;
    this.env = compiled.env;
    this.#compiled = compiled;
  }

  /**
   * The policy as a program that lists the choices which match, each with its output and explanation: none or one
   * for a `match`, and any number for an `aggregate`. It is compiled when it is first read.
   */
  get decisions(): Program<Decision[]> {
    return (this.#decisions ??= compileDecisions(this.#compiled));
  }

  /** What compiles but can only fail, as `Env.check` gives it. */
  get warnings(): readonly Issue[] {
    return this.#compiled.compiler.warnings(this.#compiled.unit);
  }
}

const policyEnvs = /* @__PURE__ */ new WeakMap<object, Env<string, IntStyle>>();

function withPolicyExtensions(env: Env<string, IntStyle>): Env<string, IntStyle> {
  const { extensionNames } = Env.compilerOf(env).declarations;
  const extensions = [optionals, bindings].filter(({ name }) => !extensionNames.has(name));
  if (extensions.length === 0) return env;
  if (!policyEnvs.has(env)) policyEnvs.set(env, env.extend({ extensions }));
  return policyEnvs.get(env) as Env<string, IntStyle>;
}

/**
 * Compiles YAML or JSON text in the CEL Policy format. Throws a `CelCompileError`, whose issues point into the text.
 *
 * @example
 * const policy = compilePolicy(`
 * name: shipping
 * rule:
 *   match:
 *     - condition: total >= 50
 *       output: "'free'"
 *     - output: "'standard'"`);
 * policy.evaluate({ total: 80 }); // "free"
 */
export function compilePolicy<const Expect extends TypeSpec = "dyn", Ints extends IntStyle = "bigint">(
  text: string,
  options: PolicyOptions<Expect, Ints> = {},
): Policy<ValueOf<Expect, Ints, unknown>> {
  if (typeof text !== "string") throw new TypeError(`compilePolicy takes YAML or JSON text, not ${describe(text)}`);
  const { env: given = defaultEnv() } = (options = checkedOptions("compilePolicy", options, [
    "env",
    "check",
    "expect",
    "warnings",
  ]));
  if (!(given instanceof Env)) throw new TypeError(`The option env must be an Env, not ${describe(given)}`);
  const env = withPolicyExtensions(given);
  const base = Env.compilerOf(env);
  const checkOptions = base.checkOptions(options);
  return guarded(text, (issues) => {
    const file = readPolicy(issues, base, dialectOf(base)?.imports);
    const outputType = checkPolicy(file.rule, issues, base, checkOptions.isLenient);
    const compiler = new PolicyCompiler(base, text, composeResult(file));
    const unit = compiler.withOptions(options).compile(issues, checkOptions);
    return new Policy({ env, file, outputType, unit, compiler, options: checkOptions });
  });
}
