// `cel-wasm/codemirror`.
import { type CompletionSource, autocompletion } from "@codemirror/autocomplete";
import { linter } from "@codemirror/lint";
import { EditorState, type Extension, Facet } from "@codemirror/state";
import { type EditorView, keymap } from "@codemirror/view";
import { checkedOptions } from "../../bindings/base/options.js";
import type { Completion } from "../tools/introspect/completions.js";
import { highlighting } from "./codemirror/highlighting.js";
import { theme } from "./codemirror/theme.js";
import { hoverTooltips, signatureTooltips } from "./codemirror/tooltips.js";
import { type AnyEnv, EditorEnv, type EditorOptions, LINT_DELAY_MS, shortDetail } from "./editor-env.js";

export type { EditorOptions } from "./editor-env.js";

/** The kinds for which CodeMirror has an icon under another name. */
const ICONS: Partial<Record<Completion["kind"], string>> = { field: "property", macro: "function" };

const editorEnvs = Facet.define<EditorEnv>();

function completionSource(editorEnv: EditorEnv): CompletionSource {
  return (context) => {
    const { doc } = context.state;
    if (editorEnv.isTooLong(doc.length) || !(context.explicit || context.matchBefore(/(?:[A-Za-z_]\w*|[.`]|\.\?)$/)))
      return null;
    const { start, end, items } = editorEnv.env.complete(doc.toString(), context.pos);
    const options = items.map((item) => ({
      label: item.name,
      type: ICONS[item.kind] ?? item.kind,
      detail: shortDetail(item),
      info: item.description,
    }));
    return options.length > 0 ? { from: start, to: end, options, filter: false } : null;
  };
}

function diagnostics(editorEnv: EditorEnv): Extension {
  return linter(
    ({ state }) =>
      editorEnv
        .diagnose(state.doc.toString())
        .map(({ start, end, severity, summary }) => ({ from: start, to: end, severity, message: summary })),
    { delay: LINT_DELAY_MS },
  );
}

/**
 * A CodeMirror command that formats the expression; `celLanguage` binds it to Shift-Alt-F. Lines are kept within `width`,
 * which is 80 by default. Gives `false`, and changes nothing, if the text does not parse or is read-only.
 */
export function formatCel(view: EditorView, options: { width?: number } = {}): boolean {
  const { width } = checkedOptions("formatCel", options, ["width"]);
  const { state } = view;
  const source = state.doc.toString();
  const formatted = state.readOnly ? undefined : state.facet(editorEnvs).at(0)?.format(source, width);
  if (formatted === undefined) return false;
  if (formatted === source) return true;
  // Formatting changes little but white space, so the cursor stays after as many other characters as before.
  let others = source.slice(0, state.selection.main.head).replace(/\s/g, "").length;
  let anchor = 0;
  for (; others > 0 && anchor < formatted.length; anchor++) if (/\S/.test(formatted[anchor])) others--;
  const insert = state.toText(formatted.replaceAll("\n", state.lineBreak));
  view.dispatch({ changes: { from: 0, to: source.length, insert }, selection: { anchor }, userEvent: "format" });
  return true;
}

/**
 * CEL for CodeMirror 6: highlighting, errors and warnings, completion, hover, signature help and formatting.
 * To change the Env later, put the extension in a `Compartment`.
 *
 * @example
 * new EditorView({ parent, extensions: [celLanguage(env, { expect: "bool" })] });
 */
export function celLanguage(env: AnyEnv, options: EditorOptions = {}): Extension {
  options = checkedOptions("celLanguage", options, ["expect", "diagnostics"]);
  const editorEnv = new EditorEnv("celLanguage", env, options.expect);
  // As language data, the completions join those of the host's other sources.
  const languageData = [{ autocomplete: completionSource(editorEnv), commentTokens: { line: "//" } }];
  return [
    editorEnvs.of(editorEnv),
    EditorState.languageData.of(() => languageData),
    highlighting(editorEnv),
    options.diagnostics === false ? [] : diagnostics(editorEnv),
    autocompletion(),
    hoverTooltips(editorEnv),
    signatureTooltips(editorEnv),
    keymap.of([{ key: "Shift-Alt-f", run: (view) => formatCel(view) }]),
    theme,
  ];
}
