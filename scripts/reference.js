// Writes docs/functions.md and src/check/extension-index.ts from the declarations of the shipped libraries.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { format, resolveConfig } from "prettier";

const root = fileURLToPath(new URL("..", import.meta.url));
const outfile = `${root}build/reference.js`;

// The declarations are TypeScript, and the package does not export the standard library's.
await build({
  absWorkingDir: root,
  stdin: {
    contents: 'export * from "./page.js"; export * from "./extension-index.js";',
    resolveDir: `${root}scripts/reference`,
  },
  outfile,
  bundle: true,
  format: "esm",
  platform: "node",
  packages: "external",
  alias: { "#wasm": "./bindings/machine/wasm-embedded.ts", "#wasm-text": "./build/wasm-text.js" },
  logLevel: "warning",
});
const { extensionIndexModule, referencePage } = await import("../build/reference.js");
writeFileSync(`${root}docs/functions.md`, referencePage());
const filepath = `${root}src/check/extension-index.ts`;
writeFileSync(filepath, await format(extensionIndexModule(), { ...(await resolveConfig(filepath)), filepath }));
