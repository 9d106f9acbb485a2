import { defineCommand } from "../command.js";
import { compileOperand } from "../compiled.js";
import { ENV_OPTIONS, EXPECT_OPTION } from "../environment.js";
import { RESULT_OPTIONS, resultPrinter } from "../results.js";
import { RECORD_OPTIONS, RecordStream, STREAM_DETAILS } from "../stream.js";

export const map = defineCommand({
  name: "map",
  operands: "EXPR [FILE...]",
  summary: "Print the value of an expression for each record",
  details: `Each value is one line of JSON. EXPR may be a .cel file or a policy.
${STREAM_DETAILS}`,
  options: { ...RECORD_OPTIONS, ...EXPECT_OPTION, ...RESULT_OPTIONS, ...ENV_OPTIONS },
  examples: [`cel map '{"who": user.name, "slow": ms > 250}' access.jsonl`, `cel map --raw metadata.name pods.yaml`],

  async run([operand, ...files], flags, output) {
    const { environment, program } = await compileOperand(operand, flags, flags.expect);
    const stream = new RecordStream(flags, environment, output, () => [program.references]);
    const show = resultPrinter(flags);
    const status = await stream.run(files, (record) => {
      const outcome = stream.evaluate(program, record);
      if (!outcome.ok) return outcome.error;
      output.line(show(outcome.value, record.exact?.integers));
      return undefined;
    });
    if (stream.tally.count > 0) stream.suggestEach();
    return status;
  },
});
