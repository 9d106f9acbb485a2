// Compares composed policies with a direct reading of their rules.
import { Env, Optional } from "cel-wasm";
import { compilePolicy } from "cel-wasm/policy";
import fc from "fast-check";
import { expect, test } from "vitest";

const env = new Env({ variables: { on: "list(bool)" } });
const FLAGS = 24;

/** A rule in which each choice can be reached, and each output is its index among the choices. */
function randomRule(random, depth, mayAggregate, counter) {
  const kind = mayAggregate && random(3) === 0 ? "aggregate" : "match";
  const count = 1 + random(depth === 0 || random(8) === 0 ? 50 : 3);
  const choices = [];
  while (choices.length < count) {
    const choice = random(4) > 0 ? { condition: `on[${random(FLAGS)}]` } : {};
    if (depth < 2 && random(3) === 0) choice.rule = randomRule(random, depth + 1, false, counter);
    else choice.output = String(counter.next++);
    const isFinal = kind === "match" && !choice.condition && !(choice.rule && isOptional(choice.rule));
    if (isFinal && choices.length < count - 1) choice.condition = `on[${random(FLAGS)}]`;
    choices.push(choice);
  }
  return { [kind]: choices };
}

function isOptional({ match = [] }) {
  for (const { condition, rule } of match) {
    if (rule && isOptional(rule)) {
      if (condition) return true;
    } else if (!condition) return false;
  }
  return match.length > 0;
}

function outputsOf({ match, aggregate }, on) {
  const outputs = [];
  for (const { condition, rule, output } of match ?? aggregate) {
    if (condition && !on[condition.slice(3, -1)]) continue;
    const own = rule ? outputsOf(rule, on) : [Number(output)];
    outputs.push(...own);
    if (match && (condition || own.length > 0)) break;
  }
  return outputs;
}

test("a policy gives what its rules say, however many choices they have", () => {
  const property = fc.property(fc.noShrink(fc.infiniteStream(fc.noBias(fc.nat(9999)))), (numbers) => {
    const random = (below) => numbers.next().value % below;
    const rule = randomRule(random, 0, true, { next: 0 });
    const policy = compilePolicy(JSON.stringify({ rule }), { env });
    for (let round = 0; round < 30; round++) {
      const on = Array.from({ length: FLAGS }, () => random(2 + round) === 0);
      const outputs = outputsOf(rule, on);
      const values = outputs.map(BigInt);
      const expected = rule.aggregate ? values : isOptional(rule) ? new Optional(values[0]) : values[0];
      expect(policy.evaluate({ on })).toEqual(expected);
      expect(policy.decisions.evaluate({ on }).map(({ choice }) => choice)).toEqual(outputs);
      if (round > 0) continue;
      const partial = policy.partial({}, { unknown: ["on"] });
      expect(partial.known ? partial.value : policy.env.compile(partial.residual).evaluate({ on })).toEqual(expected);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 25 });
});
