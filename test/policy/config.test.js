import { TestAllTypesSchema } from "@bufbuild/cel-spec/cel/expr/conformance/proto3/test_all_types_pb.js";
import { create, createRegistry } from "@bufbuild/protobuf";
import { kubernetes } from "cel-wasm/ext";
import { compilePolicy, contextOf, envFromConfig } from "cel-wasm/policy";
import { protobuf } from "cel-wasm/protobuf";
import { load } from "cel-wasm/runtime";
import { describe, expect, test } from "vitest";
import { isGoConfig, isPolicy } from "../../src/tools/policy/recognise.js";
import { issuesOf } from "./support.js";

const MESSAGE = TestAllTypesSchema.typeName;
const extensions = [protobuf(createRegistry(TestAllTypesSchema))];
const summaryIn = (env, source) => env.check(source).issues[0]?.summary;

describe("variables", () => {
  test.each([
    ["type: int", "int"],
    ["type_name: uint", "uint"],
    ["type: 'map<string, list<double>>'", "map(string, list(double))"],
    ["type: { type_name: list, params: [{ type_name: bytes }] }", "list(bytes)"],
    ["type_name: map, params: [string, { type_name: dyn }]", "map(string, dyn)"],
    ["type: optional_type<.google.protobuf.Timestamp>", "optional_type(google.protobuf.Timestamp)"],
    ["type: google.protobuf.Int32Value", "wrapper(int)"],
    ["type: string_wrapper", "wrapper(string)"],
    ["type: google.protobuf.Struct", "map(string, dyn)"],
    ["type: list<~T>", "list(dyn)"],
    [`type: ${MESSAGE}`, MESSAGE],
  ])("%s declares a %s", (keys, type) => {
    const env = envFromConfig(`variables: [{ name: a.b, description: Text., ${keys} }]`, { extensions });
    expect(String(env.check("a.b").type)).toBe(type);
    expect(env.listVariables()).toMatchObject([{ name: "a.b", description: "Text." }]);
  });

  test("only those that are declared can be named", () => {
    expect(summaryIn(envFromConfig("# nothing"), "x")).toBe("undeclared name 'x'");
  });

  test("the options add to the file, and win over it", () => {
    const text = '{\n\t"variables": [{"name": "a", "type": "int"}, {"name": "b", "type": "int"}]\n}';
    const env = envFromConfig(text, { variables: { b: "string" }, ints: "number" });
    expect(env.compile("a + size(b)").evaluate({ a: 1, b: "xy" })).toBe(3);
    expect(() => envFromConfig(text, { implementation: {} })).toThrow(/no option "implementation"/);
  });

  test("the fields of the context variable are variables", () => {
    const env = envFromConfig(`context_variable: { type_name: ${MESSAGE} }\nvariables: [{ name: n, type: int }]`, {
      extensions,
    });
    const program = env.compile(
      "[single_int32 + n, repeated_string, single_int64_wrapper, map_string_string, standalone_enum]",
    );
    const message = create(TestAllTypesSchema, { singleInt32: 4, repeatedString: ["a"], standaloneEnum: 1 });
    expect(program.evaluate(contextOf(env, message, { n: 1 }))).toEqual([5n, ["a"], null, {}, 1n]);
    expect(() => contextOf(env, {})).toThrow(`The context variable is a ${MESSAGE}, not an object`);
    expect(() => contextOf(envFromConfig(""), message)).toThrow(/has a context_variable/);
  });

  test("a declared record can be the context variable", () => {
    const types = { Request: { fields: { size: "int", user: { name: "string" } } } };
    const env = envFromConfig("context_variable: { type_name: Request }", { types });
    expect(env.compile("user.name + string(size)").evaluate(contextOf(env, { size: 1, user: { name: "a" } }))).toBe(
      "a1",
    );
  });

  test("the container and the imports shorten names, also in an extended Env and in a policy", () => {
    const text = `container: acme.v1\nimports: [{ name: ${MESSAGE} }]\nvariables: [{ name: acme.n, type: int }]`;
    const env = envFromConfig(text, { extensions }).extend({ constants: { one: 1n } });
    const output = "TestAllTypes{single_int64: n}.single_int64 + TestAllTypes.NestedEnum.BAZ + one";
    expect(env.compile(output).evaluate({ "acme.n": 4 })).toBe(7n);
    expect(compilePolicy(JSON.stringify({ rule: { match: [{ output }] } }), { env }).evaluate({ "acme.n": 4 })).toBe(
      7n,
    );
  });
});

describe("functions", () => {
  const TEXT = `functions:
  - name: pick
    description: Picks.
    overloads:
      - { id: pick_map, target: "map<~K, ~V>", args: [~K, ~V], return: ~V }
      - { id: pick_int, args: [int], return: int }
      - { id: pick_string, args: [string], return: string }
  - name: constructor
    overloads: [{ id: toString, return: bool }]
`;

  test("an implementation is found by overload id, or else by name", () => {
    const implementations = {
      pick_map: (map, key, other) => map[key] ?? other,
      pick: { impl: (x) => x + x, pure: true },
    };
    const env = envFromConfig(TEXT, { implementations });
    expect(env.compile("[{'a': 1}.pick('b', 2), pick(2), pick('x')]").evaluate()).toEqual([2n, 4n, "xx"]);
    expect(String(env.check("{'a': 1.5}.pick('b', 2.0)").type)).toBe("double");
    expect(() => envFromConfig(TEXT, { implementations: { pick: 1 } })).toThrow(/must be a function/);
  });

  test("one with no implementation is checked, fails by name, and can be linked when it is loaded", () => {
    const env = envFromConfig(TEXT);
    expect(summaryIn(env, "pick(true)")).toMatch(/no overload/);
    expect(() => env.compile("constructor()").evaluate()).toThrow(/constructor.*no implementation/);
    expect(load(env.compile("pick(1)").serialize(), { functions: { "pick(int): int": (n) => -n } }).evaluate()).toBe(
      -1n,
    );
  });

  test("a declaration of what an extension has keeps its implementation", () => {
    const text =
      "extensions: [{ name: strings }]\nfunctions: [{ name: trim, overloads: [{ id: t, target: string, return: string }] }]";
    expect(envFromConfig(text).compile("' a '.trim()").evaluate()).toBe("a");
  });
});

describe("what a setting allows", () => {
  const ext = (name, version = "latest") => `extensions: [{ name: ${name}, version: ${version} }]`;
  const without = (name, ...ids) =>
    `stdlib: { exclude_functions: [{ name: "${name}", overloads: [${ids.map((id) => `{ id: ${id} }`)}] }] }`;
  const validator = (name, limit) =>
    `validators: [{ name: cel.validator.${name}${limit ? `, config: { limit: ${limit} }` : ""} }]`;
  const off = (name) => `features: [{ name: cel.feature.${name}, enabled: false }]`;
  const limit = (name, value) => `limits: [{ name: cel.limit.${name}, value: ${value} }]`;

  test.each([
    [ext("sets"), "sets.contains([1], [1])", "'a'.trim()", /needs the strings extension/],
    [ext("cel.lib.ext.strings", 2), "['a'].join() == 'a'", "'a'.reverse()", /reverse/],
    [
      ext("strings", 3),
      "'%s %d'.format(['a', 1]) == 'a 1'",
      "'%s'.format([['a']])",
      /set the extension's version to 4/,
    ],
    [ext("strings", 4), "'%.1f'.format([1.0]) == '1.0'", "[1].first()", /needs the optionals extension/],
    [ext("encoders", 1), "json.encode(1) == '1'", "base64.encodeUrl(b'a')", /encodeUrl/],
    [ext("optional", 2), "[1].first().hasValue()", "[1].first().hasValue(1)", /hasValue/],
    [ext("math", "1.0"), "math.abs(-1) == 1", "math.sqrt(4)", /sqrt/],
    [ext("lists", 0), "[1].slice(0, 1) == [1]", "[1].sortBy(x, x)", /sortBy/],
    [ext("optional", '"1"'), "[1][?0].hasValue()", "[1].first()", /first/],
    ["stdlib: { include_macros: [has] }", "has({'a': 1}.a)", "[1].all(x, true)", /all is left out/],
    ["stdlib: { exclude_macros: [exists_one] }", "[1].all(x, true)", "[1].existsOne(x, true)", /left out/],
    [
      `stdlib: { disable_macros: true }\n${ext("two-var-comprehensions")}`,
      "[1].all(i, x, true)",
      "[1].all(x, true)",
      /all/,
    ],
    ["stdlib: { disabled: true }", "true", "1 == 1", /left out/],
    ["stdlib: { include_functions: [{ name: _==_ }] }", "1 == 1", "true && true", /'&&' is left out/],
    [without("matches"), "'a'.contains('a')", "'a'.matches('a')", /matches is left out/],
    [without("_?_:_"), "true || false", "true ? 1 : 2", /'\?:' is left out/],
    [without("_+_", "add_string", "add_list", "add_duration_duration"), "1 + 1 == 2", "'a' + 'b'", /no overload/],
    [without("size", "size_string"), "'a'.size() == 1", "size('a')", /no overload/],
    [without("_<_", "less_int64_double"), "1.0 < 2", "1 < 2.0", /no overload/],
    [
      without("getSeconds", "timestamp_to_seconds_tz"),
      "timestamp(1).getSeconds() == 1",
      "timestamp(1).getSeconds('UTC')",
      /no overload/,
    ],
    [validator("duration"), "duration('1s') > duration('0s')", "duration('7d')", /always fails/],
    [validator("timestamp"), "true || duration('7d') > duration('0s')", "timestamp('today')", /always fails/],
    [validator("matches"), "'a'.matches('^a')", "string(1).matches('[a-')", /always fails/],
    [
      `${validator("homogeneous_literals")}\n${ext("strings")}`,
      "[[], [1]].size() == 2 && '%s%d'.format(['a', 1]) == 'a1'",
      "{'a': 1, 'b': 'c'}",
      /mixes int and string/,
    ],
    [
      validator("comprehension_nesting_limit", 1),
      "[1].all(x, true) && [1].all(x, true)",
      "[1].all(x, [1].all(y, true))",
      /nest more than 1/,
    ],
    [
      `${validator("bind_nesting_limit", 1)}\n${ext("bindings")}`,
      "cel.bind(a, true, a)",
      "cel.bind(a, 1, cel.bind(b, 1, b))",
      /nest more than 1/,
    ],
    [off("backtick_escape_syntax"), "'`a`' != ''", "{'a': 1}.`a`", /back quotes are off/],
    [off("cross_type_numeric_comparisons"), "dyn(1) < 2.0", "1 < 2.0", /no overload/],
    [limit("parse_recursion_depth", 3), "1 + 2 + 3 == 6", "1 + 2 + 3 + 4 + 5", /nested too deeply/],
    [limit("expression_code_points", 11), "1 == 1", "'1234567890'", /too long/],
    [limit("expression_node_count", 3), "1 == 1", "1 + 1 == 2", /more than 3 nodes/],
  ])("%s", (text, allowed, refused, reason) => {
    const env = envFromConfig(text);
    expect(env.compile(allowed).evaluate()).toBe(true);
    expect(summaryIn(env, refused)).toMatch(reason);

    // A policy's own expressions are held to it, and the code that joins them is not.
    const policyOf = (output) => {
      const variables = ["a", "b", "c"].map((name) => ({ name, expression: "true" }));
      const aggregate = [{ condition: "variables.a", output, explanation: "'why'" }];
      return compilePolicy(JSON.stringify({ rule: { variables, aggregate } }), { env });
    };
    expect(policyOf(allowed).decisions.evaluate()).toMatchObject([{ output: true }]);
    if (!/optionals/.test(reason.source)) expect(() => policyOf(refused)).toThrow(reason);
  });

  test("a limit of the file may be above the default, and the options override it", () => {
    const long = `'${"a".repeat(150_000)}'`;
    expect(summaryIn(envFromConfig(limit("expression_code_points", -1)), long)).toBeUndefined();
    const env = envFromConfig(limit("expression_code_points", 3), { limits: { sourceLength: 100 } });
    expect([summaryIn(env, "1 + 2"), summaryIn(env, long)]).toEqual([undefined, expect.stringContaining("is 100")]);
  });

  test("a dyn argument does not reach a conversion that is left out", () => {
    const program = envFromConfig(without("timestamp", "string_to_timestamp"), { variables: { x: "dyn" } }).compile(
      "int(timestamp(x))",
    );
    expect(program.evaluate({ x: 5n })).toBe(5n);
    expect(() => program.evaluate({ x: "2024-01-01T00:00:00Z" })).toThrow(/string_to_timestamp is left out/);
  });

  test("the file may name an extension that the options give", () => {
    expect(
      envFromConfig(ext("kubernetes"), { extensions: [kubernetes] })
        .compile("[1, 2].sum()")
        .evaluate(),
    ).toBe(3n);
    expect(envFromConfig(ext("protos"), { extensions }).compile("proto.hasExt({}, a.b)").evaluate()).toBe(false);
  });
});

test.each([
  ["varaibles: []", "1:1 an environment has no key 'varaibles'; did you mean 'variables'?"],
  ['// Ours.\n{ "name": "a" }', "1:1 invalid YAML: a comment begins with '#'"],
  ["variables: { x: int }", "1:12 'variables' is a list, not a map"],
  ["variables: [{ name: x }]", "1:15 a variable needs 'type_name'"],
  ["variables: [{ name: x, type: strng }]", "1:30 unknown type 'strng'; did you mean 'string'?"],
  ["variables: [{ name: x, type: acme.Order }]", "unknown type 'acme.Order'; pass protobuf(registry)"],
  ["variables: [{ name: x, type: list }]", "list takes 1 type parameter, not 0"],
  ["variables: [{ name: x, type: list(int) }]", "'list(int)' is not a type"],
  [`variables: [{ name: x, type: "${"list<".repeat(5000)}" }]`, "is not a type"],
  ["variables: [{ name: x, type: int }, { name: x, type: bool }]", "declared twice"],
  ["variables: [{ name: x y, type: int }]", "cannot be the name of a variable"],
  ["context_variable: { type_name: int }", "the context variable is a message"],
  ["container: a b", "a container is a name"],
  ["functions: [{ name: f }]", "a function needs 'overloads'"],
  ["functions: [{ name: f, overloads: [{ id: a }] }]", "an overload needs 'return'"],
  ["functions: [{ name: f g, overloads: [{ id: a, return: int }] }]", "cannot be the name"],
  [
    "functions: [{ name: f, overloads: [{ id: a, return: int }, { id: b, return: bool }] }]",
    "no call can tell this overload from 'a'",
  ],
  ["extensions: [{ name: string }]", "the extension 'string' is not built in; did you mean 'strings'?"],
  ["extensions: [{ name: protos }]", "pass protobuf(registry)"],
  ["extensions: [{ name: math, version: 1.5 }]", "a version is a whole number"],
  ["stdlib: { exclude_macros: [mapp] }", "no macro 'mapp'"],
  ["stdlib: { exclude_functions: [{ name: match }] }", "no function 'match'"],
  ["stdlib: { exclude_functions: [{ name: _%_, overloads: [{ id: modulo }] }] }", "it has modulo_int64, modulo_uint64"],
  ["stdlib: { include_macros: [has], exclude_macros: [map] }", "not both"],
  ["stdlib: { disabled: maybe }", "'disabled' is true or false"],
  [
    "features: [{ name: cel.feature.json_field_names, enabled: true }]",
    "the feature 'cel.feature.json_field_names' is not supported",
  ],
  ["validators: [{ name: acme.strict }]", "the validator 'acme.strict' is not supported"],
  ["limits: [{ name: acme.budget, value: 1 }]", "the limit 'acme.budget' is not supported"],
  ["limits: [{ name: cel.limit.expression_code_points, value: 1k }]", "'value' is a whole number"],
])("mistake %# is named", (text, issue) => {
  expect(issuesOf(() => envFromConfig(text))).toEqual([expect.stringContaining(issue)]);
});

test("policies and environment files are told from other documents", () => {
  expect([{ rule: { match: [] } }, { rule: "a > 1" }, [], null].map(isPolicy)).toEqual([true, false, false, false]);
  const documents = [{ variables: [] }, { extensions: [{ name: "math" }] }, { variables: {}, extensions: ["math"] }];
  expect(documents.map(isGoConfig)).toEqual([true, true, false]);
});
