import { closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { json, jsonParseLinter } from "@codemirror/lang-json";
import { bracketMatching, syntaxHighlighting } from "@codemirror/language";
import { lintKeymap, linter } from "@codemirror/lint";
import { Compartment } from "@codemirror/state";
import { EditorView, keymap, lineNumbers, placeholder, tooltips } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { celLanguage } from "cel-wasm/codemirror";

const language = new Compartment();

/** Tab is not bound, so that it moves the focus on. */
function editor(parent, onChange, extensions) {
  return new EditorView({
    parent,
    extensions: [
      extensions,
      lineNumbers(),
      history(),
      closeBrackets(),
      bracketMatching(),
      tooltips({ position: "fixed" }),
      keymap.of([...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap, ...lintKeymap]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-labelledby": `${parent.id}-title` }),
      EditorView.updateListener.of((update) => update.docChanged && onChange()),
    ],
  });
}

export function expressionEditor(parent, onChange) {
  return editor(parent, onChange, [language.of([]), placeholder("1 + 1")]);
}

/** Gives the expression's editor a session's types, and marks what only running the expression finds. */
export function useSession(view, session) {
  const failures = linter(
    () =>
      session
        .run(textOf(view))
        .unmarked.map(({ start, end, summary }) => ({ from: start, to: end, severity: "error", message: summary })),
    { delay: 250 },
  );
  const cel = celLanguage(session.editorEnv, { diagnostics: session.isDeclared });
  view.dispatch({ effects: language.reconfigure([cel, failures]) });
}

export function jsonEditor(parent, onChange, hint) {
  const lint = jsonParseLinter();
  return editor(parent, onChange, [
    json(),
    syntaxHighlighting(classHighlighter),
    placeholder(hint),
    linter((view) => (textOf(view).trim() ? lint(view) : [])),
  ]);
}

export const textOf = (view) => view.state.doc.toString();

export function setText(view, text) {
  view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert: text } });
}
