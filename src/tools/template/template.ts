// Strings and JSON data with `{{ expression }}` in them.
import { describe } from "../../../bindings/base/describe.js";
import { CelCompileError, CelEvalError, isStackOverflow } from "../../../bindings/base/errors.js";
import type { Fields } from "../../../bindings/base/objects.js";
import { checkedOptions } from "../../../bindings/base/options.js";
import { hrefOf } from "../../../bindings/base/platform.js";
import type { TypeRegistry } from "../../../bindings/code/type-registry.js";
import type { Activation, AsyncOptions, EvaluateOptions } from "../../../bindings/internal.js";
import { RunnableProgram } from "../../../bindings/program.js";
import type { Compiler } from "../../compile/compiler.js";
import { compileSlots } from "./compile.js";
import { ESCAPES, type Escape, textInserter, valueInserter } from "./insertion.js";
import { type Fill, Outline, type Slot } from "./outline.js";
import { placeError, placeIssue, wholeString } from "./places.js";

/** The options of `compileTemplate`. */
export interface TemplateOptions {
  /** Escapes all inserted text, also that in the value of a lone placeholder. */
  escape?: "html" | "url";
}

function escapeOf(options: TemplateOptions): Escape | undefined {
  options = checkedOptions("compileTemplate", options, ["escape"]);
  const { escape } = options;
  if (escape === undefined) return undefined;
  if (Object.hasOwn(ESCAPES, escape)) return ESCAPES[escape];
  throw new TypeError(`The option escape must be "html" or "url", not ${describe(escape)}`);
}

function readData(outline: Outline, data: unknown): Fill {
  try {
    return outline.read(data);
  } catch (thrown) {
    if (!isStackOverflow(thrown)) throw thrown;
    const summary = "the template is nested too deeply for the call stack; lower limits.dataDepth";
    throw new CelCompileError([placeIssue({ code: "limit", summary, start: 0, end: 0 }, wholeString(""))]);
  }
}

/** A compiled template. It can be rendered any number of times. */
export class Template {
  readonly #fill: Fill;
  readonly #slots: readonly Slot[];
  /** For each slot, whether an inserter has put its value in a list. */
  readonly #isInserted: readonly boolean[];
  readonly #types: TypeRegistry;
  readonly #program: RunnableProgram<Fields>;

  /** @internal */
  constructor(compiler: Compiler, data: unknown, options: TemplateOptions = {}) {
    const escape = escapeOf(options);
    const outline = new Outline(compiler.settings.limits);
    this.#fill = readData(outline, data);
    this.#slots = outline.slots;
    this.#types = compiler.settings.types;
    const [ofText, ofValue] = [textInserter(escape), escape && valueInserter(escape)];
    const inserters = outline.slots.map(({ isLone }) => (isLone ? ofValue : ofText));
    this.#isInserted = inserters.map(Boolean);
    this.#program = new RunnableProgram(compileSlots(compiler, outline, inserters), compiler.settings);
  }

  #valueOf(values: Fields, slot: number): unknown {
    const value = values[slot];
    if (this.#isInserted[slot]) return (value as unknown[])[0];
    return (typeof value === "object" && value !== null && !this.#types.claims(value) ? hrefOf(value) : value) ?? value;
  }

  #filled(values: Fields): unknown {
    return this.#fill((slot) => this.#valueOf(values, slot));
  }

  /** The text, or a new copy of the data, with the values put in. Throws a `CelEvalError` that has a `path`. */
  render(variables?: Activation, options?: EvaluateOptions): unknown {
    const outcome = this.#program.tryEvaluate(variables, options);
    if (!outcome.ok) throw placeError(outcome.error, this.#slots);
    return this.#filled(outcome.value);
  }

  /** As `render`, but awaits the promises that host functions and the activation give. */
  async renderAsync(variables?: Activation, options?: AsyncOptions): Promise<unknown> {
    try {
      return this.#filled(await this.#program.evaluateAsync(variables, options));
    } catch (thrown) {
      throw thrown instanceof CelEvalError ? placeError(thrown, this.#slots) : thrown;
    }
  }
}
