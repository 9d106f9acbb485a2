import { Env, compile } from "cel-wasm";
import { expect, test } from "vitest";

test.each([
  ["1 + 2", [], [], []],
  ["b.x > a.y.z && size(b.x) == 1", ["a", "b"], ["a.y.z", "b.x"], ["size"]],
  ["a['b'].c + a['x-y'] + a[0].d", ["a"], ["a.b.c", "a[0].d", 'a["x-y"]'].sort(), []],
  ["a.b[k].c", ["a", "k"], ["a.b", "k"], []],
  ["has(a.b) && a.?c.d.orValue(1) == 1", ["a"], ["a.b", "a.c.d"], ["orValue"]],
  ["items.all(i, i.price < limit)", ["items", "limit"], ["items", "limit"], []],
  ["x.all(x, x.a) && y.exists(i, i) && i.b", ["i", "x", "y"], ["i.b", "x", "y"], []],
  ["l.all(x, x == .x.y)", ["l", "x"], ["l", "x.y"], []],
  ["m.all(k, v, v > k) && cel.bind(n, n.a, n.b)", ["m", "n"], ["m", "n.a"], []],
  ["false && secret.startsWith('a'.upperAscii())", ["secret"], ["secret"], ["startsWith", "upperAscii"]],
  ["math.greatest(a, math.abs(-1)) in [1]", ["a"], ["a"], ["math.abs", "math.greatest"]],
  ["s.matches('a') && type(s) == string", ["s"], ["s"], ["matches", "type"]],
  ["__proto__.constructor", ["__proto__"], ["__proto__.constructor"], []],
])("%s", (source, variables, paths, functions) => {
  expect(compile(source).references).toEqual({ variables, paths, functions });
});

test("names are resolved, and constants and types are none of the three", () => {
  class Key {}
  const env = new Env({
    container: "acme",
    variables: { "acme.user": "User", "request.id": "string" },
    types: { User: { fields: { age: "int" } }, Key: { instanceOf: Key } },
    constants: { adult: 18n, key: new Key() },
    functions: { "acme.signs(Key, string): bool": () => true },
  });
  expect(env.compile("user.age > adult && signs(key, request.id) && User{age: 1}.age == 1").references).toEqual({
    variables: ["acme.user", "request.id"],
    paths: ["acme.user.age", "request.id"],
    functions: ["acme.signs"],
  });
});

test("an unchecked program lists the functions that it lacks", () => {
  expect(compile("f(a).g()", { check: false }).references.functions).toEqual(["f", "g"]);
});

test("one caller cannot change the lists for another", () => {
  expect(() => compile("a").references.variables.push("b")).toThrow(TypeError);
});
