import { format } from "../../tools/format/format.js";
import { type Flags, defineCommand } from "../command.js";
import { orRejected } from "../diagnostics.js";
import { Exit, Unusable } from "../failure.js";
import { STANDARD_INPUT, readText, withDirectoriesOpened } from "../input/files.js";
import { isFile, isSettingsFile, sourceOf, sourceOfFile, withPlainLineEnds } from "../input/sources.js";
import type { Output } from "../output.js";
import { report } from "../report.js";
import { printableLines } from "../terminal.js";
import { writeFile } from "../write-file.js";

const OPTIONS = {
  write: { short: "w", help: "rewrite the files that are not formatted, as UTF-8" },
  check: { help: `list the files that are not formatted, and exit with ${Exit.Failed} if there are any` },
  width: { value: "NUMBER", help: "the length to keep lines within; 80 by default" },
} as const;

async function formatOne(operand: string, flags: Flags<typeof OPTIONS>, output: Output): Promise<Exit> {
  // Much YAML and all JSON is valid CEL, and would be rewritten as such.
  if (isSettingsFile(operand)) throw new Unusable(`${operand}: fmt formats .cel files, not JSON or YAML`);
  const isPath = isFile(operand);
  if (flags.write && (!isPath || operand === STANDARD_INPUT))
    throw new Unusable(`--write rewrites files, and '${operand}' is not one`);
  const original = isPath ? await readText(operand) : `${operand}\n`;
  const source = isPath ? sourceOfFile(original, operand) : sourceOf(operand);
  const width = flags.width === undefined ? undefined : Number(flags.width);
  const formatted = `${orRejected(source, (text) => format(text, { width, limits: { sourceLength: Infinity } }))}\n`;
  const isFormatted = formatted === withPlainLineEnds(original);
  if (flags.check) {
    if (!isFormatted) output.line(printableLines(source.file));
    return isFormatted ? Exit.Success : Exit.Failed;
  }
  if (!flags.write) output.write(formatted);
  else if (!isFormatted) writeFile(operand, original.includes("\r\n") ? formatted.replaceAll("\n", "\r\n") : formatted);
  return Exit.Success;
}

export const fmt = defineCommand({
  name: "fmt",
  operands: "[SOURCE...]",
  summary: "Format expressions",
  details: `A SOURCE is a .cel file, a directory of them, or an expression. Without one, standard input is formatted.
Comments stay, and a file with a syntax error is left as it is.`,
  options: OPTIONS,
  examples: ["cel fmt 'a&&(b||c)'", "cel fmt --write policies/", "cel fmt --check policies/"],

  async run(operands, flags, output) {
    if (flags.write && flags.check) throw new Unusable("use --write or --check, not both");
    if (flags.width !== undefined && !/^[1-9]\d*$/.test(flags.width))
      throw new Unusable(`--width takes a whole number from 1 up, not '${flags.width}'`);
    let status = Exit.Success;
    for (const operand of withDirectoriesOpened(operands))
      status = Math.max(status, await formatOne(operand, flags, output).catch(report));
    return status;
  },
});
