import { compiledModule } from "#platform";

let chosen: WebAssembly.Module | undefined;

/** Makes the VM run on a module that the host compiled from `cel-wasm/vm.wasm`. Call it before the first evaluation. */
export function useWasmModule(module: WebAssembly.Module): void {
  if (!(module instanceof WebAssembly.Module)) throw new TypeError("useWasmModule takes a WebAssembly.Module");
  if (!WebAssembly.Module.exports(module).some(({ name }) => name === "firstFreeByte")) {
    throw new TypeError("useWasmModule takes the module compiled from cel-wasm/vm.wasm");
  }
  chosen = module;
}

export function wasmModule(): WebAssembly.Module {
  return (chosen ??= compiledModule());
}
