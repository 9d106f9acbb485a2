// The results of tests, for people.
import { Stream, counted, painter, printableLines } from "../terminal.js";
import { type Detail, type SuiteResult, type TestResult, fullNameOf } from "./run-suite.js";
import type { Branch } from "./targets.js";

const indented = (text: string, indent: string): string => text.replace(/^/gm, indent);

/** The texts line up after their labels. */
export function showDetails(details: readonly Detail[]): string {
  const width = Math.max(...details.map(([label]) => label.length)) + 2;
  return details
    .map(([label, text]) => `${label}:`.padEnd(width) + text.replaceAll("\n", `\n${" ".repeat(width)}`))
    .join("\n");
}

export function failuresOf({ results }: SuiteResult): TestResult[] {
  return results.filter(({ failure }) => failure);
}

/** Passed tests are listed only with `isVerbose`. */
export function showSuite(suite: SuiteResult, isVerbose: boolean): string {
  const { path, results, rejection } = suite;
  const paint = painter(Stream.Output);
  const mark = (hasFailed: boolean): string => (hasFailed ? paint("red", "FAIL") : paint("green", "ok  "));
  const failed = failuresOf(suite).length;
  const total = counted(results.length, "test");
  const summary = rejection
    ? `${total} not run, since the source does not compile`
    : failed > 0
      ? `${failed} of ${total} failed`
      : total;
  const lines = [`${mark(failed > 0)} ${printableLines(path)}: ${summary}`];
  if (rejection) return `${lines[0]}\n${indented(printableLines(rejection), "  ")}`;
  for (const { test, failure } of results) {
    if (failure || isVerbose)
      lines.push(`  ${mark(failure !== undefined)} ${printableLines(`${fullNameOf(test)} (${path}:${test.line})`)}`);
    if (failure) lines.push(indented(printableLines(showDetails(failure)), "    "));
  }
  return lines.join("\n");
}

/** Several files of tests may share a source, and a branch that any of them reaches is reached. */
export function unreachedIn(suites: readonly SuiteResult[]): Branch[] {
  const unreached = new Map<string, Branch | undefined>();
  for (const { branches, reached } of suites) {
    for (const [index, branch] of branches.entries()) {
      const key = `${index} ${branch.file}`;
      if (reached.has(branch)) unreached.set(key, undefined);
      else if (!unreached.has(key)) unreached.set(key, branch);
    }
  }
  return [...unreached.values()].filter((branch) => branch !== undefined);
}

export function showUnreached(branches: readonly Branch[]): string {
  const lines = branches.map(({ file, line, description }) => printableLines(`  ${file}:${line}: ${description}`));
  return [painter(Stream.Output)("yellow", "No test reached:"), ...lines].join("\n");
}

export function showTotals(suites: readonly SuiteResult[], unreached: number): string {
  const failed = suites.flatMap(failuresOf).length;
  const unusable = suites.filter(({ problem }) => problem !== undefined).length;
  const parts = [
    `${counted(suites.flatMap(({ results }) => results).length - failed, "test")} passed`,
    ...(failed > 0 ? [`${failed} failed`] : []),
    ...(unusable > 0 ? [`${counted(unusable, "file")} could not be run`] : []),
    ...(unreached > 0 ? [`${counted(unreached, "choice")} not reached`] : []),
  ];
  return painter(Stream.Output)(failed + unusable > 0 ? "red" : "green", `${parts.join(", ")}.`);
}
