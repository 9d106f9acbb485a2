// The slowest hostile case, and the time for each unit of cost of every family of functions.
// `node bench/hostile.js [part of a name]` prints them all.
import { fileURLToPath } from "node:url";
import * as extensions from "cel-wasm/ext";
import { CASES, forever } from "../test/hostile/cases.js";
import { fullEnv, runCase, timed } from "../test/hostile/run.js";
import { replay, worstOf } from "../test/search/search.js";
import { PRICED, pricedInput } from "./priced.js";
import { table } from "./table.js";

/** A slow run may have met the collector or the compiler, so it is repeated and the best counts. */
const SLOW_CASE_MS = 100;
const SLOW_UNIT_NS = 25;
const COST = 3_000_000;
const EXAMPLE_COST = 300_000;

// Nothing is folded, or the calls with literal arguments would not be run.
const unfolded = fullEnv.extend({ optimize: false });

function bestOf(runs, slowMs, measure) {
  let best = measure();
  for (let i = 1; i < runs && best.ms > slowMs; i++) {
    const next = measure();
    if (next.ms < best.ms) best = next;
  }
  return best;
}

function timeCase(each) {
  // A second compilation would find its patterns cached.
  const runs = each.source.includes("matches") ? 1 : 2;
  const { name, ms, outcome, isExpected } = bestOf(runs, SLOW_CASE_MS, () => runCase(each));
  if (!isExpected) throw new Error(`The hostile case "${name}" ended in ${outcome}`);
  return { kind: each.isRuleSet ? "rule set" : "case", name, ms, outcome };
}

/** Repeats an expression until it reaches a limit. */
function timeUnit(name, source, input, cost) {
  const program = unfolded.compile(forever(source));
  program.tryEvaluate(input, { limits: { cost: cost / 3 } });
  const { result, ms } = bestOf(5, (SLOW_UNIT_NS * cost) / 1e6, () =>
    timed(() => program.tryEvaluate(input, { limits: { cost } })),
  );
  return { kind: "unit", name, ms, nsPerCost: (ms * 1e6) / Math.min(result.cost, cost) };
}

/** Small arguments: the example of each shipped function. */
function examples() {
  const rows = Object.values(extensions).flatMap(({ functions = {} }) => Object.values(functions));
  return [...new Set(rows.map(({ example }) => example).filter(Boolean))];
}

const greatest = (rows, measure) => rows.reduce((most, row) => (row[measure] > most[measure] ? row : most), rows[0]);

/** The worst time in milliseconds, and the worst memory as a multiple of `limits.memory`, of the cases that the search has kept. */
export async function searchReport() {
  const results = await replay();
  for (const { body, failure } of results.failures) throw new Error(`The case ${body} failed: ${failure}`);
  const [time, memory] = ["time", "memory"].map((goal) => worstOf(results, goal)[0]);
  return { time, memory };
}

/**
 * `slowest` is among single expressions. A rule set may spend `limits.totalCost`, which is ten times as much,
 * so `slowestRuleSet` stands apart.
 */
export async function hostileReport(only = "") {
  const input = pricedInput();
  const rows = [
    ...CASES.filter(({ name }) => name.includes(only)).map(timeCase),
    ...PRICED.filter((source) => source.includes(only)).map((source) => timeUnit(source, source, input, COST)),
    ...examples()
      .filter((source) => source.includes(only))
      .map((source) => timeUnit(source, source, {}, EXAMPLE_COST)),
  ];
  const worst = (kind, measure) => {
    const row = greatest(
      rows.filter((each) => each.kind === kind),
      measure,
    );
    return row && { name: row.name, [measure]: row[measure] };
  };
  return {
    slowest: worst("case", "ms"),
    slowestRuleSet: worst("rule set", "ms"),
    costliest: worst("unit", "nsPerCost"),
    rows,
  };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const { rows, ...worst } = await hostileReport(process.argv[2]);
  const lines = rows.map(({ name, ms, nsPerCost, outcome }) => [
    name.slice(0, 70),
    ms.toFixed(0),
    nsPerCost?.toFixed(1) ?? "",
    outcome ?? "",
  ]);
  console.log(table(["", "ms", "ns a unit", "outcome"], lines));
  console.log(worst, process.argv[2] === undefined ? await searchReport() : "");
}
