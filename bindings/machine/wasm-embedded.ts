// For the runtimes that may compile Wasm synchronously: all but workerd.
import text from "#wasm-text";

/**
 * A byte below 88 is one character, counted from "#". Any other is "|" or "}" for 88 or 176, and then the rest.
 * Equal bytes are so always equal text, which gzips a quarter smaller than base64 does.
 */
export function compiledModule(): WebAssembly.Module {
  const bytes = new TextEncoder().encode(text);
  let size = 0;
  for (let at = 0, end = bytes.length; at < end; at++) {
    const digit = bytes[at] - 35;
    bytes[size++] = digit < 88 ? digit : (digit - 88) * 88 + bytes[++at] - 35;
  }
  return new WebAssembly.Module(bytes.subarray(0, size));
}
