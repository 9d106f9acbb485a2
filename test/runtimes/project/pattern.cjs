const { evaluate } = require("cel-wasm");

console.log(evaluate("'aa'.matches(pattern)", { pattern: "a+" }));
