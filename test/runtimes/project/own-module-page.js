import { evaluate, useWasmModule } from "cel-wasm";
import url from "cel-wasm/vm.wasm?url";

useWasmModule(await WebAssembly.compileStreaming(fetch(url)));
globalThis.report = evaluate("x * 2.0", { x: 21 });
