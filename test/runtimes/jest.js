// The packed package under Jest, with no configuration but the preset or the environment.
import { join } from "node:path";
import { build } from "esbuild";
import { once, run, suiteProject, tool, toolProject } from "./projects.js";

const jestProject = once(async () => {
  const folder = await toolProject("jest", "jest", suiteProject);
  const suite = await suiteProject();
  const entryPoints = [join(suite, "tour.js"), join(suite, "probe.js")];
  await build({ entryPoints, outdir: folder, bundle: true, format: "cjs", packages: "external" });
  return folder;
});

async function jest(args, nodeFlags = []) {
  await run(await jestProject(), process.execPath, [...nodeFlags, tool("jest"), "--no-watchman", ...args]);
}

export const jestChecks = {
  "Jest: as it comes": () => jest(["plain"]),
  "Jest: jsdom": () => jest(["plain", "--env=jsdom"]),
  "Jest: ts-jest": () => jest(["typed", "--preset=ts-jest"]),
  "Jest: ES modules": () => jest(["modules"], ["--experimental-vm-modules"]),
  "Jest: ES modules and jsdom": () => jest(["modules", "--env=jsdom"], ["--experimental-vm-modules"]),
};
