// Bytecode that verifies but that no checker would give: any operation on any operands.
import assert from "node:assert/strict";
import { CelEvalError } from "cel-wasm";
import { load } from "cel-wasm/runtime";
import fc from "fast-check";
import { assembled, list } from "../support/stored.js";
import { chosen } from "./choices.js";
import { VARIABLES, variablesOf } from "./inputs.js";
import { assertSameResult, detailsOf } from "./outcomes.js";

// The numbers are those of docs/bytecode.md, with each operation one less.
const [CONSTANT, VARIABLE, LOCAL, SELECT, HAS, AND, OR, CONDITIONAL] = [0, 1, 2, 3, 4, 5, 6, 7];
const [CALL, LIST, MAP, LOOP, FOLD, BIND, OR_ELSE, MATCH] = [8, 9, 10, 11, 12, 13, 14, 15];
const UNOPTIMIZED = 4;
/** The first built-in of each library, and how many it has. */
const BUILTINS = [
  [0, 19],
  [0, 19],
  [7, 9],
  [32, 10],
  [64, 10],
  [96, 13],
  [128, 18],
  [160, 11],
  [192, 9],
];

const NAMES = Object.keys(VARIABLES);
const STRINGS = [...NAMES, "a", "b", "name", "tags", "%s", "UTC", "é😀"];
const CONTAINERS = ["ints", "words", "grid", "counts", "groups", "user", "users", "byName", "data"];
const string = (text) => 1 + STRINGS.indexOf(text);

/** Eleven simple types, then containers of them, and a record whose fields lead back to it. */
function typesOf(choose) {
  const types = Array.from({ length: 11 }, (_, kind) => [kind, 0]);
  types.push([15, string("name"), 0]);
  const earlier = () => (choose.oneIn(2) ? choose.below(types.length) : 0);
  for (let i = 0; i < 4; i++)
    types.push(
      choose.pick([
        [11, 1, earlier()],
        [12, 2, earlier(), earlier()],
        [13, 1, earlier()],
        [14, 1, 3],
      ]),
    );
  return { types, fields: list(["a", "name", "tags"].map((name) => [string(name), earlier()])) };
}

function patternOf(choose) {
  const count = 1 + choose.below(6);
  const step = (kind) => [kind, choose.below(count), choose.below([1, 1, count, 64, 3][kind])];
  const steps = Array.from({ length: count }, () => step(choose.below(5)));
  return [0, choose.below(count), ...list(steps.flat()), ...list([[], [97, 97], [0, 96, 98, 127]].map(list))];
}

function constantOf(choose, depth) {
  const key = () =>
    choose.pick([
      [1],
      [2],
      [3, choose.below(6)],
      [4, 2 * choose.below(3)],
      [7, string(choose.pick(STRINGS.slice(-7)))],
    ]);
  const inner = () => constantOf(choose, depth - 1);
  const kind = choose.below(depth > 0 ? 7 : 4);
  if (kind < 3) return key();
  if (kind === 3)
    return choose.pick([
      [0],
      [5, 0, 0, 0, 0, 0, 0, 0, 64],
      [6, 0, 0, 0, 0, 0, 0, 0, 64],
      [8, 1, 97],
      [11, 2, 5],
      [12, 3],
      [13, 1],
      [14],
    ]);
  if (kind === 4) return [9, ...list(choose.many(3, inner))];
  return kind === 5 ? [10, ...list(choose.many(3, () => [...key(), ...inner()]))] : [15, ...inner()];
}

/** The operations of one tree, with `locals` variables in scope. */
function treeOf(choose, typeOf, depth, locals) {
  const operand = (bound = 0) => treeOf(choose, typeOf, depth - 1, locals + bound);
  const operands = (count) => Array.from({ length: count }, () => operand()).flat();
  const variable = (name) => [[VARIABLE, string(name), typeOf(name)]];
  const range = () => (choose.oneIn(3) ? operand() : variable(choose.pick(CONTAINERS)));
  const flag = () => choose.below(2);
  const kind = choose.below(depth > 0 ? 20 : 3);
  if (kind === 0) return [[CONSTANT, ...constantOf(choose, 2)]];
  if (kind <= 2) return kind === 2 && locals > 0 ? [[LOCAL, choose.below(locals)]] : variable(choose.pick(NAMES));
  if (kind <= 4) return [...operand(), [kind === 3 ? SELECT : HAS, string(choose.pick(STRINGS.slice(-10)))]];
  if (kind === 5) return [...operands(2), [choose.pick([AND, OR]), 2]];
  if (kind === 6) return [...variable("b"), ...operands(2), [CONDITIONAL]];
  if (kind === 7) return [...operands(2), [LIST, 2, 0, Number(choose.oneIn(4))]];
  if (kind === 8) return [...operands(2), [MAP, 1, Number(choose.oneIn(4))]];
  if (kind === 9) return [...operand(), ...operand(1), [BIND]];
  if (kind === 10) return choose.oneIn(2) ? [...operand(), [MATCH, 0]] : [...operands(2), [OR_ELSE, flag()]];
  if (kind === 11) {
    const hasKey = flag();
    return [...range(), ...operand(), ...operand(2 + hasKey), [FOLD, hasKey]];
  }
  if (kind <= 14) {
    const form = choose.below(6);
    const [hasKey, hasFilter] = [form === 4 ? 1 : flag(), Number(form >= 3 && choose.oneIn(4))];
    return [
      ...range(),
      ...operand(1 + hasKey),
      ...(hasFilter ? operand(1 + hasKey) : []),
      [LOOP, form, hasKey, hasFilter],
    ];
  }
  const target = ([first, count]) => 2 * (first + choose.below(count));
  const targets = Array.from({ length: choose.pick([1, 1, 1, 1, 1, 0, 2, 9]) }, () => target(choose.pick(BUILTINS)));
  const count = choose.pick([2, 1, 2, 1, 2, 0, 3, 4, 5]);
  return [...operands(count), [CALL, count, 0, targets.length, ...targets]];
}

function craftedCase(choose) {
  const variables = variablesOf(choose, { style: "json" });
  const layout = choose.fork(200);
  const tables = { strings: STRINGS, ...typesOf(layout), patterns: [patternOf(layout)] };
  const types = new Map(NAMES.map((name) => [name, layout.oneIn(4) ? layout.below(tables.types.length) : 0]));
  const operations = treeOf(choose, (name) => types.get(name), 4, 0);
  return {
    variables,
    tables,
    operations,
    source: operations.flatMap(([code, name]) => (code === VARIABLE ? STRINGS[name - 1] : [])).join(),
  };
}

export const crafted = {
  "crafted bytecode runs the same optimised and not, and on JSON": {
    runs: 1000,
    property: fc.property(chosen(craftedCase), ({ variables, tables, operations }) => {
      const limits = { cost: 50_000, memory: 8 << 20 };
      const [program, plain] = [0, UNOPTIMIZED].map((flags) =>
        load(assembled(operations, { ...tables, flags }), { limits }),
      );
      const text = JSON.stringify(variables);
      const outcome = program.tryEvaluate(JSON.parse(text));
      if (!outcome.ok) assert.ok(outcome.error instanceof CelEvalError);
      assertSameResult(plain.tryEvaluate(JSON.parse(text)), outcome);
      assertSameResult(program.tryEvaluateJson(text), outcome);
      assert.deepEqual(detailsOf(program.tryEvaluate(JSON.parse(text))), detailsOf(outcome));
    }),
  },
};
