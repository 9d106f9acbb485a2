// Damaged bytecode with a valid checksum is refused, or runs as some expression would.
import assert from "node:assert/strict";
import { CelEvalError, CelLoadError, Env } from "cel-wasm";
import { re2 } from "cel-wasm/re2";
import { load } from "cel-wasm/runtime";
import fc from "fast-check";
import { HEADER_SIZE, sealed } from "../support/stored.js";
import { Choices, chosen } from "./choices.js";
import { envOf, settingOf, sourceOf } from "./expressions.js";
import { variablesOf } from "./inputs.js";

const MUTANTS = 40;
const LIMITS = { cost: 20_000, memory: 4 << 20 };

/** Most edits fall after the text, and put one small number for another: those are the ones that still load. */
function mutate(choose, original, textSize) {
  const body = [...original.subarray(HEADER_SIZE)];
  for (let count = 1 + choose.below(3); count > 0; count--) {
    const from = choose.oneIn(10) ? 0 : Math.min(textSize, body.length - 1);
    const place = () => from + choose.below(Math.max(1, body.length - from));
    const at = place();
    const kind = choose.below(10);
    if (kind < 4) body[at] = choose.below(18);
    else if (kind < 6) body[at] = (body[at] + choose.pick([1, 2, 4, 252, 254, 255])) & 0xff;
    else if (kind < 8) body[at] = choose.below(256);
    else if (kind < 9) body.splice(at, choose.below(6));
    else body.splice(at, choose.below(8), ...body.slice(place()).slice(0, choose.below(16)));
  }
  return sealed(body);
}

function run(loaded, variables, text) {
  if (!("match" in loaded))
    return [loaded.tryEvaluate(variables), loaded.tryEvaluateJson(text)].filter(({ ok }) => !ok);
  return [...loaded.match(variables).errors, ...loaded.matchJson(text).errors];
}

let witness;

function storedCase(choose) {
  const text = JSON.stringify(variablesOf(choose, { style: "json" }));
  return {
    ...settingOf(choose),
    text,
    edits: choose.below(2 ** 30),
    isRuleSet: choose.oneIn(4),
    source: sourceOf(choose),
  };
}

export const bytecode = {
  "mutated bytecode with a repaired checksum never traps or hangs": {
    runs: 200,
    property: fc.property(chosen(storedCase), (it) => {
      const env = envOf(it);
      const rule = `s == 'a' && [${it.source}] != []`;
      const original = (it.isRuleSet ? env.compileRules({ a: rule, b: rule }) : env.compile(it.source)).serialize();
      witness ??= new Env().compile("words.map(w, w + '!') == ['a!', 'é!'] && words[0].matches('^a') && n in [1, 2]");
      const edits = Choices.seeded(it.edits, MUTANTS * 25);
      for (let i = 0; i < MUTANTS; i++) {
        let loaded;
        try {
          loaded = load(mutate(edits, original, it.source.length), { regex: re2, limits: LIMITS });
        } catch (thrown) {
          if (thrown instanceof CelLoadError) continue;
          throw thrown;
        }
        for (const { error } of run(loaded, it.variables, it.text)) assert.ok(error instanceof CelEvalError, error);
        assert.equal(witness.evaluate({ words: ["a", "é"], n: 2 }), true);
      }
    }),
  },
};
