// What the host does for an evaluation is charged and bounded, shows nothing hidden, and depends on nothing else.
import { Env } from "cel-wasm";
import * as ext from "cel-wasm/ext";
import { describe, expect, test } from "vitest";
import { collidingInts } from "./support/keys.js";
import { retainedBy } from "./support/retained.js";

const range = (length, make = (i) => i) => Array.from({ length }, (_, i) => make(i));
let received;
const env = new Env({
  extensions: Object.values(ext),
  functions: { "take(dyn): bool": (value) => Boolean((received = value)) },
});

describe.each([
  ["a result", (source) => source, ({ value }) => value],
  ["an argument", (source) => `take(${source})`, () => received],
])("in %s", (_, wrap, valueOf) => {
  test.each(["{'999': i, 'a': i}", "{string(i % 900 + 100): i}"])(
    "index-like keys take what the limit counts: %s",
    (map) => {
      const program = env.compile(wrap(`lists.range(n).map(i, ${map})`));
      const limits = { memory: 8 << 20 };
      let maps;
      const retained = retainedBy(() => (maps = valueOf(program.tryEvaluate({ n: 10_000 }, { limits }))));
      expect(maps).toHaveLength(10_000);
      expect(retained).toBeLessThan(8);
      expect(program.tryEvaluate({ n: 40_000 }, { limits }).error.limit).toBe("memory");
    },
  );

  test("integer keys that share a hash pay for each collision", () => {
    const program = env.compile(wrap("keys.transformMapEntry(i, k, {k: i})"));
    const costOf = (keys) => {
      const outcome = program.tryEvaluate({ keys });
      expect([...valueOf(outcome).keys()]).toEqual(keys);
      return outcome.cost;
    };
    expect(costOf(collidingInts(1000)) - costOf(range(1000, BigInt))).toBeGreaterThan(400_000);
  });
});

describe("the path in an error", () => {
  test("is short however long a key on it is", () => {
    const program = new Env({ variables: { m: "map(string, list(int))" } }).compile("m.all(k, m[k][0] > 0)");
    const { error } = program.tryEvaluate({ m: { ["long".repeat(50_000)]: ["text"] } });
    expect(error.summary).toMatch(/longlong.*\[0\] is /);
    expect(error.message.length).toBeLessThan(1000);
  });

  test("is not looked for again by each error that a loop absorbs", () => {
    let listings = 0;
    const m = new Proxy({ key: { n: "text" } }, { ownKeys: (target) => (listings++, Reflect.ownKeys(target)) });
    const typed = env.extend({ variables: { m: "map(string, map(string, int))", times: "int" } });
    const program = typed.compile("m.all(k, v, lists.range(times).all(i, default(v.n, 0) == 1 || i >= 0))");
    const listingsFor = (times) => ((listings = 0), program.tryEvaluate({ m, times }), listings);
    expect(listingsFor(1)).toBeGreaterThan(0);
    expect(listingsFor(200)).toBe(listingsFor(1));
  });

  test.each([
    ["a field", "account.card.pin", { card: { pin: "int" } }, (card) => ({ card })],
    ["an element", "account.cards.all(c, c.pin > 0)", { cards: "list(Card)" }, (card) => ({ cards: [card] })],
  ])("goes through %s that is declared, though a hidden one holds the same object", (_, source, account, visible) => {
    const card = { pin: "text" };
    const typed = new Env({ types: { Card: { fields: { pin: "int" } } }, variables: { account } });
    const { error } = typed
      .compile(source)
      .tryEvaluate({ vault: card, account: { vaultByToken: card, ...visible(card) } });
    expect(error.summary).toMatch(/account\.card(s\[0\])?\.pin/);
    expect(error.message).not.toMatch(/vault/);
  });
});

test("no evaluation takes an option from a polluted prototype", async () => {
  const functions = {
    "seen(): bool"() {
      return this.context !== undefined || this.signal !== undefined;
    },
  };
  const program = new Env({ functions }).compile("seen() || x");
  const rules = new Env({ functions }).compileRules({ rule: "seen() || x" });
  const pollution = { context: {}, signal: AbortSignal.abort(), limits: { cost: 0 }, costs: true, as: "other" };
  Object.assign(Object.prototype, pollution);
  let results;
  try {
    results = [undefined, {}].flatMap((options) => [
      program.evaluate({ x: false }, options),
      program.evaluateJson('{"x": false}', options),
      program.evaluateAsync({ x: false }, options),
      rules.match({ x: false }, options),
      rules.matchJson('{"x": false}', options),
    ]);
  } finally {
    for (const name of Object.keys(pollution)) delete Object.prototype[name];
  }
  const none = { matched: [], errors: [] };
  expect(await Promise.all(results)).toEqual(range(2, () => [false, false, false, none, none]).flat());
});

describe("an outcome does not depend", () => {
  test("on how much of a JSON document another rule scans again", () => {
    const nested = range(150).reduce((inner) => ({ next: inner }), { text: "t".repeat(900_000) });
    const document = JSON.stringify({ nested, user: { groups: [["guest"], ["blocked"]] } });
    const block = "user.groups.exists(g, 'blocked' in g)";
    const alone = env.compileRules({ block }).matchJson(document, { costs: true });
    const { matched, errors, costs } = env
      .compileRules({ greedy: "[nested] == [nested]", block })
      .matchJson(document, { costs: true });
    expect(errors.map(({ id, error }) => [id, error.code])).toEqual([["greedy", "limit"]]);
    expect([matched, costs.block]).toEqual([["block"], alone.costs.block]);
  });

  test("on how far the memory had grown before", () => {
    const variables = { rows: range(3000, (id) => ({ id, note: `${id}`.padEnd(300, "é") })) };
    const program = env.compile("rows.filter(r, r.id % 10 == 0 && r.note.matches('é$')).map(r, r.note + '.')");
    const outcomes = () =>
      range(24, (i) => program.tryEvaluate(variables, { limits: { memory: 30_000 * i } })).map(({ ok, cost }) => [
        ok,
        cost,
      ]);
    const grow = (n) => env.compile("size(lists.range(n))").evaluate({ n });
    // So large an arena is dropped, and the next evaluation begins with a new one.
    grow(2_000_000);
    const fresh = outcomes();
    grow(500_000);
    expect(outcomes()).toEqual(fresh);
    expect(new Set(fresh.map(([ok]) => ok))).toEqual(new Set([false, true]));
  });
});

describe("the default limits allow", () => {
  test("100,000 declared records of ten mixed fields to be returned", () => {
    const fields = {
      id: "int",
      name: "string",
      email: "string",
      city: "string",
      note: "string",
      score: "double",
      age: "int",
      level: "int",
      active: "bool",
      verified: "bool",
    };
    const rows = range(100_000, (id) => ({
      id,
      name: `name ${id}`,
      email: `user${id}@example.com`,
      city: "Zürich",
      note: "",
      score: id / 2,
      age: 30,
      level: 1,
      active: true,
      verified: false,
      hash: "hidden",
    }));
    const program = new Env({ types: { Row: { fields } }, variables: { rows: "list(Row)" } }).compile(
      "rows.filter(r, r.active)",
    );
    const kept = program.evaluate({ rows });
    expect(kept).toHaveLength(100_000);
    expect(Object.keys(kept.at(-1))).toEqual(Object.keys(fields));
    expect(kept.at(-1)).toMatchObject({ id: 99_999n, email: "user99999@example.com", score: 49_999.5 });
  });

  test("a comprehension over 11 MB of JSON, as a string or as bytes", () => {
    const orders = range(90_000, (id) => ({
      id,
      buyer: { name: `Zoë ${id}`, country: "CH" },
      lines: [{ sku: "a-1", count: id % 3 }],
      paid: true,
      note: "leave at the door",
    }));
    const text = JSON.stringify({ orders });
    const program = env.compile("orders.filter(o, size(o) == 5 && o.lines.exists(l, l.count == 0)).size()");
    expect(text.length).toBeGreaterThan(11_000_000);
    for (const document of [text, Buffer.from(text)]) expect(program.evaluateJson(document)).toBe(30_000n);
  });
});

describe("instances in a long loop", () => {
  let tests = 0;
  class Claimed {
    static [Symbol.hasInstance] = () => tests++ < 0;
  }
  class Item {
    id = 1;
  }
  const program = env
    .extend({ types: { Claimed: { instanceOf: Claimed } } })
    .compile("lists.range(n).all(i, l.all(x, dyn(x) != null))");

  test.each([
    ["a class", () => new Item()],
    ["URL", () => new URL("https://example.com/")],
    ["Set", () => new Set([1])],
    ["Uint8Array", () => Uint8Array.of(1)],
  ])("are not recognised again and again, and cost the same: %s", (_, make) => {
    const l = range(1000, make);
    const run = (n) => {
      tests = 0;
      const { value, cost } = program.tryEvaluate({ l, n });
      expect(value).toBe(true);
      return { tests, cost };
    };
    const [one, two, many, more] = [1, 2, 200, 300].map(run);
    expect(more.tests).toBeLessThanOrEqual(many.tests);
    expect(more.cost - many.cost).toBe(100 * (two.cost - one.cost));
  });
});

test("a generic type's field leaves nothing behind in the program", () => {
  class Box {
    items = [1];
  }
  const types = { "Box(T)": { instanceOf: Box, fields: { items: "list(T)" } } };
  const program = env
    .extend({ types, variables: { l: "list(Box(int))" } })
    .compile("lists.range(100000).all(i, size(l[i % 1].items) == 1)");
  expect(retainedBy(() => expect(program.evaluate({ l: [new Box()] })).toBe(true))).toBeLessThan(4);
});

test("a string from decoded JSON does not keep its document alive", () => {
  const program = env.compile("parse_json(s).a");
  const parts = [];
  const retained = retainedBy(() => {
    for (let i = 0; i < 10; i++) parts.push(program.evaluate({ s: `{"a":"${"word".repeat(9)}${i}"}`.padEnd(1 << 20) }));
  });
  expect(parts[9]).toBe(`${"word".repeat(9)}9`);
  expect(retained).toBeLessThan(4);
});

test("a template of very many placeholders reaches the memory limit before it is compiled", () => {
  expect(() => env.compileTemplate("{{a}}".repeat(40_000))).toThrow(/limits\.memory/);
  const small = env.extend({ limits: { memory: 1 << 20 } });
  expect(small.compileTemplate("{{a}}".repeat(2000)).render({ a: "x" })).toHaveLength(2000);
});

test.each(["l", "l.filter(x, x != null)"])(
  "text that only a branch not taken reads does not fill the memory: %s",
  (list) => {
    const reads = range(12, (i) => `x.?k${i}.orValue('').contains(s)`).join(" || ");
    const program = env.compile(
      `cel.bind(rows, ${list}, lists.range(5).exists(i, rows.exists(x, asked && (${reads}))))`,
    );
    const l = range(3000, () => Object.fromEntries(range(12, (i) => [`k${i}`, "text"])));
    const outcomes = [1 << 20, 64 << 20].map((memory) =>
      program.tryEvaluate({ l, s: "z", asked: false }, { limits: { memory } }),
    );
    expect(outcomes[0].value).toBe(false);
    expect(outcomes[0]).toEqual(outcomes[1]);
  },
);
