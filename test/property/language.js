// Properties of the compiler and the VM.
import assert from "node:assert/strict";
import { CelCompileError, CelEvalError, Optional } from "cel-wasm";
import { re2 } from "cel-wasm/re2";
import { load } from "cel-wasm/runtime";
import fc from "fast-check";
import { generatedBy } from "../support/generated.js";
import { Choices, chosen } from "./choices.js";
import { envOf, expressions, settingOf, sourceOf } from "./expressions.js";
import { variablesOf } from "./inputs.js";
import { assertSameResult, detailsOf, withPlainEmptyMaps } from "./outcomes.js";

const TOKENS = [
  ..."( ) [ ] { } . , : ? .? [? ! - + * / % < <= == != && || in // \n ' \" ''' ` \\ \\u \\x \\U \\0 r b u e 0x 0 1 .5".split(
    " ",
  ),
  ..."null true has( .all( .map( cel.bind( optional. math. User{ google.protobuf. if __proto__ x user data".split(" "),
  ...[" ", "9223372036854775808", "1e999", "\ud800", "😀", "\u0000", "\ufeff", "\r"],
];

function mutatedText(choose) {
  const setting = settingOf(choose);
  const edits = choose.fork(40);
  let source = edits.oneIn(6) ? edits.many(12, () => edits.pick(TOKENS)).join("") : sourceOf(choose, { depth: 3 });
  for (let count = 1 + edits.below(3); count > 0; count--) {
    const at = edits.below(source.length + 1);
    const from = edits.below(source.length + 1);
    const added = edits.pick(["", edits.pick(TOKENS), source.slice(from, from + edits.below(20))]);
    source = source.slice(0, at) + added.repeat(edits.oneIn(20) ? 400 : 1) + source.slice(at + edits.below(4));
  }
  return { ...setting, source };
}

function assertHandled(setting) {
  const { source, variables } = setting;
  const env = envOf(setting);
  const { issues } = env.check(source);
  for (const { start, end, line, column } of issues) {
    assert.ok(start >= 0 && start <= end && end <= source.length && line >= 1 && column >= 1, "an issue is misplaced");
  }
  for (const check of [true, false]) {
    let program;
    try {
      program = env.compile(source, { check });
    } catch (thrown) {
      if (!(thrown instanceof CelCompileError)) throw thrown;
    }
    if (check) assert.equal(program === undefined, issues.length > 0);
    const outcome = program?.tryEvaluate(variables);
    if (outcome && !outcome.ok) assert.ok(outcome.error instanceof CelEvalError);
  }
}

/** Adds the tightest size hints that hold for a value. */
function addHints(hints, path, value) {
  const note = (key, size) => (hints[key] = Math.max(hints[key] ?? 0, size));
  if (value instanceof Optional) return addHints(hints, path, value.value);
  const isMap = value instanceof Map || value?.constructor === Object || Object.hasOwn(value ?? {}, "constructor");
  const members = isMap ? (value instanceof Map ? [...value] : Object.entries(value)) : [];
  note(path, isMap ? members.length : typeof value === "string" ? [...value].length : (value?.length ?? 0));
  note(`${path}.**`, 0);
  for (const [key, member] of Array.isArray(value) ? value.entries() : members) {
    note(`${path}.@keys`, typeof key === "string" ? [...key].length : 0);
    addHints(hints, path === "data" ? `data.${key}` : `${path}.*`, member);
  }
}

function sizesIn(variables) {
  const hints = {};
  for (const [name, value] of Object.entries(variables)) addHints(hints, name, value);
  return hints;
}

/** The reads after which a program gets a generated accessor here, and more runs than that. */
const HOT = 20;
const WARMING_RUNS = 50;
const generation = { made: 0, reused: 0 };

export const language = {
  "arbitrary text never crashes the parser or the checker": {
    runs: 300,
    property: fc.property(
      fc.string({ unit: fc.oneof(fc.constantFrom(...TOKENS), fc.string({ unit: "binary", maxLength: 2 })) }),
      (source) => assertHandled({ source, declared: false, numbers: "adaptive" }),
    ),
  },

  "mutated text never crashes the parser, the checker or the VM": {
    runs: 500,
    property: fc.property(chosen(mutatedText), assertHandled),
  },

  "the result is the same optimised and not": {
    runs: 800,
    property: fc.property(expressions(), (it) => {
      const expected = envOf(it).compile(it.source).tryEvaluate(it.variables);
      assertSameResult(envOf(it, { optimize: false }).compile(it.source).tryEvaluate(it.variables), expected);
    }),
  },

  "a stored program gives the same result, cost and bytes": {
    runs: 500,
    property: fc.property(expressions(), fc.boolean(), fc.boolean(), (it, optimize, check) => {
      const program = envOf(it, { optimize }).compile(it.source, { check });
      const bytes = program.serialize();
      const loaded = load(bytes, { regex: re2 });
      assert.deepEqual(detailsOf(loaded.tryEvaluate(it.variables)), detailsOf(program.tryEvaluate(it.variables)));
      assert.equal(String(loaded.type), String(program.type));
      assert.deepEqual(loaded.serialize(), bytes);
    }),
  },

  "the result and the cost are the same cold, hot and without generated accessors": {
    runs: 150,
    // Programs with equal plans share an accessor, so not every case makes one.
    afterRuns: () => assert.ok(generation.made > generation.reused, JSON.stringify(generation)),
    property: fc.property(
      chosen((choose) => {
        const others = choose.below(2 ** 30);
        return { ...settingOf(choose), source: sourceOf(choose), others };
      }),
      (it) => {
        const others = Choices.seeded(it.others, 3);
        const inputs = [
          it.variables,
          ...["exact", "loose", "json"].map((style) => variablesOf(others, { style, flawed: true })),
        ];
        const cold = inputs.map((input) => detailsOf(envOf(it).compile(it.source).tryEvaluate(input)));
        for (const generateAccessors of [HOT, false]) {
          const program = envOf(it, { generateAccessors }).compile(it.source);
          const generated = generatedBy(() => {
            for (let run = 0; run < WARMING_RUNS; run++) program.tryEvaluate(it.variables, { limits: { cost: 500 } });
          });
          if (!generateAccessors) assert.equal(generated.length, 0);
          else generation[generated.length > 0 ? "made" : "reused"]++;
          inputs.forEach((input, i) => assert.deepEqual(detailsOf(program.tryEvaluate(input)), cold[i]));
        }
      },
    ),
  },

  "the cost is within the estimate": {
    runs: 500,
    property: fc.property(expressions(), fc.boolean(), (it, optimize) => {
      const program = envOf(it, { optimize }).compile(it.source);
      const { ok, cost } = program.tryEvaluate(it.variables);
      for (const hints of [{}, sizesIn(it.variables)]) {
        const { min, max } = program.estimateCost(hints);
        assert.ok(cost <= max && (cost >= min || !ok), `the cost is ${cost}, and the estimate ${min} to ${max}`);
      }
    }),
  },

  "where strict numbers give a value, adaptive numbers give the same": {
    runs: 500,
    property: fc.property(expressions({ numbers: "strict", style: "loose" }), (it) => {
      const strict = envOf(it).compile(it.source).tryEvaluate(it.variables);
      const adaptive = envOf({ ...it, numbers: "adaptive" }).compile(it.source);
      if (strict.ok)
        assertSameResult(withPlainEmptyMaps(adaptive.tryEvaluate(it.variables)), withPlainEmptyMaps(strict));
    }),
  },
};
