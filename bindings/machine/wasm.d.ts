// The build provides these. Not as `paths` in tsconfig.json, which a bundler would apply to a linked checkout.
declare module "#wasm" {
  export function compiledModule(): WebAssembly.Module;
}

declare module "#wasm-text" {
  const text: string;
  export default text;
}

declare module "*.wasm" {
  const module: WebAssembly.Module;
  export default module;
}
