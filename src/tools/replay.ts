// An explanation takes two runs: one as the program is, for its result and cost, and one with tracing.
// The host is asked only in the first, and the second is given the same answers.
import { ownOnly } from "../../bindings/base/options.js";
import type { Call, FunctionDeclaration } from "../../bindings/code/declarations.js";
import { type CallTarget, Code, type Node, withOperands } from "../../bindings/code/nodes.js";
import type { Activation, Settled } from "../../bindings/internal.js";

function settle(act: () => unknown): Settled {
  try {
    return { failed: false, value: act() };
  } catch (value) {
    return { failed: true, value };
  }
}

function repeat({ failed, value }: Settled): unknown {
  if (failed) throw value;
  return value;
}

/** A resolver that is asked once for each name. Any other activation stays as it is. */
export function askingOnce(activation: Activation | undefined): Activation | undefined {
  if (typeof activation !== "function") return activation;
  const answers = new Map<string, Settled>();
  return (name: string) => {
    const answer = answers.get(name) ?? settle(() => (activation as (name: string) => unknown)(name));
    answers.set(name, answer);
    return repeat(answer);
  };
}

type Answer = (call: Call, args: unknown[], declared: FunctionDeclaration) => unknown;

function withAnswers(node: Node, answer: Answer): Node {
  const copy = withOperands(
    node,
    node.operands.map((operand) => withAnswers(operand, answer)),
  );
  if (copy.code !== Code.Call || copy.targets.every((target) => typeof target === "number")) return copy;
  const targets = copy.targets.map((target): CallTarget => {
    if (typeof target === "number") return target;
    const { overload } = target;
    const declared = ownOnly(overload.host as FunctionDeclaration);
    function impl(this: Call, ...args: unknown[]): unknown {
      return answer(this, args, declared);
    }
    return { ...target, overload: { ...overload, host: ownOnly({ ...overload.host, cost: 0, impl }) } };
  });
  return { ...copy, targets };
}

/** The host's answers, in the order in which it gave them. */
export class Tape {
  readonly #answers: Settled[] = [];
  #played = 0;

  recording(root: Node): Node {
    return withAnswers(root, (call, args, { impl, cost = 0 }) => {
      const answer = settle(() => {
        call.charge(typeof cost === "number" ? cost : cost(...args));
        return impl.apply(call, args);
      });
      this.#answers.push(answer);
      return repeat(answer);
    });
  }

  /** The tape ends early only where a limit ended the first run. */
  replaying(root: Node): Node {
    return withAnswers(root, (call) => repeat(this.#answers.at(this.#played++) ?? call.exceed("cost")));
  }
}
