// For Node when it loads the package itself, with no bundler. There the time to start counts, and size does not.
import { createRequire } from "node:module";
import type * as Re2js from "re2js";
import base64 from "#wasm-base64";

export { createFunction } from "./create-function.js";

export function compiledModule(): WebAssembly.Module {
  return new WebAssembly.Module(Buffer.from(base64, "base64"));
}

const require = createRequire(import.meta.url);
let re2js: typeof Re2js | undefined;

/** Stands in for re2js until the first pattern is compiled, because loading it takes a fifth of the start. */
export const RE2JS: Pick<typeof Re2js.RE2JS, "compile"> = {
  compile: (source, flags) => (re2js ??= require("re2js") as typeof Re2js).RE2JS.compile(source, flags),
};
