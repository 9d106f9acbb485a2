// `cel-wasm/runtime`: runs stored programs, with no parser or checker.
export { type LoadOptions, load } from "./load.js";
export * from "./public.js";
