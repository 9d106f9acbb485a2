// Each engine in its fastest form: compiled once, and reused.
import { celEnv, isCelError, parse, plan } from "@bufbuild/cel";
import { Environment } from "@marcbachmann/cel-js";
import { Env } from "cel-wasm";
import { PEER } from "./measure.js";

export function celWasm(source, options = {}) {
  const program = new Env(options).compile(source);
  return (input) => program.evaluate(input);
}

export function peerEnvironment() {
  return new Environment({ unlistedVariablesAreDyn: true });
}

/** The peer writes `list<T>`, and takes a JavaScript number only as a double. */
function peerType(spec) {
  if (typeof spec === "string") return spec.replaceAll("(", "<").replaceAll(")", ">");
  return Object.fromEntries(Object.entries(spec).map(([name, field]) => [name, peerType(field)]));
}

export function peer(source, variables) {
  const environment = peerEnvironment();
  for (const [name, spec] of Object.entries(variables ?? {})) {
    const type = peerType(spec);
    environment.registerVariable(typeof type === "string" ? { name, type } : { name, schema: type });
  }
  return environment.parse(source);
}

export function buf(source) {
  const program = plan(celEnv(), parse(source));
  return (input) => {
    const result = program(input);
    if (isCelError(result)) throw result;
    return result;
  };
}

/** The engines for one expression. With declared types, the peer is timed both with and without them. */
export function enginesFor({ source, byHand }, variables) {
  return {
    "cel-wasm": celWasm(source, { variables }),
    plain: celWasm(source, { variables, generateAccessors: false }),
    [PEER]: peer(source),
    ...(variables && { "typed peer": peer(source, variables) }),
    buf: buf(source),
    "by hand": byHand,
  };
}

/** Leaves the peer's better time. */
export function withBestPeer({ "typed peer": typed = Infinity, ...times }) {
  return { ...times, [PEER]: Math.min(times[PEER], typed) };
}
