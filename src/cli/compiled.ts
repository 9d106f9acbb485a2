// Compiles an expression, a policy or a rule file.
import type { Program } from "../api/program.js";
import type { RuleSet } from "../api/rule-set.js";
import type { Policy } from "../api/policy.js";
import type { Flags } from "./command.js";
import { type Diagnostic, Rejected, diagnose, orRejected } from "./diagnostics.js";
import type { ENV_OPTIONS, Environment } from "./environment.js";
import { Unusable } from "./failure.js";
import type { Source } from "./input/sources.js";
import { type ProgramSubject, type RulesSubject, type Subject, environmentOf, readProgramSubject } from "./subject.js";

export const WARNING_OPTION = { "deny-warnings": { help: "treat warnings as errors" } } as const;

export async function compilePolicyFile(environment: Environment, source: Source, expect?: string): Promise<Policy> {
  const { compilePolicy } = await import("../api/policy.js");
  return orRejected(source, (text) => compilePolicy(text, { env: environment.env, ...environment.expecting(expect) }));
}

export async function compileProgram(
  environment: Environment,
  { kind, source }: ProgramSubject,
  expect: string | undefined,
): Promise<Program> {
  if (kind === "policy") return compilePolicyFile(environment, source, expect);
  return orRejected(source, (text) => environment.env.compile(text, environment.expecting(expect)));
}

/** For the commands that run one program on data. */
export async function compileOperand(
  operand: string,
  flags: Flags<typeof ENV_OPTIONS>,
  expect: string | undefined,
): Promise<{ environment: Environment; source: Source; program: Program }> {
  const subject = await readProgramSubject(operand);
  const environment = await environmentOf(subject, flags);
  return { environment, source: subject.source, program: await compileProgram(environment, subject, expect) };
}

/** As `compileOperand`, for a bool. A policy that may match nothing gives an optional one. */
export async function compileCondition(
  operand: string,
  flags: Flags<typeof ENV_OPTIONS>,
): Promise<{ environment: Environment; program: Program }> {
  const subject = await readProgramSubject(operand);
  const environment = await environmentOf(subject, flags);
  const type = subject.kind === "policy" ? String((await compileProgram(environment, subject, undefined)).type) : "";
  const expect = type.startsWith("optional_type") ? "optional_type(bool)" : "bool";
  return { environment, program: await compileProgram(environment, subject, expect) };
}

/** The diagnostics are those of the rules that did not compile. */
export function compileRules(
  { env }: Environment,
  { sources }: RulesSubject,
): { rules: RuleSet; diagnostics: Diagnostic[] } {
  const rules = env.compileRules(new Map([...sources].map(([id, { text }]) => [id, text])));
  const diagnostics = rules.rejected.flatMap(({ id, error }) =>
    error.issues.map((issue) => diagnose(issue, sources.get(id) as Source)),
  );
  return { rules, diagnostics };
}

/** Every rule of a rule file must compile. */
export async function compileSubject(
  environment: Environment,
  subject: Subject,
  expect: string | undefined,
): Promise<Program | RuleSet> {
  if (subject.kind !== "rules") return compileProgram(environment, subject, expect);
  if (expect !== undefined && expect !== "bool")
    throw new Unusable(`rules are always bool, so --expect ${expect} cannot hold`);
  const { rules, diagnostics } = compileRules(environment, subject);
  if (diagnostics.length > 0) throw new Rejected(diagnostics);
  return rules;
}

/** The errors and the warnings. */
export async function diagnosticsOf(
  environment: Environment,
  subject: Subject,
  expect: string | undefined,
): Promise<Diagnostic[]> {
  function check(source: Source, expect: string | undefined): Diagnostic[] {
    const { issues, warnings } = environment.env.check(source.text, environment.expecting(expect));
    return [
      ...issues.map((issue) => diagnose(issue, source)),
      ...warnings.map((issue) => diagnose(issue, source, "warning")),
    ];
  }
  if (subject.kind === "rules") return [...subject.sources.values()].flatMap((source) => check(source, "bool"));
  if (subject.kind === "expression") return check(subject.source, expect);
  try {
    const { warnings } = await compilePolicyFile(environment, subject.source, expect);
    return warnings.map((issue) => diagnose(issue, subject.source, "warning"));
  } catch (thrown) {
    if (thrown instanceof Rejected) return [...thrown.diagnostics];
    throw thrown;
  }
}
