// `cel-wasm/editor`: what any editor needs beside `env.check` and `env.complete`. Offsets are in UTF-16 units.
import { DEFAULT_LIMITS } from "../../bindings/base/limits.js";
import type { Compiler } from "../compile/compiler.js";
import { type Highlight, classify } from "../tools/editor/highlight.js";
import { type Hover, hoverAt } from "../tools/editor/hover.js";
import { type SignatureHelp, signatureHelpAt } from "../tools/editor/signature-help.js";
import { attempt } from "../tools/introspect/probe.js";
import { clampOffset, isReadable } from "../tools/introspect/tokens.js";
import { type AnyEnv, compilerOf } from "./editor-env.js";

export type { Highlight, HighlightKind } from "../tools/editor/highlight.js";
export type { Hover } from "../tools/editor/hover.js";
export type { SignatureHelp } from "../tools/editor/signature-help.js";

type Question<Answer> = (compiler: Compiler, source: string, offset: number) => Answer | undefined;

function ask<Answer>(question: Question<Answer>, env: AnyEnv, source: string, offset: number): Answer | undefined {
  const compiler = compilerOf(env);
  if (!compiler || !isReadable(source, compiler.settings.limits)) return undefined;
  return attempt(() => question(compiler, source, clampOffset(source, offset)));
}

/**
 * The tokens of any text, in order, each with its kind. An Env adds what only declarations tell: macros, constants, types
 * and namespaces. Never throws; text past `limits.sourceLength` gives no tokens.
 *
 * @example
 * highlight("a.b > 1").map(({ kind }) => kind); // ["variable", "punctuation", "field", "operator", "number"]
 */
export function highlight(source: string, env?: AnyEnv): Highlight[] {
  const compiler = compilerOf(env);
  if (!isReadable(source, compiler?.settings.limits ?? DEFAULT_LIMITS)) return [];
  return attempt(() => classify(source, compiler?.declarations)) ?? [];
}

/**
 * The type and the description of the name or the literal at an offset, also in unfinished text. Never throws.
 *
 * @example
 * hover(new Env({ variables: { age: "int" } }), "age >", 1); // { start: 0, end: 3, type: "int" }
 */
export function hover(env: AnyEnv, source: string, offset: number): Hover | undefined {
  return ask(hoverAt, env, source, offset);
}

/**
 * The signatures of the innermost call around an offset, and which argument that is in. Never throws.
 *
 * @example
 * signatureHelp(new Env(), "'a'.endsWith(", 13)?.signatures; // ["endsWith(this string, string): bool"]
 */
export function signatureHelp(env: AnyEnv, source: string, offset: number): SignatureHelp | undefined {
  return ask(signatureHelpAt, env, source, offset);
}
