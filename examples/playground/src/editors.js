import { autocompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { json, jsonParseLinter } from "@codemirror/lang-json";
import { StreamLanguage, bracketMatching, syntaxHighlighting } from "@codemirror/language";
import { lintKeymap, linter, setDiagnostics } from "@codemirror/lint";
import { EditorView, keymap, lineNumbers, placeholder, tooltips } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";

const QUOTED = { "'": /^(?:[^\\']|\\.)*'?/, '"': /^(?:[^\\"]|\\.)*"?/ };

/** Only for colours; cel-wasm does the parsing. */
const cel = StreamLanguage.define({
  languageData: { commentTokens: { line: "//" } },
  token(stream) {
    if (stream.match(/^\/\/.*/)) return "comment";
    const quote = stream.match(/^[bBrR]{0,2}(['"])/)?.[1];
    if (quote) return stream.match(QUOTED[quote]) && "string";
    if (stream.match(/^(?:0x[\da-f]+|\d+(?:\.\d+)?(?:e[+-]?\d+)?)u?/i)) return "number";
    if (stream.match(/^(?:true|false|null|in)\b/)) return "keyword";
    if (stream.match(/^\w+/)) return stream.peek() === "(" ? "macroName" : "variableName";
    return /[-+*/%<>=!&|?:]/.test(stream.next()) ? "operator" : null;
  },
});

const ICONS = { field: "property", macro: "function" };

function completionSource(complete) {
  return (context) => {
    if (!context.explicit && !context.matchBefore(/[\w.]/)) return null;
    const { start, end, items } = complete(context.state.doc.toString(), context.pos);
    const options = items.map(({ name, kind, detail, description }) => ({
      label: name,
      type: ICONS[kind] ?? kind,
      detail: detail.split("\n")[0].replace(`${name}(`, "("),
      info: description,
    }));
    return { from: start, to: end, options, filter: false };
  };
}

/** Tab is not bound, so that it moves the focus on. */
function editor(parent, onChange, extensions) {
  return new EditorView({
    parent,
    extensions: [
      lineNumbers(),
      history(),
      closeBrackets(),
      bracketMatching(),
      syntaxHighlighting(classHighlighter),
      tooltips({ position: "fixed" }),
      keymap.of([...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap, ...lintKeymap]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-labelledby": `${parent.id}-title` }),
      EditorView.updateListener.of((update) => update.docChanged && onChange()),
      extensions,
    ],
  });
}

export function expressionEditor(parent, onChange, complete) {
  return editor(parent, onChange, [
    cel,
    placeholder("1 + 1"),
    autocompletion({ override: [completionSource(complete)] }),
  ]);
}

export function inputEditor(parent, onChange) {
  const lint = jsonParseLinter();
  return editor(parent, onChange, [
    json(),
    placeholder("{}"),
    linter((view) => (textOf(view).trim() ? lint(view) : [])),
  ]);
}

export const textOf = (view) => view.state.doc.toString();

export function setText(view, text) {
  view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert: text } });
}

export function markIssues(view, issues) {
  const marks = issues.map(({ start, end, summary }) => ({
    from: start,
    to: end,
    severity: "error",
    message: summary,
  }));
  view.dispatch(setDiagnostics(view.state, marks));
}
