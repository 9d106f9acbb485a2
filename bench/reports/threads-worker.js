import { parentPort, workerData } from "node:worker_threads";
import { load } from "cel-wasm/runtime";

const { stored, inputs, expected } = workerData;
const rules = load(stored);

function eventsIn(milliseconds) {
  let count = 0;
  for (const end = performance.now() + milliseconds; performance.now() < end; count += inputs.length) {
    inputs.forEach((event, i) => {
      if (rules.match(event).matched.length !== expected[i]) throw new Error(`Event ${i} matches other rules`);
    });
  }
  return count;
}

eventsIn(500);
parentPort.postMessage(eventsIn(2000) / 2);
