// What `cel-wasm` and `cel-wasm/runtime` both export.
export { CelEvalError, CelLimitError, CelLoadError, type EvalErrorCode, type LoadErrorCode } from "./errors.js";
export type { Limits } from "./limits.js";
export type { LineOutcome, RunnableProgram } from "./program.js";
export type { FirstMatch, JsonMatchOptions, RunnableRuleSet } from "./rule-set.js";
export type { AsyncOptions } from "./run/async.js";
export type { JsonInput, JsonOptions, Outcome } from "./run/evaluate.js";
export type { Chunks } from "./run/json-lines.js";
export type { Activation } from "./run/lifecycle.js";
export type { MatchOptions, MatchResult, RuleError } from "./run/match.js";
export type { Call, FunctionDeclaration, TypeDeclaration, TypeSpec } from "./types/declarations.js";
export { CelType, Duration, EnumValue, Optional, Timestamp, Uint } from "./values/classes.js";
export { type Json, toJson } from "./values/to-json.js";
export type { EvaluateOptions } from "./vm/machine.js";
export { useWasmModule } from "./vm/module.js";
