// The packed package in each real runtime.
import assert from "node:assert/strict";
import { join } from "node:path";
import { Miniflare } from "miniflare";
import { build, createServer, preview } from "vite";
import { reportOfPage } from "./browser.js";
import { bareProject, run, suiteProject, tool } from "./projects.js";

const REPORT = { cases: 2344, failures: [], tour: "toured" };
const POLICY = "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; img-src data:";

const COMMANDS = {
  [`Node ${process.versions.node}`]: [process.execPath],
  "the newest Node": [tool("node")],
  "Node that cannot require ES modules": [process.execPath, "--no-experimental-require-module"],
  // `yaml` reads these two variables.
  Deno: [tool("deno"), "run", "--no-prompt", "--allow-env=LOG_TOKENS,LOG_STREAM"],
  Bun: [tool("bun"), "--no-install"],
};

async function outputOf(project, [command, ...args], script) {
  return JSON.parse(
    await run(await project(), command, [...args, script], { DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1" }),
  );
}

function checksOf(name, command) {
  const reading = name === "Deno" ? [...command, "--allow-read"] : command;
  return {
    [`${name}: conformance`]: async () => assert.deepEqual(await outputOf(suiteProject, command, "script.js"), REPORT),
    [`${name}: require and import`]: async () =>
      assert.equal(await outputOf(suiteProject, reading, "require.cjs"), "ADA"),
    [`${name}: useWasmModule`]: async () =>
      assert.deepEqual(await outputOf(bareProject, reading, "own-module.js"), { value: 42, ranOnIt: true }),
  };
}

async function inWorkerd() {
  const folder = await suiteProject();
  const quietly = { WRANGLER_SEND_METRICS: "false", WRANGLER_HIDE_BANNER: "true" };
  await run(folder, tool("wrangler"), ["deploy", "--dry-run", "--outdir", "bundle"], quietly);
  for (const compatibilityDate of ["2023-01-01", "2026-04-01"]) {
    const miniflare = new Miniflare({
      cf: false,
      compatibilityDate,
      modules: true,
      modulesRoot: join(folder, "bundle"),
      modulesRules: [{ type: "CompiledWasm", include: ["**/*.wasm"] }],
      scriptPath: join(folder, "bundle/worker.js"),
    });
    const get = async (path) => (await miniflare.dispatchFetch(`http://localhost${path}`)).json();
    try {
      assert.deepEqual(await get("/probe"), REPORT);
      assert.deepEqual(await get("/own-module"), ["ab", 42]);
    } finally {
      await miniflare.dispose();
    }
  }
}

/** What a page of this Vite server leaves in `report`. Closes the server. */
async function reportOf(server, path) {
  try {
    return await reportOfPage(server.resolvedUrls.local[0] + path);
  } finally {
    await server.close();
  }
}

async function builtPage(project, page, policy) {
  const root = await project();
  const config = { root, logLevel: "error", build: { rolldownOptions: { input: join(root, page) } } };
  await build(config);
  const headers = { "Content-Security-Policy": policy };
  return reportOf(await preview({ ...config, preview: { host: "127.0.0.1", port: 0, headers } }), page);
}

async function pageInDevelopment() {
  const root = await suiteProject();
  const server = await createServer({ root, logLevel: "error", server: { host: "127.0.0.1" } });
  return reportOf(await server.listen(), "index.html");
}

export const hostChecks = {
  ...Object.assign({}, ...Object.entries(COMMANDS).map(([name, command]) => checksOf(name, command))),
  "Node without code generation: conformance": async () => {
    const command = [process.execPath, "--disallow-code-generation-from-strings"];
    assert.deepEqual(await outputOf(suiteProject, command, "script.js"), REPORT);
  },
  "Deno without any permission": async () =>
    assert.equal(await outputOf(bareProject, [tool("deno"), "run", "--no-prompt"], "pattern.js"), true),
  "workerd: conformance and useWasmModule": inWorkerd,
  "Chromium, vite build, under a CSP: conformance": async () =>
    assert.deepEqual(await builtPage(suiteProject, "index.html", POLICY), REPORT),
  "Chromium, vite build, under a CSP: useWasmModule": async () =>
    assert.equal(await builtPage(bareProject, "own-module.html", `${POLICY}; connect-src 'self'`), 42),
  "Chromium, vite dev: conformance": async () => assert.deepEqual(await pageInDevelopment(), REPORT),
};
