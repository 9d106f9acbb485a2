// Takes the files of docs/policies.md through the commands that the page shows.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { load } from "cel-wasm/runtime";
import { expect, test } from "vitest";
import { cel, folderWith } from "../cli/support.js";

test("the manual's policy passes its tests, and runs from its stored form", async () => {
  const page = readFileSync("docs/policies.md", "utf8");
  const named = page.matchAll(/`(refunds\/\w+\.yaml)`[^`]*```yaml\n([^]*?)```/g);
  const cwd = folderWith(Object.fromEntries([...named].map(([, name, text]) => [name, text])));
  const [testing, compiling] = page.match(/(?<=^cel ).*/gm).map((line) => line.split(" "));
  expect(await cel(testing, { cwd })).toMatchObject({ status: 0, stdout: expect.stringContaining("3 tests passed") });
  expect(await cel(compiling, { cwd })).toMatchObject({ status: 0 });
  const [, bytecode] = /bytecode = "(.*)"/.exec(readFileSync(join(cwd, "refunds.js"), "utf8"));
  const refunds = load(Buffer.from(bytecode, "base64"));
  expect(refunds.evaluateJson('{"verified": true, "order": {"total": 900}}')).toBe("manager");
});
