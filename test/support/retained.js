import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

setFlagsFromString("--expose-gc");
const collect = runInNewContext("gc");

function megabytes() {
  collect();
  collect();
  const { heapUsed, external } = process.memoryUsage();
  return (heapUsed + external) / 2 ** 20;
}

/** How many more megabytes are reachable after `act` than before it. */
export function retainedBy(act) {
  const before = megabytes();
  act();
  return megabytes() - before;
}
