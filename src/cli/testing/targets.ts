// What a test runs: an expression, a policy or a rule set, behind one interface.
import { quote, shorten } from "../../../bindings/base/describe.js";
import type { Activation } from "../../../bindings/internal.js";
import type { Policy } from "../../api/policy.js";
import type { Program } from "../../api/program.js";
import type { RuleSet } from "../../api/rule-set.js";
import { compilePolicyFile, compileProgram, compileSubject } from "../compiled.js";
import { type Diagnostic, diagnose } from "../diagnostics.js";
import type { Environment } from "../environment.js";
import type { Source } from "../input/sources.js";
import type { RulesSubject, Subject } from "../subject.js";

/** A choice of a policy, or a rule of a rule file: what some test should reach. */
export interface Branch {
  readonly file: string;
  readonly line: number;
  readonly description: string;
}

export interface Run {
  readonly value: unknown;
  /** If there are any, the value does not count. */
  readonly errors: readonly Diagnostic[];
  readonly reached: readonly Branch[];
  /** Labelled lines that say how the result came about. */
  explain(expected: unknown): [label: string, text: string][];
}

export interface Target {
  readonly branches: readonly Branch[];
  run(variables: Activation): Run;
  /** The expected value in the form of a result, where several forms mean the same. */
  normalise?(expected: unknown): unknown;
}

const oneLine = (text: string): string => shorten(text.trim().replace(/\s+/g, " "), 80);

function runProgram(program: Program, source: Source, variables: Activation): Pick<Run, "value" | "errors"> {
  const outcome = program.tryEvaluate(variables);
  return outcome.ok
    ? { value: outcome.value, errors: [] }
    : { value: undefined, errors: [diagnose(outcome.error, source)] };
}

function expressionTarget(program: Program, source: Source): Target {
  return {
    branches: [],
    run: (variables) => ({
      ...runProgram(program, source, variables),
      reached: [],
      explain: () => [["because", String(program.explain(variables))]],
    }),
  };
}

function policyTarget(policy: Policy, source: Source): Target {
  const branches = policy.choices.map(({ line, rule, condition, output }): Branch => {
    const owner = rule === undefined ? "" : `in rule ${quote(rule)}, `;
    const when = condition === undefined ? "otherwise" : `if ${oneLine(condition)} then`;
    return { file: source.file, line, description: `${owner}${when} ${oneLine(output)}` };
  });
  function run(variables: Activation): Run {
    const result = runProgram(policy, source, variables);
    const decided = policy.decisions.tryEvaluate(variables);
    // The result would hide an explanation that cannot be computed, until someone asked for it in production.
    const errors = decided.ok || result.errors.length > 0 ? result.errors : [diagnose(decided.error, source)];
    const decisions = decided.ok ? decided.value : [];
    const choices = decisions.flatMap(({ choice, explanation }): [string, string][] => {
      const { file, line, description } = branches[choice];
      return [
        ["choice", `${file}:${line}: ${description}`],
        ...(explanation === undefined ? [] : [["explanation", explanation] as [string, string]]),
      ];
    });
    if (decided.ok && decisions.length === 0) choices.push(["choice", "none matched"]);
    return {
      value: result.value,
      errors,
      reached: decisions.map(({ choice }) => branches[choice]),
      explain: () => [...choices, ["because", String(policy.explain(variables))]],
    };
  }
  return { branches, run };
}

/** The result is the list of the ids that matched. */
function rulesTarget({ env }: Environment, rules: RuleSet, { sources }: RulesSubject): Target {
  const branches = new Map<string, Branch>();
  for (const [id, { file, locate }] of sources)
    branches.set(id, { file, line: locate(0).line, description: `rule ${quote(id)}` });
  const sourceOf = (id: string): Source => sources.get(id) as Source;
  const places = new Map(rules.ids.map((id, place) => [id, place]));
  const placeOf = (id: string): number => places.get(id) ?? places.size;
  return {
    branches: [...branches.values()],
    normalise: (expected) =>
      Array.isArray(expected) ? expected.map(String).sort((a, b) => placeOf(a) - placeOf(b)) : expected,
    run(variables) {
      const { matched, errors } = rules.match(variables);
      const explain: Run["explain"] = (expected) => {
        if (!Array.isArray(expected)) return [["note", "the result of a rule file is the list of the ids that match"]];
        return [...new Set<string>([...expected, ...matched])]
          .filter((id) => expected.includes(id) !== matched.includes(id))
          .map((id) =>
            sources.has(id)
              ? ["because", `rule ${quote(id)}:\n${env.compile(sourceOf(id).text).explain(variables)}`]
              : ["note", `there is no rule ${quote(id)}`],
          );
      };
      return {
        value: matched,
        errors: errors.map(({ id, error }) => diagnose(error, sourceOf(id))),
        reached: matched.map((id) => branches.get(id) as Branch),
        explain,
      };
    },
  };
}

/** Throws `Rejected` if the source does not compile. */
export async function targetOf(environment: Environment, subject: Subject): Promise<Target> {
  if (subject.kind === "rules")
    return rulesTarget(environment, (await compileSubject(environment, subject, undefined)) as RuleSet, subject);
  if (subject.kind === "policy")
    return policyTarget(await compilePolicyFile(environment, subject.source), subject.source);
  return expressionTarget(await compileProgram(environment, subject, undefined), subject.source);
}
