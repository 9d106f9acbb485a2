// Times engines side by side, after checking that they agree.
import { isDeepStrictEqual } from "node:util";

export const settings = { rounds: 21, roundMs: 10, warmUpMs: 400, takesBest: false };

/** For a workload of many programs or much code, which the JavaScript engine takes longer to optimise. */
export const LONG_WARM_UP_MS = 4000;

let loops = 0;

/** Each engine gets a loop of its own, so that none pays for another's call site. */
function loopOver(run, inputs) {
  const source = `/*${loops++}*/ let last;
    for (let pass = 0; pass < passes; pass++) for (let i = 0; i < inputs.length; i++) last = run(inputs[i], i);
    return last;`;
  const loop = new Function("run", "inputs", "passes", source);
  return (passes) => {
    const start = performance.now();
    loop(run, inputs, passes);
    return (performance.now() - start) / passes;
  };
}

/** The median, or on a busy machine the best. */
export function typical(times) {
  return times.toSorted((a, b) => a - b)[settings.takesBest ? 0 : times.length >> 1];
}

export function geometricMean(values) {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

/** Engines have their own classes for a list or an int. */
export function comparable(value) {
  if (typeof value === "bigint") return Number(value);
  if (typeof value !== "object" || value === null) return value;
  if (typeof value.entries === "function" && typeof value.keys === "function" && !Array.isArray(value)) {
    return Object.fromEntries([...value.entries()].map(([key, member]) => [key, comparable(member)]));
  }
  if (Symbol.iterator in value) return [...value].map(comparable);
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, comparable(member)]));
}

function checkAgreement(name, engines, inputs) {
  inputs.forEach((input, i) => {
    const [[first, expected], ...others] = engines.map(([engine, run]) => [engine, comparable(run(input, i))]);
    for (const [engine, actual] of others) {
      if (isDeepStrictEqual(actual, expected)) continue;
      throw new Error(
        `${name}, input ${i}: ${first} gives ${JSON.stringify(expected)}, ${engine} ${JSON.stringify(actual)}`,
      );
    }
  });
}

/** Nanoseconds for one input, by engine. An engine is a function of an input and its index. */
export function compare(name, enginesByName, inputs, warmUpMs = settings.warmUpMs) {
  const engines = Object.entries(enginesByName);
  checkAgreement(name, engines, inputs);
  const runs = engines.map(([, run]) => {
    const loop = loopOver(run, inputs);
    let passes = 1;
    for (const end = performance.now() + warmUpMs; performance.now() < end;) {
      passes = Math.ceil(Math.min(2 * passes, settings.roundMs / loop(passes)));
    }
    return { loop, passes, times: [] };
  });
  for (let round = 0; round < settings.rounds; round++) for (const run of runs) run.times.push(run.loop(run.passes));
  return Object.fromEntries(engines.map(([engine], i) => [engine, (typical(runs[i].times) * 1e6) / inputs.length]));
}
