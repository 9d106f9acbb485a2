// A long list's rows are run many at a time. Whatever a row meets, the outcome is that of running them one by one.
import { Env } from "cel-wasm";
import { expect, test } from "vitest";

const SOURCES = [
  "list.filter(e, e.ok && e.n > 3)",
  "list.filter(e, e.s == 'b' || e.s in ['c', 'd'] && !e.ok || e.t.startsWith('x') && e.t.endsWith('1'))",
  "list.map(e, e.n * e.n - (e.n + 1) / limit)",
  "list.map(e, e.n <= 5, e.s)",
  "list.map(e, e.i * e.i + 1)",
  "list.map(e, e.n + (e.n + (e.n + (e.n + (e.n + (e.n + e.n * 2))))))",
  "list.all(e, e.n >= 0 && e.n < limit && has(e.s))",
  "list.all(e, e.n > -1) && limit > 0",
  "list.exists(e, e.n == 77 || e.t == word)",
  "list.exists_one(e, e.n + 1 > 70)",
  "list.filter(e, e.ok ? e.n > 2 : true).size()",
  "[1, 2].map(k, list.filter(e, e.n != k && e.n != null).size())",
];
const ODD_VALUES = [undefined, null, 77, -1, 2n ** 62n, "b", "x".repeat(300), true, {}];

function listWith(position, value) {
  const list = Array.from({ length: 300 }, (_, i) => ({
    n: i % 7,
    i: BigInt(i),
    ok: i % 3 === 0,
    s: "abcde"[i % 5],
    t: `x${i % 4}`,
  }));
  list[position] = { n: value, i: value, ok: value, s: value, t: value };
  return list;
}

const summary = ({ ok, value, error }) => (ok ? value : error.message);

test.each(SOURCES)("%s", (source) => {
  const [sieved, plain] = [true, false].map((optimize) => new Env({ optimize }).compile(source));
  for (const position of [0, 1, 15, 16, 31, 32, 95, 96, 290, 299]) {
    for (const value of ODD_VALUES) {
      const variables = { list: listWith(position, value), limit: 9, word: "b" };
      expect(summary(sieved.tryEvaluate(variables))).toEqual(summary(plain.tryEvaluate(variables)));
    }
  }
});

test.each(SOURCES)("each element of %s costs the same in a long list as in a short one", (source) => {
  const program = new Env().compile(source);
  const costOf = (list) => program.tryEvaluate({ list, limit: 9, word: "b" }).cost;
  const list = listWith(0, 0).slice(1);
  const empty = costOf([]);
  expect(costOf(list) - empty).toBe(list.reduce((sum, element) => sum + costOf([element]) - empty, 0));
});
