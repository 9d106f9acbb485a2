import { Env } from "cel-wasm";
import { PEER, buf, peerEnvironment } from "../engines.js";
import { inputsOf } from "../inputs.js";
import { LONG_WARM_UP_MS, compare } from "../measure.js";
import { SINGLE_RULES } from "./single.js";

/** From source to first result. */
export function compile() {
  const env = new Env();
  const environment = peerEnvironment();
  const inputs = SINGLE_RULES.flatMap(({ source, input }) => inputsOf(input, 13).map((vars) => ({ source, vars })));
  const engines = {
    "cel-wasm": ({ source, vars }) => env.compile(source).evaluate(vars),
    [PEER]: ({ source, vars }) => environment.parse(source)(vars),
    buf: ({ source, vars }) => buf(source)(vars),
  };
  const name = "the five one-line rules";
  return [{ name, times: compare(name, engines, inputs, LONG_WARM_UP_MS) }];
}
