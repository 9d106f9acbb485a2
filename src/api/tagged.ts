// The `cel` tagged template.
import { DEFAULT_LIMITS } from "../../bindings/base/limits.js";
import { visibleMember } from "../../bindings/base/objects.js";
import { checkedOptions } from "../../bindings/base/options.js";
import type { Span } from "../../bindings/base/source.js";
import {
  type Activation,
  type AsyncOptions,
  type EvaluateOptions,
  type Outcome,
  checkActivation,
} from "../../bindings/internal.js";
import { fold } from "../syntax/fold.js";
import { Issues } from "../syntax/issues.js";
import { Lexer } from "../syntax/lexer.js";
import type { Program } from "./program.js";
import { cachedProgram, parse } from "./shortcuts.js";

interface Compiled {
  readonly program: Program;
  /** The number of each interpolation, by the name that stands for it. */
  readonly numbers: ReadonlyMap<string, number>;
}

/** Each place in a script has one array of strings, however often it runs. */
const sites = /* @__PURE__ */ new WeakMap<TemplateStringsArray, Compiled>();

/** An expression with values bound in it. Its other names are variables. */
export class BoundExpression {
  readonly #compiled: Compiled;
  readonly #values: readonly unknown[];

  /** @internal */
  constructor(compiled: Compiled, values: readonly unknown[]) {
    this.#compiled = compiled;
    this.#values = values;
  }

  /** With a name such as `_1` for each interpolation. */
  get source(): string {
    return this.#compiled.program.source;
  }

  #activation(variables: Activation | undefined): Activation | undefined {
    const { numbers } = this.#compiled;
    if (numbers.size === 0) return variables;
    checkActivation(variables);
    return (name: string): unknown => {
      const number = numbers.get(name);
      if (number !== undefined) return this.#values[number];
      return typeof variables === "function" ? variables(name) : variables && visibleMember(variables, name, false);
    };
  }

  /** The value, or throws a `CelEvalError`. */
  evaluate(variables?: Activation, options?: EvaluateOptions): unknown {
    return this.#compiled.program.evaluate(this.#activation(variables), options);
  }

  tryEvaluate(variables?: Activation, options?: EvaluateOptions): Outcome {
    return this.#compiled.program.tryEvaluate(this.#activation(variables), options);
  }

  async evaluateAsync(variables?: Activation, options?: AsyncOptions): Promise<unknown> {
    return this.#compiled.program.evaluateAsync(this.#activation(variables), options);
  }

  /** As a function of one argument, which holds the variables, or with `as` is that one variable. */
  toFunction(options?: EvaluateOptions & { as?: string }): (input?: unknown) => unknown {
    const { as: name, ...rest } = checkedOptions("toFunction", options ?? {}, ["limits", "context", "as"]);
    return (input) => this.evaluate(name === undefined ? (input as Activation) : { [name]: input }, options && rest);
  }
}

/** Of JavaScript's escapes, only those are undone that the text could not be written without. */
function asWritten(raw: string): string {
  return raw.replace(/\\(?:\\|`|\$\{)/g, (escape) => (escape === "\\\\" ? escape : escape.slice(1)));
}

/** The source, and the place in it of a name for each interpolation. The names are nowhere else in the text. */
function withNames(texts: readonly string[]): [source: string, places: Map<string, Span>] {
  const taken = new Set(texts.flatMap((text) => text.match(/\b_+(?=\d)/g) ?? []));
  let prefix = "_";
  while (taken.has(prefix)) prefix += "_";
  const places = new Map<string, Span>();
  let source = texts[0];
  for (let i = 1; i < texts.length; i++) {
    if (/\w/.test(texts[i - 1].slice(-1)) || (i > 1 && texts[i - 1] === "")) source += " ";
    places.set(prefix + i, { start: source.length, end: (source += prefix + i).length });
    source += texts[i].replace(/^\w/, " $&");
  }
  return [source, places];
}

function checkPlaces(source: string, places: ReadonlyMap<string, Span>): void {
  const issues = new Issues(source);
  const lexer = new Lexer(issues);
  for (const place of places.values()) {
    while (lexer.end <= place.start) lexer.advance();
    if (lexer.start === place.start) continue;
    const where = lexer.start > place.start ? "a comment" : "quotes; leave them out, or join strings with +";
    issues.stop("syntax", `an interpolation is a value, and cannot stand in ${where}`, place);
  }
  const unread = new Map(places);
  fold<unknown>(parse(source), { ident: ({ name }) => unread.delete(name), otherwise: () => undefined });
  for (const place of unread.values())
    issues.stop("syntax", "an interpolation is a value, and cannot be a name; for a field, write a[${key}]", place);
}

function compileSite(strings: TemplateStringsArray): Compiled {
  if (!Array.isArray(strings?.raw)) throw new TypeError("cel is a tag: write cel`a + ${b}`, or use compile(source)");
  // A code point takes at most two units, and so does an escape. The parser checks the exact length.
  if (strings.raw.reduce((length, text) => length + text.length + 1, -1) > 2 * DEFAULT_LIMITS.sourceLength)
    new Issues(strings.raw[0]).exceed("sourceLength", DEFAULT_LIMITS, { start: 0, end: 0 });
  const [source, places] = withNames(strings.raw.map(asWritten));
  if (places.size > 0) checkPlaces(source, places);
  const compiled = { program: cachedProgram(source), numbers: new Map([...places.keys()].map((name, i) => [name, i])) };
  sites.set(strings, compiled);
  return compiled;
}

/**
 * An expression whose interpolations are bound as values, and never become text: cel`age >= ${least}`.
 * Every cel-go extension is on. It is compiled the first time that it is reached. Throws a `CelCompileError`.
 */
export function cel(strings: TemplateStringsArray, ...values: unknown[]): BoundExpression {
  const compiled = sites.get(strings) ?? compileSite(strings);
  const missing = values.indexOf(undefined);
  if (missing >= 0) throw new TypeError(`cel: interpolation ${missing + 1} is undefined; CEL's empty value is null`);
  return new BoundExpression(compiled, values);
}
