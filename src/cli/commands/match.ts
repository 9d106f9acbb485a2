import type { MatchResult } from "../../../bindings/internal.js";
import type { RunnableRuleSet } from "../../../bindings/rule-set.js";
import { defineCommand } from "../command.js";
import { Rejected } from "../diagnostics.js";
import { ENV_OPTIONS, readEnvironment } from "../environment.js";
import { Exit } from "../failure.js";
import type { InputRecord } from "../input/record.js";
import { compileRuleFile } from "../rules.js";
import { RECORD_OPTIONS, RecordStream, STREAM_DETAILS, lineOf } from "../stream.js";

function matchAll(rules: RunnableRuleSet, stream: RecordStream, { json, value }: InputRecord): MatchResult {
  return json ? rules.matchJson(json, stream.jsonOptions) : rules.match(stream.variablesOf(value));
}

function matchFirst(rules: RunnableRuleSet, stream: RecordStream, { json, value }: InputRecord): MatchResult {
  const { id, errors } = json
    ? rules.matchFirstJson(json, stream.jsonOptions)
    : rules.matchFirst(stream.variablesOf(value));
  return { matched: id === undefined ? [] : [id], errors };
}

export const match = defineCommand({
  name: "match",
  operands: "RULES [FILE...]",
  summary: "Print the rules that are true of each record",
  details: `RULES is a JSON or YAML file: a map from id to expression, or a list of { id, expression }.
Each record that matches a rule is printed as {"matched":[ids],"record":{...}}.
A rule that does not compile is reported, and the others still run.
${STREAM_DETAILS}`,
  options: {
    ...RECORD_OPTIONS,
    ids: { help: "print only the list of ids, and for every record" },
    first: { help: "stop at the first rule that is true" },
    "exit-status": { short: "e", help: `exit with ${Exit.Negative} if no record matched` },
    ...ENV_OPTIONS,
  },
  examples: ["cel match alerts.yaml events.jsonl", "cel match routes.json --first --ids < requests.jsonl"],

  async run([path, ...files], flags, output) {
    const environment = await readEnvironment(flags);
    const { rules, diagnostics } = await compileRuleFile(environment.env, path);
    if (rules.ids.length === 0) throw new Rejected(diagnostics);
    if (diagnostics.length > 0) process.stderr.write(`${new Rejected(diagnostics).message}\n`);
    const stream = new RecordStream(flags, environment, output);
    const matchRecord = flags.first ? matchFirst : matchAll;
    let hasMatch = false;
    const status = await stream.run(files, (record) => {
      const { matched, errors } = matchRecord(rules, stream, record);
      for (const { id, error } of errors) stream.tally.addError(record, error, id);
      hasMatch ||= matched.length > 0;
      if (flags.ids) output.line(JSON.stringify(matched));
      else if (matched.length > 0) {
        const line = lineOf(record);
        output.write(`{"matched":${JSON.stringify(matched)},"record":`);
        output.write(line);
        output.line("}");
      }
      return undefined;
    });
    if (status !== Exit.Success || diagnostics.length > 0) return status || Exit.Failed;
    return flags["exit-status"] && !hasMatch ? Exit.Negative : Exit.Success;
  },
});
