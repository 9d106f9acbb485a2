// What the editor functions and both editors' adapters ask of an Env.
import { describe, shorten } from "../../bindings/base/describe.js";
import { CelCompileError } from "../../bindings/base/errors.js";
import type { Span } from "../../bindings/base/source.js";
import type { TypeSpec } from "../../bindings/code/declarations.js";
import type { IntStyle } from "../check/inference.js";
import type { Compiler } from "../compile/compiler.js";
import type { Hover } from "../tools/editor/hover.js";
import { format } from "../tools/format/format.js";
import type { Completion } from "../tools/introspect/completions.js";
import { attempt } from "../tools/introspect/probe.js";
import type { Env } from "./env.js";

/** The pause in typing after which the text is checked. */
export const LINT_DELAY_MS = 250;
const MAX_SHOWN_TYPE = 400;

/** An Env with any declarations. */
export type AnyEnv = Pick<Env<string, IntStyle>, "check" | "complete">;

/** The options that both editors take. */
export interface EditorOptions {
  /** The type that the expression must have, as in `env.compile`. */
  expect?: TypeSpec;
  /** `false` marks no errors and no warnings, for a host that marks its own. */
  diagnostics?: boolean;
}

export interface Diagnostic extends Span {
  readonly severity: "error" | "warning";
  readonly code: string;
  readonly summary: string;
}

/** @internal It asks the Env's own class, which may be that of the package's other copy, CommonJS or ES module. */
export function compilerOf(env: AnyEnv | undefined): Compiler | undefined {
  return env && attempt(() => (env.constructor as typeof Env).compilerOf(env as Env));
}

/** @internal An Env with an editor's options. */
export class EditorEnv {
  readonly env: AnyEnv;
  private readonly compiler: Compiler;
  private readonly expect: TypeSpec | undefined;

  /** A wrong argument is thrown here, once, and not at every keystroke. */
  constructor(caller: string, env: AnyEnv, expect: TypeSpec | undefined) {
    const compiler = compilerOf(env);
    if (!compiler) throw new TypeError(`${caller} takes an Env, not ${describe(env)}`);
    env.check("", { expect });
    this.env = env;
    this.compiler = compiler;
    this.expect = expect;
  }

  /** Whether text of so many UTF-16 units is surely past the limit, so that an editor need not even join its lines. */
  isTooLong(length: number): boolean {
    return length > 2 * this.compiler.settings.limits.sourceLength;
  }

  /** An empty editor is not yet a mistake. */
  diagnose(source: string): Diagnostic[] {
    if (!this.isTooLong(source.length) && source.trim() === "") return [];
    const { issues, warnings } = this.env.check(source, { expect: this.expect });
    return [
      ...issues.map((issue): Diagnostic => ({ ...issue, severity: "error" })),
      ...warnings.map((warning): Diagnostic => ({ ...warning, severity: "warning" })),
    ];
  }

  /** `undefined` for text that does not parse, whose mistake the editor shows already. */
  format(source: string, width: number | undefined): string | undefined {
    try {
      return format(source, { width, limits: { sourceLength: this.compiler.settings.limits.sourceLength } });
    } catch (thrown) {
      if (thrown instanceof CelCompileError) return undefined;
      throw thrown;
    }
  }
}

/** A completion's type, or its first signature without the name that the list shows already. */
export function shortDetail({ kind, detail }: Completion): string {
  if (kind !== "function" && kind !== "method" && kind !== "macro") return shorten(detail);
  const [first, ...others] = detail.split("\n");
  return first.slice(first.indexOf("(")) + (others.length > 0 ? ` +${others.length}` : "");
}

/** What a tooltip shows as code: the signatures, or the name and its type. */
export function hoverHeading(source: string, { start, end, type, signatures }: Hover): string {
  return signatures?.join("\n") ?? `${shorten(source.slice(start, end))}: ${shorten(type, MAX_SHOWN_TYPE)}`;
}
