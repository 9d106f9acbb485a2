import type { MatchResult } from "../../../bindings/internal.js";
import type { FirstMatch, RunnableRuleSet } from "../../../bindings/rule-set.js";
import type { References } from "../../tools/explain/references.js";
import { defineCommand } from "../command.js";
import { compileRules } from "../compiled.js";
import { Rejected } from "../diagnostics.js";
import { ENV_OPTIONS, readEnvironment } from "../environment.js";
import { Exit } from "../failure.js";
import type { Source } from "../input/sources.js";
import { RECORD_OPTIONS, RecordStream, STREAM_DETAILS, type StreamRecord, lineOf } from "../stream.js";
import { readRulesSubject } from "../subject.js";

/** The two ways to run rules on a record. */
interface Matcher {
  onJson(json: Uint8Array): MatchResult;
  onData(value: unknown): MatchResult;
}

function matcherOf(rules: RunnableRuleSet, stream: RecordStream, stopsAtFirst = false): Matcher {
  const listed = ({ id, errors }: FirstMatch): MatchResult => ({ matched: id === undefined ? [] : [id], errors });
  return stopsAtFirst
    ? {
        onJson: (json) => listed(rules.matchFirstJson(json, stream.jsonOptions)),
        onData: (value) => listed(rules.matchFirst(stream.variablesOf(value))),
      }
    : {
        onJson: (json) => rules.matchJson(json, stream.jsonOptions),
        onData: (value) => rules.match(stream.variablesOf(value)),
      };
}

function matchRecord({ onJson, onData }: Matcher, { json, value, exact }: StreamRecord): MatchResult {
  if (exact) return exact.evaluate(onData, ({ errors }) => errors.map(({ error }) => error));
  return json ? onJson(json) : onData(value);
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
    const subject = await readRulesSubject(path);
    const { rules, diagnostics } = compileRules(environment, subject);
    if (rules.ids.length === 0) throw new Rejected(diagnostics);
    if (diagnostics.length > 0) process.stderr.write(`${new Rejected(diagnostics).message}\n`);
    const references = (): References[] =>
      rules.ids.map((id) => environment.env.compile((subject.sources.get(id) as Source).text).references);
    const stream = new RecordStream(flags, environment, output, references);
    const matcher = matcherOf(rules, stream, flags.first);
    let hasMatch = false;
    const status = await stream.run(files, (record) => {
      const { matched, errors } = matchRecord(matcher, record);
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
    if (!hasMatch) stream.suggestEach();
    if (status !== Exit.Success || diagnostics.length > 0) return status || Exit.Failed;
    return flags["exit-status"] && !hasMatch ? Exit.Negative : Exit.Success;
  },
});
