// Walks the compiled code. What is known goes to the VM, and the rest becomes SQL.
import { Code, Form, type LoopNode } from "../../../bindings/code/nodes.js";
import { IF_SET_ID } from "../../../bindings/code/registry.js";
import { lazy } from "../partial/parts.js";
import { type CallContext, has, select, translateCall } from "./calls.js";
import { Refusal, refuse } from "./errors.js";
import type { Sql } from "./fragment.js";
import type { Term } from "./known.js";
import { chain, someElement } from "./lists.js";
import { type Test, asTest, choose, negation, unlessFailed } from "./logic.js";
import { distribute, withShared } from "./sharing.js";
import { ERROR, type Known, type Value, isComputed, isError, isKnown, known } from "./values.js";

/** The variables of the enclosing macros, the innermost first. */
type Scope = readonly (() => Value)[];

/** What translating a node costs. It takes about as long as this many of the VM's operations. */
const VISIT_COST = 50;
/** A bound value up to this size is written where it is used, so that an index can serve it. */
const MAX_INLINE = 400;

/** The value, or the refusal. */
function attempt<T>(act: () => T): T | Refusal {
  try {
    return act();
  } catch (thrown) {
    if (thrown instanceof Refusal) return thrown;
    throw thrown;
  }
}

/** How often the term reads the variable at this distance. A read inside a loop counts as many. */
function countReads({ node, operands, free }: Term, distance: number): number {
  if (!free.includes(distance)) return 0;
  if (node.code === Code.Local) return 1;
  if (node.code === Code.Loop || node.code === Code.Fold) return Infinity;
  return operands.reduce(
    (sum, operand, i) => sum + countReads(operand, distance + (node.code === Code.Bind ? i : 0)),
    0,
  );
}

export class Translator {
  /** The most copies of its body that a loop has made. */
  longestRange = 1;
  readonly #context: CallContext;
  readonly #constants = new Map<Term, Known>();

  constructor(context: CallContext) {
    this.#context = context;
  }

  visit(term: Term, scope: Scope): Value {
    try {
      this.#context.evaluator.charge(VISIT_COST);
      const value = this.#whole(term, scope) ?? this.#takeApart(term, scope);
      if (isKnown(value)) this.#context.evaluator.chargeFor(value);
      return value;
    } catch (thrown) {
      if (thrown instanceof Refusal) thrown.span ??= term.node;
      throw thrown;
    }
  }

  #whole(term: Term, scope: Scope): Known | undefined {
    if (term.whole === undefined) return undefined;
    const earlier = this.#constants.get(term);
    if (earlier) return earlier;
    const holes: Known[] = [];
    for (const distance of term.free) {
      const value = attempt(scope[distance]);
      if (value instanceof Refusal || !isComputed(value)) return undefined;
      holes[distance] = value;
    }
    const value = this.#context.evaluator.run(term.whole, holes);
    if (term.free.length === 0) this.#constants.set(term, value);
    return value;
  }

  #takeApart(term: Term, scope: Scope): Value {
    const context = this.#context;
    const { node, operands } = term;
    const operand = (i: number): Value => this.visit(operands[i], scope);
    const step = (values: Known[]): Known => context.evaluator.run(term.step as number, values);
    const strictly = (apply: (value: Value) => Value): Value =>
      distribute(context.dialect, [operand(0)], true, ([value]) => (isKnown(value) ? step([value]) : apply(value)));
    switch (node.code) {
      case Code.Local:
        return scope[node.distance]();
      case Code.Variable:
        return context.row.valueAt(node.name.split("."), node.type);
      case Code.Select:
        return strictly((owner) => select(context, owner, node.key));
      case Code.Has:
        return strictly((owner) => has(context, owner, node.key, false));
      case Code.And:
      case Code.Or:
        return this.#chain(node.code === Code.Or, operands.length, operand);
      case Code.Conditional: {
        const test = asTest(operand(0));
        if (isKnown(test)) return isError(test) ? test : operand(test.value ? 1 : 2);
        return choose(context.dialect, test, operand(1), operand(2));
      }
      case Code.Call:
        // A name such as `type` is the variable where that is set, and else the type.
        if (node.name === IF_SET_ID && operands[0].node.code === Code.Variable)
          return choose(context.dialect, context.row.isSet(operands[0].node.name), operand(0), operand(1));
        return translateCall(
          context,
          node,
          operands.map((_, i) => operand(i)),
          step,
        );
      case Code.List:
        return this.#list(
          operands.map((_, i) => operand(i)),
          node.optional.includes(true),
          step,
        );
      case Code.Loop:
        return this.#loop(term, node, scope);
      case Code.Bind:
        return this.#bind(term, scope);
      case Code.OrElse:
        return this.#orElse(
          term,
          node.unwrap,
          operand(0),
          lazy(() => operand(1)),
        );
      case Code.Fold:
        return refuse("of the macros that loop, only exists and all can read the row in SQL");
      default: {
        const values = operands.map((_, i) => operand(i));
        const what = node.code === Code.Match ? "a pattern" : "a map literal";
        return values.every(isKnown)
          ? step(values)
          : refuse(`${what} has no translation to SQL, so it cannot take a value from the row`);
      }
    }
  }

  /** An operand that cannot be translated does no harm if a known one decides the result. */
  #chain(decider: boolean, count: number, operand: (i: number) => Value): Test {
    const tests: Test[] = [];
    let refusal: Refusal | undefined;
    for (let i = 0; i < count; i++) {
      const test = attempt(() => asTest(operand(i)));
      if (test instanceof Refusal) refusal ??= test;
      else if (isKnown(test) && test.value === decider) return test;
      else tests.push(test);
    }
    if (refusal) throw refusal;
    return chain(this.#context, decider, tests);
  }

  #list(items: Value[], hasOptionals: boolean, step: (values: Known[]) => Known): Value {
    if (items.every(isKnown)) return step(items);
    const isFlat = (item: Value): boolean =>
      item.is === "choice" ? isFlat(item.ifTrue) && isFlat(item.ifFalse) : item.is !== "literal";
    if (hasOptionals || !items.every(isFlat))
      refuse("a list that depends on the row cannot hold lists or optional elements");
    return items.some(isError) ? ERROR : { is: "literal", kind: "list", items };
  }

  #loop(term: Term, { form, hasKey }: LoopNode, scope: Scope): Value {
    const { dialect, evaluator } = this.#context;
    if (form !== Form.All && form !== Form.Exists)
      refuse("of the macros that loop, only exists and all can read the row in SQL");
    const decider = form === Form.Exists;
    const body = (value: Value, key: Value): Value =>
      this.visit(term.operands[1], [() => value, ...(hasKey ? [() => key] : []), ...scope]);
    const unrolled = (entries: readonly (readonly [Value, Value])[]): Test => {
      this.longestRange = Math.max(this.longestRange, entries.length);
      return this.#chain(decider, entries.length, (i) => body(entries[i][1], entries[i][0]));
    };
    return distribute(dialect, [this.visit(term.operands[0], scope)], false, ([range]) => {
      if (range.is === "column") {
        const signed = (test: Test): Test => (decider ? test : negation(test));
        return signed(someElement(dialect, range, hasKey, (element, index) => signed(asTest(body(element, index)))));
      }
      if (range.is === "literal") {
        return withShared(dialect, range.items, (items) =>
          unlessFailed(items, unrolled(items.map((item, i) => [known("int", BigInt(i)), item]))),
        );
      }
      if (range.is === "row") refuse("the keys of the row cannot be listed in SQL");
      if (range.is !== "known" || (range.kind !== "list" && range.kind !== "map")) return ERROR;
      const entries = evaluator.entriesOf(range);
      return unrolled(hasKey || range.kind === "list" ? entries : entries.map(([key]) => [key, key]));
    });
  }

  /** The value is computed where it is first read. One that is read again is named in SQL too, if it is large. */
  #bind({ operands: [value, body] }: Term, scope: Scope): Value {
    const bound = lazy(() => attempt(() => this.visit(value, scope)));
    const within = (read: () => Value | Refusal): Value =>
      this.visit(body, [
        () => {
          const result = read();
          if (result instanceof Refusal) throw result;
          return result;
        },
        ...scope,
      ]);
    const mayBeLarge = value.readsRow || value.free.length > 0;
    const early = mayBeLarge && countReads(body, 0) > 1 ? bound() : undefined;
    if (!early || early instanceof Refusal) return within(bound);
    const isCheap = ({ size }: Sql): boolean => size <= MAX_INLINE;
    return withShared(this.#context.dialect, [early], ([named]) => within(() => named), isCheap);
  }

  #orElse(term: Term, unwrap: boolean, optional: Value, alternative: () => Value): Value {
    const { dialect, evaluator } = this.#context;
    return distribute(dialect, [optional], true, ([leaf]) => {
      if (leaf.is === "optional") return leaf.content ? (unwrap ? leaf.content : leaf) : alternative();
      if (!isKnown(leaf)) return ERROR;
      let isNone = false;
      const value = evaluator.run(term.step as number, [leaf, leaf], (id) => (isNone = id === 1));
      return isNone ? alternative() : value;
    });
  }
}
