// `npm run test:runtimes`. Arguments pick the checks whose names contain them: `node test/runtimes/run.js Deno size`.
import { hostChecks } from "./hosts.js";
import { packagingChecks } from "./packaging.js";
import { sizeChecks } from "./sizes.js";

const asked = process.argv.slice(2);
let passed = 0;
let failed = 0;

for (const [name, check] of Object.entries({ ...sizeChecks, ...packagingChecks, ...hostChecks })) {
  if (asked.length > 0 && !asked.some((word) => name.includes(word))) continue;
  try {
    const note = (await check())?.note;
    console.log(`ok    ${name}${note ? ` (${note})` : ""}`);
    passed++;
  } catch (error) {
    console.log(`FAIL  ${name}\n${error.message}\n`);
    failed++;
  }
}

console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed > 0 || passed === 0 ? 1 : 0;
