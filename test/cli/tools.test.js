import { spawnSync } from "node:child_process";
import { chmodSync, lstatSync, mkdirSync, readFileSync, readdirSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { Env } from "cel-wasm";
import { load } from "cel-wasm/runtime";
import { describe, expect, test } from "vitest";
import { ROOT, cel, folderWith, lines, runs, utf16 } from "./support.js";

describe("check", () => {
  const env = "variables: { user: { name: string } }";
  runs([
    ["nothing to report", ["check", "a.cel", "1 + 1", "-"], { files: { "a.cel": "x" }, input: "y" }],
    [
      "a directory",
      ["check", "rules", "--env", "env.yaml", "--expect", "bool"],
      {
        files: { "env.yaml": env, "rules/a.cel": "// a\r\nuser.nmae == ''", "rules/b/c.cel": "1", "rules/d.txt": "(" },
        stdout: /^rules\/a.cel:2:\d: error: .*'name'.*\n.*\n.*\^\nrules\/b\/c.cel:1:1: error: .*bool.*\n.*\n.*\n$/,
        status: 1,
      },
    ],
  ]);

  test("a place in a rule is a place in its file, however the rule is quoted", async () => {
    const files = {
      "env.yaml": env,
      "r.yaml": lines(
        "a: user.name == HERE",
        "b: 'user.name == ''x'' && HERE'",
        'c: "\\"\\u00e9\\" == user.name &&\\nHERE"',
        "d: >- # folded",
        "  true &&",
        "     HERE",
      ),
      "r.json": '{"a":"true"}\n{\n  "b": "\\"\\ud83d\\ude42\\" == HERE"\n}',
    };
    const { stdout } = await cel(["check", "r.yaml", "r.json", "--env", "env.yaml", "--json"], { files });
    const found = JSON.parse(stdout);
    expect(found.map(({ rule }) => rule)).toEqual(["a", "b", "c", "d", "b"]);
    for (const { file, line, column, endColumn, code } of found)
      expect([files[file].split("\n")[line - 1].slice(column - 1, endColumn - 1), code]).toEqual([
        "HERE",
        "undeclared_reference",
      ]);
  });
});

describe("fmt", () => {
  runs([
    ["standard input", ["fmt", "--width", "8"], { input: "aaa&&bbb&&c", stdout: /^aaa.*\n.*bbb.*\n.*c\n$/ }],
    [
      "--check",
      ["fmt", "--check", "."],
      { files: { "a.cel": "a+b", "b.cel": "a + b\r\n" }, stdout: "a.cel\n", status: 1 },
    ],
    [
      "JSON is left alone",
      ["fmt", "-w", "a.json"],
      { files: { "a.json": "{}" }, stderr: /not JSON or YAML/, status: 2 },
    ],
  ]);

  test("--write keeps comments, modes, links, line ends and the files that it cannot format", async () => {
    const kept = { "bad.cel": "a +", "empty.cel": "// later\n", "latin.cel": Buffer.from("'é'", "latin1") };
    const cwd = folderWith({ ...kept, "real.txt": "// why\r\na+b\r\n", "wide.cel": utf16("'é'+b") });
    symlinkSync("real.txt", join(cwd, "link.cel"));
    chmodSync(join(cwd, "real.txt"), 0o640);
    const { status, stderr } = await cel(["fmt", "--write", "."], { cwd });
    expect([status, stderr.match(/\w+\.cel/g)]).toEqual([2, Object.keys(kept)]);
    for (const [name, content] of Object.entries({
      ...kept,
      "real.txt": "// why\r\na + b\r\n",
      "wide.cel": "'é' + b\n",
    }))
      expect(readFileSync(join(cwd, name))).toEqual(Buffer.from(content));
    expect(lstatSync(join(cwd, "link.cel")).isSymbolicLink()).toBe(true);
    expect(statSync(join(cwd, "real.txt")).mode & 0o777).toBe(0o640);
    expect(readdirSync(cwd)).toHaveLength(6);
  });
});

describe("compile", () => {
  /** What the module imports, and the value of some JavaScript that uses it as `compiled`. */
  async function asModule(args, files, use) {
    const cwd = folderWith(files);
    mkdirSync(join(cwd, "node_modules"));
    symlinkSync(ROOT, join(cwd, "node_modules/cel-wasm"));
    expect(await cel(["compile", ...args, "-o", "out/a.mjs"], { cwd })).toMatchObject({ status: 0, stderr: "" });
    const script = `import compiled from "./out/a.mjs"; console.log(JSON.stringify(${use}));`;
    const { stdout } = spawnSync(process.execPath, ["--input-type=module", "-e", script], { cwd });
    return [readFileSync(join(cwd, "out/a.mjs"), "utf8").match(/(?<=^import ).*(?=;)/gm), JSON.parse(stdout)];
  }
  const RUNTIME = '{ load } from "cel-wasm/runtime"';

  test.concurrent("a module keeps text as text, and imports only the runtime", async ({ expect }) => {
    const text = '*/ ${process.exit(9)} ` " \u2028 </script>';
    const source = `x.matches('^a') ? '${text}'.trim() : '' // */\n`;
    expect(await asModule([source], {}, "compiled.evaluate({ x: 'a' })")).toEqual([[RUNTIME], text]);
  });

  test.concurrent("a module of rules imports what they need, and keeps the limits", async ({ expect }) => {
    const files = { "r.yaml": "a: x.matches(x)\nb: isIP(x)\nc: lists.range(9999).all(i, x != '')" };
    const use = "(({ matched, errors }) => [matched, errors[0].error.limit])(compiled.match({ x: '::1' }))";
    expect(await asModule(["r.yaml", "--limit", "cost=9000"], files, use)).toEqual([
      [RUNTIME, '{ re2 } from "cel-wasm/re2"', '{ network } from "cel-wasm/ext"'],
      [["a", "b"], "cost"],
    ]);
  });

  test("bytecode loads", async () => {
    const cwd = folderWith({ "a.cel": "x * 2" });
    await cel(["compile", "a.cel", "-o", "a.celc"], { cwd });
    expect(load(readFileSync(join(cwd, "a.celc"))).evaluate({ x: 21n })).toBe(42n);
  });

  runs([
    [
      "every rule must compile",
      ["compile", "r.yaml"],
      { files: { "r.yaml": "a: x\nb: 1" }, stderr: /^r.yaml:2:4/, status: 1 },
    ],
    [
      "the source is not overwritten",
      ["compile", "a.cel", "-o", "./a.cel"],
      { files: { "a.cel": "1" }, stderr: /overwritten/, status: 2 },
    ],
  ]);
});

describe("disasm", () => {
  const host = new Env({ types: { Pet: { is: () => true } }, functions: { "pet(int): Pet": () => ({}) } });
  const stored = host.compileRules({ a: "pet(n) == x" }).serialize();
  runs([
    ["an expression", ["disasm", "-a.b"], { stdout: /Select +b +\/\/ a\.b\n.*Negate/ }],
    ["bytes that call their host", ["disasm", "-"], { input: stored, stdout: /^rule "a"[^]*host pet\(int\)/ }],
    [
      "damaged bytes",
      ["disasm", "a"],
      { files: { a: stored.slice(0, -1) }, stderr: /^cel: a: .*truncated.*\n$/, status: 2 },
    ],
  ]);
});

describe("repl, from a pipe", () => {
  runs([
    [
      "variables and unfinished lines",
      ["repl", "-i", "a.yaml"],
      {
        files: { "a.yaml": "n: 6\nn.b: 1" },
        input: lines(
          "x = n *",
          "",
          "  7",
          "// note",
          "[x,",
          "1]",
          "size(_)",
          "let d = 2.0",
          ":type d",
          ":unset _",
          ":vars",
        ),
        stdout: lines("[42,1]", "2", "double", "n: dyn = 6", "x: dyn = 42", "d: double = 2"),
      },
    ],
    [
      "an error does not end it",
      ["repl"],
      {
        input: utf16("count = 1\r\ncuont\r\n:tpye 1\r\ncount == 1\r\n(1 +"),
        stdout: "true\n",
        stderr: /^<stdin>:2:1: .*'count'[^]*did you mean 'type'[^]*<stdin>:5:5: /,
        status: 1,
      },
    ],
    [":quit", ["repl"], { input: lines("1", ":quit", "2"), stdout: "1\n" }],
  ]);
});
