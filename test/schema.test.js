import { readFileSync, readdirSync } from "node:fs";
import { Env, parse, fold } from "cel-wasm";
import { kubernetes, network, strings } from "cel-wasm/ext";
import { load } from "cel-wasm/runtime";
import { fromSchema } from "cel-wasm/schema";
import { describe, expect, test } from "vitest";
import { parse as parseYaml } from "yaml";
import { z } from "zod";
import { suitePath } from "./suites.js";

const [string, integer, number, nothing] = ["string", "integer", "number", "null"].map((type) => ({ type }));
const time = { type: "string", format: "date-time" };
const object = (properties, rest) => ({ type: "object", properties, ...rest });
const array = (items) => ({ type: "array", items });
const ref = (name) => ({ $ref: `#/$defs/${name}` });
const specOf = (schema, options) => fromSchema(schema, { as: "v", ...options }).variables.v;
const summaries = (env, source) => env.check(source).issues.map(({ summary }) => summary);
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const definitions = (count, make) => Object.fromEntries(times(count, (i) => [`d${i}`, make(i)]));

describe("types", () => {
  test.each([
    [string, "string"],
    [integer, "int"],
    [number, "number"],
    [{ ...number, oneOf: [{ const: 1 }, { const: 2 }] }, "number"],
    [{ type: "boolean" }, "bool"],
    [nothing, "null_type"],
    [true, "dyn"],
    [{}, "dyn"],
    [{ type: ["integer", "number"] }, "number"],
    [{ type: ["integer", "string"] }, "dyn"],
    [{ "x-kubernetes-int-or-string": true, anyOf: [integer, string] }, "dyn"],
    [{ type: ["string", "null"] }, "string?"],
    [{ type: ["string", null] }, "string?"],
    [{ type: "integer", nullable: true }, "int?"],
    [{ nullable: true, allOf: [time] }, "timestamp?"],
    [{ anyOf: [array(time), nothing] }, "list(timestamp)?"],
    [{ oneOf: [nothing, { anyOf: [integer, number] }] }, "number?"],
    [{ nullable: true }, "dyn"],
    [{ enum: ["a", "b"] }, "string"],
    [{ enum: [1, 2, null] }, "int?"],
    [{ enum: [1, 2.5] }, "number"],
    [{ enum: [1, "a"] }, "dyn"],
    [{ type: "number", enum: [1, 2] }, "number"],
    [{ oneOf: [{ const: "a" }, { const: "b" }] }, "string"],
    [{ allOf: [number, integer] }, "int"],
    [{ allOf: [string, integer] }, "dyn"],
    [time, "timestamp"],
    [{ anyOf: [time, string] }, "string"],
    [{ anyOf: [time, { ...time }] }, "timestamp"],
    [{ type: "string", anyOf: [{ format: "ipv4" }, { format: "ipv6" }] }, "string"],
    [{ type: "string", format: "date" }, "string"],
    [{ type: "string", format: "constructor" }, "string"],
    [{ type: "string", format: "duration" }, "duration"],
    [{ $schema: "https://json-schema.org/draft/2020-12/schema", type: "string", format: "duration" }, "string"],
    [{ type: "array" }, "list(dyn)"],
    [{ items: integer }, "list(int)"],
    [{ anyOf: [array(integer), array(number)] }, "list(number)"],
    [{ prefixItems: [integer, integer] }, "list(dyn)"],
    [{ prefixItems: [integer, number], items: false }, "list(number)"],
    [{ prefixItems: [string], items: integer }, "list(dyn)"],
    [{ items: [string, nothing], additionalItems: false }, "list(string?)"],
    [{ items: [string, string], maxItems: 2 }, "list(string)"],
    [{ type: "object" }, "map(string, dyn)"],
    [object({}), "map(string, dyn)"],
    [{ additionalProperties: array(string) }, "map(string, list(string))"],
    [object({ a: integer }, { additionalProperties: number }), "map(string, number)"],
    [object({ a: integer }, { additionalProperties: true }), "map(string, dyn)"],
    [object({}, { additionalProperties: integer, required: ["a"] }), "map(string, int)"],
    [object({}, { patternProperties: { "^x": integer } }), "map(string, dyn)"],
    [object({}, { patternProperties: { "^(.*)$": integer } }), "map(string, int)"],
    [object({}, { patternProperties: { "^x": integer }, additionalProperties: false }), "map(string, int)"],
    [object({}, { additionalProperties: false }), {}],
    [object({ a: integer, b: false, c: true }, { required: ["d"] }), { a: "int", c: "dyn", d: "dyn" }],
    [{ allOf: [object({ a: number }), object({ a: integer, b: string })] }, { a: "int", b: "string" }],
    [{ oneOf: [object({ a: integer }), object({ b: integer })] }, "dyn"],
    [
      object({ a: string }, { oneOf: [object({ a: { const: "x" }, b: integer }), object({ b: number })] }),
      { a: "string", b: "number" },
    ],
    [
      object(
        { a: string },
        { if: {}, then: object({ b: time }), dependencies: { a: ["b"], b: object({ c: string }) } },
      ),
      { a: "string", b: "timestamp", c: "string" },
    ],
    [array({ $ref: "#" }), "list(list(dyn))"],
  ])("%j is %j", (schema, spec) => {
    expect(specOf(schema)).toEqual(spec);
    expect(summaries(new Env(fromSchema(schema, { as: "v" })), "v")).toEqual([]);
  });

  test("formats overrides the type of a string", () => {
    expect(specOf(time, { formats: { "date-time": "string" } })).toBe("string");
  });

  test("data that fits the schema runs, from objects, from JSON and from stored bytes", () => {
    const line = object({ price: number, count: integer, note: { type: ["string", "null"] } });
    const env = new Env(fromSchema(object({ lines: array(line), at: time, buyer: { ...line, nullable: true } })));
    const program = env.compile(
      "[lines[0].price * 2, lines[0].count / 2, lines[0].note == null, at.getFullYear(), buyer == null]",
    );
    const data = { lines: [{ price: 1.25, count: 5, note: null }], at: "2024-05-01T10:00:00Z", buyer: null };
    const expected = [2.5, 2n, true, 2024n, true];
    expect(program.evaluate(data)).toEqual(expected);
    expect(program.evaluateJson(JSON.stringify(data))).toEqual(expected);
    expect(load(program.serialize()).evaluate(data)).toEqual(expected);
    expect(summaries(env, "lines[0].prise")[0]).toMatch(/has no field 'prise'; did you mean 'price'/);
    expect(summaries(env, "lines[0].price + 'a'")).toHaveLength(1);
  });
});

describe("references", () => {
  test.each([
    [{ $ref: "#/definitions/a", definitions: { a: integer } }],
    [{ $ref: "#/components/schemas/a", components: { schemas: { a: integer } } }],
    [{ $ref: "#/$defs/a~1b~0%20c", $defs: { "a/b~ c": integer } }],
    [{ $ref: "#/$defs/a/anyOf/1", $defs: { a: { anyOf: [string, integer] } } }],
    [{ $ref: "#n", $defs: { default: { $anchor: "n", ...integer } }, examples: [{ $anchor: "n" }] }],
    [{ $ref: "#n", definitions: { a: { $id: "#n", ...integer } } }],
    [{ $id: "https://example.com/a", $ref: "https://example.com/a#/$defs/a", $defs: { a: integer } }],
    [{ $id: "urn:example:a", ...ref("a"), $defs: { a: integer } }],
    [{ $ref: "b.json", $defs: { a: string, b: { $id: "b.json", ...ref("a"), $defs: { a: integer } } } }],
  ])("%j is found", (schema) => expect(specOf(schema)).toBe("int"));

  test("a definition keeps its name, and may recur", () => {
    const $defs = { "tree-node": object({ name: string, children: array(ref("tree-node")) }) };
    const declarations = fromSchema(object({ root: { ...ref("tree-node"), description: "Top." } }, { $defs }));
    expect(declarations).toEqual({
      variables: { root: "TreeNode" },
      types: { TreeNode: { fields: { name: "string", children: "list(TreeNode)" } } },
      descriptions: { root: "Top." },
    });
  });

  test("the root may recur, by a reference or as a circular object", () => {
    const circular = object({ n: integer });
    circular.properties.next = circular;
    for (const schema of [circular, object({ n: integer, next: { $ref: "#" } })]) {
      const data = { next: { next: { n: 3 } } };
      expect(new Env(fromSchema(schema)).compile("next.next.n").evaluate(data)).toBe(3n);
      expect(new Env(fromSchema(schema, { as: "v" })).compile("v.next.next.n").evaluate({ v: data })).toBe(3n);
    }
  });

  test("a dynamic reference sees the root's extension", () => {
    const tree = { $id: "tree", $dynamicAnchor: "node", ...object({ kids: array({ $dynamicRef: "#node" }) }) };
    const schema = { $dynamicAnchor: "node", $ref: "tree", properties: { size: integer }, $defs: { tree } };
    expect(String(new Env(fromSchema(schema)).check("kids[0].kids[0].size").type)).toBe("int");
  });

  test("a definition that extends another has both sets of fields, and its own name", () => {
    const $defs = { Pet: object({ name: string }), Dog: { allOf: [ref("Pet"), object({ tricks: integer })] } };
    const { variables, types } = fromSchema(
      object({ dog: ref("Dog"), pet: { anyOf: [ref("Pet"), nothing] } }, { $defs }),
    );
    expect(variables).toEqual({ dog: "Dog", pet: "Pet?" });
    expect(types.Dog.fields).toEqual({ name: "string", tricks: "int" });
  });
});

test("a Date of Zod's is never typed as a string", () => {
  expect(specOf(z.union([z.date(), z.string()]))).toBe("dyn");
  expect(specOf(z.union([z.date(), z.iso.datetime()]))).toBe("timestamp");
  expect(specOf(z.date(), { formats: { "date-time": "string" } })).toBe("timestamp");
});

describe("names", () => {
  const withItems = (fields) => object({ items: array(object(fields)) });

  test("two schemas share an Env, and one schema gives the same types under any name", () => {
    const env = new Env(fromSchema(withItems({ a: integer }), { as: "x" }))
      .extend(fromSchema(withItems({ a: integer }), { as: "oldX" }))
      .extend(fromSchema(withItems({ b: string }), { as: "y" }));
    expect(summaries(env, "x.items == oldX.items && x.items[0].a > 0 && y.items[0].b != ''")).toEqual([]);
    expect(summaries(env, "x.items[0].b")).toHaveLength(1);
  });

  describe("a definition whose name the Env has", () => {
    const withUser = (as, fields, options) =>
      fromSchema({ ...ref("User"), $defs: { User: withItems(fields) } }, { as, ...options });
    const env = new Env(withUser("a", { id: integer }));

    test("is refused if it differs, at any depth, or would replace the host's own type", () => {
      expect(() => env.extend(withUser("b", { id: string }))).toThrow(/"User" is already declared.*prefix/);
      const own = new Env({ types: { User: { fields: { id: "int" } } } });
      expect(() => own.extend(withUser("b", { id: string }))).toThrow(/"User" is already declared/);
      const both = env.extend(withUser("b", { id: string }, { prefix: "B" }));
      expect(summaries(both, "a.items[0].id > 0 && b.items[0].id != ''")).toEqual([]);
    });

    test("is shared if it is the same, in whatever document", () => {
      const $defs = { User: withItems({ id: integer }) };
      const other = fromSchema(object({ b: ref("User"), c: withItems({ n: number }) }, { $defs }));
      expect(summaries(env.extend(other), "a == b && a.items[0].id > 0")).toEqual([]);
    });

    test("can be replaced by the host's own type", () => {
      expect(summaries(env.extend({ types: { User: { fields: { n: "int" } } } }), "a.n > 0")).toEqual([]);
    });
  });

  test("prefix keeps two definitions of one name apart", () => {
    expect(specOf({ ...ref("a"), $defs: { a: object({ n: integer }) } }, { prefix: "Old" })).toBe("OldA");
  });

  test("a definition cannot replace a built-in type, or pose as a field", () => {
    const names = ["number", "int", "user.admin", "__proto__", "1", "é", "Int"];
    const $defs = Object.fromEntries(names.map((name, i) => [name, object({ [`f${i}`]: number })]));
    const { types } = fromSchema(object(Object.fromEntries(names.map((name, i) => [`v${i}`, ref(name)])), { $defs }));
    expect(Object.keys(types)).toEqual(["Number", "Int", "UserAdmin", "Proto", "Object1", "Object", "Int_2"]);
  });

  test("any key is a field, but only a name is a variable", () => {
    const keys = ["__proto__", "constructor", "content-type", "user.admin", "in", "if", ""];
    const schema = object(Object.fromEntries(keys.map((key) => [key, { ...integer, description: key }])));
    expect(Object.keys(fromSchema(schema).variables)).toEqual(["__proto__", "constructor"]);
    const data = Object.fromEntries(keys.map((key, i) => [key, i]));
    expect(new Env(fromSchema(schema)).compile("__proto__ + constructor").evaluate(data)).toBe(1n);
    const env = new Env(fromSchema(schema, { as: "v" }));
    expect(keys.map((key) => env.compile(`v['${key}']`).evaluate({ v: data }))).toEqual(keys.map((_, i) => BigInt(i)));
  });

  test("descriptions are kept by path", () => {
    const item = object({ n: { ...integer, description: "Count." } }, { description: "An item." });
    const schema = object({ a: object({ b: ref("Item") }) }, { description: "All.", $defs: { Item: item } });
    const { descriptions, types } = fromSchema(schema, { as: "v" });
    expect(descriptions).toEqual({ v: "All.", "v.a.b": "An item.", "Item.n": "Count." });
    expect(types.Item.description).toBe("An item.");
  });
});

describe("Standard JSON Schema", () => {
  test("Zod", () => {
    const User = z.object({ name: z.string().describe("In full."), age: z.int().nullable() });
    const Folder = z.object({
      size: z.number(),
      get folders() {
        return z.array(Folder);
      },
    });
    const schema = z.object({
      owner: User,
      editors: z.array(User),
      home: Folder,
      seen: z.date(),
      id: z.bigint(),
      limit: z.int().default(3),
      wait: z.iso.duration(),
      length: z.string().transform((text) => text.length),
      labels: z.record(z.string(), z.enum(["a", "b"])),
    });
    const declarations = fromSchema(schema);
    expect(declarations.variables).toMatchObject({
      seen: "timestamp",
      id: "int",
      limit: "int",
      wait: "string",
      length: "dyn",
      labels: "map(string, string)",
    });
    const ada = { name: "Ada", age: null };
    const home = { size: 1, folders: [{ size: 2.5, folders: [] }] };
    const data = { owner: ada, editors: [ada], home, seen: new Date(0), id: 1n, wait: "PT1S", length: "", labels: {} };
    const source = "owner in editors && home.folders[0].size > 2 && seen.getFullYear() + limit + id == 1974";
    expect(new Env(declarations).compile(source).evaluate(schema.parse(data))).toBe(true);
  });

  test("the root may be a union, and the schema a function", () => {
    const union = z.discriminatedUnion("kind", [
      z.object({ kind: z.literal("a"), size: z.int() }),
      z.object({ kind: z.literal("b"), path: z.string() }),
    ]);
    const callable = Object.assign(() => {}, { "~standard": union["~standard"] });
    expect(fromSchema(callable).variables).toEqual({ kind: "string", size: "int", path: "string" });
  });
});

describe("mistakes", () => {
  const failing = { vendor: "acme", jsonSchema: { output: () => JSON.parse("{") } };
  test.each([
    [object({ a: { $ref: "other.json#/a" } }), /at "#\/properties\/a": \$ref "other.json#\/a" refers to another doc/],
    [object({ a: { anyOf: [string, { $ref: "https://example.com/a" }] } }), /a\/anyOf\/1.*never fetched/],
    [object({ a: ref("b") }), /\$ref "#\/\$defs\/b" leads to nothing/],
    [object({ a: { $ref: "#/constructor" } }), /leads to nothing/],
    [object({ a: { $ref: "#/%" } }), /not a valid reference/],
    [object({ a: { $ref: "#/type" } }), /target of \$ref "#\/type" must be a schema/],
    [object({ a: { $ref: 1 } }), /\$ref must be a string/],
    [object({ a: { type: "int" } }), /"int" is not a type/],
    [object({ a: "string" }), /"a" in properties must be a schema/],
    [object([]), /properties must be an object/],
    [{ allOf: {} }, /allOf must be a list/],
    [{ enum: "a" }, /enum must be a list/],
    [string, /no properties.*option as/],
    [{ openapi: "3.1.0" }, /components\/schemas\/NAME/],
    ["{}", /parse the text first/],
    [null, /A schema is an object, not null/],
    [Promise.resolve({}), /not an instance of Promise/],
    [{ "~standard": { vendor: "acme" } }, /"acme" does not offer Standard JSON Schema/],
    [{ "~standard": failing }, /"acme" has no JSON Schema/],
  ])("%j", (schema, message) => {
    expect(() => fromSchema(schema)).toThrow(TypeError);
    expect(() => fromSchema(schema)).toThrow(message);
  });

  test.each([{ as: "a.b" }, { as: [] }, { as: "in" }, { prefix: "a." }, { formats: { a: 1 } }, { name: "a" }])(
    "the options %j",
    (options) => expect(() => fromSchema(string, options)).toThrow(/option/),
  );

  test("a polluted prototype adds no keyword", () => {
    Object.assign(Object.prototype, { nullable: true, $ref: "other.json", as: "x" });
    let variables;
    try {
      ({ variables } = fromSchema(object({ a: integer })));
    } finally {
      for (const key of ["nullable", "$ref", "as"]) delete Object.prototype[key];
    }
    expect(variables).toEqual({ a: "int" });
  });
});

describe("hostile schemas", () => {
  const nested = (count, wrap) => times(count, () => 0).reduce(wrap, integer);
  const chain = (count, link) => ({
    ...ref("d0"),
    $defs: { ...definitions(count, (i) => link(ref(`d${i + 1}`))), [`d${count}`]: integer },
  });

  test.each([
    ["references in a circle", { ...ref("a"), $defs: { a: ref("b"), b: { allOf: [ref("a")] } } }, "v", "dyn"],
    ["a union of itself", { anyOf: [{ $ref: "#" }, integer] }, "v", "dyn"],
    ["a long chain of references", chain(5000, (next) => next), "v", "int"],
    ["a long chain of records", chain(5000, (next) => object({ a: next })), "v.a.a", "D2"],
    ["deep objects", nested(5000, (a) => object({ a, n: integer })), `v${".a".repeat(30)}.n`, "int"],
    ["deep arrays", nested(5000, array), `v${"[0]".repeat(40)}`, "dyn"],
    ["records that double", nested(100, (a) => object({ a, b: a, n: integer })), "v.a.b.n", "int"],
    ["allOf that doubles", chain(100, (next) => ({ allOf: [next, { ...next }] })), "v", "int"],
    ["anyOf that doubles", chain(50, (next) => ({ anyOf: [next, { ...next }] })), "v", "int"],
    ["a huge allOf", { allOf: times(20_000, (i) => object({ [`f${i}`]: integer })) }, "v.f19999", "int"],
  ])("%s", (_, schema, source, type) => {
    expect(String(new Env(fromSchema(schema, { as: "v" })).check(source).type)).toBe(type);
  });

  test("a long name is not copied for each field under it, nor for each record that has it", () => {
    const long = "x".repeat(1_000_000);
    const described = object(definitions(1000, () => ({ description: "a" })));
    const { descriptions } = fromSchema(object({ [long]: described }), { as: "v" });
    expect(Object.keys(descriptions).join().length).toBeLessThan(200_000);
    const wide = object({ [long]: integer });
    const extending = object(definitions(1000, () => ({ allOf: [wide, object({ a: integer })] })));
    expect(() => fromSchema(extending)).toThrow(/too complex/);
  });

  test("unions that nest too deeply are refused", () => {
    expect(() => specOf(nested(5000, (inner) => ({ anyOf: [inner, string] })))).toThrow(/nested more than 100 deep/);
  });

  test("exponentially many intersections are refused", () => {
    // Each record is a set of definitions: `a` moves every member on by one, and `b` also adds the first.
    const $defs = definitions(40, (i) => object({ a: ref(`d${(i + 1) % 40}`), b: ref(`d${(i + 1) % 40}`) }));
    $defs.start = object({ a: ref("start"), b: { allOf: [ref("start"), ref("d0")] } });
    expect(() => specOf({ ...ref("start"), $defs })).toThrow(/too complex/);
  });
});

const CRDS = suitePath("gateway-api-crds");

describe.skipIf(!CRDS)("Gateway API's CRDs", () => {
  function* rulesIn(value) {
    if (typeof value !== "object" || value === null) return;
    for (const { rule } of value["x-kubernetes-validations"] ?? []) yield [rule, value];
    for (const inner of Object.values(value)) yield* rulesIn(inner);
  }

  /** Where each field's name ends. */
  function fieldEnds(rule) {
    const ends = [];
    const has = ({ end }) => ends.push(rule.lastIndexOf(")", end - 1));
    fold(parse(rule), { select: ({ end }) => ends.push(end), has, otherwise: () => 0 });
    return ends;
  }

  test("each rule compiles, and each misspelt field in it is reported", () => {
    const rules = readdirSync(CRDS)
      .filter((name) => name.endsWith(".yaml"))
      .flatMap((name) => [...rulesIn(parseYaml(readFileSync(`${CRDS}/${name}`, "utf8")))])
      .filter(([rule]) => !/__\w+__/.test(rule));
    expect(rules.length).toBeGreaterThan(250);
    const base = new Env({ extensions: [strings, network, kubernetes] });
    for (const [rule, schema] of rules) {
      const env = base.extend(fromSchema(schema, { as: ["self", "oldSelf"] }));
      expect(env.check(rule, { expect: "bool" }).issues, rule).toEqual([]);
      for (const end of fieldEnds(rule)) {
        const misspelt = `${rule.slice(0, end)}x${rule.slice(end)}`;
        expect(env.check(misspelt).issues[0]?.code, misspelt).toBe("no_such_field");
      }
    }
  });
});
