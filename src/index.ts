// `cel-wasm`. Whatever is exported here stays.
export { CelCompileError, type Issue, type IssueCode } from "../bindings/errors.js";
export * from "../bindings/public.js";
export type { CompileOptions } from "./compile/compiler.js";
export type { CostEstimate, SizeHints } from "./compile/estimate.js";
export { type CheckResult, Env } from "./env.js";
export type { EnvOptions } from "./env-options.js";
export { type Extension, defineExtension } from "./extension.js";
export { type FormatOptions, format } from "./format/format.js";
export type { Program } from "./program.js";
export type { RejectedRule, RuleSet, Rules } from "./rule-set.js";
export { compile, evaluate, parse } from "./shortcuts.js";
export type { Expr } from "./syntax/ast.js";
export type { MacroCall, MacroDeclaration } from "./syntax/macros.js";
export { unparse } from "./syntax/unparse.js";
export type { Explanation, ExplanationStep } from "./explain/explain.js";
export type { References } from "./explain/references.js";
