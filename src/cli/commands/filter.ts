import { defineCommand } from "../command.js";
import { compileCondition } from "../compiled.js";
import { ENV_OPTIONS } from "../environment.js";
import { Exit } from "../failure.js";
import { isTrue } from "../results.js";
import { RECORD_OPTIONS, RecordStream, STREAM_DETAILS, lineOf } from "../stream.js";

export const filter = defineCommand({
  name: "filter",
  operands: "EXPR [FILE...]",
  summary: "Print the records for which an expression is true",
  details: `A line is printed unchanged, and any other record as one line of JSON. EXPR may be a .cel file or a policy.
${STREAM_DETAILS}`,
  options: {
    ...RECORD_OPTIONS,
    count: { short: "c", help: "print only how many records matched" },
    "exit-status": { short: "e", help: `exit with ${Exit.Negative} if no record matched` },
    ...ENV_OPTIONS,
  },
  examples: [
    `cel filter 'status >= 500 && path.startsWith("/api/")' access.jsonl`,
    `tail -f app.log | cel filter --as event 'has(event.error)'`,
    `kubectl get pods -o json | cel filter --each items 'status.phase != "Running"'`,
  ],

  async run([operand, ...files], flags, output) {
    const { environment, program } = await compileCondition(operand, flags);
    const stream = new RecordStream(flags, environment, output, () => [program.references]);
    let matches = 0;
    const status = await stream.run(files, (record) => {
      const outcome = stream.evaluate(program, record);
      if (!outcome.ok) return outcome.error;
      if (isTrue(outcome.value)) {
        if (!flags.count) output.line(lineOf(record));
        matches++;
      }
      return undefined;
    });
    if (matches === 0) stream.suggestEach();
    if (flags.count) output.line(String(matches));
    return status || (flags["exit-status"] && matches === 0 ? Exit.Negative : Exit.Success);
  },
});
