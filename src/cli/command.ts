// What a subcommand is, how its arguments are read, and its help.
import { parseArgs } from "node:util";
import { isIdentifier } from "../../bindings/base/describe.js";
import { suggestion } from "../check/diagnostics.js";
import { Exit, Unusable } from "./failure.js";
import type { Output } from "./output.js";
import { Stream, painter } from "./terminal.js";

export interface Option {
  /** What the help calls its value. A switch has none. */
  readonly value?: string;
  readonly short?: string;
  readonly repeats?: true;
  /** `NAME=VALUE` may also be two arguments, as in jq. */
  readonly isPair?: true;
  readonly choices?: readonly string[];
  readonly help: string;
}

export type Options = Readonly<Record<string, Option>>;

export type Flags<O extends Options> = {
  readonly [Name in keyof O]?: O[Name] extends { repeats: true }
    ? string[]
    : O[Name] extends { choices: readonly (infer Choice)[] }
      ? Choice
      : O[Name] extends { value: string }
        ? string
        : boolean;
};

export interface Command<O extends Options = Options> {
  readonly name: string;
  /** As the usage line shows them. The first is required unless it is in brackets, and `...` allows many. */
  readonly operands: string;
  readonly summary: string;
  readonly details: string;
  readonly options: O;
  readonly examples: readonly string[];
  run(operands: string[], flags: Flags<O>, output: Output): Promise<Exit>;
}

/** Infers the flags from the options. */
export function defineCommand<const O extends Options>(command: Command<O>): Command {
  return command as unknown as Command;
}

const HELP: Option = { short: "h", help: "show this help" };

function misuse({ name }: Command, problem: string): Unusable {
  return new Unusable(`${problem} (see 'cel ${name} --help')`);
}

/** `-x + 1` and `-1` are expressions: only `--word`, and a short option on its own, are options. */
function operandsLast(command: Command, options: Options, args: readonly string[]): string[] {
  const named: string[] = [];
  const operands: string[] = [];
  const rest = [...args].reverse();
  for (let arg; (arg = rest.pop()) !== undefined && arg !== "--";) {
    const [, long, attached] = /^--([a-z][a-z-]*)(?:=(?!=)(.*))?$/s.exec(arg) ?? [];
    const name = long ?? Object.keys(options).find((name) => options[name].short && arg === `-${options[name].short}`);
    if (name === undefined) operands.push(arg);
    else if (!Object.hasOwn(options, name)) {
      const known = Object.keys(options).map((name) => `--${name}`);
      throw misuse(command, `${command.name} has no option --${name}${suggestion(`--${name}`, known)}`);
    } else if (options[name].value === undefined) {
      if (attached !== undefined) throw misuse(command, `--${name} takes no value`);
      named.push(`--${name}`);
    } else {
      const { value: wanted, choices, repeats, isPair } = options[name];
      let value = attached ?? (rest.at(-1)?.startsWith("--") ? undefined : rest.pop());
      if (isPair && value && isIdentifier(value) && rest.at(-1)?.startsWith("--") === false) value += `=${rest.pop()}`;
      if (!value) throw misuse(command, `--${name} needs a value: --${name} ${wanted}`);
      if (choices?.includes(value) === false)
        throw misuse(command, `--${name} is one of ${choices.join(", ")}, not '${value}'`);
      if (!repeats && named.some((earlier) => earlier.startsWith(`--${name}=`)))
        throw misuse(command, `--${name} is given twice`);
      named.push(`--${name}=${value}`);
    }
  }
  return [...named, "--", ...operands, ...rest.reverse()];
}

function checkOperands(command: Command, operands: readonly string[]): void {
  const wanted = command.operands.split(" ").filter((word) => word !== "");
  if (operands.length === 0 && wanted[0]?.startsWith("[") === false)
    throw misuse(command, `${command.name} needs ${wanted[0]}`);
  if (operands.length <= wanted.length || command.operands.includes("...")) return;
  const stray = operands.find((operand) => /^-[a-z]+$/i.test(operand));
  if (stray) throw misuse(command, `${command.name} has no option ${stray}`);
  const extra = operands[wanted.length];
  const isData = "input" in command.options && /\.(?:json|jsonl|ya?ml)$/i.test(extra);
  const advice = isData ? "; give it with --input" : wanted.length > 0 ? "; put the whole expression in quotes" : "";
  throw misuse(command, `unexpected argument '${extra}'${advice}`);
}

export function helpSection(heading: string, rows: readonly (readonly string[])[]): string {
  const width = Math.max(...rows.map(([first]) => first.length));
  const lines = rows.map(([first, second = ""]) => `  ${first.padEnd(width)}  ${second}`.trimEnd());
  return [painter(Stream.Output)("bold", `${heading}:`), ...lines].join("\n");
}

export function helpOf({ name, operands, summary, details, options, examples }: Command): string {
  const rows = Object.entries({ ...options, help: HELP }).map(([long, { short, value, help }]) => [
    `${short ? `-${short},` : "   "} --${long} ${value ?? ""}`.trimEnd(),
    help,
  ]);
  const exampleRows = examples.map((example) => [example]);
  return [
    helpSection("Usage", [[`cel ${name} [OPTIONS] ${operands}`]]),
    `${summary}.\n${details}`,
    helpSection("Options", rows),
    helpSection("Examples", exampleRows),
    "'cel --help' lists the exit codes.",
  ].join("\n\n");
}

export async function runCommand(command: Command, args: readonly string[], output: Output): Promise<Exit> {
  const options: Options = { ...command.options, help: HELP };
  const { values, positionals } = parseArgs({
    args: operandsLast(command, options, args),
    allowPositionals: true,
    options: Object.fromEntries(
      Object.entries(options).map(([name, { value, repeats = false }]) => [
        name,
        { type: value === undefined ? ("boolean" as const) : ("string" as const), multiple: repeats },
      ]),
    ),
  });
  if (values.help) {
    output.line(helpOf(command));
    return Exit.Success;
  }
  checkOperands(command, positionals);
  return command.run(positionals, values as Flags<Options>, output);
}
