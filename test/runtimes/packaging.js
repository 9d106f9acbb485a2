// The package as it is installed: its first steps, its manifest and its types.
import assert from "node:assert/strict";
import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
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

/** The checkout's TypeScript, and the last release that has the `node10` resolution without a warning. */
const TSC_6 = join(ROOT, "node_modules/typescript/lib/tsc.js");
const TSC_5 = tool("tsc");
let configurations = 0;

async function tsc(compiler, folder, files, compilerOptions) {
  const name = `tsconfig.${++configurations}.json`;
  writeFileSync(join(folder, name), JSON.stringify({ compilerOptions, files }));
  await run(folder, process.execPath, [compiler, "-p", name]);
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
  await tsc(TSC_6, folder, files, compilerOptions);
}

/** Every entry point, as a project for ES2020 that sets only these options sees it. */
async function checkForEs2020(compiler, files, options) {
  await tsc(compiler, await suiteProject(), files, { strict: true, noEmit: true, target: "es2020", ...options });
}

/** What Vercel and Next.js deploy is what their tracer finds, and it knows fewer conditions than Node. */
async function runPruned(script) {
  const folder = await bareProject();
  const { nodeFileTrace } = createRequire(import.meta.url)("next/dist/compiled/@vercel/nft");
  const { fileList } = await nodeFileTrace([join(folder, script)], { base: folder });
  const pruned = `${folder}-${script}`;
  for (const file of fileList) cpSync(join(folder, file), join(pruned, file));
  for (const flags of [[], ["--no-experimental-require-module"]])
    assert.equal(await run(pruned, process.execPath, [...flags, script]), "true\n");
}

/** Bundlers that do not set the condition `module` get Node's own files, which must then work with nothing beside them. */
async function runBundled(bundler, args) {
  const folder = await bareProject();
  const bundle = `${folder}-${bundler}.mjs`;
  await run(folder, tool(bundler), [...args, bundle, "pattern.js"]);
  assert.equal(await run(dirname(bundle), process.execPath, [bundle]), "true\n");
}

const WITH_GLOBALS = ["consumer.ts", "consumer-with-globals.ts"];

export const packagingChecks = {
  "from the tarball: the README's example and cel eval": async () => takeFirstSteps(await bareProject()),
  "from a git URL: the README's example and cel eval": async () =>
    takeFirstSteps(await projectWith("from-git", [`git+${pathToFileURL(join(ROOT, "."))}`])),
  publint: async () => run(ROOT, tool("publint"), ["run", await tarball(), "--strict"]),
  arethetypeswrong: async () =>
    run(ROOT, tool("attw"), [await tarball(), "--no-definitely-typed", "--exclude-entrypoints", "vm.wasm"]),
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
  "types: ES2020 and commonjs": () => checkForEs2020(TSC_5, ["entries.ts"], { module: "commonjs" }),
  "types: ES2020 and commonjs, TypeScript 6": () => checkForEs2020(TSC_6, ["entries.ts"], { module: "commonjs" }),
  "types: ES2020 and node16, imported and required": () =>
    checkForEs2020(TSC_5, ["entries.ts", "imported.ts", "required.cts"], { module: "node16" }),
  "types: ES2020 and bundler": () =>
    checkForEs2020(TSC_5, ["entries.ts"], { module: "esnext", moduleResolution: "bundler" }),
  "pruned by a tracer: import": () => runPruned("pattern.js"),
  "pruned by a tracer: require": () => runPruned("pattern.cjs"),
  "bundled for Node by Bun": () => runBundled("bun", ["build", "--target=node", "--outfile"]),
  "bundled for Node by Rolldown": () => runBundled("rolldown", ["--platform=node", "--file"]),
};
