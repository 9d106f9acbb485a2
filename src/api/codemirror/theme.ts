// The default look. A page sets other colours with the custom properties `--cel-KIND`.
import { EditorView } from "@codemirror/view";
import type { HighlightKind } from "../editor.js";

const COLOURS: readonly (readonly [kinds: HighlightKind[], light: string, dark: string])[] = [
  [["comment"], "#5d6677", "#99a2b3"],
  [["string"], "#116b3a", "#6fd99c"],
  [["number", "constant"], "#964900", "#f3b872"],
  [["keyword", "operator", "macro"], "#4a44c9", "#a9a6ff"],
  [["function"], "#0a5fa5", "#7fc0f7"],
  [["type", "namespace"], "#0b6b6b", "#6fd4d4"],
  [["invalid"], "#b3261e", "#ff9a91"],
  [["variable", "field", "punctuation"], "inherit", "inherit"],
];

export const theme = EditorView.baseTheme({
  ...Object.fromEntries(
    COLOURS.flatMap(([kinds, light, dark]) =>
      kinds.flatMap((kind) => [
        [`&light .cel-${kind}`, { color: `var(--cel-${kind}, ${light})` }],
        [`&dark .cel-${kind}`, { color: `var(--cel-${kind}, ${dark})` }],
      ]),
    ),
  ),
  ".cel-tooltip": {
    boxSizing: "border-box",
    maxWidth: "min(560px, 90vw)",
    maxHeight: "16em",
    padding: "4px 8px",
    overflow: "auto",
    overflowWrap: "anywhere",
    whiteSpace: "pre-wrap",
  },
  ".cel-tooltip code": { display: "block", fontFamily: "monospace" },
  ".cel-tooltip p": { margin: "4px 0 0" },
});
