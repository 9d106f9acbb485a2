// `cel-wasm/monaco`.
import type * as Monaco from "monaco-editor";
import { describe } from "../../bindings/base/describe.js";
import { checkedOptions } from "../../bindings/base/options.js";
import { type AnyEnv, EditorEnv, type EditorOptions } from "./editor-env.js";
import { keepMarkers } from "./monaco/markers.js";
import { completionProvider, formattingProvider, hoverProvider, signatureProvider } from "./monaco/providers.js";
import { tokensProvider } from "./monaco/tokens.js";

/** The options of `registerCel`. */
export interface MonacoOptions extends EditorOptions {
  /** The id of the language, `"cel"` by default. Editors with different Envs need different ids. */
  language?: string;
}

const CONFIGURATION: Monaco.languages.LanguageConfiguration = {
  comments: { lineComment: "//" },
  brackets: [
    ["(", ")"],
    ["[", "]"],
    ["{", "}"],
  ],
  autoClosingPairs: ["()", "[]", "{}", "''", '""'].map(([open, close]) => ({
    open,
    close,
    notIn: ["string", "comment"],
  })),
};

/**
 * Teaches Monaco the language `"cel"`: highlighting, errors and warnings, completion, hover, signature help and
 * formatting. `monaco` is the module `monaco-editor`. To change the Env, dispose of the result and register again.
 *
 * @example
 * const registration = registerCel(monaco, env, { expect: "bool" });
 * monaco.editor.create(parent, { language: "cel", value: "user.age >= 18" });
 */
export function registerCel(
  monaco: { readonly editor: object; readonly languages: object },
  env: AnyEnv,
  options: MonacoOptions = {},
): { dispose(): void } {
  options = checkedOptions("registerCel", options, ["expect", "diagnostics", "language"]);
  const { language = "cel" } = options;
  const api = monaco as typeof Monaco;
  if (typeof api?.languages?.register !== "function")
    throw new TypeError(`registerCel takes the module monaco-editor first, not ${describe(monaco)}`);
  if (typeof language !== "string" || language === "")
    throw new TypeError(`The option language must be an id such as "cel", not ${describe(language)}`);
  const editorEnv = new EditorEnv("registerCel", env, options.expect);
  const { languages } = api;
  // Monaco cannot unregister an id, so it outlives `dispose`.
  if (!languages.getLanguages().some(({ id }) => id === language))
    languages.register({ id: language, ...(language === "cel" && { extensions: [".cel"], aliases: ["CEL"] }) });
  const registrations = [
    languages.setLanguageConfiguration(language, CONFIGURATION),
    languages.setTokensProvider(language, tokensProvider(editorEnv)),
    languages.registerCompletionItemProvider(language, completionProvider(api, editorEnv)),
    languages.registerHoverProvider(language, hoverProvider(editorEnv)),
    languages.registerSignatureHelpProvider(language, signatureProvider(editorEnv)),
    languages.registerDocumentFormattingEditProvider(language, formattingProvider(editorEnv)),
    ...(options.diagnostics === false ? [] : [keepMarkers(api, editorEnv, language)]),
  ];
  return { dispose: () => registrations.splice(0).forEach((registration) => registration.dispose()) };
}
