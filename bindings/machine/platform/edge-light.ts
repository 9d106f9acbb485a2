// Next.js refuses to build for its edge runtime if the code mentions `new Function` or compiles Wasm from bytes.
import module from "./vm.wasm?module";

export { sharing } from "./own-copy.js";

export function createFunction(): undefined {
  return undefined;
}

export function compiledModule(): WebAssembly.Module {
  return module;
}
