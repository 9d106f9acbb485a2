import { defineCommand } from "../command.js";
import { compileExpression } from "../compiled.js";
import { ENV_OPTIONS, EXPECT_OPTION, readEnvironment } from "../environment.js";
import { readExpression } from "../input/sources.js";
import { RESULT_OPTIONS, resultPrinter } from "../results.js";
import { RECORD_OPTIONS, RecordStream, STREAM_DETAILS } from "../stream.js";

export const map = defineCommand({
  name: "map",
  operands: "EXPR [FILE...]",
  summary: "Print the value of an expression for each record",
  details: `Each value is one line of JSON. EXPR may be a .cel file.
${STREAM_DETAILS}`,
  options: { ...RECORD_OPTIONS, ...EXPECT_OPTION, ...RESULT_OPTIONS, ...ENV_OPTIONS },
  examples: [`cel map '{"who": user.name, "slow": ms > 250}' access.jsonl`, `cel map --raw metadata.name pods.yaml`],

  async run([operand, ...files], flags, output) {
    const environment = await readEnvironment(flags);
    const source = await readExpression(operand);
    const program = compileExpression(environment, source, flags.expect);
    const stream = new RecordStream(flags, environment, output);
    const show = resultPrinter(flags);
    return stream.run(files, (record) => {
      const outcome = stream.evaluate(program, record);
      if (!outcome.ok) return outcome.error;
      output.line(show(outcome.value));
      return undefined;
    });
  },
});
