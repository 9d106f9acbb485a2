// What a user's bundle weighs: bundled and minified by esbuild, with the Wasm inside, then gzipped.
import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { bareProject } from "./projects.js";

/** Text that survives minifying, and is only in that part of the package. */
const MARKS = {
  parser: '"invalid_macro"',
  checker: '"undeclared_reference"',
  re2js: "error parsing regexp",
  strings: "lowerAscii(this string)",
  math: "math.bitShiftLeft(",
  kubernetes: "isQuantity(string)",
};

const ENV = 'export { Env } from "cel-wasm";';
const COMPILER = ["parser", "checker", "re2js"];
const BUNDLES = [
  { name: "load", source: 'export * from "cel-wasm/runtime";', parts: [], most: 75 },
  { name: "load and re2", source: 'export * from "cel-wasm/runtime"; export * from "cel-wasm/re2";', parts: ["re2js"] },
  { name: "Env", source: ENV, parts: COMPILER, most: 165 },
  { name: "Env and math", source: `${ENV} export { math } from "cel-wasm/ext";`, parts: [...COMPILER, "math"] },
  { name: "evaluate", source: 'export { evaluate } from "cel-wasm";', parts: [...COMPILER, "strings", "math"] },
  { name: "everything", source: 'export * from "cel-wasm"; export * from "cel-wasm/ext";', parts: Object.keys(MARKS) },
];

async function weigh({ source, parts, most = Infinity }) {
  const stdin = { contents: source, resolveDir: await bareProject() };
  const { outputFiles } = await build({ stdin, bundle: true, minify: true, format: "esm", write: false });
  const [{ text, contents }] = outputFiles;
  const kilobytes = gzipSync(contents, { level: 9 }).length / 1000;

  assert.deepEqual(
    Object.keys(MARKS).filter((part) => text.includes(MARKS[part])),
    parts,
  );
  assert.ok(kilobytes <= most, `${kilobytes} KB is more than ${most} KB`);
  return { note: `${kilobytes.toFixed(1)} KB` };
}

export const sizeChecks = Object.fromEntries(BUNDLES.map((bundle) => [`size: ${bundle.name}`, () => weigh(bundle)]));
