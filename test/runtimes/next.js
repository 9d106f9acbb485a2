// The packed package in a Next.js app that has no configuration: built, served and asked.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { reportOfPage } from "./browser.js";
import { bareProject, streamsOf, tool, toolProject } from "./projects.js";

const QUIETLY = { NEXT_TELEMETRY_DISABLED: "1", NO_COLOR: "1" };
const RUNTIMES = { route: "nodejs", edge: "edge", middleware: "edge" };

async function whileServing(cwd, use) {
  const args = [tool("next"), "start", "--hostname", "127.0.0.1", "--port", "0"];
  const server = spawn(process.execPath, args, { cwd, env: { ...process.env, ...QUIETLY } });
  let log = "";
  try {
    const url = await new Promise((resolve, reject) => {
      server.on("exit", () => reject(new Error("The server stopped")));
      server.stderr.on("data", (text) => (log += text));
      server.stdout.on("data", (text) => (log += text).includes("Ready") && resolve(/http:\S+/.exec(log)[0]));
    });
    await use(url);
  } catch (cause) {
    throw new Error(`${cause.message}\n${log}`, { cause });
  } finally {
    server.kill();
  }
}

async function buildAndAsk(bundler) {
  const folder = await toolProject("next", `next-${bundler}`, bareProject);
  copyFileSync(join(await bareProject(), "tour.js"), join(folder, "tour.js"));
  // Next.js only warns about some of what its edge runtime lacks, and then names the package's file.
  const { stdout, stderr } = await streamsOf(
    folder,
    process.execPath,
    [tool("next"), "build", `--${bundler}`],
    QUIETLY,
  );
  assert.doesNotMatch(stdout + stderr, /node_modules\/(?:cel-wasm|re2js|yaml)\//);
  await whileServing(folder, async (url) => {
    for (const [path, runtime] of Object.entries(RUNTIMES))
      assert.deepEqual(await (await fetch(`${url}/${path}`)).json(), { runtime, tour: "toured" });
    assert.match(await (await fetch(url)).text(), /<p>Hello, Ada<\/p>/);
    assert.equal(await reportOfPage(url), "toured");
  });
}

export const nextChecks = {
  "Next.js, webpack: route, edge route, middleware and client component": () => buildAndAsk("webpack"),
  "Next.js, Turbopack: route, edge route, middleware and client component": () => buildAndAsk("turbopack"),
};
