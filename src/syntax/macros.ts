// Macros: how they are declared, found and expanded.
import { Uint } from "../../bindings/base/classes.js";
import { describe, messageOf } from "../../bindings/base/describe.js";
import { declared } from "../../bindings/base/options.js";
import type { Span } from "../../bindings/base/source.js";
import {
  type CallExpr,
  type ComprehensionExpr,
  type Expr,
  type LiteralValue,
  type ReduceExpr,
  qualifiedName,
  targetOf,
} from "./ast.js";
import type { Issues } from "./issues.js";

/** Gives what the call stands for, or `undefined` to leave it an ordinary call. */
export type MacroExpander = (macro: MacroCall) => Expr | undefined;

/** A macro with the text that listings and editors show for it. */
export interface MacroDeclaration {
  expand: MacroExpander;
  description?: string;
  /** An expression that uses the macro and is true. */
  example?: string;
  /** @internal The expansion is a node that `unparse` writes as the call. */
  isSelfDescribing?: boolean;
}

/** By shape: `"twice(value)"`, `"count(this, x, test)"`, `"my.first(...values)"`. Only the number of names matters. */
export type Macros = { readonly [shape: string]: MacroExpander | MacroDeclaration };

export interface Macro extends MacroDeclaration {
  readonly shape: string;
  /** With its namespace. */
  readonly name: string;
  readonly isMethod: boolean;
  /** Of the arguments; for a variadic macro, the fewest. */
  readonly count: number;
  readonly isVariadic: boolean;
  /** The name of the extension that declares it. */
  readonly origin: string;
}

type Scalar = null | boolean | bigint | Uint | number | string | Uint8Array;
type Parts<T> = Omit<T, "kind" | keyof Span>;

export function literalValue(value: Scalar): LiteralValue {
  if (value === null) return { type: "null", value };
  if (value instanceof Uint) return { type: "uint", value: value.value };
  if (value instanceof Uint8Array) return { type: "bytes", value };
  if (typeof value === "boolean") return { type: "bool", value };
  if (typeof value === "number") return { type: "double", value };
  if (typeof value === "string") return { type: "string", value };
  if (typeof value === "bigint" && BigInt.asIntN(64, value) === value) return { type: "int", value };
  throw new TypeError(`${describe(value)} has no literal`);
}

/** What a macro is given: the call's operands, and builders whose nodes take the call's place in the source. */
export class MacroCall {
  /** The receiver, if the macro's shape has `this`. */
  readonly target: Expr;
  readonly args: readonly Expr[];
  readonly #span: Span;
  readonly #issues: Issues;

  /** @internal */
  constructor(call: CallExpr, issues: Issues) {
    this.target = targetOf(call) as Expr;
    this.args = call.args;
    this.#span = { start: call.start, end: call.end };
    this.#issues = issues;
  }

  /** Reports an issue, so that the expression does not compile. Return the result. */
  issue(summary: string, at: Span = this.#span): Expr {
    this.#issues.report("invalid_macro", summary, at);
    return this.literal(null);
  }

  /** The name that an argument declares. Reports an issue unless it is a simple name. */
  nameOf(argument: Expr): string {
    if (argument.kind !== "ident" || argument.name.startsWith("."))
      this.issue("expected a simple name for the variable", argument);
    else if (argument.name === "__result__") this.issue("'__result__' is reserved, and cannot be a variable", argument);
    else return argument.name;
    return this.uniqueName();
  }

  /** A name for a variable, which no expression can write. */
  uniqueName(): string {
    return `#${this.#issues.uniqueNames++}`;
  }

  /** A bigint is an int, and a number is a double. */
  literal(value: Scalar): Expr {
    return { kind: "literal", ...literalValue(value), ...this.#span };
  }

  ident(name: string): Expr {
    return { kind: "ident", name, ...this.#span };
  }

  select(operand: Expr, field: string): Expr {
    return { kind: "select", operand, field, optional: false, ...this.#span };
  }

  has(operand: Expr, field: string): Expr {
    return { kind: "has", operand, field, ...this.#span };
  }

  /** A function, or an operator by its name: `_+_`, `!_`, `_?_:_`. */
  call(name: string, ...args: Expr[]): Expr {
    return { kind: "call", name, args, ...this.#span };
  }

  method(target: Expr, name: string, ...args: Expr[]): Expr {
    return { kind: "call", name, target, args, ...this.#span };
  }

  list(elements: readonly Expr[]): Expr {
    return { kind: "list", elements: elements.map((value) => ({ value, optional: false })), ...this.#span };
  }

  map(entries: readonly (readonly [key: Expr, value: Expr])[]): Expr {
    return { kind: "map", entries: entries.map(([key, value]) => ({ key, value, optional: false })), ...this.#span };
  }

  /** `value` is computed at most once, when `body` first reads `name`. */
  bind(name: string, value: Expr, body: Expr): Expr {
    return { kind: "bind", name, value, body, ...this.#span };
  }

  comprehension(parts: Parts<ComprehensionExpr>): Expr {
    return { kind: "comprehension", ...parts, ...this.#span };
  }

  reduce(parts: Parts<ReduceExpr>): Expr {
    return { kind: "reduce", ...parts, ...this.#span };
  }
}

function parseMacro(shape: string, row: MacroExpander | MacroDeclaration, origin: string): Macro {
  const parts = /^([A-Za-z_][\w.@]*)\(([^()]*)\)$/.exec(shape.trim());
  const declaration = typeof row === "function" ? { expand: row } : row;
  if (!parts) throw new TypeError(`Macro "${shape}": a shape is written as name(this, a, b) or name(a, ...rest)`);
  const expand = declaration && declared(declaration, "expand");
  if (typeof expand !== "function")
    throw new TypeError(`Macro "${shape}": expected a function, or an object with one as \`expand\``);
  const names = parts[2].match(/[^\s,]+/g) ?? [];
  const isMethod = names.at(0) === "this";
  const isVariadic = names.at(-1)?.startsWith("...") ?? false;
  return {
    expand,
    description: declared(declaration, "description"),
    example: declared(declaration, "example"),
    isSelfDescribing: declared(declaration, "isSelfDescribing"),
    shape,
    name: parts[1],
    isMethod,
    count: names.length - Number(isMethod) - Number(isVariadic),
    isVariadic,
    origin,
  };
}

const lastName = (name: string): string => name.slice(name.lastIndexOf(".") + 1);

function fits(macro: Macro, call: CallExpr): boolean {
  const { name, args } = call;
  const target = targetOf(call);
  if (args.length < macro.count || (args.length > macro.count && !macro.isVariadic)) return false;
  if (macro.isMethod || macro.name === name) return macro.isMethod === (target !== undefined);
  return target !== undefined && macro.name === `${qualifiedName(target)?.join(".")}.${name}`;
}

const trusted = new WeakSet<Macros>();

/** Marks a shipped library's macros as well formed, so that an Env parses them only when it first meets a call. */
export function trustMacros(macros: Macros): void {
  trusted.add(macros);
}

const NO_MACROS: readonly Macro[] = [];

export class MacroTable {
  /** By their name without its namespace; the latest first. */
  private readonly byName = new Map<string, Macro[]>();
  /** The macros that are still to be parsed, in the order of their extensions. */
  private readonly pending: (readonly [macros: Macros, origin: string])[] = [];

  /** A user's macros are parsed at once, so that a mistake is reported at once. Trusted ones wait for the first call. */
  add(macros: Macros, origin: string): void {
    this.pending.push([macros, origin]);
    if (!trusted.has(macros) && Object.keys(macros).length > 0) this.parsePending();
  }

  private parsePending(): void {
    for (const [macros, origin] of this.pending.splice(0)) this.parse(macros, origin);
  }

  private parse(macros: Macros, origin: string): void {
    for (const [shape, row] of Object.entries(macros)) {
      const macro = parseMacro(shape, row, origin);
      const name = lastName(macro.name);
      this.byName.set(name, [macro, ...(this.byName.get(name) ?? [])]);
    }
  }

  /** Removes the macros of this name, but for those from `spared`. Tells whether there were any. */
  remove(name: string, spared: string): boolean {
    const macros = this.named(lastName(name));
    this.byName.set(
      lastName(name),
      macros.filter((macro) => macro.name !== name || macro.origin === spared),
    );
    return macros.some((macro) => macro.name === name);
  }

  all(): Macro[] {
    this.parsePending();
    return [...this.byName.values()].flat();
  }

  named(name: string): readonly Macro[] {
    if (this.pending.length > 0) this.parsePending();
    return this.byName.get(name) ?? NO_MACROS;
  }

  /** The call itself, if no macro takes it. */
  expand(call: CallExpr, issues: Issues): Expr {
    for (const macro of this.named(call.name)) {
      if (!fits(macro, call)) continue;
      const context = new MacroCall(call, issues);
      let expansion: Expr | undefined;
      try {
        expansion = macro.expand(context);
      } catch (thrown) {
        return context.issue(`the macro ${macro.name} failed: ${messageOf(thrown)}`);
      }
      if (expansion === undefined) continue;
      if (typeof expansion?.kind !== "string")
        return context.issue(`the macro ${macro.name} gave ${describe(expansion)}, not a node`);
      return macro.isSelfDescribing ? expansion : { kind: "macro", call, expansion, start: call.start, end: call.end };
    }
    return call;
  }
}
