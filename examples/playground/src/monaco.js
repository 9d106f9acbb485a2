// The same expression and declarations in Monaco.
import { registerCel } from "cel-wasm/monaco";
import * as monaco from "monaco-editor/editor.js";
import EditorWorker from "monaco-editor/editor/editor.worker.js?worker";
import "monaco-editor/features/register.all.js";
import { linkedExample } from "./link.js";
import { Session } from "./session.js";

self.MonacoEnvironment = { getWorker: () => new EditorWorker() };

const editor = monaco.editor.create(document.getElementById("expression"), {
  language: "cel",
  ariaLabel: "Expression",
  theme: matchMedia("(prefers-color-scheme: dark)").matches ? "vs-dark" : "vs",
  automaticLayout: true,
  fixedOverflowWidgets: true,
  minimap: { enabled: false },
  padding: { top: 12 },
  wordBasedSuggestions: "off",
});

let registration;

function openLink() {
  const { expression, input, declarations = "" } = linkedExample();
  const { editorEnv, isDeclared } = new Session(input, declarations);
  registration?.dispose();
  registration = registerCel(monaco, editorEnv, { expect: "bool", diagnostics: isDeclared });
  editor.setValue(expression);
}

addEventListener("hashchange", openLink);
openLink();
