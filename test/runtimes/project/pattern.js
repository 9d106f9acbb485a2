import { evaluate } from "cel-wasm";

console.log(evaluate("'aa'.matches(pattern)", { pattern: "a+" }));
