// What the benchmark shows beside the classes. Each gives a table.
import { programMemory } from "./classes/start.js";
import { filterReport } from "./filter.js";
import { hostileReport, searchReport } from "./hostile.js";
import { editor } from "./reports/editor.js";
import { growth } from "./reports/growth.js";
import { stream } from "./reports/stream.js";
import { threads } from "./reports/threads.js";
import { duration, ratio, table } from "./table.js";

const SLOWEST_MS = 500;
const MEMORY_FACTOR = 4;
const FILTER_GAIN = 5;

async function hostile() {
  const { slowest, costliest } = await hostileReport();
  return table(
    ["At default limits", "time", "target", "met"],
    [
      [
        `The slowest hostile case: ${slowest.name}`,
        duration(slowest.ms * 1e6),
        duration(SLOWEST_MS * 1e6),
        slowest.ms < SLOWEST_MS ? "yes" : "NO",
      ],
      [`The most expensive unit of cost: ${costliest.name}`, duration(costliest.nsPerCost), "", ""],
    ],
  );
}

async function search() {
  const { time, memory } = await searchReport();
  const isMet = (holds) => (holds ? "yes" : "NO");
  return table(
    ["The worst that the search has found", "amount", "target", "met"],
    [
      [`Time: ${time.body}`, duration(time.amount * 1e6), duration(SLOWEST_MS * 1e6), isMet(time.amount < SLOWEST_MS)],
      [
        `Memory over the limit: ${memory.body}`,
        ratio(memory.amount),
        ratio(MEMORY_FACTOR),
        isMet(memory.amount <= MEMORY_FACTOR),
      ],
    ],
  );
}

async function filter() {
  const report = await filterReport();
  if (!report) return "cel filter: not run, since jq is not installed";
  const times = [report.celSeconds, report.jqSeconds].map((seconds) => duration(seconds * 1e9));
  const row = [
    `${Math.round(report.megabytes)} MB of JSON Lines`,
    ...times,
    ratio(report.ratio),
    ratio(FILTER_GAIN),
    report.ratio >= FILTER_GAIN ? "yes" : "NO",
  ];
  return table(["Command line", "cel filter", "jq", "gain", "target", "met"], [row]);
}

export const REPORTS = { memory: programMemory, growth, stream, threads, editor, hostile, search, filter };
