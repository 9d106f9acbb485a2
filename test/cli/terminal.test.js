// A preloaded module makes the pipes claim to be a terminal, since Node cannot open one.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cel, folderWith, start } from "./support.js";

const PRELOAD = `require("node:tty").isatty = () => true;
require("node:module").syncBuiltinESMExports();
process.stdout.isTTY = true;`;

function onTerminal(files = {}, env = {}) {
  const cwd = folderWith({ ...files, "terminal.cjs": PRELOAD });
  return { cwd, env: { NODE_OPTIONS: "--require ./terminal.cjs", TERM: "xterm", NO_COLOR: "", ...env } };
}

test("results have colour, unless NO_COLOR is set", async () => {
  expect((await cel(["eval", "'a'"], onTerminal())).stdout).toBe('\x1b[32m"a"\x1b[0m\n');
  expect((await cel(["eval", "'a'"], onTerminal({}, { NO_COLOR: "1" }))).stdout).toBe('"a"\n');
});

test("bytecode is not printed", async () => {
  expect(await cel(["compile", "1"], onTerminal())).toMatchObject({ stdout: "", status: 2 });
});

test("a long stream shows its progress and its first failure, and then clears them", async () => {
  const { child, ended, sees } = start(["filter", "n > 1"], onTerminal());
  child.stdin.write('{"n":1}\n{}\n');
  await sees("2 records, 1 failed: no such variable: n", "stderr");
  child.stdin.end();
  expect((await ended).stderr.split("\r\x1b[K").at(-1)).toMatch(/^\S*cel:\S* 1 record failed/);
});

test("the REPL completes, goes on with a line, drops one, and keeps its history", async () => {
  const options = onTerminal(
    { "a.json": '{"user":{"nickname":"ada"}}', history: "6 * 7\n" },
    { CEL_HISTORY: "history" },
  );
  const { child, ended, sees } = start(["repl", "--input", "a.json"], options);
  const steps = [
    ["", "cel> "],
    ["\x1b[A\r", "42"],
    ["size(user.nick", "user.nick"],
    ["\t", "name"],
    ["\r", "...  "],
    [") * 111\r", "333"],
    ["[1, oops", "oops"],
    ["\x03_ + 1\r", "334"],
  ];
  for (const [keys, shown] of steps) {
    child.stdin.write(keys);
    await sees(shown);
  }
  child.stdin.end("\x04");
  expect(await ended).toMatchObject({ status: 0, stderr: "" });
  expect(readFileSync(join(options.cwd, "history"), "utf8")).toBe("6 * 7\nsize(user.nickname\n) * 111\n_ + 1\n");
});
