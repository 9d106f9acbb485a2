// Times the everyday workloads. It uses nothing of Node's, so that it also runs in a Worker.
import { Environment } from "@marcbachmann/cel-js";
import { Env } from "cel-wasm";
import { comprehensions, lists, network, optionals, sets, strings } from "cel-wasm/ext";
import { PEER, prepare, settings } from "../measure.js";
import { events, tenantRules } from "./event.js";
import { FUNCTIONS, WORKLOADS } from "./workloads.js";

const extensions = [strings, lists, sets, optionals, comprehensions, network];

function peerCompiler() {
  const options = { unlistedVariablesAreDyn: true, enableOptionalTypes: true, homogeneousAggregateLiterals: false };
  const environment = new Environment(options);
  for (const [signature, impl] of Object.entries(FUNCTIONS)) environment.registerFunction(signature, impl);
  return (source) => environment.parse(source);
}

function memoised(compile) {
  const programs = new Map();
  return (source) => programs.get(source) ?? programs.set(source, compile(source)).get(source);
}

function isRight(compile, { expr, vars, expect }) {
  try {
    return compile(expr)(vars) === expect;
  } catch {
    return false;
  }
}

/** The expression for each input, where a workload has many. Of real rules, only those that the peer can run count. */
function casesOf({ programs, rows }, realRows, peer) {
  if (rows) return realRows[rows].filter((row) => isRight(peer, row));
  const inputs = events();
  return tenantRules(programs).map((expr, i) => ({ expr, vars: inputs[i % inputs.length] }));
}

function trialOf(workload, realRows, variants) {
  const { name, source, isAsync } = workload;
  const peer = memoised(peerCompiler());
  const cases = source ? undefined : casesOf(workload, realRows, peer);
  const numbers = workload.rows ? "whole" : "adaptive";

  function ours(options) {
    const env = new Env({ extensions, functions: FUNCTIONS, numbers, ...options });
    const compile = memoised((text) => env.compile(text));
    const programs = cases?.map(({ expr }) => compile(expr));
    if (programs) return (input, i) => programs[i].evaluate(input);
    const program = compile(source);
    return isAsync ? (input) => program.evaluateAsync(input) : (input) => program.evaluate(input);
  }

  const theirs = cases?.map(({ expr }) => peer(expr));
  const engines = Object.fromEntries(Object.entries(variants).map(([engine, options]) => [engine, ours(options)]));
  engines[PEER] = theirs ? (input, i) => theirs[i](input) : peer(source);
  const warmUpMs = (cases ? 10 : 1) * settings.warmUpMs;
  return prepare(name, engines, cases?.map(({ vars }) => vars) ?? events(), { isAsync, warmUpMs });
}

/**
 * Compiles the named workloads, for each variant of our options and for the peer. The function that it returns warms
 * them all up before it times any, as in a service that has many rules.
 */
export function compileSuite({ names, realRows, variants, timing }) {
  Object.assign(settings, timing);
  const chosen = WORKLOADS.filter(({ name }) => names.includes(name));
  const trials = chosen.map((workload) => trialOf(workload, realRows, variants));
  return async () => {
    for (const trial of trials) await trial.warmUp();
    const results = [];
    for (const [i, { group, name }] of chosen.entries()) results.push({ group, name, times: await trials[i].time() });
    return results;
  };
}
