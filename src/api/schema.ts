// `cel-wasm/schema`.
export {};
