// Holds rule sets against their rules run alone.
import assert from "node:assert/strict";
import { re2 } from "cel-wasm/re2";
import { load } from "cel-wasm/runtime";
import fc from "fast-check";
import { chosen } from "./choices.js";
import { envOf, settingOf, sourceOf } from "./expressions.js";
import { spell } from "./json.js";

const SUBJECTS = ["data.i", "data.s", "data.d", "data.b", "data.u", "data.ints", "data.none", "data.user.name"];
const LITERALS = ["0", "1", "2", "1u", "1.0", "0.5", "-0.0", "'a'", "'b'", "'é'", "''", "true", "false", "null"];
const TYPED_GUARDS = [
  "s == 'a'",
  "'b' == s",
  "s in ['a', 'name']",
  "i == 1",
  "i in [0, 2]",
  "user.age == 1",
  "b == true",
];

function guardOf(choose) {
  const subject = choose.pick(SUBJECTS);
  const list = `[${choose.many(3, () => choose.pick(LITERALS)).join(", ")}]`;
  return choose.pick([choose.pick(TYPED_GUARDS), `${subject} == ${choose.pick(LITERALS)}`, `${subject} in ${list}`]);
}

/** Rules that open with a test which an index can answer, and that have parts in common. */
function ruleSetOf(choose, style) {
  const setting = settingOf(choose, { style });
  const limits = choose.oneIn(3) ? { cost: choose.pick([0, 3, 5, 10, 20, 50, 200]) } : {};
  const count = choose.pick([1, 2, 3, 6, 12, 12, 70]);
  const layout = choose.fork(3000);
  const parts = [0, 1, 2, 3].map(() => sourceOf(choose, { type: "bool", depth: 3 }));
  const part = () => layout.pick([layout.pick(parts), layout.pick(parts), guardOf(layout), "data.s"]);
  const shapes = [
    part,
    () => `${guardOf(layout)} && ${part()}`,
    () => `${guardOf(layout)} && ${part()} && ${part()}`,
    () => `${part()} || ${part()}`,
    () => `[1, 2].exists(n, ${part()} && n == 2)`,
    () => `cel.bind(p, ${part()}, ${part()} ? p : !p)`,
  ];
  const rules = Object.fromEntries(Array.from({ length: count }, (_, i) => [`r${i}`, layout.pick(shapes)()]));
  return { ...setting, limits, rules, text: style === "json" ? spell(layout, setting.variables) : undefined };
}

function assertMatches(it, runAlone, match, matchFirst) {
  const env = envOf(it);
  const set = env.compileRules(it.rules);
  const alone = set.ids.map((id) => ({ id, ...runAlone(env.compile(it.rules[id], { expect: "bool" })) }));
  const matched = alone.filter(({ value }) => value).map(({ id }) => id);
  // In a set, the error for a result that is no bool is charged for, so it may be what passes the budget.
  const givesNoBool = new Set(alone.filter(({ error }) => error?.code === "type_mismatch").map(({ id }) => id));
  const summaryOf = ({ id, error }) => [
    id,
    givesNoBool.has(id) && error.code === "limit" ? "type_mismatch" : error.code,
  ];
  const failures = (outcomes) => outcomes.filter(({ ok }) => !ok).map(summaryOf);
  const beforeFirst = matched.length > 0 ? alone.slice(0, set.ids.indexOf(matched[0])) : alone;
  for (const each of [set, load(set.serialize(), { regex: re2 })]) {
    const result = match(each);
    assert.deepEqual(result.matched, matched);
    assert.deepEqual(result.errors.map(summaryOf), failures(alone));
    for (const { id, error, cost } of alone) {
      const reported = result.errors.find((other) => other.id === id)?.error;
      if (reported?.code === "limit") continue;
      if (!givesNoBool.has(id))
        assert.equal(result.costs[id], cost, `${id} costs ${result.costs[id]}, and ${cost} alone`);
      assert.equal(reported?.message, error?.message, `${id}: ${reported?.message}\nAlone: ${error?.message}`);
    }
    const first = matchFirst(each);
    assert.equal(first.id, matched.at(0));
    assert.deepEqual(first.errors.map(summaryOf), failures(beforeFirst));
  }
}

export const rules = {
  "a rule set gives what its rules give alone": {
    runs: 200,
    property: fc.property(
      chosen((choose) => ruleSetOf(choose), 250),
      fc.boolean(),
      (it, isResolver) => {
        const { limits } = it;
        const variables = isResolver ? (name) => it.variables[name] : it.variables;
        assertMatches(
          it,
          (program) => program.tryEvaluate(variables, { limits }),
          (set) => set.match(variables, { limits, costs: true }),
          (set) => set.matchFirst(variables, { limits }),
        );
      },
    ),
  },

  "a rule set gives what its rules give alone, on JSON": {
    runs: 200,
    property: fc.property(
      chosen((choose) => ruleSetOf(choose, "json"), 250),
      (it) => {
        const { text, limits } = it;
        assertMatches(
          it,
          (program) => program.tryEvaluateJson(text, { limits }),
          (set) => set.matchJson(text, { limits, costs: true }),
          (set) => set.matchFirstJson(text, { limits }),
        );
      },
    ),
  },
};
