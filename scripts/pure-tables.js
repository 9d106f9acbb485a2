// An esbuild plugin. The tables in src/ are made with calls and spreads, which a bundler keeps in case they have
// effects. They have none, and this says so, so that an extension or a tool that is not imported is left out of a
// user's bundle. A chunk for each would do the same, but makes the package slower to import.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve, sep } from "node:path";

// Importing it would first scan all of it for its exports, which takes longer than the build.
const ts = createRequire(import.meta.url)("typescript");

function markPure(path) {
  const text = readFileSync(path, "utf8");
  const { statements } = ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true);
  const values = statements
    .filter(ts.isVariableStatement)
    .flatMap(({ declarationList }) => declarationList.declarations.map(({ initializer }) => initializer))
    .filter((value) => value && !ts.isArrowFunction(value) && !ts.isLiteralExpression(value));
  return values.reduceRight(
    (rest, value) =>
      `${rest.slice(0, value.getStart())}/* @__PURE__ */ (() => (${value.getText()}))()${rest.slice(value.end)}`,
    text,
  );
}

export const pureTables = {
  name: "pure-tables",
  setup(build) {
    build.onLoad({ filter: /\.ts$/ }, ({ path }) =>
      path.startsWith(resolve("src") + sep)
        ? {
            contents: markPure(path),
            loader: "ts",
          }
        : undefined,
    );
  },
};
