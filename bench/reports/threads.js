// Worker threads that each load the same stored rule set, from shared memory.
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { alertRuleSet, events } from "../classes/rules.js";
import { ratio, table } from "../table.js";

async function eventsPerSecond(count, workerData) {
  const workers = Array.from(
    { length: count },
    () => new Worker(new URL("threads-worker.js", import.meta.url), { workerData }),
  );
  const rates = await Promise.all(workers.map((worker) => once(worker, "message")));
  return rates.flat().reduce((sum, rate) => sum + rate);
}

export async function threads() {
  const rules = alertRuleSet(1000);
  const bytes = rules.serialize();
  const stored = new Uint8Array(new SharedArrayBuffer(bytes.length));
  stored.set(bytes);
  const inputs = events();
  const workerData = { stored, inputs, expected: inputs.map((event) => rules.match(event).matched.length) };
  const rates = [await eventsPerSecond(1, workerData), await eventsPerSecond(2, workerData)];
  const rows = rates.map((rate, i) => [
    ["one thread", "two threads"][i],
    Math.round(rate).toLocaleString("en"),
    ratio(rate / rates[0]),
  ]);
  return table([`1,000 stored rules (${Math.round(bytes.length / 1000)} KB)`, "events a second", "factor"], rows);
}
