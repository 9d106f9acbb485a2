// The build provides these. Not as `paths` in tsconfig.json, which a bundler would apply to a linked checkout.

/** One file of this folder, which `imports` in package.json chooses. */
declare module "#platform" {
  export function compiledModule(): WebAssembly.Module;
  /** Gives undefined on a platform whose code may not mention `new Function`. */
  export function createFunction(parameters: readonly string[], body: string): unknown;
}

declare module "#wasm-text" {
  const text: string;
  export default text;
}

declare module "#wasm-base64" {
  const base64: string;
  export default base64;
}

declare module "*.wasm" {
  const module: WebAssembly.Module;
  export default module;
}

declare module "*.wasm?module" {
  export { default } from "*.wasm";
}
