// What `cel-wasm` and `cel-wasm/runtime` both export.
export { CelEvalError, CelLimitError, CelLoadError, type EvalErrorCode, type LoadErrorCode } from "./base/errors.js";
export type { Limits } from "./base/limits.js";
export type { LineOutcome, RunnableProgram } from "./program.js";
export type { FirstMatch, JsonMatchOptions, RunnableRuleSet } from "./rule-set.js";
export type { Outcome } from "./run/evaluate.js";
export type { JsonInput } from "./run/input.js";
export type { Chunks } from "./run/json-lines.js";
export type { Activation } from "./run/lifecycle.js";
export type { MatchOptions, MatchResult, RuleError } from "./run/match.js";
export type { Adapter, Call, FunctionDeclaration, TypeDeclaration, TypeSpec } from "./code/declarations.js";
export { CelType, Duration, EnumValue, Optional, Timestamp, Uint } from "./base/classes.js";
export { type Json, toJson } from "./base/to-json.js";
export type { AsyncOptions, EvaluateOptions, JsonOptions } from "./machine/evaluation.js";
export { useWasmModule } from "./machine/module.js";
