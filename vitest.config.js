import { fileURLToPath } from "node:url";
import { configDefaults, defineConfig } from "vitest/config";
import { ENTRIES } from "./scripts/entries.js";

const path = (name) => fileURLToPath(new URL(name, import.meta.url));
const specifier = (entry) => (entry === "index" ? "cel-wasm" : `cel-wasm/${entry}`);

// Tests import the package by name, and get its source.
export default defineConfig({
  resolve: {
    alias: [
      ...Object.entries(ENTRIES).map(([entry, file]) => ({
        find: new RegExp(`^${specifier(entry)}$`),
        replacement: path(file),
      })),
      { find: /^#platform$/, replacement: path("bindings/machine/platform/default.ts") },
      { find: /^#wasm-text$/, replacement: path("build/wasm-text.js") },
    ],
  },
  test: {
    include: ["test/**/*.test.{js,ts}"],
    exclude: [...configDefaults.exclude, "test/runtimes/**"],
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
