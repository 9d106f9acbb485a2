// The calls that need no Env. They have every cel-go extension on.
import { BoundedCache } from "../../bindings/base/bounded-cache.js";
import type { TypeSpec } from "../../bindings/code/declarations.js";
import type { Activation, EvaluateOptions } from "../../bindings/internal.js";
import type { ValueOf } from "../check/inference.js";
import type { CompileOptions } from "../compile/compiler.js";
import { CEL_GO_EXTENSIONS } from "../library/cel-go.js";
import type { Expr } from "../syntax/ast.js";
import { trustMacros } from "../syntax/macros.js";
import { Env } from "./env.js";
import type { Program } from "./program.js";
import { retainedBytes } from "./retained-bytes.js";

/** Two thousand short programs fit, or one whose source is as long as the default limit allows. */
const CACHE_BYTES = 32 << 20;

const programs = /* @__PURE__ */ new BoundedCache<Program>(CACHE_BYTES);
let env: Env | undefined;

export function defaultEnv(): Env {
  if (env) return env;
  for (const { macros } of CEL_GO_EXTENSIONS) if (macros) trustMacros(macros);
  return (env = new Env({ extensions: CEL_GO_EXTENSIONS }));
}

/** The syntax tree. Throws a `CelCompileError`. */
export function parse(source: string): Expr {
  return defaultEnv().parse(source);
}

/**
 * Compiles an expression with every cel-go extension on, and each free name dyn. Throws a `CelCompileError`.
 *
 * @example
 * compile("age >= 18").evaluate({ age: 21 }); // true
 */
export function compile<const Expect extends TypeSpec = "dyn">(
  source: string,
  options?: CompileOptions<Expect>,
): Program<ValueOf<Expect, "bigint", unknown>> {
  return defaultEnv().compile(source, options);
}

export function cachedProgram(source: string): Program {
  return typeof source === "string" ? programs.get(source, retainedBytes, compile) : compile(source);
}

/**
 * Compiles and evaluates. The program is kept in a bounded cache.
 *
 * @example
 * evaluate("price * count", { price: 2.5, count: 2 }); // 5
 */
export function evaluate(source: string, variables?: Activation, options?: EvaluateOptions): unknown {
  return cachedProgram(source).evaluate(variables, options);
}
