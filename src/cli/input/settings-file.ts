// Reads a file of rules, tests or declarations. JSON goes through the YAML parser too, which keeps places and large integers.
import { DEFAULT_LIMITS } from "../../../bindings/base/limits.js";
import { compile } from "../../api/shortcuts.js";
import { reworded } from "../diagnostics.js";
import { Unusable } from "../failure.js";
import { nameOf } from "./files.js";
import { formatByContent, formatByName } from "./formats.js";
import { JsonRecords } from "./json-records.js";
import { type RecordSink, TopList } from "./record.js";
import { withPlainLineEnds } from "./sources.js";
import { Window } from "./window.js";
import { type YamlDocument, YamlText } from "./yaml.js";

export const ENV_FILE_KEYS = [
  "variables",
  "types",
  "constants",
  "container",
  "numbers",
  "nulls",
  "limits",
  "extensions",
  "exclude",
];

export interface SettingsDocument extends YamlDocument {
  readonly yaml: YamlText;
}

/** Each JSON document, once it is known to be valid. */
function splitJson(text: string, file: string): YamlText[] {
  const texts: YamlText[] = [];
  const validator = compile("true");
  const sink: RecordSink = {
    isFull: false,
    take({ json = new Uint8Array(), line }, isGuess) {
      const outcome = validator.tryEvaluateJson(json, { as: "document" });
      const column = window.column;
      if (outcome.ok) texts.push(new YamlText(" ".repeat(Math.min(column, 100)) + Buffer.from(json), file, line));
      else if (!isGuess) {
        const { error } = outcome;
        const place = `${line + error.line - 1}:${error.column + (error.line === 1 ? column : 0)}`;
        throw new Unusable(`${file}:${place}: ${reworded(error.summary)}`);
      }
      return outcome.ok;
    },
    refuse({ line }, _, reason) {
      throw new Unusable(`${file}:${line}: ${reason}`);
    },
  };
  const window = new Window();
  window.append(Buffer.from(text));
  window.end();
  const options = { topList: TopList.Record, isLineByLine: false, longest: DEFAULT_LIMITS.memory };
  new JsonRecords(window, sink, options).read().next();
  return texts;
}

/** `advice` ends the message of a YAML syntax error. */
export function settingsIn(text: string, path: string, advice?: string): SettingsDocument[] {
  const plain = withPlainLineEnds(text);
  const isYaml = (formatByName(path) ?? formatByContent(plain)) === "yaml";
  const texts = isYaml ? [new YamlText(plain, nameOf(path))] : splitJson(plain, nameOf(path));
  return texts.flatMap((yaml) => yaml.documents(advice).map((document) => ({ ...document, yaml })));
}
