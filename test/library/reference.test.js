import { readFileSync } from "node:fs";
import { Env } from "cel-wasm";
import { describe, expect, test } from "vitest";
import { extensionIndex } from "../../scripts/reference/extension-index.js";
import { EXTENSIONS, rowsOf, standard } from "../../scripts/reference/libraries.js";
import { referencePage } from "../../scripts/reference/page.js";
import { EXTENSION_INDEX } from "../../src/check/extension-index.js";

test("docs/functions.md is what `npm run reference` writes", () => {
  expect(readFileSync(new URL("../../docs/functions.md", import.meta.url), "utf8")).toBe(referencePage());
});

describe.each([standard, ...EXTENSIONS])("$name", (library) => {
  const rows = rowsOf(library);

  test("describes each type, function and macro, with an example that uses it", () => {
    const isNamed = ({ name, example }) => /^\W|^_/.test(name) || example.includes(`${name}(`);
    expect(rows.length).toBeGreaterThan(0);
    expect(rows.filter((row) => !row.description || !row.example || !isNamed(row))).toEqual([]);
    expect(Object.values(library.types ?? {}).filter(({ description }) => !description)).toEqual([]);
  });

  test.each([
    ["by itself", { extensions: [library] }],
    ["beside all the others", { extensions: EXTENSIONS }],
    ["with strict numbers, unoptimised", { extensions: [library], numbers: "strict", optimize: false }],
    ["with whole numbers, and ints as numbers", { extensions: [library], numbers: "whole", ints: "number" }],
  ])("has examples that are true %s, and cost no more than estimated", (_, options) => {
    const env = new Env({ ...options, variables: {} });
    for (const example of new Set(rows.map((row) => row.example))) {
      const program = env.compile(example);
      const { value, error, cost } = program.tryEvaluate();
      expect(error ?? value, example).toBe(true);
      expect(cost, example).toBeLessThanOrEqual(program.estimateCost().max);
    }
  });
});

test("the index of extension functions is what `npm run reference` writes", () => {
  expect(EXTENSION_INDEX).toEqual(extensionIndex());
  expect(EXTENSION_INDEX.sets).toBe("sets.contains sets.equivalent sets.intersects");
});
