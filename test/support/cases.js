// Tables of expression and result. Each row runs through the public API in every way that a program can run.
import { CelCompileError, Env } from "cel-wasm";
import { re2 } from "cel-wasm/re2";
import { load } from "cel-wasm/runtime";
import { expect, test } from "vitest";

class Failure {
  constructor(stage, code, pattern) {
    Object.assign(this, { stage, code, pattern });
  }
}

/** The expected result of a row that compiles and then fails. */
export const fails = (code, pattern = /./) => new Failure("run", code, pattern);
/** The expected result of a row that does not compile. */
export const rejected = (code, pattern = /./) => new Failure("compile", code, pattern);

export function thrownBy(act) {
  try {
    act();
  } catch (thrown) {
    return thrown;
  }
  throw new Error("nothing was thrown");
}

function expectProblem(problem, { code, pattern }) {
  expect(problem?.code, problem?.message).toBe(code);
  expect(problem.message).toMatch(pattern);
}

/** A row is `[source, result, variables?]`. The options are an Env's. */
export function cases(options, rows) {
  const optimised = new Env(options);
  const plain = optimised.extend({ optimize: false });
  const { functions, types, constants, extensions, limits } = options;
  test.each(rows.map((row) => [row[0].slice(0, 100), row]))("%s", (_, [source, expected, variables]) => {
    if (expected instanceof Failure && expected.stage === "compile") {
      const error = thrownBy(() => optimised.compile(source));
      expect(error).toBeInstanceOf(CelCompileError);
      return expectProblem(error.issues[0], expected);
    }
    const program = optimised.compile(source);
    const stored = load(program.serialize(), { functions, types, constants, extensions, limits, regex: re2 });
    for (const each of [program, plain.compile(source), stored]) {
      const outcome = each.tryEvaluate(variables);
      if (expected instanceof Failure) expectProblem(outcome.error, expected);
      else expect(outcome.ok ? outcome.value : outcome.error).toStrictEqual(expected);
    }
  });
}
