// Compiles an operand that is an expression, a file with one, or a rule file.
import type { Program } from "../api/program.js";
import type { RuleSet } from "../api/rule-set.js";
import { Rejected, orRejected } from "./diagnostics.js";
import type { Environment } from "./environment.js";
import { Unusable } from "./failure.js";
import type { Source } from "./input/sources.js";
import { compileRuleFile } from "./rules.js";

export function compileExpression(environment: Environment, source: Source, expect: string | undefined): Program {
  return orRejected(source, (text) => environment.env.compile(text, environment.expecting(expect)));
}

/** Every rule must compile. */
export async function compileRules({ env }: Environment, path: string, expect: string | undefined): Promise<RuleSet> {
  if (expect !== undefined && expect !== "bool")
    throw new Unusable(`rules are always bool, so --expect ${expect} cannot hold`);
  const { rules, diagnostics } = await compileRuleFile(env, path);
  if (diagnostics.length > 0) throw new Rejected(diagnostics);
  return rules;
}
