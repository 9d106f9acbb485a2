// Times engines side by side, after checking that they agree.

export const PEER = "cel-js";

export const settings = { rounds: 21, roundMs: 10, warmUpMs: 400, takesBest: false };

/** For a workload of many programs or much code, which the JavaScript engine takes longer to optimise. */
export const LONG_WARM_UP_MS = 4000;

let loops = 0;

async function sharedLoop(run, inputs, passes, isAsync) {
  for (let pass = 0; pass < passes; pass++) {
    if (isAsync) for (let i = 0; i < inputs.length; i++) await run(inputs[i], i);
    else for (let i = 0; i < inputs.length; i++) run(inputs[i], i);
  }
}

/** Each engine gets a loop of its own, so that none pays for another's call site. A Worker can only share one. */
function ownLoop(isAsync) {
  try {
    return new Function(`/*${loops++}*/ return ${isAsync ? "async " : ""}function (run, inputs, passes) {
      let last;
      for (let pass = 0; pass < passes; pass++)
        for (let i = 0; i < inputs.length; i++) last = ${isAsync ? "await " : ""}run(inputs[i], i);
      return last;
    }`)();
  } catch {
    return sharedLoop;
  }
}

/** Gives the milliseconds of one pass over the inputs. */
function timerOf(run, inputs, isAsync) {
  const loop = ownLoop(isAsync);
  return async (passes) => {
    const start = performance.now();
    await loop(run, inputs, passes, isAsync);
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

const inKeyOrder = (_, value) =>
  value?.constructor === Object ? Object.fromEntries(Object.entries(value).sort()) : value;

async function checkAgreement(name, engines, inputs) {
  for (const [i, input] of inputs.entries()) {
    const texts = [];
    for (const [, run] of engines) texts.push(JSON.stringify(comparable(await run(input, i)), inKeyOrder));
    if (new Set(texts).size > 1)
      throw new Error(`${name}, input ${i}: ${engines.map(([engine], j) => `${engine} gives ${texts[j]}`).join(", ")}`);
  }
}

/** An engine is a function of an input and its index. `time` gives the nanoseconds for one input, by engine. */
export function prepare(name, enginesByName, inputs, { warmUpMs = settings.warmUpMs, isAsync = false } = {}) {
  const engines = Object.entries(enginesByName);
  const runs = engines.map(([, run]) => ({ timer: timerOf(run, inputs, isAsync), passes: 1, times: [] }));
  return {
    async warmUp() {
      await checkAgreement(name, engines, inputs);
      for (const run of runs) {
        for (const end = performance.now() + warmUpMs; performance.now() < end;)
          run.passes = Math.ceil(Math.min(2 * run.passes, settings.roundMs / (await run.timer(run.passes))));
      }
    },
    async time() {
      for (let round = 0; round < settings.rounds; round++)
        for (const run of runs) run.times.push(await run.timer(run.passes));
      return Object.fromEntries(engines.map(([engine], i) => [engine, (typical(runs[i].times) * 1e6) / inputs.length]));
    },
  };
}

/** Warms up and times at once. */
export async function compare(name, engines, inputs, warmUpMs) {
  const trial = prepare(name, engines, inputs, { warmUpMs });
  await trial.warmUp();
  return trial.time();
}

/** As `map`, but waits for each call before the next, so that no two measurements overlap. */
export async function inTurn(items, measure) {
  const results = [];
  for (const item of items) results.push(await measure(item));
  return results;
}
