// For Jest with --experimental-vm-modules.
/* global expect, test */
import { createRequire } from "node:module";
import { EditorState } from "@codemirror/state";
import { Env, Uint, evaluate } from "cel-wasm";
import { celLanguage } from "cel-wasm/codemirror";
import { strings } from "cel-wasm/ext";

test("import and require give one copy", () => {
  const require = createRequire(import.meta.url);
  expect(require("cel-wasm/ext").strings).toBe(strings);
  expect(require("cel-wasm").evaluate("1u")).toBeInstanceOf(Uint);
  expect(evaluate("'a'.matches('a+')")).toBe(true);
});

test("the CodeMirror extension fits the CodeMirror that is imported", () => {
  expect(EditorState.create({ doc: "1", extensions: celLanguage(new Env()) }).doc.length).toBe(1);
});
