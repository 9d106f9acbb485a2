// Completion, hover, signature help and formatting, in Monaco's terms.
import type * as Monaco from "monaco-editor";
import type { Span } from "../../../bindings/base/source.js";
import { parametersOf } from "../../tools/editor/signature-help.js";
import type { Completion } from "../../tools/introspect/completions.js";
import { type EditorEnv, hoverHeading, shortDetail } from "../editor-env.js";
import { hover, signatureHelp } from "../editor.js";

type Model = Monaco.editor.ITextModel;

const ICONS: Record<Completion["kind"], keyof typeof Monaco.languages.CompletionItemKind> = {
  variable: "Variable",
  constant: "Constant",
  field: "Field",
  function: "Function",
  method: "Method",
  macro: "Function",
  namespace: "Module",
  type: "Class",
  keyword: "Keyword",
};

export function rangeOf(model: Model, { start, end }: Span): Monaco.IRange {
  const [from, to] = [model.getPositionAt(start), model.getPositionAt(end)];
  return {
    startLineNumber: from.lineNumber,
    startColumn: from.column,
    endLineNumber: to.lineNumber,
    endColumn: to.column,
  };
}

/** Gives `undefined` for text past the limit, before its lines are joined. */
function withText<T>(editorEnv: EditorEnv, model: Model, answer: (source: string) => T): T | undefined {
  return editorEnv.isTooLong(model.getValueLength()) ? undefined : answer(model.getValue());
}

/** Monaco reads a hover as Markdown. With all its punctuation escaped, text can hold no link, image or tag. */
function asPlainText(text: string): Monaco.IMarkdownString {
  // Indented lines would be a block of code, in which the backslashes would show.
  const lines = text.split(/\r\n?|\n/).map((line) => line.trim().replace(/[!-/:-@[-`{-~]/g, "\\$&"));
  return { value: lines.join("  \n") };
}

/** The fence is longer than any run of back quotes that a field's name may hold. */
function asCode(text: string): Monaco.IMarkdownString {
  const fence = "`".repeat((text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 2) + 1);
  return { value: `${fence}\n${text}\n${fence}` };
}

export function completionProvider(
  monaco: typeof Monaco,
  editorEnv: EditorEnv,
): Monaco.languages.CompletionItemProvider {
  return {
    triggerCharacters: ["."],
    provideCompletionItems: (model, position) =>
      withText(editorEnv, model, (source) => {
        const { items, ...span } = editorEnv.env.complete(source, model.getOffsetAt(position));
        const range = rangeOf(model, span);
        const suggestions = items.map((item, i) => ({
          label: { label: item.name, description: shortDetail(item) },
          kind: monaco.languages.CompletionItemKind[ICONS[item.kind]],
          detail: item.detail,
          // Unlike a hover, a plain string here is shown as text.
          documentation: item.description,
          insertText: item.name,
          sortText: String(i).padStart(6, "0"),
          range,
        }));
        return { suggestions };
      }),
  };
}

export function hoverProvider(editorEnv: EditorEnv): Monaco.languages.HoverProvider {
  return {
    provideHover: (model, position) =>
      withText(editorEnv, model, (source) => {
        const found = hover(editorEnv.env, source, model.getOffsetAt(position));
        if (!found) return undefined;
        const description = found.description ? [asPlainText(found.description)] : [];
        return { range: rangeOf(model, found), contents: [asCode(hoverHeading(source, found)), ...description] };
      }),
  };
}

export function signatureProvider(editorEnv: EditorEnv): Monaco.languages.SignatureHelpProvider {
  return {
    signatureHelpTriggerCharacters: ["(", ","],
    signatureHelpRetriggerCharacters: [")"],
    provideSignatureHelp: (model, position) =>
      withText(editorEnv, model, (source) => {
        const help = signatureHelp(editorEnv.env, source, model.getOffsetAt(position));
        if (!help) return undefined;
        const { activeParameter, description } = help;
        const signatures = help.signatures.map((label, i) => {
          const { spans, active } = parametersOf(label, activeParameter);
          const parameters = spans.map(({ start, end }) => ({ label: [start, end] as [number, number] }));
          return { label, parameters, activeParameter: active, documentation: i === 0 ? description : undefined };
        });
        return { value: { signatures, activeSignature: 0, activeParameter }, dispose: () => {} };
      }),
  };
}

export function formattingProvider(editorEnv: EditorEnv): Monaco.languages.DocumentFormattingEditProvider {
  return {
    provideDocumentFormattingEdits: (model) =>
      withText(editorEnv, model, (source) => {
        const text = editorEnv.format(source, undefined);
        return text === undefined || text === source ? [] : [{ range: model.getFullModelRange(), text }];
      }),
  };
}
