// An esbuild plugin. The libraries' tables are made with calls and spreads, which a bundler keeps in case they have
// effects. They have none, and this says so, so that an extension that is not imported is left out of a user's bundle.
// A chunk for each extension would do the same, but makes the package slower to import.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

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

export const pureLibraries = {
  name: "pure-libraries",
  setup(build) {
    build.onLoad({ filter: /[\\/]src[\\/](?:library|regex)[\\/].*\.ts$/ }, ({ path }) => ({
      contents: markPure(path),
      loader: "ts",
    }));
  },
};
