import { describe } from "../../bindings/base/describe.js";
import { CelCompileError, createIssue } from "../../bindings/base/errors.js";
import type { Unit } from "../../bindings/code/nodes.js";
import { BOOL } from "../../bindings/code/type.js";
import { RunnableRuleSet } from "../../bindings/rule-set.js";
import { type Compiler, guarded } from "../compile/compiler.js";

/** Sources by id. JavaScript puts an object's whole-number keys first; a `Map` keeps any order. */
export type Rules = { readonly [id: string]: string } | ReadonlyMap<string, string>;

export interface RejectedRule {
  id: string;
  error: CelCompileError;
}

type Compiled = ReadonlyMap<string, Unit | CelCompileError>;

function compileRule(compiler: Compiler, source: unknown): Unit | CelCompileError {
  if (typeof source !== "string")
    return new CelCompileError([
      createIssue("syntax", `a rule is a string, not ${describe(source)}`, "", { start: 0, end: 0 }),
    ]);
  try {
    return guarded(source, (issues) => compiler.compile(issues, { isLenient: false, expected: BOOL }));
  } catch (thrown) {
    if (!(thrown instanceof CelCompileError)) throw thrown;
    return thrown;
  }
}

/** Rules that are matched together against one input. A set never changes. */
export class RuleSet extends RunnableRuleSet {
  /** The rules that did not compile. They take no part in a match. */
  readonly rejected: readonly RejectedRule[];
  readonly #compiler: Compiler;
  readonly #rules: Compiled;

  /** @internal */
  constructor(compiler: Compiler, rules: Compiled) {
    const units = new Map<string, Unit>();
    const rejected: RejectedRule[] = [];
    for (const [id, rule] of rules) {
      if (rule instanceof CelCompileError) rejected.push({ id, error: rule });
      else units.set(id, rule);
    }
    super(units, compiler.settings);
    this.rejected = rejected;
    this.#compiler = compiler;
    this.#rules = rules;
  }

  /** A set with these rules too. One with a known id takes that rule's place. Only these are compiled. */
  with(rules: Rules): RuleSet {
    if (typeof rules !== "object" || rules === null || Array.isArray(rules))
      throw new TypeError(`Rules are an object or a Map of sources by id, not ${describe(rules)}`);
    const changed = new Map(this.#rules);
    for (const [id, source] of rules instanceof Map ? rules : Object.entries(rules))
      changed.set(String(id), compileRule(this.#compiler, source));
    return new RuleSet(this.#compiler, changed);
  }

  /** A set without the rules of these ids. */
  without(...ids: string[]): RuleSet {
    const changed = new Map(this.#rules);
    for (const id of ids) changed.delete(id);
    return new RuleSet(this.#compiler, changed);
  }
}
