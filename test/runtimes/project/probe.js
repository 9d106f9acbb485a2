// What each runtime runs. The files of this folder are copied into a project that has installed the tarball.
import { conformanceCases, failureOf } from "./conformance/suite.js";
import { tour } from "./tour.js";

export function probe() {
  const cases = conformanceCases();
  const failures = cases.flatMap((each) => [
    failureOf(each, { numbers: "strict" }),
    failureOf(each, { numbers: "adaptive" }, { stored: true }),
  ]);
  return { cases: cases.length, failures: failures.filter(Boolean), tour: tour() };
}
