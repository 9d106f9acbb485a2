import { Env } from "cel-wasm";
import { bindings, comprehensions, lists, math, optionals, strings } from "cel-wasm/ext";
import fc from "fast-check";
import { describe, expect, test } from "vitest";

const extensions = [bindings, comprehensions, lists, math, optionals, strings];
const env = new Env({
  variables: {
    user: "User",
    users: "list(User)",
    byName: "map(string, User)",
    headers: { "content-type": "string", host: "string", é: "int" },
    "acme.v1.quota": "int",
    anything: "dyn",
  },
  constants: { upperLimit: 5n },
  descriptions: { user: "Who asks." },
  types: { User: { fields: { name: "string", age: "int", friends: "list(User)" } } },
  functions: { "greet(this User): string": { impl: () => "hi", description: "Says hello.", example: "true" } },
  extensions,
});

/** `‸` marks the position. */
const complete = (text, from = env) => from.complete(text.replace("‸", ""), text.indexOf("‸"));
const names = (text, from) => complete(text, from).items.map(({ name }) => name);
const USER = ["age", "friends", "name", "greet"];

describe("completions", () => {
  test.each([
    ["u‸", ["upperLimit", "user", "users", "User", "uint"]],
    ["1 + BYN‸", ["byName"]],
    ["tr‸", ["true"]],
    ["ma‸", ["map", "matches", "math"]],
    ["user.‸", USER],
    ["user . // why\n ‸", USER],
    ["user.na‸ == 'x'", ["name"]],
    ["!user.friends[0].‸", USER],
    ["byName['a'].‸", USER],
    ["(true ? user : users[0]).‸", USER],
    ["users.filter(u, u.age > 1)[0].‸", USER],
    ["User{name: 'a'}.‸", USER],
    ["size([1, {'a': user.‸", USER],
    ["nonsense + * 2 && user.‸", USER],
    ["user.?‸", ["age", "friends", "name"]],
    ["has(user.‸)", ["age", "friends", "name"]],
    ["users[?0].o‸", ["optFlatMap", "optMap", "or", "orValue"]],
    ["users[?0].na‸", ["name"]],
    ["users.o‸", []],
    ["user.name.st‸", ["startsWith"]],
    ["'a'.al‸", []],
    ["user.age.st‸", []],
    ["anything.st‸", ["startsWith"]],
    ["users.ex‸", ["exists", "existsOne", "exists_one"]],
    ["headers.?‸", ["`content-type`", "host"]],
    ["headers.`cont‸", ["`content-type`"]],
    ["unknown.‸", []],
    ["math.gr‸", ["greatest"]],
    ["cel.‸", ["bind"]],
    ["acme.‸", ["v1"]],
    [".acme.v1.‸", ["quota"]],
    ["User{age: 1, ‸", ["friends", "name"]],
    ["User{age: upp‸", ["upperLimit"]],
    ["user i‸", ["in"]],
    ["user ‸", []],
    ["users.all(zed, z‸", ["zed"]],
    ["users.all(u, u.‸", USER],
    ["users.all(u, u.friends.exists(f, size(f.‸", USER],
    ["users.all(user, byName.all(user, user.st‸", ["startsWith"]],
    ["users.map(u, u.age > > 1, u.‸", USER],
    ["byName.transformList(k, v, v.‸", USER],
    ["users.sortBy(u, u.‸", USER],
    ["users[?0].optMap(u, u.‸", USER],
    ["cel.bind(zed, user, zed.‸", USER],
    ["cel.bind(zed, z‸", []],
    ["users.all(zed, true) && z‸", []],
    ["users.all(math, math.‸", USER],
    ["users.all(u‸", []],
    ["'user.‸", []],
    ["'user.‸'", []],
    ["'''a\nus‸", []],
    ["1 // user.‸", []],
    ["12‸", []],
    ["1u‸", []],
  ])("%j", (text, expected) => {
    expect(names(text)).toStrictEqual(expected);
  });

  test("the range is the whole name at the position", () => {
    expect(complete("user.n‸ame + 1")).toMatchObject({ start: 5, end: 9 });
    expect(complete("user.‸ + 1")).toMatchObject({ start: 5, end: 5 });
    expect(complete("headers.`co‸n-x` + 1")).toMatchObject({ start: 8, end: 15 });
  });

  test("items have a kind, a type or signatures, and a description", () => {
    expect(env.complete("use").items[0]).toStrictEqual({
      name: "user",
      kind: "variable",
      detail: "User",
      description: "Who asks.",
    });
    expect(env.complete("user.g").items).toStrictEqual([
      { name: "greet", kind: "method", detail: "greet(this User): string", description: "Says hello." },
    ]);
    expect(env.complete("math").items).toMatchObject([{ kind: "namespace" }]);
  });

  test("a container's names need no qualifier", () => {
    expect(names("quo‸", env.extend({ container: "acme.v1" }))).toStrictEqual(["quota"]);
  });

  test("without variables, any name is dyn, but for a namespace", () => {
    const open = new Env({ extensions });
    expect(names("x.si‸", open)).toStrictEqual(["size"]);
    expect(names("math.si‸", open)).toStrictEqual(["sign"]);
  });

  test("what is excluded is not offered", () => {
    expect(names("users.ex‸", env.extend({ exclude: ["exists", "existsOne"] }))).toStrictEqual(["exists_one"]);
  });

  test("never throws", () => {
    const piece = fc.constantFrom(
      ..."user users . .? all( map( cel.bind( has( User{ x , ( ) [ ] { } ' ` // \n = => @ 1 é".split(" "),
    );
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 20 }), fc.integer({ min: -2, max: 80 }), (pieces, position) => {
        const source = pieces.join("");
        const { start, end } = env.complete(source, position);
        expect(0 <= start && start <= end && end <= source.length).toBe(true);
      }),
      { seed: 6, numRuns: 300 },
    );
    expect(env.complete("users.all(u, ".repeat(7000)).items).toStrictEqual([]);
    expect(env.complete(`${"(".repeat(90_000)}user.`).items).toHaveLength(USER.length);
    expect(env.complete(undefined, NaN).items).toStrictEqual([]);
  });
});

describe("listings", () => {
  const functions = env.listFunctions();
  const named = (name) => functions.find((info) => info.name === name);

  test("variables and constants", () => {
    const listed = env.listVariables().map(({ name, kind, type, description }) => [name, kind, `${type}`, description]);
    expect(listed.slice(-3)).toStrictEqual([
      ["upperLimit", "constant", "int", undefined],
      ["user", "variable", "User", "Who asks."],
      ["users", "variable", "list(User)", undefined],
    ]);
    expect(new Env().listVariables()).toStrictEqual([]);
  });

  test("functions", () => {
    const overload = { signature: "greet(this User): string", isMethod: true, example: "true", extension: undefined };
    expect(named("greet")).toStrictEqual({
      name: "greet",
      kind: "function",
      description: "Says hello.",
      overloads: [{ ...overload, description: "Says hello." }],
    });
    expect(named("trim").overloads[0].extension).toBe("strings");
  });

  test("macros, and operators by their symbols", () => {
    expect(named("all").kind).toBe("macro");
    expect(named("all").overloads.map(({ signature }) => signature)).toStrictEqual([
      "all(this, x, test)",
      "all(this, k, v, test)",
    ]);
    expect(["+", "in", "[]", "!"].map((name) => named(name).kind)).toStrictEqual(Array(4).fill("operator"));
  });

  test("hidden names are left out", () => {
    expect(functions.filter(({ name }) => name.includes("@"))).toStrictEqual([]);
  });
});
