// How an Env and `load` read what is declared to them.
import { CelLoadError, Env } from "cel-wasm";
import * as shipped from "cel-wasm/ext";
import { load } from "cel-wasm/runtime";
import { afterEach, describe, expect, test, vi } from "vitest";
import { Registry, inDependencyOrder } from "../bindings/code/registry.js";
import * as typeText from "../bindings/code/type-text.js";
import { standard } from "../src/library/standard.js";
import { thrownBy } from "./support/cases.js";

describe("signatures", () => {
  afterEach(() => vi.restoreAllMocks());

  test("a shipped one is parsed when its name is first used", () => {
    const parse = vi.spyOn(typeText, "parseSignature");
    const env = new Env({ extensions: [shipped.math] });
    expect(parse).not.toHaveBeenCalled();
    expect(env.compile("math.isInf(x)").evaluate({ x: 1 })).toBe(false);
    new Env({ extensions: [shipped.math] }).compile("math.isInf(y)");
    expect(parse.mock.calls.map(([text]) => text)).toEqual(["math.isInf(double): bool"]);
  });

  test.each([standard, ...Object.values(shipped)])("each of $name's is found by its name and its id", (library) => {
    const registry = () => new Registry(inDependencyOrder([library]));
    const [byName, byId] = [registry(), registry()];
    for (const text of Object.keys(library.functions ?? {})) {
      const signature = typeText.parseSignature(text, byName.types.named);
      const id = typeText.formatCall(signature);
      expect(byName.functions.keys()).toContain(signature.name);
      expect(byName.functions.get(signature.name).map((overload) => overload.id)).toContain(id);
      expect(byId.overload(id).name).toBe(signature.name);
    }
  });

  test("a user's mistakes are reported at once", () => {
    const impl = () => 0;
    expect(() => new Env({ functions: { "f(nope): int": impl } })).toThrow(/unknown type "nope"/);
    expect(() => new Env({ functions: { "f(): int": { impl, id: "size(string)" } } })).toThrow(/is used twice/);
    expect(() => new Env({ macros: { "m(": impl } })).toThrow(/a shape is written as/);
  });

  test("a declaration may be an instance of a class", () => {
    class Twice {
      impl(n) {
        return 2n * n;
      }
    }
    expect(new Env({ functions: { "twice(int): int": new Twice() } }).compile("twice(2)").evaluate()).toBe(4n);
  });
});

describe("load takes types from its caller", () => {
  class User {
    name = "ada";
    hash = "SECRET";
    get token() {
      return "SECRET";
    }
  }
  const user = new User();
  const types = { User: { fields: { name: "string" } } };
  const wide = { hash: "string", token: "string" };
  const stored = (source, options) => new Env(options).compile(source).serialize();
  const codeOf = (bytes, options) => load(bytes, options).tryEvaluate({ user, users: [user] }).error?.code;

  test.each([
    ["me().hash", { functions: { "me(): dyn": () => 0 } }],
    ["me().token", { functions: { "me(): User": () => 0 }, types: { User: { fields: wide } } }],
    ["me().token", { functions: { "me(): Other": () => 0 }, types: { Other: { fields: wide } } }],
    ["all()[0].hash", { functions: { "all(): list(dyn)": () => 0 } }],
    ["user.hash", { variables: { user: "User?" }, types: { User: { fields: wide } } }],
    ["user.hash", { variables: { user: "User" }, types: { User: { fields: wide } }, nulls: "absent" }],
    [
      "pick([other()]).token",
      { functions: { "pick<T>(list(T)): T": () => 0, "other(): Other": () => 0 }, types: { Other: { fields: wide } } },
    ],
  ])("%s stays hidden", (source, options) => {
    const functions = {
      "me(): User": () => user,
      "all(): list(User)": () => [user],
      "other(): dyn": () => ({}),
      "pick<T>(list(T)): T": () => user,
    };
    expect(codeOf(stored(source, options), { functions, types })).toMatch(/no_such_key|invalid_input/);
  });

  test.each([{}, { variables: { user: wide, users: "list(dyn)" } }])(
    "`variables` replaces what %j stored",
    (options) => {
      const variables = { user: "User", users: "list(User)" };
      for (const declared of [{ variables, types }, { extensions: [{ name: "app", variables, types }] }]) {
        expect(codeOf(stored("user.hash", options), declared)).toBe("no_such_key");
        expect(codeOf(stored("users[0].hash", options), declared)).toBe("no_such_key");
        expect(load(stored("dyn(user)", options), declared).evaluate({ user })).toEqual({ name: "ada" });
      }
    },
  );

  test("`variables` refuses any other", () => {
    const error = thrownBy(() => load(stored("secrets.key"), { variables: { user: "dyn" } }));
    expect(error).toBeInstanceOf(CelLoadError);
    expect([error.code, error.message]).toEqual(["missing_variable", expect.stringContaining("secrets")]);
  });

  test("a generic function keeps the records of the variables", () => {
    const options = {
      variables: { rows: "list(Row)", one: { n: "int" } },
      types: { Row: { fields: { n: "int" } } },
      functions: { "head<T>(list(T)): T": ([first]) => first },
    };
    const bytes = stored("[head(rows).n / 2, head([one]).n / 2]", { ...options, ints: "number" });
    for (const declared of [options, { functions: options.functions }])
      expect(load(bytes, declared).evaluate({ rows: [{ n: 5 }], one: { n: 5 } })).toEqual([2, 2]);
  });
});

test.each([
  ["pure", true],
  ["nonStrict", true],
  ["id", "x"],
  ["cost", 1e9],
  ["impl", () => 0],
  ["builtin", 0],
  ["lower", () => 0],
  ["takes", () => false],
  ["is", () => true],
  ["equals", () => true],
  ["instanceOf", Object],
  ["fields", { hidden: "dyn" }],
  ["variables", { x: "int" }],
  ["provider", {}],
  ["nulls", "absent"],
  ["warnings", "error"],
  ["expect", "string"],
  ["isPolicy", true],
  ["isSelfDescribing", true],
  ["description", "polluted"],
  ["target", { kind: "ident", name: "x" }],
  ["filter", { kind: "literal", type: "bool", value: false }],
])("Object.prototype.%s declares nothing", (key, value) => {
  const run = () => {
    let calls = 0n;
    const options = {
      functions: { "next(dyn): int": () => calls++, "box(): Box": () => new Date(0) },
      types: { User: { fields: { name: "string" } }, Box: { instanceOf: Date } },
      macros: { "same(a)": ({ args }) => args[0] },
    };
    const env = new Env({ ...options, extensions: [shipped.strings] });
    const source =
      "[next(1), next(1), next(1 / 0) > 0 || true, box() == box(), has(x.a), same([1].map(n, n)), User{name: 'a'}]";
    const program = env.compile(source, {});
    const loaded = load(program.serialize(), { functions: options.functions, types: options.types });
    const values = [program, loaded].map((each) => each.evaluate({ x: { a: null } }));
    return [
      values,
      [...program.serialize()],
      env.parse("same(1)").kind,
      env.listFunctions().map((f) => f.overloads[0].description),
    ];
  };
  const expected = run();
  let polluted;
  try {
    Object.defineProperty(Object.prototype, key, { value, configurable: true, writable: true });
    polluted = run();
  } finally {
    delete Object.prototype[key];
  }
  expect(polluted).toEqual(expected);
});
