// Bytes that earlier releases stored. scripts/write-fixtures.js writes them, and they never change.
import { readFileSync, readdirSync } from "node:fs";
import { re2 } from "cel-wasm/re2";
import { load } from "cel-wasm/runtime";
import { describe, expect, test, vi } from "vitest";
import { Builtin } from "../assembly/shared/builtins.js";
import { Assertion, Kind, Numbers, Step } from "../assembly/shared/layout.js";
import { Code, Form, visitNodes } from "../bindings/code/nodes.js";
import { RunnableProgram } from "../bindings/program.js";
import { RunnableRuleSet } from "../bindings/rule-set.js";
import { ByteReader } from "../bindings/stored/byte-reader.js";
import { Flag, STORED_KINDS, STORED_NUMBERS, VERSION, ValueTag } from "../bindings/stored/format.js";
import { HOST, INPUT, resultOf } from "./fixtures/host.js";

const folder = new URL("fixtures/", import.meta.url);
const names = readdirSync(folder).filter((name) => /^format-.*\.json$/.test(name));
const files = names.map((name) => [name, JSON.parse(readFileSync(new URL(name, folder), "utf8"))]);
const loaded = ({ bytes }) => load(Buffer.from(bytes, "base64"), { ...HOST, regex: re2 });
/** What each fixture of the first file cost in the release that wrote it. */
const RELEASED_COSTS = [
  352, 138, 69, 26, 70, 83, 61, 145, 52, 43, 23, 134, 127, 177, 204, 18, 4190, 252, 12, 3, 7, 3, 32, 6, 32, 420, 583,
  19727, 15043, 265, 51, 2271, 147, 12104, 68, 312, 2208, 269,
];
const numbersOf = (table) => Object.values(table).filter(Number.isInteger);

describe.each(files)("%s", (_, fixtures) => {
  test.each(fixtures)("$name", (fixture) => {
    expect(resultOf(loaded(fixture))).toBe(fixture.result);
  });
});

// A price that rises breaks the programs that fit their limit.
test.each(files[0][1])("$name costs no more than in release 0.1.0", (fixture) => {
  const runnable = loaded(fixture);
  const costs =
    "match" in runnable
      ? Object.values(runnable.match(INPUT, { costs: true }).costs)
      : [runnable.tryEvaluate(INPUT).cost];
  expect(costs.reduce((sum, cost) => sum + cost)).toBeLessThanOrEqual(RELEASED_COSTS[files[0][1].indexOf(fixture)]);
});

test("the fixtures cover all that this release can store", () => {
  const known = vi.spyOn(ByteReader.prototype, "known");
  const builtins = new Set();
  const steps = new Set();
  for (const runnable of files.flatMap(([, fixtures]) => fixtures.map(loaded))) {
    const { units } = ("match" in runnable ? RunnableRuleSet : RunnableProgram).imageOf(runnable);
    for (const { root } of units) {
      visitNodes(root, ({ targets = [], pattern }) => {
        for (const target of targets) builtins.add(target);
        pattern?.steps.forEach((word, at) => at % 3 === 0 && steps.add(word));
      });
    }
  }
  const { calls, results } = known.mock;
  const read = (what) => new Set(results.filter((_, i) => calls[i][0] === what).map(({ value }) => value));
  const missing = (all, found) => [...all].filter((number) => !found.has(number));
  const operations = numbersOf(Code).filter((code) => code < Code.Unknown);
  expect({
    builtins: missing(numbersOf(Builtin), builtins),
    steps: missing(numbersOf(Step), steps),
    operations: missing(
      operations.map((code) => code + 1),
      read("the operation"),
    ),
    forms: missing(numbersOf(Form), read("the form of loop")),
    constants: missing(numbersOf(ValueTag), read("the kind of constant")),
    types: missing(STORED_KINDS.keys(), read("the kind of type")),
    modes: missing(STORED_NUMBERS.keys(), read("the mode of numbers")),
  }).toEqual({ builtins: [], steps: [], operations: [], forms: [], constants: [], types: [], modes: [] });
  expect(names).toContainEqual(expect.stringMatching(`^format-${VERSION}-`));
  known.mockRestore();
});

// Each row is the names that stand for consecutive numbers. Add to a row, and never change one.
test.each(
  [
    [Code, 0, "Constant Variable Local Select Has And Or Conditional Call List Map Loop Fold Bind OrElse Match"],
    [Form, 0, "All Exists ExistsOne List Map Entries"],
    [ValueTag, 0, "Null False True Int Uint Double Adaptive String Bytes List Map Timestamp Duration Type None Some"],
    [ValueTag, 16, "Again"],
    [STORED_KINDS.map((kind) => Kind[kind]), 0, "Dyn Null Bool Int Uint Double String Bytes Timestamp Duration Type"],
    [STORED_KINDS.map((kind) => Kind[kind]), 11, "List Map Optional Wrapper Record Host"],
    [STORED_KINDS.map((kind) => Kind[kind] ?? kind.replace(" ", "-")), 17, "Number nullable inferred-number"],
    [STORED_NUMBERS.map((mode) => Numbers[mode]), 0, "Adaptive Strict Whole"],
    [Step, 0, "Fail Match Split Assert Character"],
    [Builtin, 0, "Not Negate Add Subtract Multiply Divide Modulo Equal NotEqual Less LessEqual Greater GreaterEqual"],
    [Builtin, 13, "In Index Size Contains StartsWith EndsWith"],
    [Builtin, 32, "ToInt ToUint ToDouble ToString ToBytes ToBool ToTimestamp ToDuration ToDyn TypeOf"],
    [Builtin, 42, "AdaptDouble AdaptNumber"],
    [Builtin, 64, "FullYear Month DayOfYear DayOfMonth Date DayOfWeek Hours Minutes Seconds Milliseconds"],
    [Builtin, 96, "CharAt IndexOf LastIndexOf LowerAscii UpperAscii Replace Split Substring Trim Join Quote"],
    [Builtin, 107, "ReverseString Format"],
    [Builtin, 128, "Greatest Least Ceil Floor Round Trunc Abs Sign IsInf IsNaN IsFinite Sqrt"],
    [Builtin, 140, "BitAnd BitOr BitXor BitNot ShiftLeft ShiftRight"],
    [Builtin, 160, "Slice Flatten Sort SortByKeys Distinct ReverseList Range HasAll HasAny HasExactly HasOnly"],
    [Builtin, 192, "OptionalOf OptionalOfNonZero OptionalNone HasValue Value OptionalIndex First Last Unwrap"],
    [Builtin, 201, "NonNullIndex HasNonNull"],
  ].map((row) => row.toReversed()),
)("%s keep their numbers, from %i", (text, first, table) => {
  expect(text.split(" ").map((_, i) => table[first + i])).toEqual(text.split(" "));
});

test.each([
  ["RuleSet IntsAsNumbers Unoptimized NullsAreAbsent Policy", Flag],
  ["LineStart LineEnd TextStart TextEnd WordBoundary NoWordBoundary", Assertion],
])("%s keep their bits", (text, table) => {
  expect(text.split(" ").map((_, i) => table[1 << i])).toEqual(text.split(" "));
});
