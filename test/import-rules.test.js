import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { ESLint } from "eslint";
import { expect, onTestFinished, test } from "vitest";
import config from "../eslint.config.js";

/** What the project's ESLint configuration says about the imports of a tree of these files. */
async function problemsIn(files) {
  const cwd = mkdtempSync(join(tmpdir(), "cel-imports-"));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), text);
  }
  const results = await new ESLint({ cwd, overrideConfigFile: true, overrideConfig: config }).lintFiles(".");
  const messages = results.flatMap((result) => result.messages);
  expect(messages.filter(({ fatal }) => fatal)).toEqual([]);
  return messages.filter(({ ruleId }) => ruleId.startsWith("imports/")).map(({ message }) => message);
}

test.each([
  ["bindings/base/a.ts", 'import "../code/b.js";', "bindings/base may not import from bindings/code"],
  ["bindings/link/a.ts", 'import type { B } from "../run/b.js";', "bindings/link may not import from bindings/run"],
  ["bindings/run/a.ts", 'export * from "../program.js";', "bindings/run may not import from bindings,"],
  ["bindings/a.ts", 'type B = import("../src/syntax/b.js").B;', "bindings may not import from src/syntax"],
  ["bindings/code/a.ts", 'import "../../assembly/core/b.js";', "may not import from assembly/core"],
  ["src/library/deep/a.ts", 'await import("../../tools/b.js");', "src/library may not import from src/tools"],
  ["src/cli/a.ts", 'import "../../bindings/machine/b.js";', "only through bindings/internal.ts"],
  ["src/api/a.ts", 'import { type B } from "../../bindings/run/b.js";', "only through bindings/internal.ts"],
  ["src/misc/a.ts", 'import "../syntax/b.js";', "src/misc is not a layer"],
  ["assembly/shared/a.ts", 'import "../core/b";', "assembly/shared may not import from assembly/core"],
  ["assembly/core/a.ts", 'import "../../bindings/base/b";', "The VM imports only from assembly/"],
])("%s may not have %s", async (name, text, problem) => {
  expect(await problemsIn({ [name]: text })).toEqual([expect.stringContaining(problem)]);
});

test("imports that follow the order pass", async () => {
  const files = {
    "src/api/a.ts":
      'import "../tools/sql/b.js"; import "../../bindings/internal.js"; import "../../bindings/link/b.js";',
    "bindings/internal.ts": 'export * from "./run/b.js"; import "../assembly/shared/b.js"; import "re2js";',
    "assembly/core/a.ts": 'import "../library/b"; // import "../../src/b"',
  };
  expect(await problemsIn(files)).toEqual([]);
});

/** Files of which each imports a type from the next, and the last from the first. */
const circle = (...names) =>
  Object.fromEntries(
    names.map((name, i) => [
      `${name}.ts`,
      `import type { T } from "${"../".repeat(name.split("/").length - 1)}${names[(i + 1) % names.length]}.js";`,
    ]),
  );

test("a circle may have three files of one folder", async () => {
  expect(await problemsIn(circle("src/check/a", "src/check/b", "src/check/c"))).toEqual([]);
});

test.each([
  [["src/check/a", "src/check/b", "src/check/c", "src/check/d"], "has more than 3 files"],
  [["src/tools/explain/a", "src/tools/partial/b"], "spans folders"],
  [["assembly/core/a", "assembly/library/b"], "spans folders"],
])("each import in the circle %j is reported", async (names, problem) => {
  expect(await problemsIn(circle(...names))).toEqual(names.map(() => expect.stringContaining(problem)));
});

test("two small circles that share a file count as one", async () => {
  const files = {
    ...circle("src/check/a", "src/check/b", "src/check/c"),
    "src/check/a.ts": 'import "./b.js"; import "./d.js";',
    "src/check/d.ts": 'import "./a.js";',
  };
  expect(await problemsIn(files)).toHaveLength(5);
});
