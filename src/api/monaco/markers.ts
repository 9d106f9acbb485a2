// Keeps errors and warnings marked in every model of the language.
import type * as Monaco from "monaco-editor";
import { type EditorEnv, LINT_DELAY_MS } from "../editor-env.js";
import { rangeOf } from "./providers.js";

type Model = Monaco.editor.ITextModel;

export function keepMarkers(monaco: typeof Monaco, editorEnv: EditorEnv, language: string): Monaco.IDisposable {
  const { editor, MarkerSeverity } = monaco;
  /** For each model of the language, what stops watching it. */
  const watched = new Map<Model, () => void>();

  function mark(model: Model): void {
    const source = model.getValue();
    const markers = editorEnv.diagnose(source).map(({ start, end, severity, code, summary }) => ({
      // Monaco draws nothing for an empty range at the end, so the last character takes the mark.
      ...rangeOf(model, { start: start === source.length ? source.trimEnd().length - 1 : start, end }),
      severity: severity === "error" ? MarkerSeverity.Error : MarkerSeverity.Warning,
      message: summary,
      code,
    }));
    editor.setModelMarkers(model, language, markers);
  }

  function unwatch(model: Model): void {
    watched.get(model)?.();
    watched.delete(model);
  }

  function watch(model: Model): void {
    unwatch(model);
    if (model.getLanguageId() !== language) return;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const changes = model.onDidChangeContent(() => {
      clearTimeout(timer);
      timer = setTimeout(() => mark(model), LINT_DELAY_MS);
    });
    watched.set(model, () => {
      clearTimeout(timer);
      changes.dispose();
      editor.setModelMarkers(model, language, []);
    });
    mark(model);
  }

  editor.getModels().forEach(watch);
  const listeners = [
    editor.onDidCreateModel(watch),
    editor.onDidChangeModelLanguage(({ model }) => watch(model)),
    editor.onWillDisposeModel(unwatch),
  ];
  return {
    dispose(): void {
      for (const listener of listeners) listener.dispose();
      for (const model of watched.keys()) unwatch(model);
    },
  };
}
