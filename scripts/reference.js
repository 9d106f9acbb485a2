// Writes docs/functions.md from the declarations of the standard library and of the shipped extensions.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const root = fileURLToPath(new URL("..", import.meta.url));
const outfile = `${root}build/reference.js`;

// The declarations are TypeScript, and the package does not export the standard library's.
await build({
  absWorkingDir: root,
  entryPoints: ["scripts/reference/page.js"],
  outfile,
  bundle: true,
  format: "esm",
  platform: "node",
  packages: "external",
  alias: { "#wasm": "./bindings/machine/wasm-embedded.ts", "#wasm-text": "./build/wasm-text.js" },
  logLevel: "warning",
});
const { referencePage } = await import("../build/reference.js");
writeFileSync(`${root}docs/functions.md`, referencePage());
