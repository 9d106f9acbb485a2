// Highlighting for Monaco, which asks for one line at a time.
import type { languages } from "monaco-editor";
import type { EditorEnv } from "../editor-env.js";
import { type HighlightKind, highlight } from "../editor.js";
import { scan } from "../../tools/introspect/tokens.js";

/** The scopes that Monaco's own themes colour, for the kinds that they know by another name. */
const SCOPES: Partial<Record<HighlightKind, string>> = {
  operator: "delimiter.operator",
  punctuation: "delimiter",
  variable: "identifier",
  field: "identifier.field",
  function: "type.function",
  macro: "keyword.macro",
  namespace: "type.namespace",
};

class LineState implements languages.IState {
  /** The start of a triple-quoted string that earlier lines have left open, such as `r'''`; or else nothing. */
  readonly opening: string;

  constructor(opening: string) {
    this.opening = opening;
  }

  clone(): LineState {
    return this;
  }

  equals(other: languages.IState): boolean {
    return other instanceof LineState && other.opening === this.opening;
  }
}

function openingAtEnd(text: string): string {
  const last = scan(text).at(-1);
  return (last?.kind === "unfinished string" && /^\w*(?:'''|""")/.exec(text.slice(last.start))?.[0]) || "";
}

export function tokensProvider(editorEnv: EditorEnv): languages.TokensProvider {
  return {
    getInitialState: () => new LineState(""),
    tokenize(line, state) {
      const { opening } = state as LineState;
      const text = opening + line;
      const highlights = highlight(text, editorEnv.env);
      const tokens = highlights.map(({ start, kind }) => ({
        startIndex: Math.max(0, start - opening.length),
        scopes: `${SCOPES[kind] ?? kind}.cel`,
      }));
      return { tokens, endState: new LineState(highlights.at(-1)?.kind === "string" ? openingAtEnd(text) : "") };
    },
  };
}
