import { runInNewContext } from "node:vm";
import { Temporal } from "@js-temporal/polyfill";
import { ObjectId } from "bson";
import { Env, Timestamp, Uint } from "cel-wasm";
import * as ext from "cel-wasm/ext";
import { load } from "cel-wasm/runtime";
import Decimal from "decimal.js";
import { DateTime } from "luxon";
import mongoose from "mongoose";
import { DataTypes, Sequelize } from "sequelize";
import { describe, expect, test, vi } from "vitest";

const extensions = [ext.strings, ext.optionals, ext.sets, ext.lists, ext.encoders, ext.comprehensions];
const shown = ({ ok, value, error }) => (ok ? value : `error: ${error.summary}`);

/** The value or the error, which must be the same cold, hot, unoptimised, stored and in a rule set. */
function outcome(source, variables, options = {}) {
  const compile = (more) => new Env({ extensions, ...options, ...more }).compile(source);
  const cold = shown(compile().tryEvaluate(variables));
  const hot = compile({ generateAccessors: 20 });
  for (let run = 0; run < 50; run++) hot.tryEvaluate(variables);
  const stored = load(compile().serialize(), {
    extensions: options.extensions ?? extensions,
    adapters: options.adapters,
    types: options.types,
  });
  for (const program of [hot, compile({ optimize: false }), stored])
    expect(shown(program.tryEvaluate(variables))).toEqual(cold);
  if (typeof cold === "boolean" || String(cold).startsWith("error")) {
    const { matched, errors } = new Env({ extensions, ...options }).compileRules({ rule: source }).match(variables);
    if (compile().type.name === "bool") expect(errors.length > 0 ? shown(errors[0]) : matched.length > 0).toBe(cold);
  }
  return cold;
}

const failsNaming = (...parts) => expect.stringMatching(new RegExp(`^error: .*${parts.join(".*")}`));

class Id {
  #text;
  constructor(text) {
    this.#text = text;
  }
  toString() {
    return this.#text;
  }
}

class Money {
  constructor(cents) {
    this.cents = cents;
  }
  valueOf() {
    return this.cents / 100;
  }
}

describe("the platform's classes", () => {
  const headers = new Headers([
    ["X-Debug", "1"],
    ["accept", "a"],
    ["Accept", "b"],
  ]);
  const url = new URL("https://user:pw@a.test/x?page=2&page=3");
  const form = new FormData();
  form.append("name", "Ada");
  const request = Object.assign(new Request("https://a.test/", { method: "POST", body: "x", headers }), { user: 7 });
  const variables = {
    headers,
    url,
    form,
    request,
    response: new Response("x", { status: 404 }),
    roles: new Set(["admin", "dev"]),
    readings: Float32Array.of(1.5, 2),
    instant: Temporal.Instant.from("1969-12-31T23:59:59.000000001Z"),
    zoned: Temporal.ZonedDateTime.from("2024-06-01T12:00+02:00[Europe/Paris]"),
  };

  test.each([
    ["['x-debug' in headers, headers['X-DEBUG'], headers.accept, 'not a name' in headers]", [true, "1", "a, b", false]],
    ["headers.map(name, name)", ["accept", "x-debug"]],
    ["headers == {'accept': 'a, b', 'x-debug': '1'} && size(headers) == 2", true],
    ["[url.hostname, url.searchParams.page, size(url.searchParams), string(url)]", ["a.test", "2", 1n, url.href]],
    ["{'Accept': 'a, b', 'X-Debug': '1'} == headers || headers == {'Accept': 'a, b', 'X-Debug': '1'}", false],
    ["form.name == 'Ada' && !has(form.age)", true],
    ["[request.method, request.headers['x-debug'], request.user, has(request.body)]", ["POST", "1", 7, false]],
    ["request.exists(key, key in ['body', 'signal'])", false],
    ["[response.status, response.ok]", [404, false]],
    ["'admin' in roles && size(roles) == 2 && roles[1] == 'dev' && sets.contains(roles, ['dev'])", true],
    ["readings.map(r, r * 2.0)", [3, 4]],
    ["instant", new Timestamp(-1, 1)],
    ["zoned == timestamp('2024-06-01T10:00:00Z')", true],
    ["json.encode(headers)", '{"accept":"a, b","x-debug":"1"}'],
    ["url == 'https://a.test/x'", failsNaming("url", "URL", "href")],
  ])("%s", (source, expected) => {
    expect(outcome(source, variables)).toEqual(expected);
  });

  test("can be the variables", () => {
    expect(outcome("method == 'POST' && 'x-debug' in headers && user == 7", request)).toBe(true);
    expect(outcome("body", request)).toEqual(failsNaming("no such variable"));
  });

  test("come back as themselves", () => {
    const [same, kept] = outcome("[request, [url].filter(u, true)]", variables);
    expect([same === request, kept[0] === url, request.bodyUsed]).toEqual([true, true, false]);
  });

  test("show only the fields that a record declares", () => {
    const declared = {
      variables: { url: { hostname: "string" }, headers: { accept: "string" }, roles: "list(string)" },
    };
    expect(outcome("[url, headers, roles]", variables, declared)).toEqual([
      { hostname: "a.test" },
      { accept: "a, b" },
      ["admin", "dev"],
    ]);
  });

  test("a typed array counts against the memory limit", () => {
    const { error } = new Env().compile("size(big)").tryEvaluate({ big: new Float64Array(1e7) });
    expect(error.limit).toBe("memory");
  });
});

describe("an instance with no own enumerable key", () => {
  const id = new Id("a");
  const variables = { doc: { owner: id }, same: id, other: new Id("b"), ids: [new Id("c")], table: { a: 1 } };

  test.each([
    "doc.owner == other",
    "doc.owner != 'a'",
    "doc.owner == true",
    "{} == doc.owner",
    "doc.owner in ['a', 'b']",
    "doc.owner in table",
    "table[?doc.owner].hasValue()",
    "size(doc.owner) == 0",
    "doc.owner.all(key, false)",
    "[doc.owner] == [other]",
    "sets.contains(['a'], [doc.owner])",
    "sets.intersects([doc.owner], ['a'])",
    "'%s'.format([doc.owner]) == ''",
  ])("%s is an error", (source) => {
    expect(outcome(source, variables)).toEqual(failsNaming("doc.owner", "Id", "adapters"));
  });

  test("is an error as an element too", () => {
    expect(outcome("'c' in ids", variables)).toEqual(failsNaming("ids\\[0\\]", "Id"));
    expect(outcome("ids.exists(id, id == 'c')", variables)).toEqual(failsNaming("ids\\[0\\]", "Id"));
  });

  test("is named by its path in a library function and in a template", () => {
    expect(outcome("json.encode(doc)", variables)).toEqual(failsNaming("doc.owner", "Id"));
    expect(outcome("ids.indexOf('c')", variables, { extensions: [ext.kubernetes] })).toEqual(
      failsNaming("ids\\[0\\]", "Id"),
    );
    expect(() => new Env().compileTemplate("by {{ doc }}").render(variables)).toThrow(/doc.owner is .* Id/);
  });

  test.each(["'admin' in roles", "has(roles.admin)", "roles.?admin.hasValue()", "'admin' in generated"])(
    "%s is an error when it is a collection",
    (source) => {
      class Roles {
        #names = new Set(["admin"]);
        has(name) {
          return this.#names.has(name);
        }
      }
      function* names() {
        yield "admin";
      }
      expect(outcome(source, { roles: new Roles(), generated: names() })).toEqual(
        failsNaming("hides its entries", "adapters"),
      );
    },
  );

  test("has no fields when it is no collection", () => {
    expect(outcome("has(filter.name)", { filter: new (class Filter {})() })).toBe(false);
  });

  test("can be compared with null and with itself, and passed through", () => {
    expect(outcome("doc.owner != null && doc.owner == same && doc.owner in [null, same]", variables)).toBe(true);
    expect(outcome("doc.owner", variables)).toBe(id);
  });

  test("an empty object of another realm is not one", () => {
    expect(outcome("o == {} && size(o) == 0 && o != 1 && !has(o.valueOf)", { o: runInNewContext("({})") })).toBe(true);
  });
});

describe("an undeclared getter", () => {
  const read = vi.fn(() => true);
  class Row {
    id = 1;
    get banned() {
      return read();
    }
  }
  const literal = Object.create({
    get banned() {
      return read();
    },
  });

  test.each([
    "has(u.banned)",
    "'banned' in u",
    "u.?banned.hasValue()",
    "u.banned == true",
    "[u].all(e, has(e.banned))",
  ])("makes %s an error, and is not called", (source) => {
    expect(outcome(source, { u: new Row() })).toEqual(failsNaming("u.banned", "getter", "Row", "adapters"));
    expect(outcome(source, { u: literal })).toEqual(failsNaming("u.banned", "getter"));
    expect(read).not.toHaveBeenCalled();
  });

  test("is not taken for an absent key by defaults", () => {
    const variables = { u: new Row(), headers: new Headers({ accept: "a" }) };
    const options = { extensions: [ext.helpers] };
    expect(outcome("defaults(u, {'banned': false})", variables, options)).toEqual(failsNaming("banned", "Row"));
    expect(outcome("defaults(u, {'id': 2, 'n': 'x'})", variables, options)).toEqual({ id: 1, n: "x" });
    expect(outcome("defaults(headers, {'Accept': 'b'})", variables, options)).toEqual({ accept: "a" });
  });

  test("is hidden by a record that does not declare it, and read by one that does", () => {
    expect(outcome("has(dyn(u).banned)", { u: new Row() }, { variables: { u: { id: "int" } } })).toBe(false);
    expect(outcome("u.banned", { u: new Row() }, { variables: { u: { banned: "bool" } } })).toBe(true);
  });
});

describe("an instance that stands for a value", () => {
  const variables = { balance: new Money(0), other: new Money(0), now: new Date(0) };

  test.each(["balance != 0", "balance == 'a'", "balance == now", "balance in [0, 1]", "balance > 0"])(
    "%s is an error",
    (source) => {
      expect(outcome(source, variables)).toEqual(failsNaming("balance", "Money", "adapters"));
    },
  );

  test("is still a map of its own fields", () => {
    expect(outcome("balance == other && balance.cents == 0 && size(balance) == 1", variables)).toBe(true);
  });
});

describe("adapters", () => {
  const adapters = [
    { instanceOf: Id, read: String },
    { instanceOf: Money, read: (money) => new Decimal(money.cents).div(100) },
    { instanceOf: Decimal, read: (decimal) => decimal.toNumber() },
    { is: (value) => "$date" in value, read: ({ $date }) => new Date($date) },
  ];
  const variables = { id: new Id("a"), prices: [new Money(250)], rows: [{ at: { $date: 0 } }] };

  test("apply wherever a value is met, one after another", () => {
    const source = "id == 'a' && 'a' in [id] && prices[0] == 2.5 && 2.5 in prices && rows.all(r, r.at == timestamp(0))";
    expect(outcome(source, variables, { adapters })).toBe(true);
    expect(outcome("json.encode(prices)", variables, { adapters })).toBe("[2.5]");
  });

  test("feed declared types, results of functions and constants", () => {
    const env = new Env({
      adapters,
      variables: { id: "string", prices: "list(double)" },
      constants: { OWNER: new Id("a") },
      functions: { "me(): string": () => new Id("a") },
    });
    expect(env.compile("[id == me(), id == OWNER, prices]").evaluate(variables)).toEqual([true, true, [2.5]]);
  });

  test("one that gives null gives none to an optional", () => {
    const options = { adapters: [{ instanceOf: Id, read: () => null }], variables: { id: "optional_type(string)" } };
    expect(outcome("id.hasValue()", variables, options)).toBe(false);
  });

  test("come from extensions and parents, the latest first", () => {
    const parent = new Env({ extensions: [{ name: "ids", adapters }] });
    const child = parent.extend({ adapters: [{ instanceOf: Id, read: () => "child" }] });
    expect([parent, child].map((env) => env.compile("id").evaluate(variables))).toEqual(["a", "child"]);
  });

  test("one that throws is an error that names the path, and one that gives its own kind ends", () => {
    const failing = [{ instanceOf: Id, read: () => expect.unreachable("no") }];
    expect(outcome("id == 'a'", variables, { adapters: failing })).toEqual(failsNaming("id could not be read"));
    const same = [{ instanceOf: Money, read: () => new Money(1) }];
    expect(outcome("prices[0].cents", variables, { adapters: same })).toBe(1);
  });

  test.each([[{}], [[{ read: String }]], [[{ instanceOf: Id }]], [[{ instanceOf: Id, read: String, write: 1 }]]])(
    "%j is refused",
    (given) => {
      expect(() => new Env({ adapters: given })).toThrow(TypeError);
    },
  );
});

describe("real libraries", () => {
  const Account = mongoose.model("Account", new mongoose.Schema({ banned: Boolean, tags: [String] }));
  const dialectModule = { Database: class {}, verbose: () => dialectModule };
  const Member = new Sequelize({ dialect: "sqlite", dialectModule }).define("Member", { banned: DataTypes.BOOLEAN });
  const variables = {
    a: new ObjectId("65a000000000000000000001"),
    b: new ObjectId("65a000000000000000000002"),
    price: new Decimal("0"),
    fee: new Decimal("1"),
    due: DateTime.fromMillis(0),
    account: new Account({ banned: true, tags: ["x"] }),
    member: Member.build({ banned: true }),
  };
  const adapters = [
    { instanceOf: ObjectId, read: String },
    { instanceOf: Decimal, read: Number },
    { instanceOf: DateTime, read: (time) => time.toJSDate() },
    { instanceOf: mongoose.Document, read: (document) => document.toObject() },
    { instanceOf: Sequelize.Model, read: (row) => row.get({ plain: true }) },
  ];

  test.each([
    ["a != b", "ObjectId"],
    ["price == 0", "Decimal"],
    ["price != fee", "Decimal"],
    ["due == timestamp(0)", "DateTime"],
    ["has(account.banned) && account.banned && 'x' in account.tags", "account.banned"],
    ["has(member.banned) && member.banned", "Member"],
  ])("%s is an error as it is, and true with adapters", (source, named) => {
    expect(outcome(source, variables)).toEqual(failsNaming(named));
    expect(outcome(source, variables, { adapters })).toBe(true);
  });

  test.each(Object.keys(variables))("%s equals itself", (name) => {
    expect(outcome(`${name} == ${name} && ${name} != null`, variables)).toBe(true);
  });

  test("a row can be the variables", () => {
    expect(outcome("banned", variables.member, { adapters })).toBe(true);
  });
});

test("map equality finds a uint key in a large Map from either side", () => {
  const mapWith = (fifth) => new Map(Array.from({ length: 30 }, (_, i) => [i === 5 ? fifth : BigInt(i), i]));
  expect(outcome("[a == b, b == a]", { a: mapWith(5n), b: mapWith(new Uint(5n)) })).toEqual([true, true]);
});
