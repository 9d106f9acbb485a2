// The results of tests as JUnit XML, which CI services show.
import type { SuiteResult, TestResult } from "./run-suite.js";
import { failuresOf, showDetails } from "./text-report.js";

/** XML 1.0 cannot hold these characters, even as references. */
const FORBIDDEN = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

function escaped(text: string, special = /[&<>\r]/g): string {
  return text.replace(FORBIDDEN, "\ufffd").replace(special, (character) => `&#${character.charCodeAt(0)};`);
}

function element(name: string, attributes: Record<string, string | number>, content = ""): string {
  const pairs = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${escaped(String(value), /[&<>"\t\n\r]/g)}"`,
  );
  return content === "" ? `<${name}${pairs.join("")}/>` : `<${name}${pairs.join("")}>${content}</${name}>`;
}

const onOwnLines = (children: readonly string[], indent: string): string =>
  `${children.map((child) => `\n${indent}  ${child}`).join("")}\n${indent}`;

function testCase(path: string, { test, seconds, failure }: TestResult): string {
  const attributes = {
    name: test.name,
    classname: test.section || path,
    file: path,
    line: test.line,
    time: seconds.toFixed(3),
  };
  if (!failure) return element("testcase", attributes);
  const message = failure
    .slice(0, 2)
    .map(([label, text]) => `${label}: ${text.split("\n", 1)[0]}`)
    .join(", ");
  return element("testcase", attributes, element("failure", { message }, escaped(showDetails(failure))));
}

/** A file that could not be run counts as one test with an error, or CI would show it as passed. */
function totalsOf(suites: readonly SuiteResult[]): Record<string, string | number> {
  const results = suites.flatMap((suite) => suite.results);
  const errors = suites.filter(({ problem }) => problem !== undefined).length;
  const time = results.reduce((sum, { seconds }) => sum + seconds, 0).toFixed(3);
  return { tests: results.length + errors, failures: suites.flatMap(failuresOf).length, errors, time };
}

function testSuite(suite: SuiteResult): string {
  const { path, problem, results } = suite;
  const cases = results.map((result) => testCase(path, result));
  if (problem !== undefined)
    cases.push(
      element("testcase", { name: path, classname: path, file: path }, element("error", { message: problem })),
    );
  return element("testsuite", { name: path, ...totalsOf([suite]) }, onOwnLines(cases, "  "));
}

export function junitReport(suites: readonly SuiteResult[]): string {
  const root = element("testsuites", { name: "cel test", ...totalsOf(suites) }, onOwnLines(suites.map(testSuite), ""));
  return `<?xml version="1.0" encoding="UTF-8"?>\n${root}\n`;
}
