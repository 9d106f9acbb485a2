import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { inDependencyOrder } from "../../bindings/code/registry.js";
import * as ext from "../../src/api/ext.js";

const resolveDir = fileURLToPath(new URL("../..", import.meta.url));

// This bundles the built package, as a user's bundler would.
test.each(Object.keys(ext))("a bundle of %s has only that extension and those it requires", async (name) => {
  const { outputFiles } = await build({
    stdin: { contents: `export { ${name} } from "./dist/ext.js";`, resolveDir },
    bundle: true,
    write: false,
    format: "esm",
    packages: "external",
    logLevel: "silent",
  });
  const included = Object.keys(ext).filter((each) => outputFiles[0].text.includes(`name: "${each}"`));
  expect(included.sort()).toEqual(
    inDependencyOrder([ext[name]])
      .map((each) => each.name)
      .sort(),
  );
});
