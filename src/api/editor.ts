// `cel-wasm/editor`.
export {};
