// Projects outside the checkout that have installed the package, as its users do.
import { execFile } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const scratch = realpathSync(mkdtempSync(join(tmpdir(), "cel-wasm-")));
/** Jest and Next.js must find their own packages from the project, and here they do without a second install. */
const besideTools = join(ROOT, "test/runtimes/build");
rmSync(besideTools, { recursive: true, force: true });
process.on("exit", () => [scratch, besideTools].forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** The path of a command that this folder's package.json installs. */
export const tool = (name) => join(ROOT, "test/runtimes/node_modules/.bin", name);

/** The command's `stdout` and `stderr`. If it fails, the error has both. */
export async function streamsOf(cwd, command, args, variables = {}) {
  const env = { ...process.env, NO_COLOR: "1", ...variables };
  try {
    return await promisify(execFile)(command, args, { cwd, env, timeout: 900_000, maxBuffer: 2 ** 26 });
  } catch (cause) {
    throw new Error(`${cause.message}\n${cause.stdout ?? ""}`, { cause });
  }
}

/** The command's standard output. */
export const run = async (...args) => (await streamsOf(...args)).stdout;

export function once(make) {
  let made;
  return () => (made ??= make());
}

export async function projectWith(name, packages) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), JSON.stringify({ name, private: true, type: "module" }));
  await run(folder, "npm", ["install", "--no-audit", "--no-fund", "--prefer-offline", ...packages]);
  cpSync(join(ROOT, "test/runtimes/project"), folder, { recursive: true });
  return folder;
}

export const tarball = once(async () => {
  const printed = await run(ROOT, "npm", ["pack", "--ignore-scripts", "--pack-destination", scratch]);
  return join(scratch, printed.trim().split("\n").at(-1));
});

/** Has the tarball and nothing else: not even the optional peer. */
export const bareProject = once(async () => projectWith("bare", [await tarball()]));

/** Also has the peers and the conformance suite, at the versions in the checkout. */
export const suiteProject = once(async () => {
  const { packages } = JSON.parse(readFileSync(join(ROOT, "package-lock.json"), "utf8"));
  const locked = (name) => `${name}@${packages[`node_modules/${name}`].version}`;
  const others = ["@bufbuild/cel-spec", ...Object.keys(packages[""].peerDependencies)];
  const folder = await projectWith("suite", [await tarball(), ...others.map(locked)]);
  cpSync(join(ROOT, "test/conformance"), join(folder, "conformance"), { recursive: true });
  return folder;
});

/** A copy of one of this folder's projects, with the packages that `base` has installed. */
export async function toolProject(template, name, base) {
  const folder = join(besideTools, name);
  cpSync(join(ROOT, "test/runtimes", template), folder, { recursive: true });
  cpSync(join(await base(), "node_modules"), join(folder, "node_modules"), { recursive: true, verbatimSymlinks: true });
  return folder;
}
