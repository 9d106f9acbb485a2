import js from "@eslint/js";
import globals from "globals";
import tseslint from "typescript-eslint";
import { importRules } from "./scripts/import-rules.js";

/** TypeScript's parser refuses a decorator on a function, so AssemblyScript's are blanked. */
const withoutDecorators = {
  preprocess: (text) => [text.replace(/^\s*@(inline|lazy|external\(.*?\))/gm, (found) => found.replace(/\S/g, " "))],
  postprocess: (messages) => messages.flat(),
};

export default tseslint.config(
  { ignores: ["**/dist", "**/build", "**/.wrangler"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    files: ["src/**/*.ts", "bindings/**/*.ts"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  {
    files: ["{assembly,bindings,src}/**/*.ts"],
    plugins: { imports: importRules },
    rules: { "imports/layers": "error", "imports/circles": "error" },
  },
  { files: ["**/*.cjs"], rules: { "@typescript-eslint/no-require-imports": "off" } },
  // In AssemblyScript 64-bit literals are exact, a variable needs a first value, and an enum also holds constants.
  {
    files: ["assembly/**/*.ts"],
    processor: withoutDecorators,
    rules: {
      "no-loss-of-precision": "off",
      "no-useless-assignment": "off",
      "@typescript-eslint/no-duplicate-enum-values": "off",
    },
  },
);
