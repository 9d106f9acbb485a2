// For Node and Jest, where the time to start counts and size does not.
// A few bundlers also choose this file, so it must work in a bundle, where it can require nothing.
import { createRequire } from "node:module";
import type * as Re2js from "re2js";
import base64 from "#wasm-base64";
import { type Share, sharing as ownCopy } from "./own-copy.js";

export { createFunction } from "./create-function.js";

export function compiledModule(): WebAssembly.Module {
  return new WebAssembly.Module(Buffer.from(base64, "base64"));
}

/** Where `require` cannot load ES modules, it gives the CommonJS copy, so `import` must give that copy too. */
export function sharing(file: string): Share {
  if ((process.features as { require_module?: boolean }).require_module) return ownCopy();
  try {
    const copy = createRequire(import.meta.url)(file) as Record<string, unknown>;
    return (name) => copy[name];
  } catch {
    // A bundle or a pruned deployment has left that copy out, so nothing else can load it.
    return ownCopy();
  }
}

let re2js: typeof Re2js | undefined;

/** Stands in for re2js until the first pattern is compiled, because loading it takes a fifth of the start. */
export const RE2JS: Pick<typeof Re2js.RE2JS, "compile"> = {
  compile(source, flags) {
    if (!re2js) {
      // In this form the tools that prune a deployment see the dependency.
      const require = createRequire(import.meta.url);
      re2js = require("re2js") as typeof Re2js;
    }
    return re2js.RE2JS.compile(source, flags);
  },
};
