// Runs a job of the everyday suite in one runtime. All but this Node come from the packages of `test/runtimes`.
import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const path = (name) => fileURLToPath(new URL(name, import.meta.url));

function installed(name) {
  const file = path(`../../test/runtimes/node_modules/${name}`);
  if (!existsSync(file)) throw new Error("The other runtimes are not installed. Run `npm ci` in test/runtimes");
  return file;
}

const inProcess = (command) => (jobFile) =>
  JSON.parse(execFileSync(command(), [path("child.js"), jobFile], { encoding: "utf8" }));

/** The programs are compiled while the Worker starts, which is the only time that workerd allows generated code. */
async function inWorkerd(jobFile, folder) {
  const { Miniflare } = createRequire(import.meta.url)(installed("miniflare"));
  const contents = `import job from ${JSON.stringify(jobFile)};
    import { compileSuite } from "./suite.js";
    const time = compileSuite(job);
    export default { fetch: async () => Response.json(await time()) };`;
  const scriptPath = join(folder, "worker.js");
  const bundling = { bundle: true, format: "esm", conditions: ["workerd"], external: ["./vm.wasm"] };
  await build({ ...bundling, stdin: { contents, resolveDir: path(".") }, outfile: scriptPath });
  copyFileSync(path("../../dist/vm.wasm"), join(folder, "vm.wasm"));
  const miniflare = new Miniflare({
    cf: false,
    compatibilityDate: "2026-04-01",
    modules: true,
    modulesRoot: folder,
    modulesRules: [{ type: "CompiledWasm", include: ["**/*.wasm"] }],
    scriptPath,
  });
  try {
    const response = await miniflare.dispatchFetch("http://localhost/");
    if (!response.ok) throw new Error(await response.text());
    return await response.json();
  } finally {
    await miniflare.dispose();
  }
}

export const RUNTIMES = {
  node: inProcess(() => process.execPath),
  "newest-node": inProcess(() => installed(".bin/node")),
  bun: inProcess(() => installed(".bin/bun")),
  workerd: inWorkerd,
};

export async function runJob(runtime, job) {
  const folder = mkdtempSync(join(tmpdir(), "cel-bench-"));
  try {
    writeFileSync(join(folder, "job.json"), JSON.stringify(job));
    return await RUNTIMES[runtime](join(folder, "job.json"), folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
