// `cel-wasm`. Whatever is exported here stays.
export { CelCompileError, type Issue, type IssueCode } from "../../bindings/base/errors.js";
export * from "../../bindings/public.js";
export type { CompileOptions, WarningOptions } from "../compile/compiler.js";
export type { CostEstimate, SizeHints } from "../tools/estimate/estimate.js";
export { type CheckResult, Env, type VariablesOf } from "./env.js";
export type { EnvOptions } from "./env-options.js";
// A user's declaration file names these in the type of an exported Env.
export type { TypeDeclarations, VariableSpecs } from "../check/inference.js";
export { type Extension, defineExtension } from "../check/extension.js";
export { type FormatOptions, format } from "../tools/format/format.js";
export type { Completion, Completions } from "../tools/introspect/completions.js";
export type { FunctionInfo, OverloadInfo, VariableInfo } from "../tools/introspect/listing.js";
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
} from "../syntax/ast.js";
export { type FoldHandlers, type Folded, fold } from "../syntax/fold.js";
export type { MacroCall, MacroDeclaration } from "../syntax/macros.js";
export { unparse } from "../syntax/unparse.js";
export type { Explanation, ExplanationStep } from "../tools/explain/explain.js";
export type { References } from "../tools/explain/references.js";
export { type BoundExpression, cel } from "./tagged.js";
export type { TemplateError, TemplateIssue } from "../tools/template/places.js";
export type { Template, TemplateOptions } from "../tools/template/template.js";
export { disassemble } from "../tools/disassemble.js";
export type { PartialOptions, PartialResult } from "../tools/partial/partial.js";
