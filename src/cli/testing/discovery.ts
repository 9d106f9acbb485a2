// Finds the files of tests, and the source that each is for.
import { basename, dirname, join } from "node:path";
import { Unusable } from "../failure.js";
import { filesUnder, isDirectory, statOf } from "../input/files.js";
import { isSource, kindOfPath } from "../subject.js";

/** `tests.yaml`, or for the source `limits.cel` a name such as `limits.test.yaml` or `limits_tests.json`. */
const TEST_FILE = /^(?:(.+)[._-])?tests?\.(?:ya?ml|json)$/i;

export interface TestFile {
  readonly path: string;
  /** Unless it is to be looked for. */
  readonly source?: string;
}

const stemOf = (path: string): string => basename(path).replace(/\.[^.]*$/, "");

async function filtered(paths: readonly string[], test: (path: string) => Promise<boolean>): Promise<string[]> {
  const kept: string[] = [];
  for (const path of paths) if (await test(path)) kept.push(path);
  return kept;
}

/** Other tools' files have such names too, so the content must not be something else. */
async function isTestFile(path: string): Promise<boolean> {
  if (!TEST_FILE.test(basename(path))) return false;
  if ((await kindOfPath(path)) === "tests") return true;
  // `tests.yaml` with a misspelt key must fail, and not be passed over.
  return /^tests\./i.test(basename(path)) && (await sourcesBeside(path)).length > 0;
}

/** The candidates: those with the test file's own name, or else `policy.yaml`, or else all. */
async function sourcesBeside(testPath: string): Promise<string[]> {
  const siblings = filesUnder(dirname(testPath), false).filter((path) => path !== join(testPath));
  const stem = TEST_FILE.exec(basename(testPath))?.[1];
  const named = await filtered(
    siblings.filter((path) => stemOf(path) === (stem ?? "policy")),
    async (path) => /\.(?:cel|ya?ml|json)$/i.test(path),
  );
  return named.length > 0
    ? named
    : filtered(
        siblings.filter((path) => !TEST_FILE.test(basename(path))),
        isSource,
      );
}

export async function sourceOfTests({ path, source }: TestFile): Promise<string> {
  const found = source === undefined ? await sourcesBeside(path) : [source];
  if (found.length === 1) return found[0];
  if (found.length === 0)
    throw new Unusable(`${path} has no policy, .cel file or rule file beside it; name one with --source FILE`);
  const names = found.slice(0, 5).map((each) => basename(each));
  throw new Unusable(
    `${path} could be for any of ${names.join(", ")}; call it ${stemOf(found[0])}.test.yaml or the like, or use --source FILE`,
  );
}

/** An operand is a directory, a file of tests, or a source, which stands for the tests beside it. */
export async function testFilesOf(operand: string): Promise<TestFile[]> {
  if (isDirectory(operand)) {
    const paths = await filtered(filesUnder(operand), isTestFile);
    if (paths.length === 0) throw new Unusable(`there is no tests.yaml or NAME.test.yaml under ${operand}`);
    return paths.map((path) => ({ path }));
  }
  if (!statOf(operand) || TEST_FILE.test(basename(operand)) || !(await isSource(operand))) return [{ path: operand }];
  const isOwn = async (path: string): Promise<boolean> =>
    (await isTestFile(path)) && (await sourcesBeside(path)).join() === join(operand);
  const paths = await filtered(filesUnder(dirname(operand), false), isOwn);
  if (paths.length === 0)
    throw new Unusable(`${operand} has no tests; write them in ${stemOf(operand)}.test.yaml beside it`);
  return paths.map((path) => ({ path, source: operand }));
}
