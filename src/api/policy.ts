// `cel-wasm/policy`: CEL Policy files, and cel-go's environment files.
export type { Implementations } from "../tools/policy/config/declarations.js";
export type { Choice } from "../tools/policy/rules.js";
export { type Decision, type Policy, type PolicyOptions, compilePolicy } from "./policy-program.js";
export { type ConfigOptions, contextOf, envFromConfig } from "./policy-env.js";
