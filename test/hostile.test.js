import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { beforeAll, expect, test } from "vitest";
import { CASES } from "./hostile/cases.js";
import { TARGETS, keptCases, replay } from "./search/search.js";

const script = fileURLToPath(new URL("hostile/run.js", import.meta.url));
const PATIENCE = 600_000;
const results = new Map();

// One process runs them all on the built package, so each case also shows that those before it left no damage.
beforeAll(async () => {
  const run = promisify(execFile)(process.execPath, ["--max-old-space-size=512", script], { timeout: PATIENCE });
  const { stdout } = await run.catch((crash) => crash);
  for (const line of stdout.split("\n").filter(Boolean)) results.set(JSON.parse(line).name, JSON.parse(line));
}, PATIENCE + 10_000);

test.each(CASES.map(({ name }) => name))("%s", (name) => {
  const result = results.get(name);
  expect(result?.isExpected, result?.outcome ?? "the process ended before this case did").toBe(true);
});

test(
  "the cases that the search found end without a crash, and within the memory that is promised",
  async () => {
    const { failures, measured } = await replay(keptCases(), { repeats: false });
    expect([failures, measured.length]).toEqual([[], keptCases().length]);
    expect(measured.filter(({ goal, amount }) => goal === "memory" && amount > TARGETS.memory)).toEqual([]);
  },
  PATIENCE,
);
