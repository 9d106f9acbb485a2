import type { Outcome } from "../../../bindings/internal.js";
import { defineCommand } from "../command.js";
import { compileOperand } from "../compiled.js";
import { Rejected, diagnose } from "../diagnostics.js";
import { ENV_OPTIONS, EXPECT_OPTION } from "../environment.js";
import { Exit, Unusable } from "../failure.js";
import { nameOf } from "../input/files.js";
import { isSettingsFile } from "../input/sources.js";
import { RESULT_OPTIONS, isTrue, resultPrinter } from "../results.js";
import { RECORD_OPTIONS, RecordStream, dataOf, errorsOf } from "../stream.js";

export const evaluate = defineCommand({
  name: "eval",
  operands: "EXPR",
  summary: "Evaluate an expression, and print the result as JSON",
  details: `EXPR is an expression, a .cel file, a policy, or - for standard input.
An input with several documents gives one result for each.`,
  options: {
    input: { short: "i", value: "FILE", help: "the variables, in JSON or YAML; - is standard input" },
    ...RECORD_OPTIONS,
    explain: { help: "print a tree with the value of each subexpression, in place of the result" },
    ...EXPECT_OPTION,
    ...RESULT_OPTIONS,
    "exit-status": { short: "e", help: `exit with ${Exit.Negative} unless every result is true` },
    ...ENV_OPTIONS,
  },
  examples: [
    `cel eval '[1, 2, 3].map(n, n * n)'`,
    `cel eval '"admin" in user.roles' --input request.json --explain`,
    `cel eval policy.cel --input deployment.yaml --as object`,
  ],

  async run([operand], flags, output) {
    const { environment, source, program } = await compileOperand(operand, flags, flags.expect);
    const show = resultPrinter(flags);
    let isAllTrue = true;
    function print(outcome: Outcome, integers?: ReadonlySet<bigint>): void {
      if (flags.explain) output.line(String(outcome));
      else if (outcome.ok) output.line(show(outcome.value, integers));
      isAllTrue &&= outcome.ok && isTrue(outcome.value);
    }

    if (flags.input === undefined) {
      if (flags.as !== undefined) throw new Unusable("--as names the input, so it needs --input FILE");
      if (flags.each !== undefined) throw new Unusable("--each looks into the input, so it needs --input FILE");
      const outcome = flags.explain ? program.explain() : program.tryEvaluate();
      print(outcome);
      if (!outcome.ok) {
        // Without such a variable, `polcy.yaml` was meant as a file.
        if (outcome.error.code === "no_such_variable" && source.text === operand && isSettingsFile(operand))
          throw new Unusable(`cannot read ${operand}: no such file or directory`);
        const diagnostic = diagnose(outcome.error, source);
        const advice = outcome.error.code === "no_such_variable" ? "; give variables with --input FILE" : "";
        throw new Rejected([{ ...diagnostic, message: diagnostic.message + advice }]);
      }
    } else {
      const stream = new RecordStream(flags, environment, output, () => [program.references]);
      stream.isInput = true;
      const status = await stream.run([flags.input], (record) => {
        let outcome = stream.evaluate(program, record);
        if (!outcome.ok && outcome.error.code === "invalid_json") return outcome.error;
        if (flags.explain)
          outcome = dataOf(record).evaluate((data) => program.explain(stream.variablesOf(data)), errorsOf);
        print(outcome, record.exact?.integers);
        return outcome.ok ? undefined : outcome.error;
      });
      if (stream.tally.count > 0) stream.suggestEach();
      if (status !== Exit.Success) return status;
      if (stream.count === 0 && flags.each === undefined)
        throw new Unusable(`${nameOf(flags.input)} holds no document`);
    }
    return flags["exit-status"] && !isAllTrue ? Exit.Negative : Exit.Success;
  },
});
