import { readFileSync } from "node:fs";
import { compile, Env } from "cel-wasm";
import { expect, test } from "vitest";
import { Op } from "../assembly/shared/opcodes.js";
import { RunnableProgram } from "../bindings/program.js";
import { RunnableRuleSet } from "../bindings/rule-set.js";

const input = { n: 2n, s: "ab", l: [1n, 2n], m: { a: 1n } };

/** True expressions that between them run every instruction. An opcode that the VM has no case for traps. */
const EXPRESSIONS = [
  "n < 3 && n <= 2 && n > 1 && n >= 2 && n == n && n == 2 && n in [1, 2] && has(m.a)",
  "s.startsWith('a') && s.endsWith('b') && s.contains('b') && s.matches('^a')",
  "(n + n - n) * n / n == size(l) && int(s + '' == s ? n : 0) == n",
  "[m][0].a == 1 && has([m][0].a) && {s: n}[s] == n && {'k': n}.k == n",
  "optional.of(n).orValue(0) == n && m.?a.orValue(0) == 1",
  "l.map(e, e + 1) == [2, 3] && l.exists_one(e, e == 1) && 1 in l",
  "l.transformMap(i, e, e)[1] == 2 && l.transformMapEntry(i, e, {e: i})[2] == 1",
  "cel.bind(x, n + 1, x + x) == 6",
];

const opsOf = ({ code, starts }) => Array.from(starts, (start) => Op[code[start] & 0xff]);

test("every instruction is emitted by some expression here, and runs", () => {
  const programs = EXPRESSIONS.map((source) => compile(source));
  for (const program of programs) expect(program.evaluate(input), program.source).toBe(true);
  const rules = new Env().compileRules({ a: "l.all(e, e > 0)", b: "l.all(e, e > 0) && n > 0" });
  expect(rules.match(input).matched).toEqual(["a", "b"]);

  const emitted = [...programs.map(RunnableProgram.imageOf), RunnableRuleSet.imageOf(rules)].flatMap(opsOf);
  // Only `explain` and `partial` emit Trace.
  expect(Object.keys(Op).filter((name) => isNaN(name) && !emitted.includes(name))).toEqual(["Trace"]);
});

test("the listing in docs/architecture.md is what the linker emits", () => {
  const page = readFileSync(new URL("../docs/architecture.md", import.meta.url), "utf8");
  const [, source] = /The checker turns `(.*?)`/.exec(page);
  const listed = Array.from(page.matchAll(/^(\d+) +([A-Z]\w+) +(\d+) /gm), (row) => row.slice(1).join(" "));
  const { code, starts } = RunnableProgram.imageOf(compile(source));
  expect(listed).toEqual(Array.from(starts, (at) => `${4 * at} ${Op[code[at] & 0xff]} ${code[at] >> 8}`));
});
