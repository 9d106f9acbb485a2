// Runs the built command in a scratch folder.
import { spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, test } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const CEL = join(ROOT, "dist/cel.js");

const scratch = mkdtempSync(join(tmpdir(), "cel-cli-"));
afterAll(() => rmSync(scratch, { recursive: true }));

export function folderWith(files = {}) {
  const folder = mkdtempSync(join(scratch, "case-"));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** `ended` gives the status and all that was printed, and `sees` waits for some text to be printed. */
export function start(args, { files, cwd = folderWith(files), env } = {}) {
  const child = spawn(process.execPath, [CEL, ...args], { cwd, env: { ...process.env, ...env } });
  const printed = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"])
    child[name].setEncoding("utf8").on("data", (text) => (printed[name] += text));
  // The command need not read all of its input.
  child.stdin.on("error", () => undefined);
  const ended = new Promise((resolve) =>
    child.on("close", (status, signal) => resolve({ ...printed, status, signal })),
  );
  const sees = (text, name = "stdout") =>
    new Promise((resolve) => {
      const look = () => printed[name].includes(text) && resolve();
      child[name].on("data", look);
      look();
    });
  return { child, ended, sees };
}

export function cel(args, options = {}) {
  const { child, ended } = start(args, options);
  child.stdin.end(options.input ?? "");
  return ended;
}

export const lines = (...texts) => texts.map((text) => `${text}\n`).join("");
export const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");

/** A row is `[title, args, { files, input, stdout, stderr, status }]`. By default nothing is printed, and the status is 0. */
export function runs(rows) {
  test.concurrent.for(rows)(
    "%s",
    async ([, args, { stdout = "", stderr = "", status = 0, ...options }], { expect }) => {
      const like = (wanted) => (wanted instanceof RegExp ? expect.stringMatching(wanted) : wanted);
      expect(await cel(args, options)).toEqual({ stdout: like(stdout), stderr: like(stderr), status, signal: null });
    },
  );
}
