// What declares an Env beyond a plain Env file, and what `check` and `compile` find with it.
import { create, toBinary } from "@bufbuild/protobuf";
import { FileDescriptorProtoSchema, FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { describe } from "vitest";
import { lines, runs } from "./support.js";

describe("check DIR", () => {
  const others = {
    "d/package.json": '{"name":"a","version":"1.0.0","scripts":{"test":"a && b"}}',
    "d/tsconfig.json": '{\n  // strict\n  "strict": true\n}',
    "d/texts.yaml": "hello: Sign in now\nbye: See you (soon)!",
    "d/versions.json": '{"node":">=20 <23","npm":"^10 || ^11"}',
    "d/role.yaml": "apiVersion: v1\nkind: Role\nrules:\n- verbs: [get]",
    "d/chart.yaml": "name: {{ .Values.name }\nif: {{ eq .a .b }}",
    "d/lint.json": '{"rules":{"semi":"error"}}',
    "d/env.yaml": "variables: { a: int }",
    "d/binary.json": Buffer.from([0xff, 0xff, 0xff]),
  };
  const finds = (name, text, expected) => [
    name,
    ["check", "d"],
    { files: { ...others, [`d/x/${name}`]: text }, status: 1, ...expected },
  ];
  runs([
    ["other files are passed over", ["check", "d"], { files: { ...others, "d/a.cel": "true" } }],
    [
      "with nothing else",
      ["check", "d"],
      { files: others, stderr: /no .cel files, policies or rule files/, status: 2 },
    ],
    finds("map.yaml", "flag: user.banned\nslow: ms >", { stdout: /^d.x.map.yaml:2:11: error: rule "slow"/ }),
    finds("list.json", '[{"id":"a","expression":"1"}]', { stdout: /rule "a"/ }),
    finds("policy.yaml", "rule:\n  match:\n    - output: 1 +", { stdout: /policy.yaml:3:\d+: error/ }),
    finds("unquoted.yaml", "slow: ms > 1\nanonymous: !has(user.id)", { stderr: /needs quotes/, status: 2 }),
    finds("comma.json", '{\n"slow": "ms > 1",\n}', { stderr: /invalid JSON/, status: 2 }),
    ["an Env file by name", ["check", "d/env.yaml"], { files: others, stderr: /give it with --env/, status: 2 }],
  ]);
});

describe("warnings", () => {
  const source = "s.matches('[a-')";
  const files = { "r.yaml": "old: age > duration('7d')", "p.yaml": `rule:\n  match:\n    - output: ${source}` };
  runs([
    ["check prints them", ["check", source], { stdout: /^<expression>:1:\d+: warning: / }],
    [
      "and can refuse",
      ["check", "r.yaml", "--deny-warnings"],
      { files, stdout: /^r.yaml:1:\d+: warning: rule "old"/, status: 1 },
    ],
    ["in a policy", ["check", "p.yaml", "--json"], { files, stdout: /"line":3,.*"severity":"warning"/ }],
    [
      "compile prints them",
      ["compile", "r.yaml", "--format", "module"],
      { files, stdout: /export default/, stderr: /warning/ },
    ],
    [
      "and can refuse too",
      ["compile", source, "--deny-warnings"],
      { stderr: /warning[^]*nothing was written/, status: 1 },
    ],
  ]);
});

describe("Env files", () => {
  const withEnv = (title, text, source, expected) => [
    title,
    ["eval", source, "--env", "e.yaml"],
    { files: { "e.yaml": text }, ...expected },
  ];
  const config = lines(
    "name: a",
    "extensions: [{ name: strings }]",
    "functions:",
    "  - name: twice",
    "    overloads:",
    "      - { id: twice_int, args: [{ type_name: int }], return: { type_name: int } }",
  );
  const files = {
    "c.yaml": config,
    "f.mjs": "export const twice_int = (n) => 2n * n;",
    "k.yaml": "constants: { k: a }",
  };
  runs([
    withEnv("a quoted number", 'limits:\n  cost: "1000"', "1", {
      stderr: /e.yaml:2:9: limits.cost .* "1000" is a string; remove the quotes/,
      status: 2,
    }),
    withEnv("a number with a unit", "limits: { memory: 64MB }", "1", { stderr: /write digits only/, status: 2 }),
    withEnv("nulls", "nulls: absent", "has({'a': null}.a)", { stdout: "false\n" }),
    withEnv("cel-go's has only its own extensions", config, "math.abs(-1)", { stderr: /math/, status: 1 }),
    withEnv("a fault in cel-go's", "variables:\n  - { name: a, type_name: nope }", "1", {
      stderr: /^e.yaml:2:\d+: error: .*nope/,
      status: 2,
    }),
    withEnv("no implementation", config, "twice(2)", { stderr: /twice/, status: 1 }),
    [
      "both formats",
      ["eval", "[twice(2), k.upperAscii()]", "--env", "k.yaml", "--env", "c.yaml", "--functions", "f.mjs"],
      { files, stdout: '[4,"A"]\n' },
    ],
  ]);
});

describe("--functions and --descriptors", () => {
  const file = create(FileDescriptorProtoSchema, {
    name: "a.proto",
    package: "shop",
    syntax: "proto3",
    messageType: [{ name: "Order", field: [{ name: "total", number: 1, type: 3, label: 1 }] }],
  });
  const files = {
    "a.binpb": toBinary(FileDescriptorSetSchema, create(FileDescriptorSetSchema, { file: [file] })),
    "a.proto": 'syntax = "proto3";',
    "f.mjs": 'export const both = (a, b) => a + b; export default { "loud(string): string": (s) => `${s}!` };',
    "bad.mjs": "export const = 1;",
  };
  runs([
    ["names and signatures", ["eval", "loud(both('a', 'b'))", "--functions", "f.mjs"], { files, stdout: '"ab!"\n' }],
    ["a broken module", ["eval", "1", "--functions", "bad.mjs"], { files, stderr: /cannot load bad.mjs/, status: 2 }],
    ["a message", ["eval", "shop.Order{total: 2}.total", "--descriptors", "a.binpb"], { files, stdout: "2\n" }],
    ["a .proto file", ["eval", "1", "--descriptors", "a.proto"], { files, stderr: /buf build/, status: 2 }],
  ]);
});

describe("--schema", () => {
  const files = {
    "s.json":
      '{"properties":{"age":{"type":"integer"},"pet":{"$ref":"#/$defs/Pet"}},"$defs":{"Pet":{"properties":{"legs":{"type":"integer"}}}}}',
    "api.yaml": lines(
      "openapi: 3.0.0",
      "components:",
      "  schemas:",
      "    Id: { type: integer }",
      "    Pet: { properties: { id: { $ref: '#/components/schemas/Id' } } }",
    ),
    "crd.yaml": lines(
      "kind: CustomResourceDefinition",
      "spec:",
      "  versions:",
      "    - { storage: true, schema: { openAPIV3Schema: { properties: { size: { type: integer } } } } }",
    ),
    "data.json": '{"age":5}',
  };
  const checks = (title, source, options, expected) => [title, ["check", source, ...options], { files, ...expected }];
  runs([
    ["types apply to records", ["map", "age / 2", "--schema", "s.json", "data.json"], { files, stdout: "2\n" }],
    checks("a misspelt field", "r.pet.leg > 1", ["--schema", "s.json", "--as", "r"], { stdout: /legs/, status: 1 }),
    checks("a part has none of the root's properties", "legs > age", ["--schema", "s.json#/$defs/Pet"], {
      stdout: /:1:8: error/,
      status: 1,
    }),
    checks(
      "several",
      "a.pet.legs == b.id",
      ["--schema", "a=s.json", "--schema", "b=api.yaml#/components/schemas/Pet"],
      {},
    ),
    checks("a CRD", "self.size == 'a'", ["--schema", "self=crd.yaml"], { stdout: /int/, status: 1 }),
    checks("a whole API", "1", ["--schema", "api.yaml"], {
      stderr: /--schema 'api.yaml#\/components\/schemas\/Id'/,
      status: 2,
    }),
    checks("a wrong pointer", "1", ["--schema", "api.yaml#/no"], { stderr: /"#\/no" leads to nothing/, status: 2 }),
    checks("data", "1", ["--schema", "data.json"], { stderr: /is not a schema/, status: 2 }),
  ]);
});

describe("help in the REPL", () => {
  const typed = (input, expected) => [JSON.stringify(input), ["repl"], { input, ...expected }];
  runs([
    typed("help", { stdout: /:help \[FUNCTION\]/ }),
    typed("1\nexit\n2", { stdout: "1\n" }),
    typed("quit()\n2", {}),
    typed("exit = 3\nexit", { stdout: "3\n" }),
    typed(":help startsWith", { stdout: /^startsWith\(this string, string\): bool\n {2}\w.*\n {2}Example: / }),
    typed("help greatest", { stdout: /^math.greatest/ }),
    typed(":help startWith", { stderr: /no function 'startWith'.*startsWith/, status: 1 }),
    typed(":help quantity", { stderr: /--extension kubernetes/, status: 1 }),
  ]);
});
