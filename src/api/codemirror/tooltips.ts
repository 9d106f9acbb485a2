// Hover and signature help. What they show is only ever appended as text, since a description may be a stranger's.
import { type Extension, StateEffect, StateField, type Text } from "@codemirror/state";
import { EditorView, type Tooltip, hoverTooltip, keymap, showTooltip } from "@codemirror/view";
import { parametersOf } from "../../tools/editor/signature-help.js";
import { type EditorEnv, hoverHeading } from "../editor-env.js";
import { hover, signatureHelp } from "../editor.js";

const MAX_SIGNATURES = 5;

function element(tag: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function tooltipView(name: string, code: HTMLElement[], description: string | undefined): { dom: HTMLElement } {
  const dom = element("div", ...code, ...(description ? [element("p", description)] : []));
  dom.className = `cel-tooltip cel-${name}`;
  return { dom };
}

export function hoverTooltips(editorEnv: EditorEnv): Extension {
  return hoverTooltip(
    ({ state: { doc } }, position, side) => {
      if (editorEnv.isTooLong(doc.length)) return null;
      const source = doc.toString();
      const offset = side < 0 ? position - 1 : position;
      const found = hover(editorEnv.env, source, offset);
      if (!found || offset === found.end) return null;
      const create = (): { dom: HTMLElement } =>
        tooltipView("hover", [element("code", hoverHeading(source, found))], found.description);
      return { pos: found.start, end: found.end, create };
    },
    { hideOnChange: true },
  );
}

function signatureLine(signature: string, argument: number): HTMLElement {
  const { spans, active } = parametersOf(signature, argument);
  const span = spans.at(active);
  if (!span) return element("code", signature);
  const marked = element("strong", signature.slice(span.start, span.end));
  return element("code", signature.slice(0, span.start), marked, signature.slice(span.end));
}

function signatureTooltip(editorEnv: EditorEnv, doc: Text, pos: number): Tooltip | null {
  const help = editorEnv.isTooLong(doc.length) ? undefined : signatureHelp(editorEnv.env, doc.toString(), pos);
  if (!help) return null;
  const { signatures, activeParameter, description } = help;
  function create(): { dom: HTMLElement } {
    const lines = signatures.slice(0, MAX_SIGNATURES).map((signature) => signatureLine(signature, activeParameter));
    if (signatures.length > MAX_SIGNATURES) lines.push(element("code", `+${signatures.length - MAX_SIGNATURES} more`));
    return tooltipView("signatures", lines, description);
  }
  return { pos, above: true, create };
}

/** Opens when `(` or `,` is typed, or on Mod-Shift-Space, and follows the cursor until that leaves all calls. */
export function signatureTooltips(editorEnv: EditorEnv): Extension {
  const setOpen = StateEffect.define<boolean>();
  const field = StateField.define<Tooltip | null>({
    create: () => null,
    update(tooltip, transaction) {
      const { docChanged, selection, newDoc, newSelection, effects } = transaction;
      const asked = effects.find((effect) => effect.is(setOpen))?.value as boolean | undefined;
      if (asked === undefined && !docChanged && !selection) return tooltip;
      const { head } = newSelection.main;
      const isTriggered = transaction.isUserEvent("input") && /[(,]/.test(newDoc.sliceString(head - 1, head));
      return (asked ?? (tooltip !== null || isTriggered)) ? signatureTooltip(editorEnv, newDoc, head) : null;
    },
  });
  function toggle(view: EditorView, isOpen: boolean): boolean {
    if (!isOpen && !view.state.field(field)) return false;
    view.dispatch({ effects: setOpen.of(isOpen) });
    return true;
  }
  return [
    field,
    showTooltip.from(field),
    keymap.of([
      { key: "Mod-Shift-Space", run: (view) => toggle(view, true) },
      { key: "Escape", run: (view) => toggle(view, false) },
    ]),
    EditorView.focusChangeEffect.of((_, isFocusing) => (isFocusing ? null : setOpen.of(false))),
  ];
}
