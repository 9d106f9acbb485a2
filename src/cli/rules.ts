// Compiles a rule file.
import { basename } from "node:path";
import type { Env } from "../api/env.js";
import type { RuleSet } from "../api/rule-set.js";
import { type Diagnostic, diagnose } from "./diagnostics.js";
import { Unusable } from "./failure.js";
import { readText } from "./input/files.js";
import { type Source, sourceOfFile } from "./input/sources.js";

export interface CompiledRules {
  readonly rules: RuleSet;
  /** Of the rules that did not compile. */
  readonly diagnostics: Diagnostic[];
}

async function readRules(path: string): Promise<Map<string, Source>> {
  if (/\.celc$/i.test(path))
    throw new Unusable(`${path}: this is bytecode; give the rule file that it was compiled from`);
  const text = await readText(path);
  if (!/\.cel$/i.test(path)) return (await import("./input/rule-file.js")).rulesIn(text, path);
  return new Map([[basename(path).slice(0, -".cel".length), sourceOfFile(text, path)]]);
}

/** A `.cel` file is one rule, named after the file. */
export async function compileRuleFile(env: Env, path: string): Promise<CompiledRules> {
  const sources = await readRules(path);
  const rules = env.compileRules(new Map([...sources].map(([id, { text }]) => [id, text])));
  const diagnostics = rules.rejected.flatMap(({ id, error }) =>
    error.issues.map((issue) => diagnose(issue, sources.get(id) as Source)),
  );
  return { rules, diagnostics };
}
