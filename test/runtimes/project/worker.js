import { compile, useWasmModule } from "cel-wasm";
import module from "cel-wasm/vm.wasm";
import { probe } from "./probe.js";

// A Worker may compile and evaluate while it starts, as well as while it serves.
const atStart = compile("'a' + x").evaluate({ x: "b" });

export default {
  fetch(request) {
    if (new URL(request.url).pathname === "/probe") return Response.json(probe());
    useWasmModule(module);
    return Response.json([atStart, compile("x * 2.0").evaluate({ x: 21 })]);
  },
};
