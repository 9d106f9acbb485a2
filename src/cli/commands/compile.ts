import { defineCommand } from "../command.js";
import { WARNING_OPTION, compileSubject, diagnosticsOf } from "../compiled.js";
import { showDiagnostic } from "../diagnostics.js";
import { ENV_OPTIONS, EXPECT_OPTION } from "../environment.js";
import { Exit, Unusable } from "../failure.js";
import { statOf } from "../input/files.js";
import { moduleText } from "../module-text.js";
import { environmentOf, readSubject } from "../subject.js";
import { Stream, complain, isTerminal } from "../terminal.js";
import { writeFile } from "../write-file.js";

const STANDARD_OUTPUT = "-";

function isSameFile(one: string, other: string): boolean {
  const [a, b] = [statOf(one), statOf(other)];
  return a?.isFile() === true && a.ino === b?.ino && a.dev === b.dev;
}

export const compile = defineCommand({
  name: "compile",
  operands: "SOURCE",
  summary: "Compile an expression, a policy or a rule file to bytecode, or to an ES module",
  details: `SOURCE is an expression, a .cel file, a policy, or a JSON or YAML rule file.
Bytecode is for load() from cel-wasm/runtime. A module's default export is the loaded program or rule set.`,
  options: {
    output: { short: "o", value: "FILE", help: "write here, and not to standard output" },
    format: {
      value: "FORMAT",
      choices: ["bytecode", "module"],
      help: "bytecode or module; the default is module for a .js, .mjs or .ts file",
    },
    ...WARNING_OPTION,
    ...EXPECT_OPTION,
    ...ENV_OPTIONS,
  },
  examples: [
    "cel compile policy.cel --expect bool -o policy.celc",
    "cel compile rules.yaml --env env.yaml -o rules.js",
  ],

  async run([operand], flags, output) {
    const { output: path = STANDARD_OUTPUT } = flags;
    const format = flags.format ?? (/\.m?[jt]s$/i.test(path) ? "module" : "bytecode");
    if (path === STANDARD_OUTPUT && format === "bytecode" && isTerminal(Stream.Output))
      throw new Unusable("bytecode is not for a terminal; use --output FILE or --format module, or see 'cel disasm'");
    if (
      path !== STANDARD_OUTPUT &&
      [operand, flags.env, flags.schema, flags.functions, flags.descriptors]
        .flatMap((paths) => paths ?? [])
        .some((input) => isSameFile(input, path))
    )
      throw new Unusable(`${path} is an input, and would be overwritten`);
    const subject = await readSubject(operand);
    const environment = await environmentOf(subject, flags);
    const compiled = await compileSubject(environment, subject, flags.expect);
    const warnings = await diagnosticsOf(environment, subject, flags.expect);
    for (const warning of warnings) process.stderr.write(`${showDiagnostic(warning, Stream.Error)}\n`);
    if (warnings.length > 0 && flags["deny-warnings"]) {
      complain("nothing was written, because of --deny-warnings");
      return Exit.Failed;
    }
    const content = format === "module" ? moduleText(compiled.serialize(), environment) : compiled.serialize();
    if (path === STANDARD_OUTPUT) output.write(content);
    else writeFile(path, content);
    return Exit.Success;
  },
});
