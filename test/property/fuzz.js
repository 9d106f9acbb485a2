// Runs the properties on the built package with fresh seeds, and then the search for hostile cases, each for half the time.
//
//   npm run fuzz -- [minutes] [--only <part of a property's name>] [--seed <number>]
//   npm run fuzz -- [minutes] --only search [--seed <number>] [--entry <pattern>] [--keep]
//   npm run fuzz -- --case '<a case that the search printed>'
import { parseArgs } from "node:util";
import { Worker, isMainThread, parentPort, workerData } from "node:worker_threads";
import { keep, replay, report, search } from "../search/search.js";

/** A round takes a few seconds. One that takes this long has hung. */
const HANG_SECONDS = 120;
const SHRINK_SECONDS = 20;

const replayOf = ({ name, seed }) => `Replay: npm run fuzz -- --only "${name}" --seed ${seed}`;

/** In a worker, so that the main thread can still say which seed hung. */
async function fuzz({ minutes, only, seed: fixedSeed }) {
  const { default: fc } = await import("fast-check");
  const { PROPERTIES } = await import("./properties.js");
  const live = new Map(Object.entries(PROPERTIES).filter(([name]) => name.includes(only)));
  if (live.size === 0) throw new Error(`No property has "${only}" in its name`);
  const deadline = Date.now() + minutes * 60_000;
  do {
    for (const [name, { property, runs }] of live) {
      const seed = fixedSeed ?? Math.floor(Math.random() * 2 ** 31);
      parentPort.postMessage({ name, seed });
      const details = await fc.check(property, { seed, numRuns: runs, interruptAfterTimeLimit: SHRINK_SECONDS * 1000 });
      const { numRuns, counterexample, errorInstance } = details;
      const failure = counterexample && `${fc.stringify(counterexample)}\n${errorInstance?.stack ?? errorInstance}`;
      parentPort.postMessage({ name, seed, numRuns, failure });
      if (failure) live.delete(name);
    }
  } while (fixedSeed === undefined && live.size > 0 && Date.now() < deadline);
  for (const { afterRuns } of live.values()) afterRuns?.();
}

async function supervise(job) {
  const worker = new Worker(new URL(import.meta.url), { workerData: job });

  const totals = new Map();
  let round;
  const fail = (reason) => {
    console.log(`FAILED: ${round ? `${round.name}\n${reason}\n${replayOf(round)}` : reason}\n`);
    process.exitCode = 1;
  };
  const watchdog = setTimeout(() => {
    fail(`No answer in ${HANG_SECONDS} s`);
    void worker.terminate();
  }, HANG_SECONDS * 1000);
  worker.on("message", (message) => {
    round = message;
    watchdog.refresh();
    totals.set(round.name, (totals.get(round.name) ?? 0) + (round.numRuns ?? 0));
    if (round.failure) fail(round.failure);
  });
  worker.on("error", (error) => fail(error.stack));
  await new Promise((resolve) => worker.on("exit", resolve));
  clearTimeout(watchdog);
  for (const [name, count] of totals) console.log(`${String(count).padStart(9)} cases: ${name}`);
}

async function runSearch(minutes, values) {
  const seed = Number(values.seed ?? Math.floor(Math.random() * 2 ** 31));
  if (!values.case) console.log(`Searching with --seed ${seed}`);
  const results = await (values.case ? replay([JSON.parse(values.case)]) : search({ ...values, minutes, seed }));
  if (values.keep) keep(results);
  if (!report(results)) process.exitCode = 1;
}

async function main() {
  const text = { type: "string" };
  const options = { only: { ...text, default: "" }, seed: text, entry: text, case: text, keep: { type: "boolean" } };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const minutes = Number(positionals[0] ?? 1);
  if (!(minutes >= 0)) throw new Error(`The time is a number of minutes, not "${positionals[0]}"`);
  const { only } = values;
  if (only === "search" || values.case) return runSearch(minutes, values);
  const seed = values.seed === undefined ? undefined : Number(values.seed);
  await supervise({ minutes: only === "" ? minutes / 2 : minutes, only, seed });
  if (only === "") await runSearch(minutes / 2, values);
}

await (isMainThread ? main() : fuzz(workerData));
