import { describe } from "../../bindings/base/describe.js";
import { CelCompileError, createIssue } from "../../bindings/base/errors.js";
import { isMap } from "../../bindings/base/objects.js";
import type { Unit } from "../../bindings/code/nodes.js";
import { BOOL } from "../../bindings/code/type.js";
import { RunnableRuleSet } from "../../bindings/rule-set.js";
import { type Compiler, guarded } from "../compile/compiler.js";
import { type Change, type Rule, RuleHistory } from "./rule-history.js";

/** Sources by id. JavaScript puts an object's whole-number keys first; a `Map` keeps any order. */
export type Rules = { readonly [id: string]: string } | ReadonlyMap<string, string>;

/** A rule of a set that did not compile, and why. */
export interface RejectedRule {
  id: string;
  error: CelCompileError;
}

function compileRule(compiler: Compiler, source: unknown): Rule {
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

function unitsOf({ rules }: RuleHistory): Map<string, Unit> {
  const units = new Map<string, Unit>();
  for (const [id, rule] of rules) if (!(rule instanceof CelCompileError)) units.set(id, rule);
  return units;
}

/** Rules that are matched together against one input. A set never changes. */
export class RuleSet extends RunnableRuleSet {
  /** The rules that did not compile. They take no part in a match. */
  declare readonly rejected: readonly RejectedRule[];
  readonly #compiler: Compiler;
  readonly #history: RuleHistory;
  #rejected: readonly RejectedRule[] | undefined;

  /** An own property, as `ids` is. */
  static readonly #REJECTED: PropertyDescriptor = {
    enumerable: true,
    get(this: RuleSet) {
      return (this.#rejected ??= Array.from(this.#history.rejected, ([id, error]) => ({ id, error })));
    },
  };

  /** @internal */
  constructor(compiler: Compiler, history = new RuleHistory()) {
    super(() => unitsOf(history), compiler.settings);
    this.#compiler = compiler;
    this.#history = history;
    Object.defineProperty(this, "rejected", RuleSet.#REJECTED);
  }

  /** A set with these rules too. One with a known id takes that rule's place. Only these are compiled. */
  with(rules: Rules): RuleSet {
    if (typeof rules !== "object" || rules === null || Array.isArray(rules))
      throw new TypeError(`Rules are an object or a Map of sources by id, not ${describe(rules)}`);
    const sources: [unknown, unknown][] = isMap(rules) ? [...rules] : Object.entries(rules);
    return this.#after(sources.map(([id, source]) => [String(id), compileRule(this.#compiler, source)]));
  }

  /** A set without the rules of these ids. */
  without(...ids: string[]): RuleSet {
    return this.#after(ids.map((id) => [id, undefined]));
  }

  #after(changes: readonly Change[]): RuleSet {
    return new RuleSet(this.#compiler, this.#history.after(changes));
  }
}
