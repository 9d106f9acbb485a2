// For Node and Jest, where the time to start counts and size does not.
// A few bundlers also choose this file, so it must work in a bundle, away from the package's other files.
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

/** The build renames this to `require`, which an ES module has only once it is bundled. */
declare const BUNDLERS_REQUIRE: ((name: string) => unknown) | undefined;

/** Both calls are written so that a bundler, or a tool that prunes a deployment, sees the dependency. */
function loadRe2js(): unknown {
  // `node --eval` has a global `require`, which looks in the working directory.
  const isBundled = typeof BUNDLERS_REQUIRE === "function" && BUNDLERS_REQUIRE !== globalThis.require;
  return isBundled ? BUNDLERS_REQUIRE("re2js") : createRequire(import.meta.url)("re2js");
}

let re2js: typeof Re2js | undefined;

/** Stands in for re2js until the first pattern is compiled, because loading it takes a fifth of the start. */
export const RE2JS: Pick<typeof Re2js.RE2JS, "compile"> = {
  compile: (source, flags) => (re2js ??= loadRe2js() as typeof Re2js).RE2JS.compile(source, flags),
};
