// `cel-wasm/re2`: what a stored program needs for a pattern that is not a literal.
export { re2 } from "../library/re2.js";
