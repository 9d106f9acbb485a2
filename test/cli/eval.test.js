import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ROOT, cel, lines, runs, utf16 } from "./support.js";

const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
const RULE = '"editor" in user.roles && request.path.startsWith("/teams/" + user.team)';

describe("the command line", () => {
  test("each command has its help, which the manual follows", async () => {
    const manual = readFileSync(join(ROOT, "docs/cli.md"), "utf8");
    const overview = (await cel(["--help"])).stdout;
    const names = overview.match(/(?<=^ {2})(?!cel )[a-z]+/gm);
    expect(names).toEqual(["eval", "filter", "map", "match", "check", "test", "fmt", "compile", "disasm", "repl"]);
    for (const [i, help] of (await Promise.all(names.map((name) => cel([name, "--help"])))).entries()) {
      expect(help.stdout).toContain(`cel ${names[i]} [OPTIONS]`);
      for (const option of help.stdout.match(/--[a-z-]+/g)) expect(manual).toContain(option);
    }
    for (const code of overview.match(/(?<=^ {2})\d+/gm)) expect(manual).toMatch(new RegExp(`^\\| ${code} `, "m"));
  });

  runs([
    [
      "more extensions",
      ["eval", "--extension", "helpers", "math_add(1, get({'a': [2u]}, 'a.0')) + 1"],
      { stdout: "4\n" },
    ],
    ["the version", ["--version"], { stdout: `${version}\n` }],
    [
      "a misspelt command",
      ["evl", "1"],
      { stderr: /^cel: unknown command 'evl'; did you mean 'eval'\?.*\n$/, status: 2 },
    ],
    ["a misspelt option", ["eval", "1", "--inptu", "x"], { stderr: /did you mean '--input'/, status: 2 }],
    ["an option with no value", ["eval", "1", "--input"], { stderr: /--input needs a value/, status: 2 }],
    ["no expression", ["eval"], { stderr: /eval needs EXPR/, status: 2 }],
    ["no quotes", ["eval", "1", "+", "2"], { stderr: /put the whole expression in quotes/, status: 2 }],
    ["a leading minus", ["eval", "-e.x - 1", "-i", "-"], { input: '{"e":{"x":1}}', stdout: "-2\n" }],
    ["an expression that is an option", ["eval", "-i", "-", "--", "-e"], { input: "e: 1", stdout: "-1\n" }],
  ]);
});

describe("eval", () => {
  runs([
    ["the sample", ["eval", RULE, "--input", join(ROOT, "examples/request.json")], { stdout: "true\n" }],
    [
      "the JSON mapping",
      ["eval", "[9007199254740993, 1u, b'hi', duration('90s'), 1.0 / 0.0, {1: null}, ip('::1'), 'a'.upperAscii()]"],
      { stdout: '["9007199254740993",1,"aGk=","90s","Infinity",{"1":null},"::1","A"]\n' },
    ],
    ["a result that JSON cannot hold", ["eval", "{1: 1, '1': 2}"], { stderr: /^cel: .*two keys.*\n$/, status: 1 }],
    ["--raw and --arg", ["eval", "-r", "who + '!'", "--arg", "who=\"a=b'"], { stdout: "\"a=b'!\n" }],
    ["--pretty", ["eval", "[1]", "--pretty"], { stdout: "[\n  1\n]\n" }],
    ["--exit-status", ["eval", "1 > 2", "-e"], { stdout: "false\n", status: 3 }],
    [
      "a run-time error",
      ["eval", "1 + 1 / 0"],
      { stderr: lines("<expression>:1:5: error: division by zero", "  1 + 1 / 0", "      ^^^^^"), status: 1 },
    ],
    [
      "a .cel file in UTF-16, on YAML documents",
      ["eval", "a.cel", "-i", "a.yaml"],
      { files: { "a.cel": utf16("// é\r\nn + 1\r\n"), "a.yaml": "n: 1\n---\nn: 2" }, stdout: "2\n3\n" },
    ],
    ["a list as one variable", ["eval", "size(all)", "--as", "all", "-i", "-"], { input: "[{},{}]", stdout: "2\n" }],
    ["a large integer in YAML", ["eval", "n % 10", "-i", "-"], { input: "n: 9007199254740993", stdout: "3\n" }],
    ["--explain", ["eval", "a > 1 || b", "-i", "-", "--explain"], { input: '{"a":2}', stdout: /a > 1 +→ +true/ }],
    [
      "bad JSON",
      ["eval", "a", "-i", "a.json"],
      { files: { "a.json": '{\n  // one\n  "a": 1\n}' }, stderr: /^cel: line 2 of a.json: .*no comments/, status: 1 },
    ],
    ["an empty input", ["eval", "1", "-i", "-"], { stderr: "cel: <stdin> holds no document\n", status: 2 }],
    ["a missing file", ["eval", "a.cel"], { stderr: "cel: cannot read a.cel: no such file or directory\n", status: 2 }],
  ]);
});

describe("the Env", () => {
  const env = (text) => ({ "env.yaml": text });
  const declared = lines(
    "container: acme",
    "types: { Order: { fields: { id: int, at: timestamp } } }",
    "variables: { order: Order }",
    "constants: { acme.offset: 1 }",
    "---",
    "numbers: whole",
    "extensions: [kubernetes]",
  );
  runs([
    [
      "declarations",
      [
        "eval",
        "[order.id + offset, order.at.getFullYear(), quantity('1k').asInteger()]",
        "--env",
        "env.yaml",
        "-i",
        "-",
      ],
      {
        files: env(declared),
        input: '{"order":{"id":9007199254740993,"at":"2026-01-02T00:00:00Z"}}',
        stdout: '["9007199254740994",2026,1000]\n',
      },
    ],
    [
      "a limit",
      ["eval", "lists.range(999).all(i, i >= 0)", "--env", "env.json"],
      { files: { "env.json": '{"limits":{"cost":50}}' }, stderr: /raise it with --limit cost=NUMBER/, status: 1 },
    ],
    ["an extension that is off", ["eval", "quantity('1k')"], { stderr: /add --extension kubernetes\n/, status: 1 }],
    [
      "a misspelt key",
      ["eval", "1", "--env", "env.yaml"],
      { files: env("varaibles: {}"), stderr: /^cel: env.yaml: .*did you mean 'variables'/, status: 2 },
    ],
    [
      "an unknown type",
      ["eval", "1", "--env", "env.yaml"],
      { files: env("variables: {a: Foo}"), stderr: /^cel: env.yaml: .*unknown type "Foo".*\n$/, status: 2 },
    ],
    ["an empty file", ["eval", "1", "--env", "env.yaml"], { files: env(""), stderr: /is empty/, status: 2 }],
  ]);
});
