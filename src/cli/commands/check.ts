import { defineCommand } from "../command.js";
import { WARNING_OPTION, diagnosticsOf } from "../compiled.js";
import { type Diagnostic, Rejected, showDiagnostic } from "../diagnostics.js";
import { ENV_OPTIONS, EXPECT_OPTION, readEnvironment } from "../environment.js";
import { Exit, Unusable } from "../failure.js";
import { STANDARD_INPUT, filesUnder, isDirectory } from "../input/files.js";
import { report } from "../report.js";
import { environmentOf, isSource, readSubject } from "../subject.js";
import { Stream, counted, isTerminal, painter } from "../terminal.js";

async function sourcesOf(operand: string): Promise<string[]> {
  if (!isDirectory(operand)) return [operand];
  const sources: string[] = [];
  for (const path of filesUnder(operand)) if (await isSource(path)) sources.push(path);
  if (sources.length === 0) throw new Unusable(`there are no .cel files, policies or rule files under ${operand}`);
  return sources;
}

export const check = defineCommand({
  name: "check",
  operands: "[SOURCE...]",
  summary: "Find the errors in expressions, policies and rule files, without running them",
  details: `A SOURCE is a .cel file, a policy, a JSON or YAML rule file, a directory of those, or an expression.
Without one, standard input is the expression. Each error and warning is printed as file:line:column.
Names and fields are checked when --env or --schema declares the variables.`,
  options: {
    json: { help: "print the errors and warnings as a JSON array" },
    ...WARNING_OPTION,
    ...EXPECT_OPTION,
    ...ENV_OPTIONS,
  },
  examples: [
    "cel check policies/ --env env.yaml --expect bool",
    "cel check alerts.yaml --schema event.json --deny-warnings",
  ],

  async run(operands, flags, output) {
    const shared = await readEnvironment(flags);
    shared.expecting(flags.expect);
    const sources: string[] = [];
    for (const operand of operands.length > 0 ? operands : [STANDARD_INPUT])
      sources.push(...(await sourcesOf(operand)));
    const found: Diagnostic[][] = [];
    for (const operand of sources) {
      try {
        const subject = await readSubject(operand);
        const environment = subject.kind === "policy" && !flags.env ? await environmentOf(subject, flags) : shared;
        found.push(await diagnosticsOf(environment, subject, flags.expect));
      } catch (thrown) {
        if (!(thrown instanceof Unusable || thrown instanceof Rejected)) throw thrown;
        report(thrown);
      }
    }
    const diagnostics = found.flat();
    if (flags.json) output.line(JSON.stringify(diagnostics.map((each) => ({ ...each, excerpt: undefined }))));
    else for (const diagnostic of diagnostics) output.line(showDiagnostic(diagnostic, Stream.Output));
    if (found.length < sources.length) return Exit.Unusable;
    if (diagnostics.some(({ severity }) => severity !== "warning" || flags["deny-warnings"])) return Exit.Failed;
    if (!flags.json && isTerminal(Stream.Output)) {
      const warnings = diagnostics.length > 0 ? `, and ${counted(diagnostics.length, "warning")}` : "";
      output.line(
        painter(Stream.Output)(
          warnings ? "yellow" : "green",
          `No errors in ${counted(sources.length, "source")}${warnings}.`,
        ),
      );
    }
    return Exit.Success;
  },
});
