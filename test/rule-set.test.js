import { CelCompileError, CelLimitError, Env, Uint } from "cel-wasm";
import { lists } from "cel-wasm/ext";
import { load } from "cel-wasm/runtime";
import { describe, expect, test, vi } from "vitest";
import { RunnableRuleSet } from "../bindings/rule-set.js";
import { Choices } from "./property/choices.js";
import { thrownBy } from "./support/cases.js";

const env = new Env({ extensions: [lists] });
const reasons = (errors) => errors.map(({ id, error }) => [id, error.limit ?? error.code]);
const indexedCount = (rules) => RunnableRuleSet.imageOf(rules).guards.filter(Boolean).length;
const numbered = (count, sourceOf) =>
  Object.fromEntries(Array.from({ length: count }, (_, i) => [`r${i}`, sourceOf(i)]));

describe("matching", () => {
  const rules = env.compileRules({
    missing: "event.nothing == 1",
    large: "event.size > 10",
    broken: "event.size >",
    text: "event.kind",
    number: "1 + 1",
    push: "event.kind == 'push'",
    pull: "event.kind == 'pull'",
    absorbed: "event.nothing == 1 || true",
    notText: 7,
  });
  const input = { event: { kind: "push", size: 11 } };

  test("each rule is reported by id, in order, and affects no other", () => {
    for (const each of [rules, load(rules.serialize())]) {
      for (const { matched, errors } of [each.match(input), each.matchJson(JSON.stringify(input))]) {
        expect(matched).toEqual(["large", "push", "absorbed"]);
        expect(reasons(errors)).toEqual([
          ["missing", "no_such_key"],
          ["text", "type_mismatch"],
        ]);
        expect(errors[1].error.message).toMatch(/expected bool, but the result is string.*\n {2}event\.kind\n/);
      }
    }
  });

  test("rules that do not compile are rejected", () => {
    expect(rules.rejected.map(({ id }) => id)).toEqual(["broken", "number", "notText"]);
    for (const { error } of rules.rejected) expect(error).toBeInstanceOf(CelCompileError);
    expect(rules.ids).toEqual(["missing", "large", "text", "push", "pull", "absorbed"]);
  });

  test("the first match comes with the errors before it", () => {
    for (const { id, errors } of [rules.matchFirst(input), rules.matchFirstJson(JSON.stringify(input))]) {
      expect([id, reasons(errors)]).toEqual(["large", [["missing", "no_such_key"]]]);
    }
    expect(env.compileRules({ no: "false" }).matchFirst()).toEqual({ id: undefined, errors: [] });
  });

  test("no rule after the first match runs, or asks for a variable", () => {
    const resolve = vi.fn(() => 1);
    expect(env.compileRules({ first: "a == 1", second: "b == 1" }).matchFirst(resolve).id).toBe("first");
    expect(resolve.mock.calls).toEqual([["a"]]);
  });

  test("bad JSON is thrown, and `as` names the document", () => {
    expect(thrownBy(() => rules.matchJson("{")).code).toBe("invalid_json");
    expect(rules.matchJson('{"kind": "pull", "size": 0}', { as: "event" }).matched).toEqual(["pull", "absorbed"]);
  });

  test("a set may be empty", () => {
    for (const empty of [env.compileRules({}), load(env.compileRules({}).serialize())]) {
      expect([empty.match({}), empty.matchJson("{}")]).toEqual(Array(2).fill({ matched: [], errors: [] }));
    }
  });

  test("a Map keeps any order, and any id is ordinary", () => {
    const ids = ["2", "1", "__proto__", ""];
    const { matched, costs } = env.compileRules(new Map(ids.map((id) => [id, "true"]))).match({}, { costs: true });
    expect(matched).toEqual(ids);
    expect(Object.keys(costs).sort()).toEqual(ids.toSorted());
  });

  test("a host function may match the same set again, and gets the context", () => {
    const functions = {
      below(n) {
        return n > 0 && nested.match({ n: n - 1 }, { context: this.context }).matched.includes(this.context);
      },
    };
    const nested = new Env({ functions }).compileRules({ one: "n == 1", above: "below(n)", bad: "m", two: "n == 2" });
    const { matched, errors } = nested.match({ n: 2 }, { context: "one" });
    expect([matched, reasons(errors)]).toEqual([["above", "two"], [["bad", "no_such_variable"]]]);
  });

  test("bad arguments are TypeErrors", () => {
    expect(() => env.compileRules(["true"])).toThrow(/object or a Map/);
    expect(() => rules.match("{}")).toThrow(/must be an object/);
  });
});

describe("work that is done once", () => {
  test("the input is read once for all rules", () => {
    const read = vi.fn(() => "eu");
    const user = Object.defineProperty({}, "region", { get: read, enumerable: true });
    const rules = env.compileRules(numbered(50, (i) => `user.region.size() > ${i}`));
    expect(rules.match({ user }).matched).toEqual(["r0", "r1"]);
    expect(read).toHaveBeenCalledTimes(1);
  });

  test("a shared call is made once for each match if it is pure, and else by every rule", () => {
    const [score, roll] = [vi.fn((n) => n), vi.fn((n) => n)];
    const functions = { "score(dyn): double": { impl: score, pure: true }, "roll(dyn): double": roll };
    const rules = new Env({ functions }).compileRules(numbered(5, (i) => `roll(n) > 0 && score(n) > ${i}`));
    expect([2, 1].map((n) => rules.match({ n }).matched)).toEqual([["r0", "r1"], ["r0"]]);
    expect([score.mock.calls.length, roll.mock.calls.length]).toEqual([2, 10]);
  });

  test("a shared error points into each rule's own source", () => {
    const { errors } = env.compileRules({ a: "int(s) > 1", b: "1 < 2 &&\n 2 < int(s)" }).match({ s: "x" });
    expect(errors.map(({ error }) => [error.line, error.column])).toEqual([
      [1, 1],
      [2, 6],
    ]);
  });

  test("the first of two equal parts of a rule is the one that fails", () => {
    expect(env.compileRules({ a: "[int(s), int(s)] == []" }).match({ s: "x" }).errors[0].error.column).toBe(2);
  });

  test("an index finds rules as `==` would", () => {
    const rules = env.compileRules({
      int: "x == 1",
      double: "1.0 == x",
      among: "x in [1, 'a', true]",
      text: "x == '1'",
    });
    expect(indexedCount(rules)).toBe(4);
    for (const x of [1, 1n, new Uint(1n)]) expect(rules.match({ x }).matched).toEqual(["int", "double", "among"]);
    const matched = ["1", true, null, [1], NaN].map((x) => rules.match({ x }).matched);
    expect(matched).toEqual([["text"], ["among"], [], [], []]);
  });

  test("an indexed rule still reports or absorbs an error", () => {
    const rules = env.compileRules({ fails: "x == 1 && y", absorbs: "x == 2 && !y" });
    expect(indexedCount(rules)).toBe(2);
    expect(reasons(rules.match({ y: true }).errors)).toEqual([["fails", "no_such_variable"]]);
  });

  test("a thousand indexed rules", () => {
    const rules = env.compileRules(numbered(1000, (i) => `tenant == 't${i % 500}' && n > ${i}`));
    expect(indexedCount(rules)).toBe(1000);
    expect(rules.match({ tenant: "t63", n: 1000 }).matched).toEqual(["r63", "r563"]);
    expect(rules.matchJson('{"tenant": "t499", "n": 500}').matched).toEqual(["r499"]);
  });
});

describe("budgets", () => {
  const items = Array.from({ length: 100 }, (_, i) => i);

  test("each rule costs what it does alone, shared or skipped", () => {
    const sources = { a: "items.all(i, i >= 0)", b: "!items.all(i, i >= 0)", c: "kind == 'other' && items[0] == 0" };
    const input = { items, kind: "this" };
    const alone = Object.entries(sources).map(([id, source]) => [id, env.compile(source).tryEvaluate(input).cost]);
    expect(env.compileRules(sources).match(input, { costs: true }).costs).toEqual(Object.fromEntries(alone));
  });

  test("a rule that computes a pattern costs what it does alone", () => {
    const sources = {
      twice: "s.matches(p) && s.matches(p)",
      once: "s.matches(p)",
      after: "!p.matches(p) && s.matches(p)",
    };
    const variables = { s: "ab", p: "^a.$" };
    const alone = Object.entries(sources).map(([id, source]) => [
      id,
      new Env().compileRules({ id: source }).match(variables, { costs: true }).costs.id,
    ]);
    expect(new Env().compileRules(sources).match(variables, { costs: true }).costs).toEqual(Object.fromEntries(alone));
  });

  test("each rule pays for a time zone once", () => {
    const source = "at.getHours('Europe/Paris') >= 1 && at.getHours('Europe/Paris') < 17";
    const { cost } = env.compile(source).tryEvaluate({ at: new Date(0) });
    const { costs } = env.compileRules({ a: source, b: source }).match({ at: new Date(0) }, { costs: true });
    expect(costs).toEqual({ a: cost, b: cost });
  });

  test("a rule that passes limits.cost fails alone", () => {
    const rules = env.compileRules({ a: "true", slow: "items.all(i, items.all(j, true))", b: "items.all(i, true)" });
    const { matched, errors } = rules.match({ items }, { limits: { cost: 1000 } });
    expect([matched, reasons(errors)]).toEqual([["a", "b"], [["slow", "cost"]]]);
    expect(errors[0].error).toBeInstanceOf(CelLimitError);
  });

  test("each rule has all of limits.memory", () => {
    const sources = numbered(6, (i) => `size(lists.range(n + ${i === 3 ? 1e6 : i})) > 0 && s == 'a'`);
    const [rules, input, options] = [env.compileRules(sources), { n: 40_000, s: "a" }, { limits: { memory: 1e6 } }];
    for (const { matched, errors } of [rules.match(input, options), rules.matchJson(JSON.stringify(input), options)]) {
      expect([matched, reasons(errors)]).toEqual([["r0", "r1", "r2", "r4", "r5"], [["r3", "memory"]]]);
    }
  });

  test("an input that is too large for one rule does not affect the others", () => {
    const rules = env.compileRules({ indexed: "big == 'a'", reads: "big.contains('b')", other: "n == 1" });
    const input = { big: "a".repeat(200_000), n: 1 };
    for (const variables of [input, (name) => input[name]]) {
      const { matched, errors } = rules.match(variables, { limits: { memory: 100_000 } });
      expect(matched).toEqual(["other"]);
      expect(reasons(errors).at(-1)).toEqual(["reads", "memory"]);
    }
  });

  test("limits.totalCost ends the whole match, and the next one is right", () => {
    const rules = env.compileRules(numbered(20, (i) => `items.all(n, n >= ${i})  || items.all(n, n >= 0)`));
    const error = thrownBy(() => rules.match({ items }, { limits: { totalCost: 2000 } }));
    expect(error).toBeInstanceOf(CelLimitError);
    expect([error.limit, error.message]).toEqual(["totalCost", expect.stringMatching(/limits.totalCost is 2000/)]);
    expect(rules.match({ items }).matched).toHaveLength(20);
  });
});

describe("changes", () => {
  test("`with` adds or replaces, `without` removes, and the old set stays", () => {
    const first = env.compileRules({ a: "n > 0", b: "n >", c: "n > 2" });
    const second = first.with({ d: "true", b: "n > 1", a: "n < 0" }).without("c", "unknown");
    expect([second.ids, second.rejected]).toEqual([["a", "b", "d"], []]);
    expect([first, second].map((rules) => rules.match({ n: 3 }).matched)).toEqual([
      ["a", "c"],
      ["b", "d"],
    ]);
  });

  test("the other rules are not parsed or checked again", () => {
    const expand = vi.fn((macro) => macro.args[0]);
    const rules = new Env({ macros: { "seen(x)": { expand } } }).compileRules(numbered(10, (i) => `seen(n == ${i})`));
    expect(expand).toHaveBeenCalledTimes(10);
    expect(rules.with({ more: "seen(n == 1)" }).without("r0").match({ n: 1 }).matched).toEqual(["r1", "more"]);
    expect(expand).toHaveBeenCalledTimes(11);
  });
});

test("a stored set names a missing function at load", () => {
  const bytes = new Env({ functions: { "ok(): bool": () => true } }).compileRules({ a: "ok()" }).serialize();
  expect(() => load(bytes)).toThrow(/needs the function ok\(\)/);
});

describe("a run of changes", () => {
  /** How many entries are put in Maps, which is what copying a set does. */
  function insertionsOf(act) {
    const { set } = Map.prototype;
    let count = 0;
    Map.prototype.set = function (key, value) {
      count++;
      return set.call(this, key, value);
    };
    try {
      act();
    } finally {
      Map.prototype.set = set;
    }
    return count;
  }

  test("does work in proportion to its length, also when rejected is read each time", () => {
    const change = (count) => () => {
      let set = env.compileRules({ bad: "(" });
      for (let i = 0; i < count; i++) expect((set = set.with({ [`r${i}`]: "x" })).rejected).toHaveLength(1);
      for (let i = 1; i < count; i++) set = set.without(`r${i}`);
      expect(set.ids).toEqual(["r0"]);
    };
    expect(insertionsOf(change(2000))).toBeLessThan(15 * insertionsOf(change(200)));
  });

  test("leaves each earlier set as it was, whenever that is first used", () => {
    const [sets, models] = [[env.compileRules({})], [new Map()]];
    const choose = Choices.seeded(1, Infinity);
    for (let i = 0; i < 400; i++) {
      const from = choose.oneIn(8) ? choose.below(sets.length) : i;
      const [id, source, model] = [
        `r${choose.below(9)}`,
        choose.pick(["true", "false", "(", ""]),
        new Map(models[from]),
      ];
      sets.push(source ? sets[from].with({ [id]: source }) : sets[from].without(id));
      models.push(source ? model.set(id, source) : (model.delete(id), model));
      if (choose.oneIn(6)) void sets.at(-1).rejected;
    }
    for (const [i, set] of [...sets.entries()].reverse()) {
      const idsOf = (...sources) => [...models[i].keys()].filter((id) => sources.includes(models[i].get(id)));
      expect({ ...set }).toMatchObject({ ids: idsOf("true", "false"), rejected: idsOf("(").map((id) => ({ id })) });
      expect(set.match().matched).toEqual(idsOf("true"));
    }
  });
});
