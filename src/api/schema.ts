// `cel-wasm/schema`.
export type { SchemaDeclarations } from "../tools/schema/declare.js";
export { type SchemaOptions, fromSchema } from "../tools/schema/from-schema.js";
