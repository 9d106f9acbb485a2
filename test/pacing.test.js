// Plans that become hot together get their generated code a few at a time.
import { Env } from "cel-wasm";
import { expect, test } from "vitest";
import { HOT } from "../bindings/machine/codegen.js";
import { RunnableProgram } from "../bindings/program.js";

const hasAccessor = (program) => RunnableProgram.executableOf(program).reader.accessor !== undefined;

function generatedAfter(count, runs) {
  const env = new Env();
  const programs = Array.from({ length: count }, (_, i) => env.compile(`has(m.k${count}_${i})`));
  const input = { m: {} };
  for (let run = 0; run < runs; run++) for (const program of programs) program.evaluate(input);
  return programs.filter(hasAccessor).length;
}

test("a few plans do not wait", () => {
  expect(generatedAfter(8, HOT)).toBe(8);
});

test("many plans take turns", () => {
  const generated = generatedAfter(100, HOT + 1200);
  expect(generated).toBeGreaterThan(1);
  expect(generated).toBeLessThan(10);
});
