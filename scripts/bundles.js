// Writes the JavaScript of dist/: the ES modules, their CommonJS copy, the platforms' files and the command.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { build } from "esbuild";
import { commonJsCopy, withSharing } from "./commonjs.js";
import { ENTRIES } from "./entries.js";
import { minify } from "./minify.js";
import { pureTables } from "./pure-tables.js";

const PLATFORMS = ["default", "node", "workerd", "edge-light"];

/** The entry points whose chunks each one shares. Any other shares those of `index`. */
const BASES = { runtime: [], index: [], ext: ["runtime", "re2"], re2: ["runtime", "ext"] };

const OPTIONS = {
  outdir: "dist",
  bundle: true,
  format: "esm",
  target: "es2022",
  platform: "neutral",
  packages: "external",
  external: ["#platform", "#re2js", "./vm.wasm", "./vm.wasm?module"],
  logLevel: "warning",
  write: false,
};

/**
 * esbuild makes a chunk for each set of entry points that share code, and each file adds half a millisecond to a start.
 * An entry point that seems to import all of its bases does not cut their chunks into smaller ones.
 */
const wholeBases = {
  name: "whole-bases",
  setup(build) {
    build.onResolve({ filter: /^entry:/ }, ({ path }) => ({ path: path.slice("entry:".length), namespace: "entry" }));
    build.onResolve({ filter: /^source:/ }, ({ path }) => ({
      path: resolve(ENTRIES[path.slice("source:".length)]),
      sideEffects: true,
    }));
    build.onLoad({ filter: /./, namespace: "entry" }, ({ path: entry }) => {
      const bases = (BASES[entry] ?? ["index"]).map((base) => `import "source:${base}";`);
      return { contents: `export * from "source:${entry}"; ${bases.join(" ")}` };
    });
  },
};

/** Lets package.json put a lazy stand-in in place of re2js. */
const re2jsByCondition = {
  name: "re2js-by-condition",
  setup: (build) =>
    build.onResolve({ filter: /^re2js$/ }, () => ({ path: "#re2js", external: true, sideEffects: false })),
};

const wasmAsText = {
  name: "wasm-as-text",
  setup(build) {
    build.onResolve({ filter: /^#wasm-text$/ }, () => ({ path: resolve("build/wasm-text.js") }));
    build.onResolve({ filter: /^#wasm-base64$/ }, () => ({ path: resolve("build/vm.wasm") }));
    build.onLoad({ filter: /\.wasm$/ }, ({ path }) => ({ contents: readFileSync(path), loader: "base64" }));
  },
};

/** No chunk has side effects, so an import that names nothing would only slow the start and make bundlers warn. */
const withoutBareImports = (text) => text.replace(/^import "\.\/(?:cli-)?chunk-\w+\.js";\n/gm, "");

/** V8 keeps a source with one wide character at two bytes a character. esbuild escapes all but those in patterns. */
const asAscii = (text) =>
  text.replace(/[^\0-\x7f]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);

/** The text of each file, by its name. */
async function bundle(options) {
  const { outputFiles } = await build({ ...OPTIONS, ...options });
  const files = outputFiles.map(({ path, text }) => [basename(path), asAscii(withoutBareImports(text))]);
  return Object.fromEntries(files.filter(([name, text]) => text !== "" || !name.includes("chunk-")));
}

export async function writeBundles() {
  const [library, platforms, command] = await Promise.all([
    bundle({
      entryPoints: Object.fromEntries(Object.keys(ENTRIES).map((entry) => [entry, `entry:${entry}`])),
      splitting: true,
      plugins: [wholeBases, re2jsByCondition, pureTables],
    }),
    bundle({
      entryPoints: PLATFORMS.map((name) => `bindings/machine/platform/${name}.ts`),
      entryNames: "platform-[name]",
      plugins: [wasmAsText],
    }),
    // The command has its own copy, because its dynamic imports would cut the library into many chunks.
    bundle({
      entryPoints: { cel: "src/cli/main.ts" },
      splitting: true,
      chunkNames: "cli-[name]-[hash]",
      plugins: [re2jsByCondition],
    }),
  ]);
  // esbuild would have put a function of its own in place of `require`, which other bundlers cannot follow.
  platforms["platform-node.js"] = platforms["platform-node.js"].replaceAll("BUNDLERS_REQUIRE", "require");
  const commonJs = await commonJsCopy({ ...library, "platform-default.js": platforms["platform-default.js"] });
  for (const entry of Object.keys(ENTRIES)) library[`${entry}.js`] = withSharing(entry, library[`${entry}.js`]);
  for (const name of Object.keys(library)) library[name] = await minify(library[name]);
  for (const [name, text] of Object.entries({ ...library, ...platforms, ...command, ...commonJs })) {
    mkdirSync(dirname(`dist/${name}`), { recursive: true });
    writeFileSync(`dist/${name}`, text);
  }
}
