import { existsSync, readFileSync } from "node:fs";
import { Env } from "cel-wasm";
import { network, strings } from "cel-wasm/ext";
import { PEER, buf, peerEnvironment } from "../engines.js";
import { LONG_WARM_UP_MS, compare } from "../measure.js";

function once(compile) {
  const programs = new Map();
  return ({ expr }) => programs.get(expr) ?? programs.set(expr, compile(expr)).get(expr);
}

function isRight(compile, row) {
  try {
    return compile(row)(row.vars) === row.expect;
  } catch {
    return false;
  }
}

/** `realRules` is a JSON Lines file of `{ expr, vars, expect }`. Each row runs in turn, each rule compiled once. */
export function real({ realRules }) {
  if (!existsSync(realRules)) return [];
  const environment = peerEnvironment();
  const peer = once((source) => environment.parse(source));
  const all = readFileSync(realRules, "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  const rows = all.filter((row) => isRight(peer, row));

  function ours(options) {
    const env = new Env({ numbers: "whole", extensions: [network, strings], ...options });
    const programs = rows.map(once((source) => env.compile(source)));
    return (vars, i) => programs[i].evaluate(vars);
  }
  function theirs(compile) {
    const programs = rows.map(compile);
    return (vars, i) => programs[i](vars);
  }
  const bufProgram = once(buf);
  const engines = { "cel-wasm": ours({}), plain: ours({ generateAccessors: false }), [PEER]: theirs(peer) };
  if (rows.every((row) => isRight(bufProgram, row))) engines.buf = theirs(bufProgram);
  const name = `Gateway API, ${rows.length} rows`;
  return [
    {
      name,
      times: compare(
        name,
        engines,
        rows.map(({ vars }) => vars),
        LONG_WARM_UP_MS,
      ),
    },
  ];
}
