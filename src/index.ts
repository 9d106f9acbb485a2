// `cel-wasm`. Whatever is exported here stays.
export { CelCompileError, type Issue, type IssueCode } from "../bindings/errors.js";
export * from "../bindings/public.js";
export type { CompileOptions } from "./compile/compiler.js";
export type { CostEstimate, SizeHints } from "./compile/estimate.js";
export { type CheckResult, Env } from "./env.js";
export type { EnvOptions } from "./env-options.js";
export { type Extension, defineExtension } from "./extension.js";
export { type FormatOptions, format } from "./format/format.js";
export type { Completion, Completions } from "./introspect/completions.js";
export type { FunctionInfo, OverloadInfo, VariableInfo } from "./introspect/listing.js";
export type { Program } from "./program.js";
export type { RejectedRule, RuleSet, Rules } from "./rule-set.js";
export { compile, evaluate, parse } from "./shortcuts.js";
export type {
  BindExpr,
  CallExpr,
  ComprehensionExpr,
  Expr,
  HasExpr,
  IdentExpr,
  ListExpr,
  LiteralExpr,
  MacroExpr,
  MapExpr,
  MessageExpr,
  ReduceExpr,
  SelectExpr,
} from "./syntax/ast.js";
export { type FoldHandlers, type Folded, fold } from "./syntax/fold.js";
export type { MacroCall, MacroDeclaration } from "./syntax/macros.js";
export { unparse } from "./syntax/unparse.js";
export type { Explanation, ExplanationStep } from "./explain/explain.js";
export type { References } from "./explain/references.js";
export { type BoundExpression, cel } from "./tagged.js";
export type { TemplateError, TemplateIssue } from "./template/places.js";
export type { Template, TemplateOptions } from "./template/template.js";
export { disassemble } from "./compile/disassemble.js";
export type { PartialOptions, PartialResult } from "./partial/partial.js";
