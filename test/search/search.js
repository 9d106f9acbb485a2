// Looks for the expressions and inputs that take the most time for their cost, and the most memory for the bytes counted.
// The work is done in a child process with a bounded heap, on the built package.
import { spawn } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

/** At the default limits: milliseconds of processor time, and a multiple of `limits.memory`. */
export const TARGETS = { time: 500, memory: 4 };
const HANG_SECONDS = 120;
const SHOWN = 8;
const CHILD = fileURLToPath(new URL("evolve.js", import.meta.url));
const KEPT = new URL("../hostile/found.json", import.meta.url);

/** Adds to `results`. A case that kills the child is a failure, and the child does not go on. */
async function runChild(job, results) {
  // With one thread, the time that collecting takes does not depend on how many cores are free.
  const flags = ["--max-old-space-size=512", "--expose-gc", "--single-threaded-gc"];
  const child = spawn(process.execPath, [...flags, CHILD, JSON.stringify(job)], { stdio: ["ignore", "pipe", "pipe"] });
  const closed = new Promise((resolve) => child.on("close", (code, signal) => resolve(signal ?? code)));
  let errors = "";
  child.stderr.on("data", (chunk) => (errors += chunk));
  const watchdog = setTimeout(() => {
    errors = `No answer in ${HANG_SECONDS} s`;
    child.kill("SIGKILL");
  }, HANG_SECONDS * 1000);
  let latest;
  for await (const line of createInterface({ input: child.stdout })) {
    const { trying, goal, amount, failure } = JSON.parse(line);
    watchdog.refresh();
    if (trying) [latest, results.tried] = [{ goal, ...trying }, results.tried + 1];
    else if (failure) results.failures.push({ ...latest, failure });
    else results.measured.push({ ...latest, amount });
  }
  const status = await closed;
  clearTimeout(watchdog);
  if (status === 0) return;
  if (!latest) throw new Error(`The search could not start:\n${errors}`);
  results.failures.push({
    ...latest,
    failure: /FATAL.*/.exec(errors)?.[0] ?? `The process ended with ${status}. ${errors}`,
  });
}

const noResults = () => ({ tried: 0, measured: [], failures: [] });
const caseOf = ({ goal, entry, driver, body }) => ({ goal, entry, driver, body });

/** `entry` is a pattern for the names of the entry points. A seed fixes the choices, but selection also depends on timing. */
export async function search({ minutes, seed, entry = "" }) {
  const results = noResults();
  const deadline = Date.now() + minutes * 60_000;
  for (let restarts = 0; restarts === 0 || Date.now() < deadline; restarts++)
    await runChild({ seed: seed + restarts, deadline, entry }, results);
  return results;
}

export const keptCases = () => JSON.parse(readFileSync(KEPT, "utf8"));

/** Measures cases at the default limits. Without `repeats`, each runs once. */
export async function replay(cases = keptCases(), { repeats = true } = {}) {
  const results = noResults();
  while (results.tried < cases.length)
    await runChild({ cases: cases.slice(results.tried), goodEnough: repeats ? 100 : Number.MAX_VALUE }, results);
  return results;
}

/** The worst case of each entry point, worst first. */
export function worstOf({ measured }, goal) {
  const sorted = measured.filter((each) => each.goal === goal).sort((a, b) => b.amount - a.amount);
  return sorted.filter((each) => sorted.find(({ entry }) => entry === each.entry) === each);
}

/** Adds the failures and the worst cases to those that the tests and the benchmark replay. */
export function keep(results) {
  const found = [...results.failures, ...Object.keys(TARGETS).flatMap((goal) => worstOf(results, goal).slice(0, 3))];
  const lines = new Set([...keptCases(), ...found].map((each) => JSON.stringify(caseOf(each))));
  writeFileSync(
    KEPT,
    `${JSON.stringify(
      [...lines].map((line) => JSON.parse(line)),
      undefined,
      2,
    )}\n`,
  );
}

export const shownAmount = ({ goal, amount }) =>
  goal === "time" ? `${amount.toFixed(0)} ms` : `${amount.toFixed(2)} times limits.memory`;

/** Prints the results, and returns whether they meet the targets. */
export function report(results) {
  const { tried, measured, failures } = results;
  const shown = (each) => JSON.stringify(caseOf(each));
  for (const each of failures.slice(0, SHOWN)) console.log(`FAILED: ${shown(each)}\n${each.failure}\n`);
  console.log(
    `The search tried ${tried} cases, ${measured.length} of them at the default limits; ${failures.length} failed.`,
  );
  for (const [goal, target] of Object.entries(TARGETS)) {
    const worst = worstOf(results, goal).filter(({ amount }, i) => i < SHOWN || amount > target);
    if (worst.length > 0) console.log(`Worst ${goal}: ${shownAmount(worst[0])}; the target is ${target}.`);
    for (const each of worst)
      console.log(`  ${each.amount > target ? "OVER " : ""}${shownAmount(each)}: ${shown(each)}`);
  }
  return failures.length === 0 && measured.every(({ goal, amount }) => amount <= TARGETS[goal]);
}
