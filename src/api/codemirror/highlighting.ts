// Marks each token with the class `cel-KIND`.
import { type Extension, StateField, type Text } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView } from "@codemirror/view";
import type { EditorEnv } from "../editor-env.js";
import { type HighlightKind, highlight } from "../editor.js";

const marks: Partial<Record<HighlightKind, Decoration>> = Object.create(null);

export function highlighting(editorEnv: EditorEnv): Extension {
  function decorate(doc: Text): DecorationSet {
    if (editorEnv.isTooLong(doc.length)) return Decoration.none;
    return Decoration.set(
      highlight(doc.toString(), editorEnv.env).map(({ start, end, kind }) =>
        (marks[kind] ??= Decoration.mark({ class: `cel-${kind}` })).range(start, end),
      ),
    );
  }
  return StateField.define<DecorationSet>({
    create: ({ doc }) => decorate(doc),
    update: (decorations, { docChanged, newDoc }) => (docChanged ? decorate(newDoc) : decorations),
    provide: (field) => EditorView.decorations.from(field),
  });
}
