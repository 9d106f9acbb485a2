// `cel-wasm/policy`.
export {};
