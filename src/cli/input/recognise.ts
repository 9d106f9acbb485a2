// Tells what a JSON or YAML file is by its content, since policies, rules, Envs and tests all have the same extensions.
import { isPolicy } from "../../tools/policy/recognise.js";
import { Unusable } from "../failure.js";
import { formatByName } from "./formats.js";
import { isFields } from "./record.js";
import { EXPRESSION_KEYS, ID_KEYS } from "./rule-file.js";
import { ENV_FILE_KEYS, settingsIn } from "./settings-file.js";

export type FileKind = "policy" | "rules" | "env" | "tests" | "other";

/** A longer file is most likely data, and parsing it as YAML would take minutes. */
const LONGEST_PARSED = 1 << 20;

/** A comparison, a logical operator, a method call or the like, which prose and version ranges do not have. */
const CONDITION =
  /[\w)\]"'] *[=!<>]=|[\w)\]"'] +(?:[<>=]|&&|\|\|)(?:\s|$)|\w[<>]\d|\.\w+\(|\b(?:has|size)\(|["'] in \w| in (?:\[|\w+\.\w)|^!\(?\w/;
const NOT_CEL = /\{\{|\$[{(\w]|^[<>=~^]/;
const PATH = /^[A-Za-z_][\w.]*$/;

const isCondition = (text: string): boolean =>
  CONDITION.test(text) && !NOT_CEL.test(text.replace(/"[^"]*"|'[^']*'/g, "x"));
const hasAny = (value: unknown, keys: readonly string[]): boolean =>
  isFields(value) && keys.some((key) => Object.hasOwn(value, key));

/** A bare path such as `user.banned` is as likely a rule as a setting, so it counts for neither side. */
function areConditions(texts: readonly string[]): boolean {
  const telling = texts.map((text) => text.trim()).filter((text) => !PATH.test(text));
  return telling.length > 0 && 2 * telling.filter(isCondition).length >= telling.length;
}

function holdsRules(document: unknown): boolean {
  const inner = isFields(document) ? document.rules : undefined;
  const rules = isFields(inner) || Array.isArray(inner) ? inner : document;
  const isEntry = (value: unknown): boolean => hasAny(value, EXPRESSION_KEYS) && hasAny(value, ID_KEYS);
  if (Array.isArray(rules)) return rules.some(isEntry);
  if (!isFields(rules)) return false;
  const values = Object.values(rules);
  if (isEntry(rules) || values.some((value) => hasAny(value, EXPRESSION_KEYS))) return true;
  const texts = values.filter((value) => typeof value === "string");
  // A rule that lacks its quotes may be read as a list or a map, so a few of those are allowed for.
  const others = values.filter((value) => typeof value === "object").map(() => "");
  return areConditions([...texts, ...others]);
}

/** One known key is enough, so that a misspelt key beside it is reported. */
export function mayBeEnv(document: unknown): boolean {
  return hasAny(document, [...ENV_FILE_KEYS, "stdlib", "functions", "context_variable", "imports"]);
}

function kindOfDocument(document: unknown): FileKind {
  if (!isFields(document)) return holdsRules(document) ? "rules" : "other";
  // A policy with a misspelt key is still a policy, and gets a policy's errors.
  if (isPolicy(document) || (isFields(document.rule) && !hasAny(document.rule, EXPRESSION_KEYS))) return "policy";
  if (!document.rules && Array.isArray(document.section ?? document.sections ?? document.tests)) return "tests";
  if (holdsRules(document)) return "rules";
  return mayBeEnv(document) ? "env" : "other";
}

/** A file that does not parse may be a Helm template, or rules with a slip, which must not pass unnoticed. */
function kindOfLines(text: string): FileKind {
  if (/^"?apiVersion"?:/m.test(text)) return "other";
  if (/^ {0,4}"?rule"?:/m.test(text) && /^[\t -]*"?(?:match|aggregate)"?:/m.test(text)) return "policy";
  if (/^"?(?:sections?|tests)"?:/m.test(text)) return "tests";
  if (/^[\t -]*"?expression"?:/m.test(text)) return "rules";
  const values = [...text.matchAll(/^[\t {-]*"?[\w.-]+"?:[\t ]*(\S.*)/gm)].map(([, value]) =>
    value.replace(/^["']|["'],?$/g, ""),
  );
  return areConditions(values.filter((value) => !/^[|>][-+]?$/.test(value))) ? "rules" : "other";
}

function documentsIn(text: string, path: string): unknown[] {
  try {
    // Much faster than the YAML parser, for the lock files and the data that lie beside rules.
    if (formatByName(path) === "json") return [JSON.parse(text)];
  } catch {
    // It may be several documents.
  }
  return settingsIn(text, path).map(({ value }) => value);
}

export function kindOfFile(text: string, path: string): FileKind {
  if (text.length > LONGEST_PARSED) return kindOfLines(text.slice(0, LONGEST_PARSED));
  try {
    return (
      documentsIn(text, path)
        .map(kindOfDocument)
        .find((kind) => kind !== "other") ?? "other"
    );
  } catch (thrown) {
    if (!(thrown instanceof Unusable)) throw thrown;
    return kindOfLines(text);
  }
}
