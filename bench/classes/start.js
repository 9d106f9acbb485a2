// What a new process pays: the time to its first result, and the memory of each program that it keeps.
import { execFileSync } from "node:child_process";
import { PEER, settings, typical } from "../measure.js";
import { ratio, table } from "../table.js";

const PACKAGES = { "cel-wasm": "cel-wasm", [PEER]: "@marcbachmann/cel-js" };
const MEMORY_TARGET = 1.5;

function outputOf(script) {
  const options = { cwd: new URL("..", import.meta.url), encoding: "utf8" };
  return JSON.parse(execFileSync(process.execPath, ["--expose-gc", "--input-type=module", "-e", script], options));
}

const firstResult = (name) => `
  const start = performance.now();
  const { evaluate } = await import("${name}");
  const imported = performance.now();
  const value = evaluate("user.age >= 18 && user.role == 'admin'", { user: { age: 21, role: "admin" } });
  const end = performance.now();
  if (value !== true) throw new Error("The result is " + value);
  console.log(JSON.stringify({ whole: end - start, afterImport: end - imported }));`;

/** `part` is "whole" or "afterImport". Node's own start is not counted. */
export function start(part) {
  const packages = Object.entries(PACKAGES);
  const rounds = Array.from({ length: settings.rounds }, () => packages.map(([, name]) => outputOf(firstResult(name))));
  const times = packages.map(([engine], i) => [engine, typical(rounds.map((round) => round[i][part])) * 1e6]);
  return [{ name: "a new process", times: Object.fromEntries(times) }];
}

/** Wasm memory counts as external. */
const keptBytes = (setUp) => `
  import { events, tenantRules } from "./everyday/event.js";
  ${setUp}
  const [event] = events();
  const sources = tenantRules(6000);
  const held = () => (gc(), gc(), process.memoryUsage().heapUsed + process.memoryUsage().external);
  globalThis.kept = sources.slice(0, 1000).map(keep);
  const before = held();
  kept.push(...sources.slice(1000).map(keep));
  console.log((held() - before) / 5000);`;

export function programMemory() {
  const [ours, theirs] = [
    `import { compile } from "cel-wasm";
     const keep = (source) => { const program = compile(source); program.evaluate(event); return program; };`,
    `import { parse } from "@marcbachmann/cel-js";
     const keep = (source) => { const program = parse(source); program(event); return program; };`,
  ].map((setUp) => outputOf(keptBytes(setUp)));
  const sizes = [ours, theirs].map((bytes) => `${(bytes / 1000).toFixed(1)} KB`);
  const isMet = ours / theirs <= MEMORY_TARGET;
  return table(
    ["Memory", "cel-wasm", PEER, "factor", "target", "met"],
    [["A program that has run once", ...sizes, ratio(ours / theirs), ratio(MEMORY_TARGET), isMet ? "yes" : "NO"]],
  );
}
