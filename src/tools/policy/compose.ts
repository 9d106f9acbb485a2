// Composes a policy's rules into one expression. What is made here has the span of its rule.
import type { Span } from "../../../bindings/base/source.js";
import type { Expr } from "../../syntax/ast.js";
import { Issues } from "../../syntax/issues.js";
import { MacroCall } from "../../syntax/macros.js";
import { CONDITIONAL } from "../../syntax/operators.js";
import { type Branch, type Output, type PolicyFile, type Rule, mayGiveNothing } from "./rules.js";

/** A chain of conditionals nests as deeply as it is long, so a longer `match` is cut into chains of this length. */
const MAX_CHAIN = 16;

/** Gives what stands for an output. `explanation` is its own, or else that of the nearest choice around it. */
type Leaf = (output: Output, explanation: Expr | undefined, isInAggregate: boolean, make: Maker) => Expr;

class Maker extends MacroCall {
  readonly #span: Span;

  constructor({ start, end }: Span) {
    super({ kind: "call", name: "", args: [], start, end }, new Issues(""));
    this.#span = { start, end };
  }

  some(value: Expr): Expr {
    return this.call("optional.of", value);
  }

  none(): Expr {
    return this.call("optional.none");
  }

  choose(condition: Expr, then: Expr, otherwise: Expr): Expr {
    return this.call(CONDITIONAL, condition, then, otherwise);
  }

  optionalList(elements: { value: Expr; optional: boolean }[]): Expr {
    return { kind: "list", elements, ...this.#span };
  }

  /** The first of the optionals that has a value, as a balanced tree of `or`. */
  firstOf(optionals: readonly Expr[]): Expr {
    if (optionals.length === 1) return optionals[0];
    const half = optionals.length >> 1;
    return this.method(this.firstOf(optionals.slice(0, half)), "or", this.firstOf(optionals.slice(half)));
  }
}

/** A choice with its outcome composed. */
interface Step {
  readonly condition: Expr | undefined;
  readonly value: Expr;
  readonly isOptional: boolean;
}

/** The value of the first step that matches. It is an optional if `isOptional`; else the last step always matches. */
function chain(steps: readonly Step[], isOptional: boolean, make: Maker): Expr {
  let rest: Expr | undefined;
  for (const step of [...steps].reverse()) {
    const value = isOptional && !step.isOptional ? make.some(step.value) : step.value;
    if (step.condition) rest = make.choose(step.condition, value, rest ?? make.none());
    else rest = rest ? make.method(value, isOptional ? "or" : "orValue", rest) : value;
  }
  return rest as Expr;
}

/** The step with its value in one more optional, which is none only if the next step is to be tried. */
function wrapped(step: Step, local: string, make: Maker): Step {
  if (step.condition)
    return { ...step, value: step.isOptional ? step.value : make.some(step.value), isOptional: false };
  const nested = make.ident(local);
  const body = make.choose(make.method(nested, "hasValue"), make.some(make.ident(local)), make.none());
  return { ...step, value: make.bind(local, step.value, body) };
}

function firstMatch(steps: readonly Step[], isOptional: boolean, local: string, make: Maker): Expr {
  if (steps.length <= MAX_CHAIN) return chain(steps, isOptional, make);
  // A nested rule with a condition ends the search even if it gives none, which `or` would pass over.
  const mayEndInNone = steps.some((step) => step.condition && step.isOptional);
  const chains: Expr[] = [];
  let first = 0;
  for (; first + MAX_CHAIN < steps.length; first += MAX_CHAIN) {
    const part = steps.slice(first, first + MAX_CHAIN);
    chains.push(chain(mayEndInNone ? part.map((step) => wrapped(step, local, make)) : part, true, make));
  }
  const last = chain(steps.slice(first), isOptional, make);
  return make.method(make.firstOf(chains), isOptional && !mayEndInNone ? "or" : "orValue", last);
}

function aggregate(steps: readonly Step[], make: Maker): Expr {
  return make.optionalList(
    steps.map((step) =>
      step.condition
        ? { value: chain([step], true, make), optional: true }
        : { value: step.value, optional: step.isOptional },
    ),
  );
}

/** Without `explains`, the explanations are left out. */
function compose({ rule: root, prefix }: PolicyFile, leaf: Leaf, explains: boolean): Expr {
  // A variable's own name cannot begin with a digit, so these locals hide none.
  const [nestedLocal, explanationLocal] = [`${prefix}0`, `${prefix}1`];

  function composeRule(rule: Rule, inherits: boolean, isInAggregate: boolean): Expr {
    const make = new Maker(rule.span);
    isInAggregate ||= rule.kind === "aggregate";
    function valueOf({ outcome, explanation }: Branch): Expr {
      if (outcome.kind === "output")
        return leaf(outcome, explanation ?? (inherits ? make.ident(explanationLocal) : undefined), isInAggregate, make);
      if (!explanation || !explains) return composeRule(outcome, inherits, isInAggregate);
      return make.bind(explanationLocal, explanation, composeRule(outcome, true, isInAggregate));
    }
    const steps = rule.branches.map((branch) => ({
      condition: branch.condition,
      value: valueOf(branch),
      isOptional: mayGiveNothing(branch),
    }));
    const body = rule.kind === "match" ? firstMatch(steps, rule.isOptional, nestedLocal, make) : aggregate(steps, make);
    return rule.variables.reduceRight((inner, { local, value }) => make.bind(local, value, inner), body);
  }

  return composeRule(root, false, false);
}

/** The expression that gives the policy's result. */
export function composeResult(policy: PolicyFile): Expr {
  return compose(policy, (output) => output.value, false);
}

/** The expression that gives a list, with a map for each choice that matched. */
export function composeDecisions(policy: PolicyFile): Expr {
  const leaf: Leaf = ({ index, value }, explanation, isInAggregate, make) => {
    const { line, rule } = policy.choices[index];
    const fields = {
      choice: make.literal(index),
      line: make.literal(line),
      rule: rule === undefined ? undefined : make.literal(rule),
      output: value,
      explanation,
    };
    const decision = make.map(
      Object.entries(fields).flatMap(([key, field]) => (field ? [[make.literal(key), field]] : [])),
    );
    return isInAggregate ? decision : make.list([decision]);
  };
  const make = new Maker(policy.rule.span);
  const decisions = compose(policy, leaf, true);
  return policy.rule.isOptional ? make.method(decisions, "orValue", make.list([])) : decisions;
}
