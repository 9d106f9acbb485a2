// `npm run bench -- [names of parts] [--best] [--real-rules FILE] [--chart FILE]`
import { writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { chart } from "./chart.js";
import { compile } from "./classes/compile.js";
import { comprehension } from "./classes/comprehension.js";
import { json } from "./classes/json.js";
import { real } from "./classes/real.js";
import { regex } from "./classes/regex.js";
import { rules, unindexed } from "./classes/rules.js";
import { single } from "./classes/single.js";
import { start } from "./classes/start.js";
import { PEER } from "./engines.js";
import { geometricMean, settings } from "./measure.js";
import { REPORTS } from "./reports.js";
import { duration, ratio, table } from "./table.js";

/** Targets are the peer's time over ours: for the class, for its worst workload, and for the plain accessor. */
const CLASSES = {
  single: { run: single, title: "One-line rules", target: 3, floor: 1.5, plainTarget: 1.5 },
  comprehension: { run: comprehension, title: "Comprehensions", target: 10, plainTarget: 4 },
  real: { run: real, title: "Real rules", target: 3, plainTarget: 1.5 },
  regex: { run: regex, title: "Regular expressions", target: 1 },
  json: { run: json, title: "JSON bytes", target: 4 },
  rules: { run: rules, title: "1,000 rules", target: 30 },
  unindexed: { run: unindexed, title: "1,000 rules, unindexed", target: 8 },
  compile: { run: compile, title: "Compile and run once", target: 1 / 5 },
  start: { run: start, title: "Start a process", target: 1 / 1.5 },
};
const ENGINES = ["cel-wasm", "plain", PEER, "buf", "by hand"];

const { values: options, positionals: asked } = parseArgs({
  allowPositionals: true,
  options: {
    best: { type: "boolean", default: false },
    "real-rules": { type: "string", default: "../shared/cases/gateway-api.jsonl" },
    chart: { type: "string", default: "build/speed.svg" },
  },
});
const parts = [...Object.keys(CLASSES), ...Object.keys(REPORTS)];
const unknown = asked.find((name) => !parts.includes(name));
if (unknown) throw new Error(`There is no part "${unknown}". The parts are ${parts.join(", ")}`);
const isAsked = ([name]) => asked.length === 0 || asked.includes(name);
if (options.best) Object.assign(settings, { takesBest: true, rounds: 60, roundMs: 1 });

const gain = (times, engine) => times[PEER] / times[engine];
const summaries = [];
for (const [, { run, ...targets }] of Object.entries(CLASSES).filter(isAsked)) {
  const results = run({ realRules: options["real-rules"] });
  if (results.length === 0) {
    console.log(`${targets.title}: not run, since ${options["real-rules"]} is not there\n`);
    continue;
  }
  const rows = results.map(({ name, times }) => [
    name,
    ...ENGINES.map((engine) => duration(times[engine])),
    ratio(gain(times, "cel-wasm")),
    ratio(gain(times, "plain")),
  ]);
  console.log(`${table([targets.title, ...ENGINES, "gain", "gain, plain"], rows)}\n`);
  const [gains, plainGains] = ["cel-wasm", "plain"].map((engine) => results.map(({ times }) => gain(times, engine)));
  summaries.push({
    ...targets,
    gain: geometricMean(gains),
    worst: Math.min(...gains),
    plainGain: geometricMean(plainGains),
  });
}

if (summaries.length > 0) {
  const rows = summaries.map(({ title, gain, target, worst, floor = 0, plainGain, plainTarget }) => {
    const isMet = gain >= target && worst >= floor && (plainTarget === undefined || plainGain >= plainTarget);
    return [title, ...[gain, target, worst, plainGain, plainTarget].map(ratio), isMet ? "yes" : "NO"];
  });
  console.log(`${table([`Gain over ${PEER}`, "mean", "target", "worst", "plain", "plain target", "met"], rows)}\n`);
}
if (asked.length === 0) {
  writeFileSync(options.chart, chart(summaries));
  console.log(`The chart is in ${options.chart}\n`);
}
for (const [, report] of Object.entries(REPORTS).filter(isAsked)) console.log(`${await report()}\n`);
