import { CelEvalError, CelLimitError, Env, Optional, Timestamp, Uint, compile } from "cel-wasm";
import { bindings, comprehensions, helpers, lists, math, optionals } from "cel-wasm/ext";
import { describe, expect, test } from "vitest";
import { thrownBy } from "./support/cases.js";

const range = (length) => Array.from({ length }, (_, i) => i);
const extensions = [bindings, comprehensions, lists, math, optionals];
const open = new Env({ extensions });

const user = { name: "ada", admin: false, age: 36, groups: ["a", "b"], ids: [1, 2.5], limits: { a: 1n } };
const onResource = (source, env = open) => env.compile(source).partial({ user }, { unknown: ["r"] });

describe("a known result", () => {
  test.each([
    ["user.name + '!'", "ada!"],
    ["r.public || !user.admin", true],
    ["r.public && user.admin", false],
    ["user.missing || r.public || true", true],
    ["user.admin ? r.a : user.groups", user.groups],
    ["user.groups.exists(g, g == r.group || g == 'b')", true],
    ["user.groups.map(g, user.admin ? r.name : g + g)", ["aa", "bb"]],
    ["user.groups.exists_one(g, g == 'a' || user.admin && r.x)", true],
    ["[].all(x, r.x)", true],
    ["cel.bind(owner, r.owner + '!', user.age)", 36],
    ["user.?name.orValue(r.name)", "ada"],
    ["user.?nick.optMap(n, n == r.owner)", Optional.none()],
  ])("%s", (source, value) => {
    expect(onResource(source)).toEqual({ known: true, value });
  });

  test.each([
    ["user.missing", "no_such_key"],
    ["user.missing ? r.a : r.b", "no_such_key"],
    ["user.name ? r.a : r.b", "no_such_overload"],
    ["user.age.all(x, r.x)", "no_such_overload"],
    ["(user.admin && r.x) || user.name", "no_such_overload"],
    ["user.groups.map(g, user.admin ? r.x : 1 / 0)", "division_by_zero"],
  ])("%s fails as it does whole", (source, code) => {
    const error = thrownBy(() => onResource(source));
    expect(error).toBeInstanceOf(CelEvalError);
    expect([error.code, error.summary]).toEqual([code, open.compile(source).tryEvaluate({ user }).error.summary]);
  });

  test("is checked against the expected type", () => {
    const program = open.compile("user.admin ? r.a : user.name", { expect: "bool" });
    expect(thrownBy(() => program.partial({ user }, { unknown: ["r"] })).code).toBe("type_mismatch");
  });
});

describe("a residual", () => {
  test.each([
    ["user.admin || r.owner == user.name", 'r.owner == "ada"'],
    ["!user.admin && (r.a && (user.age > 1 && r.b))", "r.a && r.b"],
    ["user.admin ? r.a : r.b", "r.b"],
    ["r.a ? user.name : user.groups[0]", 'r.a ? "ada" : "a"'],
    ["r.age <= user.age + 1 && r.id in user.ids", "r.age <= 37 && r.id in [1, 2.5]"],
    ["r.group in user.groups", 'r.group in ["a", "b"]'],
    ["r[user.name][user.age]", 'r["ada"][36]'],
    ["has(r.a) && has(user.name)", "has(r.a)"],
    ["user.groups.exists(g, g in r.groups)", '"a" in r.groups || "b" in r.groups'],
    ["user.limits.all(k, v, r[k] < v)", 'r["a"] < 1'],
    ["user.groups.map(g, g != 'a', g + r.x)", '["b" + r.x]'],
    ["user.groups.filter(g, g == r.x && g != user.name)", '["a", "b"].filter(g, g == r.x && g != "ada")'],
    ["r.tags.all(t, user.admin || t != user.name)", 'r.tags.all(t, t != "ada")'],
    ["cel.bind(o, r.owner, cel.bind(n, user.name, o == n))", 'r.owner == "ada"'],
    ["cel.bind(n, size(r.a + user.name), n * n)", 'cel.bind(n, size(r.a + "ada"), n * n)'],
    ["cel.bind(n, size(r.a), r.b == 1 || (n > 1 && user.admin))", "r.b == 1"],
    ["cel.bind(a, r.a, r.l.all(r, r == a))", "r.l.all(r_2, r_2 == r.a)"],
    ["r.l.all(x, cel.bind(a, x, r.m.all(x, x == a)))", "r.l.all(x, r.m.all(x_3, x_3 == x))"],
    ["r.?a.optMap(v, v + user.name).orValue(user.name)", 'r.?a.optMap(v, v + "ada").orValue("ada")'],
    ["user.?name.optMap(n, n == r.owner).orValue(false)", '"ada" == r.owner'],
    ["user.?nick.orValue(r.name)", "r.name"],
    ["[?user.?nick, ?r.?a]", "[?optional.none(), ?r.?a]"],
    ["user.groups.sortBy(g, r.rank[g + user.name])", '["a", "b"].sortBy(g, r.rank[g + "ada"])'],
    ["math.greatest(r.a, size(user.name), 1)", "math.greatest(r.a, 3, 1)"],
    ["r.name.matches('^' + 'a') && r.name.matches(user.name)", 'r.name.matches("^" + "a") && r.name.matches("ada")'],
    ["r.at < timestamp(size(user.name)) + duration('1s')", 'r.at < timestamp("1970-01-01T00:00:04Z")'],
    ["type(r.a) == type(user.name)", "type(r.a) == string"],
  ])("%s", (source, residual) => {
    expect(onResource(source)).toEqual({ known: false, unknowns: ["r"], residual, bindings: {} });
  });

  test("keeps the operator that would refuse a value which is no bool", () => {
    const source = "user.admin || r.public";
    expect(onResource(source).residual).toBe("false || r.public");
    expect(open.compile(source, { expect: "bool" }).partial({ user }, { unknown: ["r"] }).residual).toBe("r.public");
    expect(onResource(source, new Env({ variables: { user: "dyn", r: { public: "bool" } } })).residual).toBe(
      "r.public",
    );
  });

  test.each([
    ['"\n\\ é', '"\\"\\n\\\\ é"'],
    [new Uint(3n), "3u"],
    [-(2n ** 63n), "-9223372036854775808"],
    [Uint8Array.of(255), 'b"\\xff"'],
    [new Timestamp(0n, 1), 'timestamp("1970-01-01T00:00:00.000000001Z")'],
    [NaN, 'double("NaN")'],
    [new Map([[1n, [null]]]), "{1: [null]}"],
    [Optional.of("a"), 'optional.of("a")'],
    ["\ud800", "k"],
  ])("has a literal for %o", (k, text) => {
    expect(open.compile("r == k").partial({ k }, { unknown: ["r"] }).residual).toBe(`r == ${text}`);
  });

  test("keeps a known part that fails, since an unknown may still decide", () => {
    const { residual, bindings } = onResource("user.missing || user.other || r.a");
    expect([residual, bindings]).toEqual(["user.missing || r.a", { user }]);
    expect(open.compile(residual).evaluate({ ...bindings, r: { a: true } })).toBe(true);
    expect(onResource("r.a + 1 / (size(user.name) - 3)").known).toBe(false);
  });
});

describe("values with no literal", () => {
  class Key {}
  const key = new Key();
  const options = {
    types: { Key: { instanceOf: Key }, User: { fields: { name: "string" } } },
    functions: {
      "opens(Key, dyn): bool": () => true,
      "keyOf(dyn): Key": () => key,
      "owns(User, dyn): bool": () => true,
    },
    constants: { rate: 0.5 },
  };
  const variables = { price: "dyn", key: "Key", user: "User", r: "dyn" };
  const input = { price: 2, key, user, r: { tax: 3 } };

  test.each([
    [false, "price * r.n + rate", "price * r.n + rate", { price: 2 }],
    [true, "price * r.n", "price * r.n", { price: 2 }],
    [false, "(price + 1) / r.n", "_known1 / r.n", { _known1: 3 }],
    [true, "(price + 1) / r.n", "(price + 1) / r.n", { price: 2 }],
    [false, "r.tax * r.n", "_known1 * r.n", { _known1: 3 }],
    [true, "r.tax * r.n", "r.tax * r.n", { r: input.r }],
    [true, "opens(key, r.n)", "opens(key, r.n)", { key }],
    [false, "opens(keyOf(price), r.n)", "opens(_known1, r.n)", { _known1: key }],
    [true, "opens(keyOf(price), r.n)", "opens(keyOf(price), r.n)", { price: 2 }],
    [true, "owns(user, r.n)", "owns(user, r.n)", { user: { name: "ada" } }],
  ])("declared: %s, %s", (isDeclared, source, residual, bindings) => {
    const env = new Env(isDeclared ? { ...options, variables } : options);
    const result = env.compile(source).partial(input, { unknown: ["r.n"] });
    expect(result).toEqual({ known: false, unknowns: ["r.n"], residual, bindings });
  });
});

describe("static types", () => {
  const env = new Env({ variables: { k: "dyn", r: { n: "int", d: "double", u: "uint" } } });

  test.each([
    ["r.n == k && r.d == k && r.u == k", 2, "r.n == 2 && r.d == 2.0 && r.u == 2u"],
    ["r.n == k || r.n == 1", 2.5, "r.n == dyn(2.5) || r.n == 1"],
    ["r.n == k", "a", 'r.n == dyn("a")'],
    ["(k ? r.n : k) == 'a'", true, 'dyn(r.n) == "a"'],
    ["(has(k.a.b) ? r.n : 0) + r.n > 1", {}, "dyn(has(k.a.b)) + r.n > 1"],
  ])("%s with %o", (source, k, residual) => {
    expect(env.compile(source).partial({ k }, { unknown: ["r"] }).residual).toBe(residual);
  });

  test("a variable that is named as a type stays a variable", () => {
    const { residual } = compile("type == k").partial({ k: "a" }, { unknown: ["type"] });
    expect(compile(residual).evaluate({ type: "a" })).toBe(true);
  });

  test("an empty map comes out in the same form", () => {
    const { residual } = compile("{k: 1}.transformMap(a, b, r, b)").partial({ k: 1n }, { unknown: ["r"] });
    expect(compile(residual).evaluate({ r: false })).toStrictEqual({});
  });
});

describe("unknown paths", () => {
  const input = { k: "a", m: { a: { x: 1n, y: 2n }, "b-c": 3n }, l: [{ n: 1n }, { n: 2n }] };

  test.each([
    ["m.a.x + m.a.y", ["m.a.x", "other"], "m.a.x + 2", ["m.a.x"]],
    ["m[k].x + m[k].y", ["m.*.x"], 'm["a"].x + 2', ["m.a.x"]],
    ["m['b-c'] + m.a.x", ["m['b-c']"], 'm["b-c"] + 1', ['m["b-c"]']],
    ["l[0].n + l[1].n", ["l[1]"], "1 + l[1].n", ["l[1]"]],
    ["l.exists(e, e.n > 1 && e.p > 5)", ["l.*.p"], "l[1].p > 5", ["l[1].p"]],
    ["l.all(e, e.n > 0)", ["l[*]"], "l.all(e, e.n > 0)", ["l.*"]],
    ["m[u].x", ["u", "m.a.y"], "m[u].x", ["m.a.y", "u"]],
    ["has(m.a) && has(m.z) && 'a' in m", ["m.a.x", "m.z.x"], "has(m.z)", ["m.z.x"]],
    ["has(absent.a)", ["absent.b"], "has(absent.a)", ["absent.b"]],
    ["m.?a.?x.orValue(0) + m.?a.y.value()", ["m.a.x"], "m.?a.?x.orValue(0) + 2", ["m.a.x"]],
    ["size(m) + size(l)", ["m.z", "l.*.p"], "size(m) + 2", ["m.z"]],
    ["a == 1 && false || b == 1 && c == 1", ["*"], "b == 1 && c == 1", ["b", "c"]],
  ])("%s without %j", (source, unknown, residual, unknowns) => {
    expect(open.compile(source).partial(input, { unknown })).toMatchObject({ residual, unknowns });
  });

  test("what lies beside an unknown is known", () => {
    const program = open.compile("l.map(e, e.n) + [m[k].y]");
    expect(program.partial(input, { unknown: ["l.*.p", "m.a.x"] })).toEqual({ known: true, value: [1n, 2n, 2n] });
  });

  test("every path of references can be given", () => {
    const env = new Env({ variables: { "a.b": "dyn" } });
    const program = env.compile("a.b[0]['é\"\\n'] == a.b[true].c");
    const { paths } = program.references;
    expect(program.partial({}, { unknown: paths }).unknowns).toEqual(paths);
  });

  test.each([
    [undefined, /options of partial must be an object/],
    [{ unknowns: ["a"] }, /no option "unknowns"/],
    [{ unknown: "a" }, /list of paths/],
    [{ unknown: [1] }, /is a string, not 1/],
    [{ unknown: [""] }, /not valid at character 1/],
    [{ unknown: ["a.b-c"] }, /"a.b-c" is not valid at character 4/],
    [{ unknown: ['a["\\q"]'] }, /not valid at character 2/],
  ])("%j is refused", (options, message) => {
    expect(() => open.compile("a").partial({}, options)).toThrow(message);
  });
});

describe("the host", () => {
  test("a resolver is asked once, and not for what is unknown; functions get the context", () => {
    const calls = [];
    function role(name) {
      calls.push("role");
      return this.context[name];
    }
    const program = new Env({ functions: { role } }).compile("role(n) == r.role && role(r.a) == n && p * r.b > 0");
    const resolve = (name) => (calls.push(name), { n: "ada", p: 2 }[name]);
    expect(program.partial(resolve, { unknown: ["r.*"], context: { ada: "dev" } })).toMatchObject({
      residual: '"dev" == r.role && role(r.a) == "ada" && p * r.b > 0',
      bindings: { p: 2 },
    });
    expect(calls).toEqual(["n", "role", "p"]);
  });

  test("its own macros are expanded, or else written again", () => {
    const macros = {
      "implies(a, b)": (macro) => macro.call("_||_", macro.call("!_", macro.args[0]), macro.args[1]),
      "sum(this, x, value)"(macro) {
        const accumulator = macro.uniqueName();
        const step = macro.call("_+_", macro.ident(accumulator), macro.args[1]);
        const variables = [macro.nameOf(macro.args[0])];
        return macro.reduce({ range: macro.target, variables, accumulator, initial: macro.literal(0n), step });
      },
    };
    const env = new Env({ extensions: [{ name: "mine", macros }] });
    expect(onResource("implies(user.admin, r.a)", env).value).toBe(true);
    expect(onResource("user.groups.sum(g, user.admin ? r.a : size(g))", env).value).toBe(2n);
    expect(onResource("user.groups.sum(g, r[g] + size(user.name))", env).residual).toBe('["a", "b"].sum(g, r[g] + 3)');
  });
});

describe("bounds", () => {
  const partial = (source, variables, limits) => open.compile(source).partial(variables, { unknown: ["r"], limits });

  test("one budget covers all the pieces", () => {
    const source = range(20).map((i) => `l.all(x, x >= 0) == r[${i}]`);
    expect(partial(source[0], { l: range(100) }, { cost: 1000 }).known).toBe(false);
    expect(() => partial(source.join(" && "), { l: range(100) }, { cost: 1000 })).toThrow(CelLimitError);
  });

  test("a long loop stays a loop, and a large or circular value stays a variable", () => {
    const l = range(200_000).map(String);
    const circle = [];
    circle.push(circle);
    const { residual, bindings } = partial("l.exists(x, x == r.a) || r.b == circle", { l, circle });
    expect(residual).toBe("l.exists(x, x == r.a) || r.b == circle");
    expect(bindings.l).toBe(l);
    expect(partial("l.exists(x, x == r.a || x == '5000')", { l })).toEqual({ known: true, value: true });
  });

  test.each([
    ["nested loops", range(12).reduce((body, i) => `[1, 2, 3].all(x${i}, ${body})`, "r != x0")],
    ["doubled numbers", range(60).reduce((body) => `cel.bind(p, p - p + 1, ${body})`, "p + r > 0")],
    ["doubled failures", range(60).reduce((body) => `cel.bind(no, no + no, ${body})`, "no || r == 0")],
    ["a repeated text", `cel.bind(t, s, [${range(300).map(() => "t + string(r)")}].size() > 0)`],
    [
      "a long chain",
      range(1500)
        .map((i) => `r + p == ${i}`)
        .join(" || "),
    ],
    ["a deep one", `${"-(".repeat(240)}r${")".repeat(240)} < p`],
  ])("%s leave a residual that compiles and is right", (_, source) => {
    const known = { p: 2, s: "a".repeat(900) };
    for (const env of [open, open.extend({ variables: { p: "dyn", s: "string", no: "dyn", r: "dyn" } })]) {
      const { residual, bindings } = env.compile(source).partial(known, { unknown: ["r"] });
      expect(env.compile(residual).evaluate({ ...bindings, r: 0n })).toBe(true);
    }
  });
});

test("an adaptive result stays a call where no variable could be adaptive", () => {
  const env = new Env({ extensions: [helpers], numbers: "whole" });
  const { residual, bindings } = env.compile("math_abs(x) / u").partial({ x: 5 }, { unknown: ["u"] });
  expect(env.compile(residual).evaluate({ ...bindings, u: 2 })).toBe(2.5);
});

test("a loop's variable may have the name of the binding whose value it is in", () => {
  const program = compile("cel.bind(p, k.filter(p, p.n > 0), u || size(p) > 0)");
  const { residual, bindings } = program.partial({ k: [{}] }, { unknown: ["u"] });
  expect([residual, bindings]).toEqual(["u || size(k.filter(p, p.n > 0)) > 0", { k: [{}] }]);
});

test.each([
  ["(a && u) || b", "true && u"],
  ["[a].all(x, x && u)", "true && u"],
  ["!((a && u) || b)", "!u"],
])("%s still fails if u is no bool", (source, residual) => {
  expect(compile(source).partial({ a: true, b: false }, { unknown: ["u"] }).residual).toBe(residual);
  expect(compile(residual).tryEvaluate({ u: "yes" }).ok).toBe(false);
});

test.each([
  ["cart.?fee.orValue(0) * r.rate", 0],
  ["cel.bind(fee, cart.?fee.orValue(2), fee * r.rate)", 3],
  ["(has(cart.fee) ? cart.fee : r.count) * 1.5", 6],
])("%s keeps the fallback that lets its numbers mix", (source, value) => {
  const env = open.extend({ variables: { cart: "dyn", r: { rate: "double", count: "int" } } });
  const r = { rate: 1.5, count: 4 };
  const { residual, bindings } = env.compile(source).partial({ cart: {} }, { unknown: ["r"] });
  expect(env.compile(source).evaluate({ cart: {}, r })).toBe(value);
  expect(env.compile(residual).evaluate({ ...bindings, r })).toBe(value);
});

test('with nulls: "absent", what lies beside an unknown is known, and an unknown may be null', () => {
  const program = open.extend({ nulls: "absent" }).compile("!has(m.a) && m.?b.orValue(1) == 1 && has(m.c)");
  expect(program.references).toMatchObject({ paths: ["m.a", "m.b", "m.c"], functions: ["orValue"] });
  expect(program.partial({ m: { a: null, b: null, c: 1 } }, { unknown: ["m.c"] }).residual).toBe("has(m.c)");
});

describe("bindings hide what the types hide", () => {
  const types = { User: { fields: { name: "string", boss: "User?", extra: "dyn" } } };
  const ada = { name: "ada", hash: "x" };
  const bindingOf = (type, k, limits) =>
    open
      .extend({ types, variables: { k: type, r: "dyn" } })
      .compile("dyn(k) == r")
      .partial({ k }, { unknown: ["r"], limits }).bindings.k;

  test.each([
    ["User", new Map(Object.entries(ada)), { name: "ada" }],
    ["User", { ...ada, boss: ada, extra: ada }, { name: "ada", boss: { name: "ada" }, extra: ada }],
    ["list(User?)", [ada, null], [{ name: "ada" }, null]],
    ["map(string, User)", { 1023: ada }, { 1023: { name: "ada" } }],
    ["map(int, User)", new Map([[1n, ada]]), new Map([[1n, { name: "ada" }]])],
    ["optional_type(User)", Optional.of(ada), Optional.of({ name: "ada" })],
    ["optional_type(User)", ada, { name: "ada" }],
    ["list(User)", ada, {}],
    ["User", [ada], []],
  ])("%s", (type, value, visible) => expect(bindingOf(type, value)).toStrictEqual(visible));

  test("a cycle stays one, a getter that throws still throws, and the copy is charged", () => {
    const circle = { ...ada };
    const copy = bindingOf("User", Object.assign(circle, { boss: circle }));
    expect([copy.boss === copy, Object.keys(copy)]).toEqual([true, ["name", "boss"]]);
    const failing = Object.defineProperty({}, "name", { enumerable: true, get: () => JSON.parse("") });
    expect(() => bindingOf("User", failing).name).toThrow(SyntaxError);
    expect(() =>
      bindingOf(
        "list(User)",
        range(10_000).map(() => ({ ...ada })),
        { cost: 100_000 },
      ),
    ).toThrow(CelLimitError);
  });
});
