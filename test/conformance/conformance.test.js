import { describe, expect, test } from "vitest";
import { conformanceCases, failureOf } from "./suite.js";

const cases = conformanceCases();
const files = [...new Set(cases.map(({ file }) => file))];

test("the whole suite is here", () => {
  expect(cases).toHaveLength(2344);
});

test("the harness tells a wrong value, a wrong type and a missing error", () => {
  const failure = (name, expr) => {
    const testCase = cases.find(({ test }) => test.name === name);
    return failureOf({ ...testCase, test: { ...testCase.test, expr } }, { numbers: "strict" });
  };
  expect(failure("self_eval_int_zero", "0")).toBeUndefined();
  for (const expr of ["1", "0u", "0.0", "'0'", "1 / 0", "0 +"])
    expect(failure("self_eval_int_zero", expr)).toContain(expr);
  expect(failure("divide_zero", "1")).toMatch(/gives/);
});

function testEachFile(options, harness) {
  test.each(files)("%s", (file) => {
    const failures = cases.filter((each) => each.file === file).map((each) => failureOf(each, options, harness));
    expect(failures.filter(Boolean)).toEqual([]);
  });
}

describe.each([
  { numbers: "strict", optimize: true },
  { numbers: "strict", optimize: false },
  { numbers: "adaptive", optimize: true },
  { numbers: "adaptive", optimize: false },
])("numbers $numbers, optimize $optimize", (options) => testEachFile(options));

describe("stored and loaded again", () => testEachFile({ numbers: "strict" }, { stored: true }));

describe("with undeclared variables, and messages packed in an Any", () =>
  testEachFile({ numbers: "strict" }, { undeclared: true, packed: true }));
