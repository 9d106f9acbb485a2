// Runs the files of tests that the operands stand for, and reports on them.
import { join } from "node:path";
import type { Flags } from "../command.js";
import { Rejected, plainDiagnostic } from "../diagnostics.js";
import { readEnvironment } from "../environment.js";
import { Exit, Unusable } from "../failure.js";
import { type Output, PipeClosed } from "../output.js";
import { report } from "../report.js";
import { writeFile } from "../write-file.js";
import { type TestFile, testFilesOf } from "./discovery.js";
import { junitReport } from "./junit-report.js";
import type { TEST_OPTIONS } from "./options.js";
import { type SuiteResult, runSuite } from "./run-suite.js";
import { failuresOf, showSuite, showTotals, showUnreached, unreachedIn } from "./text-report.js";

/** A file that cannot be used is reported at once, and does not stop the others. */
function unusableSuite(path: string, thrown: unknown): SuiteResult {
  if (!(thrown instanceof Unusable || thrown instanceof Rejected)) throw thrown;
  report(thrown);
  const problem = thrown instanceof Rejected ? thrown.diagnostics.map(plainDiagnostic).join("\n") : thrown.message;
  return { path, problem, results: [], branches: [], reached: new Set() };
}

export async function runTests(
  operands: readonly string[],
  flags: Flags<typeof TEST_OPTIONS>,
  output: Output,
): Promise<Exit> {
  if (flags.junit !== undefined && /\.(?:cel|ya?ml|json)$/i.test(flags.junit))
    throw new Unusable(`--junit takes the XML file to write, and would overwrite ${flags.junit}`);
  if (flags.name !== undefined && flags["require-coverage"])
    throw new Unusable("--require-coverage needs all the tests, so it cannot go with --name");
  // A fault in the options is reported once, and not for each file.
  await readEnvironment(flags);
  const files = new Map<string, TestFile>();
  for (const operand of operands) for (const file of await testFilesOf(operand)) files.set(join(file.path), file);
  const suites: SuiteResult[] = [];
  for (const { path, source } of files.values()) {
    const suite = await runSuite({ path, source: flags.source ?? source }, flags, flags.name).catch((thrown: unknown) =>
      unusableSuite(path, thrown),
    );
    if (suite.results.length > 0) output.line(showSuite(suite, flags.verbose === true));
    if (suite.results.length > 0 || suite.problem !== undefined) suites.push(suite);
    await flush(output);
  }
  if (suites.length === 0) throw new Unusable(`no test has '${flags.name}' in its name`);
  const unreached = flags.name === undefined ? unreachedIn(suites) : [];
  if (unreached.length > 0) output.line(showUnreached(unreached));
  output.line(showTotals(suites, unreached.length));
  if (flags.junit !== undefined) writeFile(flags.junit, junitReport(suites));
  if (suites.some(({ problem }) => problem !== undefined)) return Exit.Unusable;
  const hasFailed = suites.flatMap(failuresOf).length > 0 || (flags["require-coverage"] && unreached.length > 0);
  return hasFailed ? Exit.Failed : Exit.Success;
}

/** The tests go on when nobody reads the report, so that the exit code is still theirs. */
async function flush(output: Output): Promise<void> {
  await output.flush().catch((thrown: unknown) => {
    if (!(thrown instanceof PipeClosed)) throw thrown;
  });
}
