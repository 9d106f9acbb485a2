import { describe, expect, test } from "vitest";
import { conformanceCases, failureOf } from "./suite.js";

const cases = conformanceCases();
const files = [...new Set(cases.map(({ file }) => file))];

test("the whole suite is here", () => {
  expect(cases).toHaveLength(2344);
});

describe.each([
  { numbers: "strict", optimize: true },
  { numbers: "strict", optimize: false },
  { numbers: "adaptive", optimize: true },
  { numbers: "adaptive", optimize: false },
])("numbers $numbers, optimize $optimize", (options) => {
  test.each(files)("%s", (file) => {
    const failures = cases.filter((each) => each.file === file).map((each) => failureOf(each, options));
    expect(failures.filter(Boolean)).toEqual([]);
  });
});
