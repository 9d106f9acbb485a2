// What each runtime runs. The files of this folder are copied into a project that has installed the tarball.
import { compile, evaluate } from "cel-wasm";
import { conformanceCases, failureOf } from "./conformance/suite.js";

/** Enough evaluations for a program to count as hot, when it may generate an accessor. */
function countAdults() {
  const isAdult = compile("user.age >= 18 && user.tags.exists(tag, tag.name == 'member')");
  const tags = [{ name: "new" }, { name: "member" }];
  let adults = 0;
  for (let i = 0; i < 30_000; i++) if (isAdult.evaluate({ user: { age: i % 30, tags } })) adults++;
  return adults;
}

export function probe() {
  const cases = conformanceCases();
  const failures = cases.flatMap((each) => [
    failureOf(each, { numbers: "strict" }),
    failureOf(each, { numbers: "adaptive" }, { stored: true }),
  ]);
  return {
    cases: cases.length,
    failures: failures.filter(Boolean),
    adults: countAdults(),
    json: compile("name.upperAscii()").evaluateJson(new TextEncoder().encode('{"name": "Zoë"}')),
    hour: String(evaluate("timestamp('2026-07-01T12:00:00Z').getHours('Europe/Oslo')")),
  };
}
