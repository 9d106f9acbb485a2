// `cel-wasm/codemirror`.
export {};
