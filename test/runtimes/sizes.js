// What a user's bundle holds and weighs: bundled and minified by esbuild, with the Wasm inside, then gzipped.
import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { bareProject } from "./projects.js";

/** Text that is only in that part of the package. */
const MARKS = {
  parser: '"invalid_macro"',
  checker: '"undeclared_reference"',
  re2js: "error parsing regexp",
  strings: "lowerAscii(this string)",
  math: "math.bitShiftLeft(",
  kubernetes: "isQuantity(string)",
  schema: "unevaluatedProperties",
  editor: "activeParameter",
  codemirror: "@codemirror/",
  monaco: "registerHoverProvider",
  sql: "CelSqlError",
  policy: "cel.feature.",
  yaml: "YAMLParseError",
};

const ENV = 'export { Env } from "cel-wasm";';
const COMPILER = ["parser", "checker", "re2js"];
const all = (...entries) => entries.map((entry) => `export * from "cel-wasm${entry && "/"}${entry}";`).join("");
const besideEnv = (entry, ...parts) => ({
  name: `Env and ${entry}`,
  source: ENV + all(entry),
  parts: [...COMPILER, ...parts],
});

const BUNDLES = [
  { name: "load", source: all("runtime"), parts: [], maxKilobytes: 79 },
  { name: "load and re2", source: all("runtime", "re2"), parts: ["re2js"] },
  { name: "load and math", source: `${all("runtime")} export { math } from "cel-wasm/ext";`, parts: ["math"] },
  { name: "Env", source: ENV, parts: COMPILER, maxKilobytes: 181 },
  { name: "Env and math", source: `${ENV} export { math } from "cel-wasm/ext";`, parts: [...COMPILER, "math"] },
  { name: "evaluate", source: 'export { evaluate } from "cel-wasm";', parts: [...COMPILER, "strings", "math"] },
  { name: "cel-wasm and ext", source: all("", "ext"), parts: [...COMPILER, "strings", "math", "kubernetes"] },
  besideEnv("schema", "schema"),
  besideEnv("editor", "editor"),
  besideEnv("codemirror", "editor", "codemirror"),
  besideEnv("monaco", "editor", "monaco"),
  besideEnv("sql", "sql"),
  besideEnv("policy", "strings", "math", "policy", "yaml"),
];

async function bundle(source, options = {}) {
  const stdin = { contents: source, resolveDir: await bareProject() };
  const external = ["@codemirror/*", "*.wasm", "*.wasm?module"];
  const common = { stdin, external, bundle: true, minify: true, format: "esm", write: false };
  return (await build({ ...common, ...options })).outputFiles[0].text;
}

async function weigh({ source, parts, maxKilobytes = Infinity }) {
  const text = await bundle(source);
  const kilobytes = gzipSync(text, { level: 9 }).length / 1000;

  assert.deepEqual(
    Object.keys(MARKS).filter((part) => text.includes(MARKS[part])),
    parts,
  );
  assert.ok(kilobytes <= maxKilobytes, `${kilobytes} KB is more than ${maxKilobytes} KB`);
  return { note: `${kilobytes.toFixed(1)} KB` };
}

export const sizeChecks = {
  ...Object.fromEntries(BUNDLES.map((each) => [`size: ${each.name}`, () => weigh(each)])),
  async "bundle: import and require take one copy"() {
    for (const options of [{}, { platform: "node" }, { conditions: ["workerd"] }]) {
      const text = await bundle(`${ENV} export const { compile } = require("cel-wasm");`, options);
      assert.equal(
        text.split('"CelLimitError"').length,
        (await bundle(all(""), options)).split('"CelLimitError"').length,
      );
    }
  },
  async "bundle: edge-light imports the Wasm, and generates no code"() {
    const everything = all("", "ext", "re2", "schema", "editor", "sql", "policy");
    const forbidden = /\bFunction\(|new WebAssembly\.Module|WebAssembly\.compile/;
    const text = await bundle(everything, { conditions: ["edge-light"] });
    assert.match(await bundle(everything), forbidden);
    assert.doesNotMatch(text, forbidden);
    assert.match(text, /from"\.\/vm\.wasm\?module"/);
  },
};
