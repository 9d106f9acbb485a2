// The everyday workloads against their targets: all in one process, and each alone.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { PEER, geometricMean, settings } from "../measure.js";
import { duration, ratio, table } from "../table.js";
import { runJob } from "./runtimes.js";
import { CLASSES, WORKLOADS } from "./workloads.js";

const OURS = "cel-wasm";
const GENERATING = { [OURS]: {} };
const PLAIN = { plain: { generateAccessors: false } };

/** For the mean of all workloads, and for the worst that is not trivial. */
const TARGETS = { usual: [3, 1.2], plain: [2, 1], alone: [2, 1] };

const gainOf = ({ times }, engine) => times[PEER] / times[engine];

function jobOf(workloads, { cases }, variants) {
  const files = workloads.filter(({ rows }) => rows).map(({ rows }) => [rows, join(cases, `${rows}.jsonl`)]);
  const realRows = files.map(([rows, file]) => [rows, readFileSync(file, "utf8").trim().split("\n").map(JSON.parse)]);
  return {
    names: workloads.map(({ name }) => name),
    realRows: Object.fromEntries(realRows),
    variants,
    timing: settings,
  };
}

function chosenWorkloads({ cases, only }) {
  return WORKLOADS.filter(({ group, name, rows }) => {
    const isMissing = rows && !existsSync(join(cases, `${rows}.jsonl`));
    if (isMissing) console.log(`${name}: not run, since ${rows}.jsonl is not in ${cases}\n`);
    return !isMissing && new RegExp(only).test(`${group}: ${name}`);
  });
}

function summaryOf(title, results, engine, [target, floor]) {
  const gains = (some) => some.map((result) => gainOf(result, engine));
  const serious = results.filter(({ group }) => group !== "trivial");
  const worst = Math.min(...gains(floor === undefined ? results : serious));
  return { title, gain: geometricMean(gains(results)), target, worst, floor };
}

function print(title, results, engines) {
  const rows = results.map((result) => [
    `${result.group}: ${result.name}`,
    ...[...engines, PEER].map((engine) => duration(result.times[engine])),
    ...engines.map((engine) => ratio(gainOf(result, engine))),
  ]);
  console.log(`${table([title, ...engines, PEER, ...engines.map((engine) => `gain, ${engine}`)], rows)}\n`);
}

export async function everyday(options) {
  const variants = { ...GENERATING, ...PLAIN };
  const results = await runJob(options.runtime, jobOf(chosenWorkloads(options), options, variants));
  print(`Everyday workloads in ${options.runtime}`, results, Object.keys(variants));
  const classes = Object.entries(CLASSES).flatMap(([group, { target }]) => {
    const own = results.filter((result) => result.group === group);
    // Each set of real rules has the target to itself.
    if (group === "real") return own.map((result) => summaryOf(`- ${result.name}`, [result], OURS, [target]));
    return own.length > 0 ? [summaryOf(`- ${group}`, own, OURS, [target])] : [];
  });
  return [
    summaryOf("Everyday workloads", results, OURS, TARGETS.usual),
    ...classes,
    summaryOf("Everyday, no generated code", results, "plain", TARGETS.plain),
  ];
}

export async function alone(options) {
  const results = [];
  for (const workload of chosenWorkloads(options))
    results.push(...(await runJob(options.runtime, jobOf([workload], options, GENERATING))));
  print("Each workload alone", results, [OURS]);
  return [summaryOf("Everyday, each alone", results, OURS, TARGETS.alone)];
}
