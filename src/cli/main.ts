#!/usr/bin/env node
// The `cel` command.
import { createRequire } from "node:module";
import { suggestion } from "../check/diagnostics.js";
import { type Command, helpOf, helpSection, runCommand } from "./command.js";
import { check } from "./commands/check.js";
import { compile } from "./commands/compile.js";
import { disasm } from "./commands/disasm.js";
import { evaluate } from "./commands/eval.js";
import { filter } from "./commands/filter.js";
import { fmt } from "./commands/fmt.js";
import { map } from "./commands/map.js";
import { match } from "./commands/match.js";
import { repl } from "./commands/repl.js";
import { test } from "./commands/test.js";
import { EXIT_MEANINGS, Exit, Unusable } from "./failure.js";
import { Output } from "./output.js";
import { report } from "./report.js";

const COMMANDS: readonly Command[] = [evaluate, filter, map, match, check, test, fmt, compile, disasm, repl];

function overview(): string {
  const commands = COMMANDS.map(({ name, summary }) => [name, summary]);
  return [
    "Runs Common Expression Language (CEL) expressions on JSON and YAML.",
    helpSection("Usage", [["cel COMMAND [OPTIONS] ARGUMENTS"], ["cel COMMAND --help"], ["cel --version"]]),
    helpSection("Commands", commands),
    helpSection("Exit codes", Object.entries(EXIT_MEANINGS)),
  ].join("\n\n");
}

function version(): string {
  return (createRequire(import.meta.url)("../package.json") as { version: string }).version;
}

function commandNamed(name: string): Command {
  const command = COMMANDS.find((command) => command.name === name);
  if (command) return command;
  const names = COMMANDS.map((command) => command.name);
  const advice = name.startsWith("-")
    ? "; options come after the command"
    : /^\w+$/.test(name)
      ? suggestion(name, names)
      : "; to evaluate it, use 'cel eval'";
  throw new Unusable(`unknown command '${name}'${advice} (see 'cel --help')`);
}

async function dispatch([first, ...rest]: string[], output: Output): Promise<Exit> {
  if (first === undefined) {
    output.line(overview());
    return Exit.Unusable;
  }
  if (["--help", "-h", "help"].includes(first)) output.line(rest[0] ? helpOf(commandNamed(rest[0])) : overview());
  else if (["--version", "-V", "-v"].includes(first)) output.line(version());
  else return runCommand(commandNamed(first), rest, output);
  return Exit.Success;
}

// With standard error gone, there is nowhere left to say so.
process.stderr.on("error", () => undefined);
const output = new Output();
const status = await dispatch(process.argv.slice(2), output).catch(report);
process.exitCode = await output.flush().then(
  () => status,
  (thrown: unknown) => report(thrown) || status,
);
