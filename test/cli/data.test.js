// What the command makes of its data: large integers, Kubernetes manifests, `--each` and `--argjson`.
import fc from "fast-check";
import { Env } from "cel-wasm";
import { describe, expect, test } from "vitest";
import { ExactData, lastLongInteger } from "../../src/cli/input/exact-data.js";
import { IntegerWatch } from "../../src/cli/integer-watch.js";
import { jsonText } from "../../src/cli/results.js";
import { lines, runs } from "./support.js";

describe("large integers", () => {
  const [A, B] = ['{"id":9007199254740993,"ns":1500000000000000000}', '{"id":9007199254740992,"ns":0}'];
  const input = lines(A, B);
  const whole = '{"a":[-9223372036854775808,18446744073709551615],"s":"18446744073709551615","f":0.12345678901234568}';
  runs([
    ["a neighbour does not match", ["filter", "id == 9007199254740993"], { input, stdout: lines(A) }],
    [
      "nor in a rule",
      ["match", "r.yaml", "--ids"],
      { input, files: { "r.yaml": "odd: id % 2 == 1" }, stdout: '["odd"]\n[]\n' },
    ],
    ["they stay numbers", ["map", "r", "--as", "r"], { input: whole, stdout: lines(whole) }],
    [
      "alone on a line",
      ["map", "n % 10", "--as", "n"],
      { input: lines("\ufeff9007199254740993", "1"), stdout: "3\n1\n" },
    ],
    ...[3, 16, 17].map((cut) => [
      `cut after ${cut} digits by the end of a chunk`,
      ["map", "n % 10", "a.json"],
      { files: { "a.json": `${'{"n":'.padEnd(2 ** 18 - cut)}19007199254740993}` }, stdout: "3\n" },
    ]),
    ["as raw output", ["map", "-r", "id"], { input, stdout: lines("9007199254740993", "9007199254740992") }],
    [
      "a computed one is a string",
      ["map", "[id, id + 2, string(id)]"],
      { input: A, stdout: '[9007199254740993,"9007199254740995","9007199254740993"]\n' },
    ],
    [
      "only the key that meets a double is rounded",
      ["map", "[id, ns / 1e9]"],
      { input: A, stdout: "[9007199254740993,1500000000]\n" },
    ],
    [
      "beside a declared field",
      ["map", "[id, ns > 0, has(o.a), o.b]", "--env", "e.yaml"],
      {
        input: '{"id":9007199254740993,"ns":1,"o":{"c":1,"\\u0062":2}}',
        files: { "e.yaml": "variables: { id: dyn, ns: int, o: dyn }" },
        stdout: "[9007199254740993,true,false,2]\n",
      },
    ],
    [
      "a declared double",
      ["map", "o", "--env", "e.yaml"],
      { input: `{"o":${A}}`, files: { "e.yaml": "variables: { o: { id: dyn, ns: double } }" }, stdout: lines(A) },
    ],
    [
      "a YAML record is printed as it was",
      ["filter", "true"],
      { input: "id: 9007199254740993", stdout: '{"id":9007199254740993}\n' },
    ],
    [
      "--explain",
      ["eval", "id == 9007199254740992", "-i", "-", "--explain"],
      { input: A, stdout: /false[^]*9007199254740993/ },
    ],
    [
      "the REPL",
      ["repl", "-i", "a.json"],
      { files: { "a.json": A }, input: "id\nid % 10\nns / 1e9\n", stdout: "9007199254740993\n3\n1500000000\n" },
    ],
    [
      "invalid JSON stays invalid",
      ["map", "a"],
      { input: '{"a":{9007199254740993:1,"b":9007199254740993}}', stderr: /invalid JSON/, status: 1 },
    ],
  ]);

  test.each([
    ["id > 0", A, true],
    ["ns > 0", '{"id":9007199254740993,"ns":1}', false],
    ["a.b > 0", '{"a": {"c": 9007199254740993, "b": 1}}', false],
    ["a.b > 0", '{"a": {"c": "}\\"", "b" : -9007199254740993 } }', true],
    ["a.exists(x, x.b > 0)", '{"a":[{"b":9007199254740993}]}', true],
    ["id > 0", '{"\\u0069d":9007199254740993}', true],
    ["id > 0", '{"id":0.9007199254740993}', false],
    ["id > 0", '{"id":"9007199254740993"}', false],
    ["id > 0", '{"id":1750000000000000}', false],
    ["id > 0", A, false, { id: "int" }],
    ["a.b > 0", '{"a.b":9007199254740993}', true, { "a.b": "dyn" }],
  ])("%s on %s takes the exact reader: %s", (source, json, isNeeded, variables) => {
    const env = new Env({ variables });
    const watch = new IntegerWatch(() => [env.compile(source).references], env, undefined);
    expect(watch.isNeededBy(Buffer.from(json))).toBe(isNeeded);
  });

  test("any is found at any offset, and comes back", () => {
    const env = new Env();
    const watch = new IntegerWatch(() => [env.compile("n").references], env, undefined);
    const integer = fc.oneof(
      fc.bigInt(2n ** 53n, 2n ** 53n + 99n),
      fc.bigInt(2n ** 53n, 2n ** 64n - 1n),
      fc.bigInt(-(2n ** 63n), -(2n ** 53n)),
    );
    const text = fc.string({ unit: fc.constantFrom(...'19 ,:"\\é'), maxLength: 40, size: "max" }).map(JSON.stringify);
    const comesBack = fc.property(text, integer, text, fc.nat(3), (before, n, after, offset) => {
      const json = `{"a":${before},"n":${n},"z":${after}}`;
      const unaligned = (text) => new TextEncoder().encode(" ".repeat(offset) + text).subarray(offset);
      expect(watch.isNeededBy(unaligned(json))).toBe(true);
      expect(lastLongInteger(unaligned(String(n)), 0, String(n).length)).toBe(Number(n < 0));
      expect(Object.keys(watch.read(Buffer.from(json)).value)).toEqual(["n"]);
      const { value, integers } = ExactData.parse(Buffer.from(json));
      expect(jsonText(value, {}, integers)).toBe(json);
    });
    fc.assert(comesBack, { seed: 1, numRuns: 500 });
  });
});

describe("Kubernetes YAML", () => {
  const values =
    "v: [yes, No, on, y, 'yes', !!str no, 0644, -010, 0o17, 089, 1_000, 0b11, 12:30, 2026-01-02, 12e4567, 1.2.3]";
  const manifest = lines("apiVersion: v1", "kind: Pod", values);
  runs([
    [
      "a manifest",
      ["map", "v"],
      {
        input: manifest,
        stdout: '[true,false,true,true,"yes","no",420,-8,15,89,1000,3,"12:30","2026-01-02","12e4567","1.2.3"]\n',
      },
    ],
    [
      "each document for itself",
      ["map", "v[0]"],
      { input: `${manifest}---\nkind: Pod\n${values}`, stdout: 'true\n"yes"\n' },
    ],
    [
      "the items of a list",
      ["map", "v"],
      { input: "- {apiVersion: v1, kind: A, v: off}\n- {v: off}", stdout: 'false\n"off"\n' },
    ],
    ["keys", ["map", "v"], { input: "v: {on: 1, 'no': 2}\napiVersion: v1\nkind: A", stdout: '{"true":1,"no":2}\n' }],
  ]);
});

describe("--each", () => {
  const list = {
    apiVersion: "v1",
    items: [{ n: 1, c: [{ k: "]" }] }, { n: 2, c: null }, { c: [{ k: "b" }] }],
    kind: "List",
  };
  const input = JSON.stringify(list, null, 2);
  const yaml = "apiVersion: v1\nkind: PodList\nitems:\n- {a: 1, ok: yes}\n- {a: 2, ok: no}\n";
  const failing = (path, stderr) => [path, ["map", "1", "--each", path], { input, stderr, status: 1 }];
  runs([
    [
      "items",
      ["filter", "n > 1", "--each", "items"],
      { input, stdout: '{"n":2,"c":null}\n', stderr: /at line 16 \(item 3\)/, status: 1 },
    ],
    ["nested lists", ["map", "k", "--each", ".items[].c[]"], { input, stdout: '"]"\n"b"\n' }],
    ["YAML", ["filter", "ok", "--each", "items"], { input: yaml, stdout: '{"a":1,"ok":true}\n' }],
    [
      "each line",
      ["map", "x", "--as", "x", "--each", '["a.b"][1]'],
      { input: lines('{"a.b":[0,[1,9007199254740993]]}', '{"a.b":[0,[3]]}'), stdout: "1\n9007199254740993\n3\n" },
    ],
    ["the values of a map", ["map", "a", "--each", "[]"], { input: '{"x":{"a":1},"y":{"a":2}}', stdout: "1\n2\n" }],
    [
      "a broken document",
      ["map", "a", "--each", "x"],
      { input: lines('{"x":[{"a":1},]}', '{"x":[{"a":2}]}'), stdout: "2\n", stderr: /invalid JSON/, status: 1 },
    ],
    failing("itmes", /the document has no key "itmes".*items/),
    failing("items.c", /items is a list; write \[\] after it/),
    failing("kind", /kind is not a list/),
    ["no path", ["map", "1", "--each", "a | b"], { stderr: /--each takes a path/, status: 2 }],
    ["it is suggested", ["filter", "kind == 'Pod'"], { input, stderr: /add --each items/ }],
    ["also after a failure", ["map", "a"], { input: yaml, stderr: /add --each items/, status: 1 }],
    ["but not if the items are used", ["filter", "size(items) > 9"], { input }],
  ]);
});

describe("--argjson", () => {
  runs([
    ["with =", ["eval", "a.b[0] + 1", "--argjson", 'a={"b":[2]}'], { stdout: "3\n" }],
    [
      "as in jq",
      ["eval", "--argjson", "n", "-1", "--arg", "s", "", "--argjson", "z", "null", "[n, s, z]"],
      { stdout: '[-1,"",null]\n' },
    ],
    ["a large integer", ["eval", "n % 10", "--argjson", "n", "9007199254740993"], { stdout: "3\n" }],
    [
      "plain text",
      ["eval", "n", "--argjson", "n=ada"],
      { stderr: /--argjson n: invalid JSON.*use --arg\n/, status: 2 },
    ],
  ]);
});
