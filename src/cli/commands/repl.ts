import { type Flags, defineCommand } from "../command.js";
import { ENV_OPTIONS, type Environment, readEnvironment } from "../environment.js";
import { Exit, Unusable } from "../failure.js";
import { ExactData } from "../input/exact-data.js";
import { STANDARD_INPUT } from "../input/files.js";
import type { Output } from "../output.js";
import { RESULT_OPTIONS } from "../results.js";
import { RECORD_OPTIONS, RecordStream, dataOf } from "../stream.js";
import { Stream, counted, isTerminal } from "../terminal.js";

const OPTIONS = {
  input: { short: "i", value: "FILE", help: "the first variables, in JSON or YAML" },
  ...RECORD_OPTIONS,
  pretty: RESULT_OPTIONS.pretty,
  ...ENV_OPTIONS,
} as const;

/** `undefined` if the file is at fault, which has then been reported. */
async function readVariables(
  flags: Flags<typeof OPTIONS>,
  environment: Environment,
  output: Output,
): Promise<ExactData | undefined> {
  if (flags.input === undefined) return new ExactData({});
  if (flags.input === STANDARD_INPUT)
    throw new Unusable("the entries come from standard input, so --input needs a file");
  const stream = new RecordStream(flags, environment, output, () => []);
  stream.isInput = true;
  const validator = environment.env.compile("true");
  let variables: object = {};
  const status = await stream.run([flags.input], (record) => {
    const outcome = stream.evaluate(validator, record);
    if (outcome.ok) variables = stream.variablesOf(dataOf(record).value);
    return outcome.ok ? undefined : outcome.error;
  });
  if (status !== Exit.Success) return undefined;
  if (stream.count === 1) return new ExactData(variables);
  throw new Unusable(`${flags.input} holds ${counted(stream.count, "record")}, and the REPL takes one`);
}

export const repl = defineCommand({
  name: "repl",
  operands: "",
  summary: "Try expressions one after another",
  details: `NAME = EXPR sets a variable, and :help lists the other entries. An unfinished expression goes on in the next line.
History is kept in ~/.cel_history, or in the file that CEL_HISTORY names. Entries can be piped in too.`,
  options: OPTIONS,
  examples: ["cel repl --input request.json", "printf 'x = 6\\nx * 7\\n' | cel repl"],

  async run(_, flags, output) {
    const environment = await readEnvironment(flags);
    const variables = await readVariables(flags, environment, output);
    if (!variables) return Exit.Unusable;
    const { Session } = await import("../repl/session.js");
    const { converse, runPiped } = await import("../repl/dialogue.js");
    const session = new Session(environment, variables, flags.pretty);
    return isTerminal(Stream.Input) ? converse(session, output) : runPiped(session, output);
  },
});
