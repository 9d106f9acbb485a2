import { defineCommand } from "../command.js";
import { type Diagnostic, diagnose, showDiagnostic } from "../diagnostics.js";
import { ENV_OPTIONS, EXPECT_OPTION, readEnvironment } from "../environment.js";
import { Exit, Unusable } from "../failure.js";
import { withDirectoriesOpened } from "../input/files.js";
import { isFile, isRuleFile, readExpression } from "../input/sources.js";
import { compileRuleFile } from "../rules.js";
import { Stream, complain, counted, isTerminal, painter } from "../terminal.js";

export const check = defineCommand({
  name: "check",
  operands: "[SOURCE...]",
  summary: "Find the errors in expressions and rule files, without running them",
  details: `A SOURCE is a .cel file, a directory of them, a JSON or YAML rule file, or an expression.
Without one, standard input is the expression. Each error is printed as file:line:column.
Names and fields are checked when --env declares the variables.`,
  options: { json: { help: "print the errors as a JSON array" }, ...EXPECT_OPTION, ...ENV_OPTIONS },
  examples: ["cel check policies/ --env env.yaml --expect bool", "cel check alerts.yaml --json"],

  async run(operands, flags, output) {
    const environment = await readEnvironment(flags);
    const options = environment.expecting(flags.expect);
    async function diagnosticsOf(operand: string): Promise<Diagnostic[]> {
      if (isRuleFile(operand)) return (await compileRuleFile(environment.env, operand)).diagnostics;
      const source = await readExpression(operand, isFile(operand));
      return environment.env.check(source.text, options).issues.map((issue) => diagnose(issue, source));
    }

    const sources = withDirectoriesOpened(operands);
    const found: Diagnostic[][] = [];
    for (const operand of sources) {
      try {
        found.push(await diagnosticsOf(operand));
      } catch (thrown) {
        if (!(thrown instanceof Unusable)) throw thrown;
        complain(thrown.message);
      }
    }
    const diagnostics = found.flat();
    if (flags.json) output.line(JSON.stringify(diagnostics.map((each) => ({ ...each, excerpt: undefined }))));
    else for (const diagnostic of diagnostics) output.line(showDiagnostic(diagnostic, Stream.Output));
    if (found.length < sources.length) return Exit.Unusable;
    if (diagnostics.length > 0) return Exit.Failed;
    if (!flags.json && isTerminal(Stream.Output))
      output.line(painter(Stream.Output)("green", `No errors in ${counted(sources.length, "source")}.`));
    return Exit.Success;
  },
});
