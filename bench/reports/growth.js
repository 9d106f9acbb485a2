import { Env } from "cel-wasm";
import { FILTER, order } from "../classes/comprehension.js";
import { JSON_RULE, documentsOf } from "../classes/json.js";
import { alertRuleSet, events } from "../classes/rules.js";
import { inputsOf, times } from "../inputs.js";
import { compare, inTurn } from "../measure.js";
import { duration, ratio, table } from "../table.js";

const env = new Env();

/** Each gives a function to time, and its inputs, for a size. */
const WORKLOADS = {
  "filter: 100 elements"(scale) {
    const program = env.compile(FILTER.source);
    return [(input) => program.evaluate(input), inputsOf(() => order(100 * scale))];
  },
  "JSON: 10 KB"(scale) {
    const program = env.compile(JSON_RULE);
    return [(bytes) => program.evaluateJson(bytes), documentsOf(10_000 * scale)];
  },
  "match: 1,000 rules"(scale) {
    const rules = alertRuleSet(1000 * scale);
    return [(event) => rules.match(event), events()];
  },
  "compile and run: 100 terms"(scale) {
    const source = times(100 * scale, (i) => `event.latency + ${i} == event.bytes`).join(" || ");
    return [(event) => env.compile(source).evaluate(event), events().slice(0, 4)];
  },
};

export async function growth() {
  const rows = await inTurn(Object.entries(WORKLOADS), async ([name, make]) => {
    const [small, large] = await inTurn(
      [1, 10].map(make),
      async ([run, inputs]) => (await compare(name, { run }, inputs)).run,
    );
    return [name, duration(small), duration(large), ratio(large / small)];
  });
  return table(["Growth", "time", "at ten times the size", "factor"], rows);
}
