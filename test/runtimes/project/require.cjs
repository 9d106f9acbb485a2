const { Env } = require("cel-wasm");
const { strings } = require("cel-wasm/ext");
const { load } = require("cel-wasm/runtime");

const program = new Env({ extensions: [strings] }).compile("name.upperAscii()");
console.log(JSON.stringify(load(program.serialize(), { extensions: [strings] }).evaluate({ name: "ada" })));
