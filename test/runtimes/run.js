// `npm run test:runtimes`. Arguments pick the checks whose names contain them: `node test/runtimes/run.js Deno size`.
import { availableParallelism } from "node:os";
import { hostChecks } from "./hosts.js";
import { jestChecks } from "./jest.js";
import { nextChecks } from "./next.js";
import { packagingChecks } from "./packaging.js";
import { sizeChecks } from "./sizes.js";

const asked = process.argv.slice(2);
// The slowest come first, so that no core is left idle at the end.
const waiting = Object.entries({
  ...nextChecks,
  ...packagingChecks,
  ...jestChecks,
  ...hostChecks,
  ...sizeChecks,
}).filter(([name]) => asked.length === 0 || asked.some((word) => name.includes(word)));
let passed = 0;
let failed = 0;

async function work() {
  while (waiting.length > 0) {
    const [name, check] = waiting.shift();
    const begun = performance.now();
    try {
      const note = (await check())?.note ?? `${Math.round((performance.now() - begun) / 1000)} s`;
      console.log(`ok    ${name} (${note})`);
      passed++;
    } catch (error) {
      console.log(`FAIL  ${name}\n${error.message}\n`);
      failed++;
    }
  }
}

await Promise.all(Array.from({ length: Math.min(availableParallelism(), 4) }, work));
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed > 0 || passed === 0 ? 1 : 0;
