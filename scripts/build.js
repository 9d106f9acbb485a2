// Builds dist/. Name steps to run only those: `node scripts/build.js wasm js`.
import { chmodSync, copyFileSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { ENTRIES } from "./entries.js";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

/** The form that bindings/machine/wasm-embedded.ts reads. */
function asText(bytes) {
  const digits = [...bytes].flatMap((byte) => (byte < 88 ? byte : [88 + Math.floor(byte / 88), byte % 88]));
  return Buffer.from(digits.map((digit) => 35 + digit)).toString();
}

async function wasm() {
  const { default: asc } = await import("assemblyscript/asc");
  const { default: binaryen } = await import("binaryen");
  const { error } = await asc.main(["assembly/index.ts", "--target", "release", "--outFile", "build/vm.wasm"], {
    stderr: process.stderr,
  });
  if (error) throw error;
  const module = binaryen.readBinary(readFileSync("build/vm.wasm"));
  const { SIMD128, BulkMemory, BulkMemoryOpt, SignExt, NontrappingFPToInt, MutableGlobals } = binaryen.Features;
  module.setFeatures(SIMD128 | BulkMemory | BulkMemoryOpt | SignExt | NontrappingFPToInt | MutableGlobals);
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  module.optimize();
  if (!module.validate()) throw new Error("The optimised module is not valid");
  const bytes = Buffer.from(module.emitBinary());
  writeFileSync("build/vm.wasm", bytes);
  writeFileSync("build/wasm-text.js", `export default ${JSON.stringify(asText(bytes))};\n`);
}

/** No chunk has side effects, so an import that names nothing would only slow the start and make bundlers warn. */
function write({ outputFiles }) {
  for (const { path, text } of outputFiles) {
    if (text !== "") writeFileSync(path, text.replace(/^import "\.\/(?:cli-)?chunk-\w+\.js";\n/gm, ""));
  }
}

async function js() {
  const { build } = await import("esbuild");
  const { pureLibraries } = await import("./pure-libraries.js");
  mkdirSync("dist", { recursive: true });
  for (const name of readdirSync("dist")) if (name !== "types") rmSync(`dist/${name}`, { recursive: true });
  const options = {
    outdir: "dist",
    bundle: true,
    splitting: true,
    format: "esm",
    target: "es2022",
    platform: "neutral",
    packages: "external",
    external: ["#wasm", "./vm.wasm"],
    alias: { "#wasm-text": "./build/wasm-text.js" },
    plugins: [pureLibraries],
    logLevel: "warning",
    write: false,
  };
  const loaders = {
    "wasm-embedded": "bindings/machine/wasm-embedded.ts",
    "wasm-workerd": "bindings/machine/wasm-workerd.ts",
  };
  write(await build({ ...options, entryPoints: { ...ENTRIES, ...loaders } }));
  // Apart, since each file adds to the time that a start takes, and sharing would cut both into many.
  write(await build({ ...options, entryPoints: { cel: "src/cli/main.ts" }, chunkNames: "cli-[name]-[hash]" }));
  copyFileSync("build/vm.wasm", "dist/vm.wasm");
  chmodSync("dist/cel.js", 0o755);
}

async function types() {
  const { writeDeclarations } = await import("./declarations.js");
  writeDeclarations("dist/types");
}

const asked = process.argv.slice(2);
for (const step of [wasm, js, types]) if (asked.length === 0 || asked.includes(step.name)) await step();
