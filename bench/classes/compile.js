import { Env } from "cel-wasm";
import { PEER, buf, peerEnvironment } from "../engines.js";
import { inputsOf } from "../inputs.js";
import { compare } from "../measure.js";
import { SINGLE_RULES } from "./single.js";

/** From source to first result. */
export function compile() {
  const env = new Env();
  const environment = peerEnvironment();
  return SINGLE_RULES.map(({ name, source, input }) => {
    const engines = {
      "cel-wasm": (vars) => env.compile(source).evaluate(vars),
      [PEER]: (vars) => environment.parse(source)(vars),
      buf: (vars) => buf(source)(vars),
    };
    return { name, times: compare(name, engines, inputsOf(input)) };
  });
}
