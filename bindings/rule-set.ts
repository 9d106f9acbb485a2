import { CelLimitError, isStackOverflow } from "./base/errors.js";
import type { Settings, Unit } from "./code/nodes.js";
import { Image } from "./link/image.js";
import { isStartupOnly } from "./machine/codegen.js";
import { Executable } from "./machine/executable.js";
import { generateEarly } from "./prefetch/prefetch.js";
import { type JsonInput, expectJson } from "./run/input.js";
import { type Activation, checkActivation } from "./run/lifecycle.js";
import { type MatchOptions, type MatchResult, type RuleError, matchRules } from "./run/match.js";
import { encode } from "./stored/encode.js";

/** The options of matching a rule set against JSON text. */
export interface JsonMatchOptions extends MatchOptions {
  /** The variable that the whole document is. Without it, the document's keys are the variables. */
  as?: string;
}

/** What `matchFirst` gives. */
export interface FirstMatch {
  /** The first rule that is true, if any is. */
  id: string | undefined;
  /** Of the rules before it. */
  errors: RuleError[];
  costs?: Record<string, number>;
}

type Units = ReadonlyMap<string, Unit>;

function firstOf({ matched, ...rest }: MatchResult): FirstMatch {
  return { id: matched.at(0), ...rest };
}

/** Rules that are matched together against one input. `load` gives one of these. */
export class RunnableRuleSet {
  /** Of the rules that compiled, in order. */
  declare readonly ids: readonly string[];
  readonly #settings: Settings;
  #rules: Units | (() => Units);
  #ids: readonly string[] | undefined;
  #linked: Executable | undefined;

  /** An own property, so that a set shows its ids when it is logged or spread. */
  static readonly #IDS: PropertyDescriptor = {
    enumerable: true,
    get(this: RunnableRuleSet) {
      return (this.#ids ??= Object.freeze([...this.#units.keys()]));
    },
  };

  /** @internal A function is asked for the rules when they are first needed. */
  constructor(rules: Units | (() => Units), settings: Settings) {
    this.#rules = rules;
    this.#settings = settings;
    Object.defineProperty(this, "ids", RunnableRuleSet.#IDS);
    if (typeof rules !== "function") RunnableRuleSet.linkEarly(this);
  }

  /** @internal A Worker may not generate code by the time of the first use, so there a set is linked at once. */
  static linkEarly<T extends RunnableRuleSet>(rules: T): T {
    if (isStartupOnly()) rules.#linked ??= rules.#link();
    return rules;
  }

  get #units(): Units {
    return typeof this.#rules === "function" ? (this.#rules = this.#rules()) : this.#rules;
  }

  /** @internal */
  static imageOf(rules: RunnableRuleSet): Image {
    return rules.#executable.image;
  }

  /** Linked on first use, so that a run of changes to a set links only its last state. */
  get #executable(): Executable {
    return (this.#linked ??= this.#link());
  }

  #link(): Executable {
    try {
      return generateEarly(new Executable(new Image([...this.#units.values()], this.#settings, true)));
    } catch (thrown) {
      if (!isStackOverflow(thrown)) throw thrown;
      const summary = "a rule is nested too deeply for the call stack; lower limits.depth";
      throw new CelLimitError("depth", summary, "", { start: 0, end: 0 });
    }
  }

  #match(variables: Activation | undefined, options: MatchOptions | undefined, firstOnly: boolean): MatchResult {
    checkActivation(variables);
    return matchRules(this.#executable, this.ids, variables, options, firstOnly);
  }

  #matchJson(input: JsonInput, options: JsonMatchOptions | undefined, firstOnly: boolean): MatchResult {
    const document = expectJson(this.#executable, input);
    return matchRules(this.#executable, this.ids, undefined, options, firstOnly, document);
  }

  /** The rules that are true, and those that failed. Throws a `CelLimitError` when `limits.totalCost` is passed. */
  match(variables?: Activation, options?: MatchOptions): MatchResult {
    return this.#match(variables, options, false);
  }

  /** As `match`, on JSON text or bytes. Throws a `CelEvalError` when the document is not JSON. */
  matchJson(document: JsonInput, options?: JsonMatchOptions): MatchResult {
    return this.#matchJson(document, options, false);
  }

  /** As `match`, but stops at the first rule that is true. */
  matchFirst(variables?: Activation, options?: MatchOptions): FirstMatch {
    return firstOf(this.#match(variables, options, true));
  }

  matchFirstJson(document: JsonInput, options?: JsonMatchOptions): FirstMatch {
    return firstOf(this.#matchJson(document, options, true));
  }

  /** Bytes that `load` from `cel-wasm/runtime` takes, in this and every later release. */
  serialize(): Uint8Array {
    return encode([...this.#units.values()], this.ids, this.#settings);
  }
}
