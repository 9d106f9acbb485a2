// Projects outside the checkout that have installed the package, as its users do.
import { execFile } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const scratch = realpathSync(mkdtempSync(join(tmpdir(), "cel-wasm-")));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

/** The path of a command that this folder's package.json installs. */
export const tool = (name) => join(ROOT, "test/runtimes/node_modules/.bin", name);

/** The command's standard output. If it fails, the error has that too. */
export async function run(cwd, command, args, variables = {}) {
  const env = { ...process.env, NO_COLOR: "1", ...variables };
  try {
    return (await promisify(execFile)(command, args, { cwd, env, timeout: 900_000, maxBuffer: 2 ** 26 })).stdout;
  } catch (cause) {
    throw new Error(`${cause.message}\n${cause.stdout ?? ""}`, { cause });
  }
}

function once(make) {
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

/** Also has the conformance suite, at the version in the checkout. */
export const suiteProject = once(async () => {
  const { packages } = JSON.parse(readFileSync(join(ROOT, "package-lock.json"), "utf8"));
  const locked = (name) => `${name}@${packages[`node_modules/${name}`].version}`;
  const folder = await projectWith("suite", [
    await tarball(),
    locked("@bufbuild/cel-spec"),
    locked("@bufbuild/protobuf"),
  ]);
  cpSync(join(ROOT, "test/conformance"), join(folder, "conformance"), { recursive: true });
  return folder;
});
