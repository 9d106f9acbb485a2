// `npm run bench -- [names of parts] [--runtime NAME] [--only PATTERN] [--best] [--cases FOLDER] [--chart FILE]`
import { writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { chart } from "./chart.js";
import { compileAndRun } from "./classes/compile.js";
import { comprehension } from "./classes/comprehension.js";
import { json } from "./classes/json.js";
import { regex } from "./classes/regex.js";
import { rules, unindexed } from "./classes/rules.js";
import { single } from "./classes/single.js";
import { start } from "./classes/start.js";
import { alone, everyday } from "./everyday/report.js";
import { RUNTIMES } from "./everyday/runtimes.js";
import { PEER, geometricMean, settings } from "./measure.js";
import { REPORTS } from "./reports.js";
import { duration, ratio, table } from "./table.js";

/** These run in a process of their own, in any runtime. */
const SUITES = { everyday, alone };

/** Targets are the peer's time over ours: for the class, for its worst workload, and without generated code. */
const CLASSES = {
  single: { run: single, title: "One-line rules", target: 3, floor: 1.5, plainTarget: 1.5 },
  comprehension: { run: comprehension, title: "Comprehensions", target: 10, plainTarget: 4 },
  regex: { run: regex, title: "Regular expressions", target: 1 },
  json: { run: json, title: "JSON bytes", target: 4 },
  rules: { run: rules, title: "1,000 rules", target: 30 },
  unindexed: { run: unindexed, title: "1,000 rules, unindexed", target: 8 },
  compile: { run: () => compileAndRun(1), title: "Compile and run once", target: 1 / 3 },
  hundred: { run: () => compileAndRun(100), title: "Compile and run 100 times", target: 1 },
  start: { run: () => start("whole"), title: "Import to first result", target: 1 / 1.6 },
  first: { run: () => start("afterImport"), title: "First result after import", target: 1 / 3 },
};

const ENGINES = ["cel-wasm", "plain", PEER, "buf", "by hand"];

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    best: { type: "boolean", default: false },
    runtime: { type: "string", default: "node" },
    only: { type: "string", default: "" },
    cases: { type: "string", default: "../shared/cases" },
    chart: { type: "string", default: "build/speed.svg" },
  },
});

function demand(kind, name, names) {
  if (!names.includes(name)) throw new Error(`There is no ${kind} "${name}". Choose from ${names.join(", ")}`);
}

const isElsewhere = options.runtime !== "node";
const parts = Object.keys(isElsewhere ? SUITES : { ...SUITES, ...CLASSES, ...REPORTS });
demand("runtime", options.runtime, Object.keys(RUNTIMES));
for (const name of positionals) demand("part", name, parts);
const asked = positionals.length > 0 ? positionals : isElsewhere ? ["everyday"] : parts;
const isAsked = ([name]) => asked.includes(name);
if (options.best) Object.assign(settings, { takesBest: true, rounds: 60, roundMs: 1 });

const gain = (times, engine) => times[PEER] / times[engine];

async function runClass({ run, plainTarget, ...targets }) {
  const results = await run();
  const rows = results.map(({ name, times }) => [
    name,
    ...ENGINES.map((engine) => duration(times[engine])),
    ratio(gain(times, "cel-wasm")),
    ratio(gain(times, "plain")),
  ]);
  console.log(`${table([targets.title, ...ENGINES, "gain", "gain, plain"], rows)}\n`);
  const [ours, plain] = ["cel-wasm", "plain"].map((engine) => {
    const gains = results.map(({ times }) => gain(times, engine));
    return { gain: geometricMean(gains), worst: Math.min(...gains) };
  });
  const withoutCode = plainTarget ? [{ title: "- no generated code", target: plainTarget, ...plain }] : [];
  return [{ ...targets, ...ours }, ...withoutCode];
}

const summaries = [];
for (const [, run] of Object.entries(SUITES).filter(isAsked)) summaries.push(...(await run(options)));
for (const [, entry] of Object.entries(CLASSES).filter(isAsked)) summaries.push(...(await runClass(entry)));

if (summaries.length > 0) {
  const rows = summaries.map(({ title, gain, target, worst, floor }) => [
    title,
    ...[gain, target, worst, floor].map(ratio),
    gain >= target && worst >= (floor ?? 0) ? "yes" : "NO",
  ]);
  console.log(`${table([`Gain over ${PEER}`, "mean", "target", "worst", "its target", "met"], rows)}\n`);
}
if (positionals.length === 0 && !isElsewhere) {
  writeFileSync(options.chart, chart(summaries.filter(({ title }) => !title.startsWith("-"))));
  console.log(`The chart is in ${options.chart}\n`);
}
for (const [, report] of Object.entries(REPORTS).filter(isAsked)) console.log(`${await report()}\n`);
