// Runs one file of tests against its source.
import { CelEvalError } from "../../../bindings/base/errors.js";
import type { Activation } from "../../../bindings/internal.js";
import { contextOf } from "../../api/policy.js";
import type { Flags } from "../command.js";
import { type Diagnostic, Rejected, plainDiagnostic, reworded } from "../diagnostics.js";
import { type ENV_OPTIONS, type Environment, readEnvironment } from "../environment.js";
import { Unusable, blamingUser } from "../failure.js";
import { envFileBeside, readSubject } from "../subject.js";
import { type TestFile, sourceOfTests } from "./discovery.js";
import { isExpectedError } from "./expected-errors.js";
import { type TestCase, readTests } from "./suite-file.js";
import { type Branch, type Run, type Target, targetOf } from "./targets.js";
import { Values, showValue } from "./values.js";

export type Detail = readonly [label: string, text: string];

export interface TestResult {
  readonly test: TestCase;
  readonly seconds: number;
  /** What was expected, what came and why. `undefined` if the test passed. */
  readonly failure: readonly Detail[] | undefined;
}

export interface SuiteResult {
  readonly path: string;
  readonly results: readonly TestResult[];
  /** Why the source does not compile, where no test expects that. Every test has then failed. */
  readonly rejection?: string;
  /** What kept the file from being run at all. */
  readonly problem?: string;
  readonly branches: readonly Branch[];
  readonly reached: ReadonlySet<Branch>;
}

/** Without declarations any name is a variable. But `a.b` must be declared to be one, and tests with no input leave none. */
function declareInputs(environment: Environment, tests: readonly TestCase[]): void {
  if (environment.env.listVariables().some(({ kind }) => kind === "variable")) return;
  const names = tests.flatMap(({ input }) => [...input.keys()]);
  if (names.length > 0 ? !names.some((name) => name.includes(".")) : !tests.some(({ output }) => "errors" in output))
    return;
  environment.add({ variables: Object.fromEntries(names.map((name) => [name, "dyn"])) }, "input");
}

/** A source that does not compile gives its errors to every test, since a test may expect them. */
function rejectedTarget(errors: readonly Diagnostic[]): Target {
  return { branches: [], run: () => ({ value: undefined, errors, reached: [], explain: () => [] }) };
}

class SuiteRunner {
  readonly reached = new Set<Branch>();
  private readonly environment: Environment;
  private readonly target: Target;
  private readonly values: Values;

  constructor(environment: Environment, target: Target) {
    this.environment = environment;
    this.target = target;
    this.values = new Values(environment);
  }

  private variablesOf({ input, context }: TestCase): Activation {
    if (!context) return new Map([...input].map(([name, given]) => [name, this.values.compute(given)]));
    const message = this.values.compute({ expr: context });
    return blamingUser("context_expr: ", () => contextOf(this.environment.env, message as object));
  }

  private judge({ output }: TestCase, { value, errors, explain }: Run): Detail[] | undefined {
    const report = (wanted: string, expected?: unknown): Detail[] => [
      ["expected", wanted],
      ...(errors.length > 0
        ? errors.map((error): Detail => ["got", plainDiagnostic(error)])
        : [["got", showValue(value)] as const, ...explain(expected)]),
    ];
    if ("errors" in output) {
      if (output.errors.some((wanted) => errors.some((error) => isExpectedError(wanted, error)))) return undefined;
      return report(`an error with ${output.errors.map((text) => JSON.stringify(text)).join(" or ")}`, []);
    }
    const given = this.values.compute(output);
    const expected = this.target.normalise?.(given) ?? given;
    return errors.length === 0 && this.values.areEqual(value, expected)
      ? undefined
      : report(showValue(expected), expected);
  }

  private failureOf(test: TestCase): Detail[] | undefined {
    try {
      const run = this.target.run(this.variablesOf(test));
      for (const branch of run.reached) this.reached.add(branch);
      return this.judge(test, run);
    } catch (thrown) {
      if (thrown instanceof Rejected) return thrown.diagnostics.map((error) => ["in the test", plainDiagnostic(error)]);
      if (thrown instanceof Unusable) return [["in the test", thrown.message]];
      if (thrown instanceof CelEvalError) return [["got", `error: ${reworded(thrown.summary)}`]];
      throw thrown;
    }
  }

  run(test: TestCase): TestResult {
    const start = performance.now();
    const failure = this.failureOf(test);
    return { test, failure, seconds: (performance.now() - start) / 1000 };
  }
}

/** Only the tests whose full name holds `only` are run. */
export async function runSuite(file: TestFile, flags: Flags<typeof ENV_OPTIONS>, only = ""): Promise<SuiteResult> {
  const all = await readTests(file.path);
  const tests = all.filter((test) => fullNameOf(test).includes(only));
  const source = await sourceOfTests(file);
  const subject = await readSubject(source, true);
  const beside = flags.env ? undefined : await envFileBeside(source);
  const environment = await readEnvironment(beside === undefined ? flags : { ...flags, env: [beside] });
  if (beside === undefined && !flags.env) declareInputs(environment, all);
  let target: Target;
  try {
    target = await targetOf(environment, subject);
  } catch (thrown) {
    if (!(thrown instanceof Rejected)) throw thrown;
    if (tests.every(({ output }) => "errors" in output)) target = rejectedTarget(thrown.diagnostics);
    else {
      const rejection = thrown.diagnostics.map(plainDiagnostic).join("\n");
      const results = tests.map((test): TestResult => ({ test, seconds: 0, failure: [["got", rejection]] }));
      return { path: file.path, results, rejection, branches: [], reached: new Set() };
    }
  }
  const runner = new SuiteRunner(environment, target);
  const results = tests.map((test) => runner.run(test));
  return { path: file.path, results, branches: target.branches, reached: runner.reached };
}

export function fullNameOf({ section, name }: TestCase): string {
  return section === "" ? name : `${section}/${name}`;
}
