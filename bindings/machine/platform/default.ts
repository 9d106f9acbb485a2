// For bundles and for every runtime that may compile Wasm synchronously.
import text from "#wasm-text";

export { createFunction } from "./create-function.js";
export { sharing } from "./own-copy.js";

/**
 * A byte below 88 is one character, counted from "#". Any other is "|" or "}" for 88 or 176, and then the rest.
 * Equal bytes thus always give equal text, which gzips a quarter smaller than base64 does.
 */
export function compiledModule(): WebAssembly.Module {
  const bytes = new Uint8Array(text.length);
  let size = 0;
  for (let at = 0, end = bytes.length; at < end; at++) {
    const digit = text.charCodeAt(at) - 35;
    bytes[size++] = digit < 88 ? digit : (digit - 88) * 88 + text.charCodeAt(++at) - 35;
  }
  return new WebAssembly.Module(bytes.subarray(0, size));
}
