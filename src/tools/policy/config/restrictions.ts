// Reads the validators, features and limits of an environment file.
import type { Limits } from "../../../../bindings/base/limits.js";
import { shown } from "../../../check/diagnostics.js";
import type { Section } from "../reader.js";
import type { YamlScalar } from "../yaml.js";

/** What each expression is held to. A policy's composed expression is not. */
export interface Restrictions {
  /** The functions whose literal argument must be valid. */
  readonly literalsOf: Set<string>;
  isHomogeneous: boolean;
  allowsBackQuotes: boolean;
  comparesAcrossTypes: boolean;
  maxLoopNesting: number;
  maxBindNesting: number;
  maxNodes: number;
  readonly limits: Partial<Limits>;
}

function refuse(item: Section, what: string, name: YamlScalar): void {
  item.report(`the ${what} ${shown(name.text)} is not supported`, name);
}

/** A negative limit is no limit. */
function limitOf(section: Section | undefined, key: string): number {
  const value = section?.integer(key) ?? -1;
  return value < 0 ? Infinity : value;
}

function readValidator(item: Section, name: YamlScalar, into: Restrictions): void {
  const limit = (): number => limitOf(item.section("config", ["limit"]) ?? item.reportMissing("'config'"), "limit");
  switch (name.text) {
    case "cel.validator.duration":
    case "cel.validator.timestamp":
    case "cel.validator.matches":
      return void into.literalsOf.add(name.text.slice("cel.validator.".length));
    case "cel.validator.homogeneous_literals":
      return void (into.isHomogeneous = true);
    case "cel.validator.comprehension_nesting_limit":
      return void (into.maxLoopNesting = limit());
    case "cel.validator.bind_nesting_limit":
      return void (into.maxBindNesting = limit());
    case "cel.validator.regex_program_size_limit":
      return void (into.limits.regexSize = limit());
    default:
      refuse(item, "validator", name);
  }
}

function readFeature(item: Section, name: YamlScalar, into: Restrictions): void {
  const isEnabled = item.flag("enabled");
  switch (name.text) {
    case "cel.feature.macro_call_tracking":
      // Our trees always keep their macros' calls.
      return;
    case "cel.feature.backtick_escape_syntax":
      return void (into.allowsBackQuotes = isEnabled);
    case "cel.feature.cross_type_numeric_comparisons":
      return void (into.comparesAcrossTypes = isEnabled);
    default:
      if (isEnabled || name.text !== "cel.feature.json_field_names") refuse(item, "feature", name);
  }
}

function readLimit(item: Section, name: YamlScalar, into: Restrictions): void {
  const value = limitOf(item, "value");
  // cel-go takes 0 for the default.
  const limit = value === 0 ? undefined : value;
  switch (name.text) {
    case "cel.limit.parse_error_recovery":
    case "cel.limit.max_ast_depth":
      // These govern how cel-go goes on after a syntax error, and the trees that it loads from protobuf.
      return;
    case "cel.limit.expression_code_points":
      return void (into.limits.sourceLength = limit);
    case "cel.limit.parse_recursion_depth":
      // Our depth counts the name or literal at the bottom too.
      return void (into.limits.depth = limit && limit + 1);
    case "cel.limit.regex_program_size":
      return void (into.limits.regexSize = limit);
    case "cel.limit.expression_node_count":
      return void (into.maxNodes = limit ?? Infinity);
    default:
      refuse(item, "limit", name);
  }
}

export function readRestrictions(file: Section): Restrictions {
  const restrictions: Restrictions = {
    literalsOf: new Set(),
    isHomogeneous: false,
    allowsBackQuotes: true,
    comparesAcrossTypes: true,
    maxLoopNesting: Infinity,
    maxBindNesting: Infinity,
    maxNodes: Infinity,
    limits: {},
  };
  const lists = [
    ["validator", "config", readValidator],
    ["feature", "enabled", readFeature],
    ["limit", "value", readLimit],
  ] as const;
  for (const [noun, key, read] of lists) {
    for (const item of file.sections(`${noun}s`, `a ${noun}`, ["name", key])) {
      const name = item.required("name");
      if (name) read(item, name, restrictions);
    }
  }
  return restrictions;
}
