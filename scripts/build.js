// Builds dist/. Name steps to run only those: `node scripts/build.js wasm js`.
import { chmodSync, copyFileSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

/** The form that bindings/machine/platform/default.ts reads. */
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
  // V8 compiles a function when it is first called, so the first evaluation must not have the whole VM inlined into it.
  binaryen.setOneCallerInlineMaxSize(150);
  // No address wraps around, so an added constant can become a load's offset.
  binaryen.setLowMemoryUnused(true);
  module.optimize();
  module.optimize();
  if (!module.validate()) throw new Error("The optimised module is not valid");
  const bytes = Buffer.from(module.emitBinary());
  writeFileSync("build/vm.wasm", bytes);
  writeFileSync("build/wasm-text.js", `export default ${JSON.stringify(asText(bytes))};\n`);
}

async function js() {
  const { writeBundles } = await import("./bundles.js");
  mkdirSync("dist", { recursive: true });
  for (const name of readdirSync("dist")) if (name !== "types") rmSync(`dist/${name}`, { recursive: true });
  await writeBundles();
  copyFileSync("build/vm.wasm", "dist/vm.wasm");
  chmodSync("dist/cel.js", 0o755);
}

async function types() {
  const { writeDeclarations } = await import("./declarations.js");
  writeDeclarations("dist/types");
}

const asked = process.argv.slice(2);
for (const step of [wasm, js, types]) if (asked.length === 0 || asked.includes(step.name)) await step();
