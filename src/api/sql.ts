// `cel-wasm/sql`.
export {};
