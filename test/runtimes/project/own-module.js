import { readFileSync } from "node:fs";
import { evaluate, useWasmModule } from "cel-wasm";

const module = new WebAssembly.Module(readFileSync(new URL(import.meta.resolve("cel-wasm/vm.wasm"))));
const instantiated = [];
WebAssembly.Instance = new Proxy(WebAssembly.Instance, {
  construct(Instance, args) {
    instantiated.push(args[0]);
    return new Instance(...args);
  },
});

useWasmModule(module);
const value = evaluate("x * 2.0", { x: 21 });
console.log(
  JSON.stringify({ value, ranOnIt: instantiated.length > 0 && instantiated.every((each) => each === module) }),
);
