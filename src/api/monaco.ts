// `cel-wasm/monaco`.
export {};
