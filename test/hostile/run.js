// Runs hostile cases at the default limits. As a script, it prints a line of JSON for each whose name has the argument.
import { fileURLToPath } from "node:url";
import { inspect, isDeepStrictEqual } from "node:util";
import { CelCompileError, CelEvalError, CelLimitError, Env } from "cel-wasm";
import * as extensions from "cel-wasm/ext";
import { CASES } from "./cases.js";
import { Refusal } from "./outcomes.js";

export const fullEnv = new Env({ extensions: Object.values(extensions) });

/** Gives a function that tells the milliseconds of processor time since, which other processes do not stretch. */
export function startTimer() {
  const before = process.cpuUsage();
  const started = performance.now();
  return () => {
    const { user, system } = process.cpuUsage(before);
    // The processor time includes V8's helper threads, so it may exceed the time that passed.
    return Math.min((user + system) / 1000, performance.now() - started);
  };
}

export function timed(act) {
  const stop = startTimer();
  const result = act();
  return { result, ms: stop() };
}

function refusalOf(thrown) {
  if (thrown instanceof CelCompileError) return `rejected: ${thrown.issues[0].code}`;
  if (thrown instanceof CelLimitError) return `limit: ${thrown.limit}`;
  return thrown instanceof CelEvalError ? `fails: ${thrown.code}` : `crash: ${thrown}`;
}

const compileAndEvaluate = (env, source, input) => env.compile(source).evaluate(input);

/** Making the input and the Env is not timed. */
export function runCase({ name, source, expected, input, env: options, run = compileAndEvaluate }) {
  const env = options ? fullEnv.extend(options()) : fullEnv;
  const variables = input?.();
  const { result, ms } = timed(() => {
    try {
      return { value: run(env, source, variables) };
    } catch (thrown) {
      return { refusal: refusalOf(thrown) };
    }
  });
  const isExpected =
    expected instanceof Refusal
      ? expected.kinds.includes(result.refusal)
      : isDeepStrictEqual(result, { value: expected });
  const outcome = result.refusal ?? inspect(result.value, { depth: 0, maxArrayLength: 3, maxStringLength: 20 });
  return { name, ms, outcome, isExpected };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const each of CASES) if (each.name.includes(process.argv[2] ?? "")) console.log(JSON.stringify(runCase(each)));
}
