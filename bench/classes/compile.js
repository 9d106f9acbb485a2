import { Env } from "cel-wasm";
import { buf, peerEnvironment } from "../engines.js";
import { inputsOf } from "../inputs.js";
import { LONG_WARM_UP_MS, PEER, compare } from "../measure.js";
import { SINGLE_RULES } from "./single.js";

/** From source text to the last of `runs` results. */
export async function compileAndRun(runs) {
  const env = new Env();
  const environment = peerEnvironment();
  const inputs = SINGLE_RULES.flatMap(({ source, input }) => inputsOf(input, 13).map((vars) => ({ source, vars })));
  const engines = {
    "cel-wasm"({ source, vars }) {
      const program = env.compile(source);
      for (let run = 1; run < runs; run++) program.evaluate(vars);
      return program.evaluate(vars);
    },
    [PEER]({ source, vars }) {
      const program = environment.parse(source);
      for (let run = 1; run < runs; run++) program(vars);
      return program(vars);
    },
    ...(runs === 1 && { buf: ({ source, vars }) => buf(source)(vars) }),
  };
  const name = "the five one-line rules";
  return [{ name, times: await compare(name, engines, inputs, LONG_WARM_UP_MS) }];
}
