// The package as it is installed: its first steps, its manifest and its types.
import assert from "node:assert/strict";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ROOT, bareProject, projectWith, run, suiteProject, tarball, tool } from "./projects.js";

async function takeFirstSteps(folder) {
  const [, sample] = /^```js\n([^]*?)^```/m.exec(readFileSync(join(ROOT, "README.md"), "utf8"));
  const asserting = sample.replace(/^(.*); \/\/ => (.*)$/gm, "same($1, $2);");
  writeFileSync(join(folder, "first.js"), `import { deepStrictEqual as same } from "node:assert";\n${asserting}`);
  await run(folder, process.execPath, ["first.js"]);
  const input = join(ROOT, "examples/request.json");
  const printed = await run(folder, "npx", ["--no", "cel", "eval", "user.name + '!'", "--input", input]);
  assert.equal(printed, '"ada!"\n');
}

async function typeCheck(folder, files, options) {
  const compilerOptions = {
    strict: true,
    exactOptionalPropertyTypes: true,
    noUncheckedIndexedAccess: true,
    verbatimModuleSyntax: true,
    skipLibCheck: false,
    noEmit: true,
    target: "es2022",
    module: "nodenext",
    lib: ["es2022"],
    types: [],
    typeRoots: [join(ROOT, "node_modules/@types")],
    ...options,
  };
  writeFileSync(join(folder, "tsconfig.check.json"), JSON.stringify({ compilerOptions, files }));
  await run(folder, process.execPath, [join(ROOT, "node_modules/typescript/lib/tsc.js"), "-p", "tsconfig.check.json"]);
}

const WITH_GLOBALS = ["consumer.ts", "consumer-with-globals.ts"];

export const packagingChecks = {
  "from the tarball: the README's example and cel eval": async () => takeFirstSteps(await bareProject()),
  "from a git URL: the README's example and cel eval": async () =>
    takeFirstSteps(await projectWith("from-git", [`git+${pathToFileURL(join(ROOT, "."))}`])),
  publint: async () => run(ROOT, tool("publint"), ["run", await tarball(), "--strict"]),
  arethetypeswrong: async () =>
    run(ROOT, tool("attw"), [await tarball(), "--profile", "esm-only", "--no-definitely-typed"]),
  "types: with neither the DOM's nor Node's, nor protobuf": async () => {
    const folder = await bareProject();
    assert.ok(!existsSync(join(folder, "node_modules/@bufbuild")));
    await typeCheck(folder, ["consumer.ts"]);
  },
  "types: with the DOM's, for a bundler": async () =>
    typeCheck(await bareProject(), WITH_GLOBALS, { lib: ["es2022", "dom"], module: "preserve" }),
  "types: with Node's": async () => typeCheck(await bareProject(), WITH_GLOBALS, { types: ["node"] }),
  "types: with both, and protobuf": async () =>
    typeCheck(await suiteProject(), [...WITH_GLOBALS, "consumer-with-protobuf.ts"], {
      lib: ["es2022", "dom"],
      types: ["node"],
    }),
};
