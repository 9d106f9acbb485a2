// For Jest with --experimental-vm-modules.
/* global expect, test */
import { createRequire } from "node:module";
import { Uint, evaluate } from "cel-wasm";
import { strings } from "cel-wasm/ext";

test("import and require give one copy", () => {
  const require = createRequire(import.meta.url);
  expect(require("cel-wasm/ext").strings).toBe(strings);
  expect(require("cel-wasm").evaluate("1u")).toBeInstanceOf(Uint);
  expect(evaluate("'a'.matches('a+')")).toBe(true);
});
