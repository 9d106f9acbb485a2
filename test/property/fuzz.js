// Runs the properties on the built package, with fresh seeds.
//
//   npm run fuzz -- [minutes] [--only <part of a name>] [--seed <number>]
import { parseArgs } from "node:util";
import { Worker, isMainThread, parentPort, workerData } from "node:worker_threads";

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
      const details = fc.check(property, { seed, numRuns: runs, interruptAfterTimeLimit: SHRINK_SECONDS * 1000 });
      const { numRuns, counterexample, errorInstance } = details;
      const failure = counterexample && `${fc.stringify(counterexample)}\n${errorInstance?.stack ?? errorInstance}`;
      parentPort.postMessage({ name, seed, numRuns, failure });
      if (failure) live.delete(name);
    }
  } while (fixedSeed === undefined && live.size > 0 && Date.now() < deadline);
}

function supervise() {
  const options = { only: { type: "string", default: "" }, seed: { type: "string" } };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const minutes = Number(positionals[0] ?? 1);
  if (!(minutes >= 0)) throw new Error(`The time is a number of minutes, not "${positionals[0]}"`);
  const seed = values.seed === undefined ? undefined : Number(values.seed);
  const worker = new Worker(new URL(import.meta.url), { workerData: { minutes, only: values.only, seed } });

  const totals = new Map();
  let round;
  const fail = (report) => {
    console.log(`FAILED: ${round ? `${round.name}\n${report}\n${replayOf(round)}` : report}\n`);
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
  worker.on("exit", () => {
    clearTimeout(watchdog);
    for (const [name, count] of totals) console.log(`${String(count).padStart(9)} cases: ${name}`);
  });
}

if (isMainThread) supervise();
else await fuzz(workerData);
