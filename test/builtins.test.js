// Holds together the places that know a built-in: its id, its declaration and its case in the VM.
import { Env } from "cel-wasm";
import * as extensions from "cel-wasm/ext";
import { expect, onTestFinished, test } from "vitest";
import { Block, Builtin } from "../assembly/shared/builtins.js";
import { BUILTINS } from "../bindings/code/builtins.js";
import { standard } from "../src/library/standard.js";

const numbersOf = (names) => Object.values(names).filter(Number.isInteger);

const VALUES = ["true", "1", "1.5", "'UTC'", "[1]", "[]", "timestamp(0)", "duration('1s')", "optional.of(1)"];
const ARGUMENTS = [
  [],
  ...VALUES.map((a) => [a]),
  ...VALUES.flatMap((a) => VALUES.map((b) => [a, b])),
  ["[1]", "1", "1"],
  ["'a'", "'a'", "'a'"],
];

/** Whether the VM runs the built-in `id` on some arguments, and does not answer that it has no such overload. */
function isTakenByVm(id) {
  const signatures = ["f(): dyn", "f(dyn): dyn", "f(dyn, dyn): dyn", "f(dyn, dyn, dyn): dyn"];
  const functions = Object.fromEntries(signatures.map((signature) => [signature, { builtin: id }]));
  const env = new Env({ extensions: [extensions.optionals, { name: "probe", functions }] });
  return ARGUMENTS.some((args) => env.compile(`f(${args})`).tryEvaluate().error?.code !== "no_such_overload");
}

test("every built-in is declared by a shipped library, or added by the checker", () => {
  const rows = [standard, ...Object.values(extensions)].flatMap(({ functions = {} }) => Object.values(functions));
  const declared = new Set(rows.map((row) => row.builtin));
  expect(
    numbersOf(Builtin)
      .filter((id) => !declared.has(id))
      .map((id) => Builtin[id]),
  ).toEqual(["AdaptDouble", "AdaptNumber", "NonNullIndex", "HasNonNull"]);
});

test("every built-in has a case in the VM", () => {
  expect(
    numbersOf(Builtin)
      .filter((id) => !isTakenByVm(id))
      .map((id) => Builtin[id]),
  ).toEqual([]);
});

test("an id that has no case in the VM does not run as another function", () => {
  const starts = [...numbersOf(Block), numbersOf(Block).length].map((block) => 32 * block);
  const nextFree = (id) => (id in Builtin ? nextFree(id + 1) : id);
  const unused = starts.flatMap((start) => [nextFree(start), nextFree(start + 31)]);
  for (const id of unused) BUILTINS[id] = BUILTINS[Builtin.BitAnd];
  onTestFinished(() => unused.forEach((id) => delete BUILTINS[id]));
  expect(unused.filter(isTakenByVm)).toEqual([]);
});
