// workerd compiles a Wasm file when the Worker is deployed, and refuses to compile bytes.
import module from "./vm.wasm";

export { createFunction } from "./create-function.js";
export { sharing } from "./own-copy.js";

export function compiledModule(): WebAssembly.Module {
  return module;
}
