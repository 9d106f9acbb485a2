import { execFileSync } from "node:child_process";
import { PEER } from "../engines.js";
import { settings, typical } from "../measure.js";

const ARGUMENTS = `"user.age >= 18 && user.role == 'admin'", { user: { age: 21, role: "admin" } }`;
const SCRIPTS = {
  "cel-wasm": `import { evaluate } from "cel-wasm"; console.log(evaluate(${ARGUMENTS}))`,
  [PEER]: `import { evaluate } from "@marcbachmann/cel-js"; console.log(evaluate(${ARGUMENTS}))`,
  buf: `import { run } from "@bufbuild/cel"; console.log(run(${ARGUMENTS}))`,
  "by hand": "console.log(21 >= 18)",
};

function timeProcess(script) {
  const begun = performance.now();
  const output = execFileSync(process.execPath, ["--input-type=module", "-e", script], {
    cwd: new URL("..", import.meta.url),
    encoding: "utf8",
  });
  if (!output.includes("true")) throw new Error(`${script} printed ${output}`);
  return (performance.now() - begun) * 1e6;
}

/** A new process: import, compile, first result. */
export function start() {
  const rounds = Array.from({ length: settings.rounds }, () => Object.values(SCRIPTS).map(timeProcess));
  const times = Object.keys(SCRIPTS).map((engine, i) => [engine, typical(rounds.map((round) => round[i]))]);
  return [{ name: "a new process", times: Object.fromEntries(times) }];
}
