import { CelType, Env, compile, evaluate } from "cel-wasm";
import { afterEach, describe, expect, test, vi } from "vitest";
import { HOT } from "../bindings/machine/codegen.js";
import { cases } from "./support/cases.js";
import { generatedBy } from "./support/generated.js";

describe("the kinds of activation", () => {
  const program = compile("a + b.c");
  const variables = { a: 1n, b: { c: 2n } };

  test.each([
    ["an object", variables],
    ["an object with no prototype", Object.assign(Object.create(null), variables)],
    ["an instance", Object.assign(new (class Request {})(), variables)],
    ["a Map", new Map(Object.entries(variables))],
    ["a function", (name) => variables[name]],
  ])("%s", (_, activation) => {
    expect(program.evaluate(activation)).toBe(3n);
  });

  test("a function is asked only when needed, and once for each name", () => {
    const resolve = vi.fn((name) => (name === "a" ? 1n : undefined));
    expect(evaluate("[1, 2].all(n, n >= a) && a == 1 || b", resolve)).toBe(true);
    expect(resolve.mock.calls).toEqual([["a"]]);
  });

  test.each([5, "a", [1]])("%j is refused", (activation) => {
    expect(() => program.evaluate(activation)).toThrow(TypeError);
  });

  test("a key with a dot cannot pose as a field", () => {
    expect(evaluate("user.admin", { "user.admin": true, user: { admin: false } })).toBe(false);
  });
});

test("a polluted Object.prototype sets no option", () => {
  const pollution = {
    constants: { admin: true },
    variables: { x: "int" },
    ints: "number",
    limits: { cost: 0 },
    as: "all",
  };
  Object.assign(Object.prototype, pollution);
  let results;
  try {
    const program = new Env({ extensions: [{ name: "empty" }] }).compile("[admin, 1]");
    results = [program.evaluate({ admin: false }, {}), program.evaluateJson('{"admin": false}', {})];
  } finally {
    for (const name of Object.keys(pollution)) delete Object.prototype[name];
  }
  expect(results).toEqual([
    [false, 1n],
    [false, 1n],
  ]);
});

describe("a variable with the name of a type", () => {
  const event = { type: "login", bytes: 5, list: [1], other: 5 };
  cases({}, [
    ["type == 'login' && bytes > 1 && list.all(n, n == 1)", true, event],
    ["type", "login", event],
    ["{'t': type, 'both': [type, bytes]}", { t: "login", both: ["login", 5] }, event],
    ["bytes == other", true, event],
    ["type(b'') == bytes && type(b'') in [string, bytes] && type(int) == type", true, event],
    ["[type, bytes]", [new CelType("type"), new CelType("bytes")], {}],
    ["type(b'') in [bytes]", true, {}],
  ]);

  test("is a variable to the tools too", () => {
    const program = compile("[type, bytes == x]");
    expect(program.references).toMatchObject({ variables: ["bytes", "type", "x"], functions: [] });
    expect(program.partial({ bytes: 1, x: 1 }, { unknown: ["type"] })).toMatchObject({
      unknowns: ["type"],
      residual: "[type, true]",
    });
  });
});

// A program reads its input in three ways in turn: key by key, by scanning, and by generated code.
describe.each([
  { state: "cold", runs: 0, generateAccessors: true },
  { state: "warm", runs: 100, generateAccessors: false },
  { state: "hot", runs: 100, generateAccessors: 30 },
])("a $state program", ({ state, runs, generateAccessors }) => {
  function warmed(source, usual, options) {
    // Programs with different thresholds share no accessor, so each must generate its own.
    const threshold = state === "hot" ? generateAccessors++ : generateAccessors;
    const program = new Env({ generateAccessors: threshold, ...options }).compile(source);
    const generated = generatedBy(() => {
      for (let i = 0; i < runs; i++) program.evaluate(usual);
    });
    expect(generated.length > 0).toBe(state === "hot");
    return (variables) => {
      const outcome = program.tryEvaluate(variables);
      return outcome.ok ? outcome.value : outcome.error.code;
    };
  }
  const hidden = (key, value, object = {}) => Object.defineProperty(object, key, { value, enumerable: false });

  afterEach(() => {
    delete Object.prototype.admin;
    delete Array.prototype[1];
  });

  test("sees only own enumerable properties", () => {
    const run = warmed("user.admin", { user: { admin: false } });
    const each = warmed("users.exists(u, u.admin)", { users: [{ admin: false }] });
    Object.prototype.admin = true;
    for (const user of [{}, hidden("admin", true), Object.create({ admin: true }), { other: 1 }]) {
      expect(run({ user })).toBe("no_such_key");
      expect(each({ users: [user] })).toBe("no_such_key");
    }
    expect(run(hidden("user", { admin: true }))).toBe("no_such_variable");
  });

  test("does not see a polluted prototype through a hole", () => {
    const each = warmed("list.exists(n, n == 7)", { list: [1, 2, 3] });
    const list = [1, 2, 3];
    delete list[1];
    Array.prototype[1] = 7;
    const outcome = each({ list });
    delete Array.prototype[1];
    expect(outcome).toBe("invalid_input");
  });

  test("takes keys in any order, and values of any type", () => {
    const run = warmed("has(a.x) ? [a.x, a.y.z] : [a.y]", { a: { x: 1, y: { z: 2 } } });
    expect(run({ a: { y: { w: 0, z: "é" }, x: null } })).toEqual([null, "é"]);
    expect(run({ a: { y: 5n } })).toEqual([5n]);
    expect(run({ a: new Map([["y", true]]) })).toEqual([true]);
    expect(run({ a: { x: undefined, y: [] } })).toEqual([[]]);
    expect(run({ a: { x: 1, y: 3 } })).toBe("no_such_field");
    expect(run({ a: { x: 1, y: new Date(0) } })).toBe("no_such_field");
    expect(run(new Map([["a", { y: 1 }]]))).toEqual([1]);
  });

  test("tests a string by its start as it would the whole", () => {
    const run = warmed("[s.startsWith('a😀'), s == 'a😀b', s in ['a', '']]", { s: "x" });
    expect(run({ s: "a😀b" })).toEqual([true, true, false]);
    expect(run({ s: "a😀bc" })).toEqual([true, false, false]);
    expect(run({ s: `a😀${"b".repeat(1000)}` })).toEqual([true, false, false]);
    expect(run({ s: "a😁" })).toEqual([false, false, false]);
    expect(run({ s: "" })).toEqual([false, false, true]);
  });

  test("reads a wide object, and more keys than it can tick off", () => {
    const wide = Object.fromEntries(Array.from({ length: 500 }, (_, i) => [`k${i}`, i]));
    expect(warmed("o.k499", { o: { k499: 1 } })({ o: wide })).toBe(499);
    const run = warmed(`[${Array.from({ length: 40 }, (_, i) => `has(o.k${i})`)}].filter(b, b).size()`, { o: wide });
    expect(run({ o: wide })).toBe(40n);
    expect(run({ o: { k0: 1, k39: 1 } })).toBe(2n);
  });

  test("lists the keys of a wide object at most once, also when the wanted one comes first", () => {
    const ownKeys = vi.fn(Reflect.ownKeys);
    const wide = new Proxy(Object.fromEntries(Array.from({ length: 500 }, (_, i) => [`k${i}`, i])), { ownKeys });
    const run = warmed("o.k0", { o: { k0: 1 } });
    for (let i = 0; i < 100; i++) expect(run({ o: wide })).toBe(0);
    expect(ownKeys.mock.calls.length).toBeLessThanOrEqual(1);
  });

  test("counts a getter that throws only if its value is used", () => {
    const run = warmed("a.ok || a.bad", { a: { ok: true, bad: true } });
    const failing = (ok) => ({
      ok,
      get bad() {
        throw new Error("no");
      },
    });
    expect(run({ a: failing(true) })).toBe(true);
    expect(run({ a: failing(false) })).toBe("invalid_input");
  });

  test("survives a getter that evaluates, and grows the memory", () => {
    const run = warmed("a.s + a.t", { a: { s: "x", t: "y" } });
    const a = {
      s: "x",
      get t() {
        return evaluate("string(size(big + big))", { big: "é".repeat(2_000_000) });
      },
    };
    expect(run({ a })).toBe("x4000000");
  });

  test("never reads a declared getter ahead", () => {
    const read = vi.fn(() => true);
    class Account {
      ok = true;
      get dear() {
        return read();
      }
    }
    const run = warmed("a.ok || a.dear", { a: new Account() }, { variables: { a: { ok: "bool", dear: "bool" } } });
    expect(run({ a: new Account() })).toBe(true);
    expect(read).not.toHaveBeenCalled();
  });
});

test("generated code holds no character of the expression, and one option turns it off", () => {
  const spy = vi.spyOn(globalThis, "Function");
  function heat(options) {
    const program = new Env(options).compile("zebra.`qu-ux` == 'literal' && zebra.list.all(e, e.yak > 4242)");
    for (let i = 0; i <= HOT; i++) program.evaluate({ zebra: { "qu-ux": "literal", list: [{ yak: 5000 }] } });
  }
  heat({ generateAccessors: false });
  expect(spy).not.toHaveBeenCalled();
  heat({});
  expect(spy).toHaveBeenCalled();
  expect(spy.mock.calls.join()).not.toMatch(/zebra|qu-ux|literal|yak|4242|5000/);
  spy.mockRestore();
});

test("a large container is not touched beyond what is used", () => {
  let touched = 0;
  const count = (target, key) => (touched++, Reflect.get(target, key));
  const big = new Proxy(
    Array.from({ length: 100_000 }, (_, i) => i),
    { get: count },
  );
  expect(
    evaluate("size(big) > 0 && big[i] == 7 && !(false && big.all(n, n >= 0)) && big.exists(n, n == 3)", { big, i: 7 }),
  ).toBe(true);
  expect(touched).toBeLessThan(100);
});
