// Programs that read the same paths share their readers and their generated code, and nothing else.
import { Env } from "cel-wasm";
import { load } from "cel-wasm/runtime";
import { expect, test } from "vitest";
import { RunnableProgram } from "../bindings/program.js";
import { generatedBy } from "./support/generated.js";

const planOf = (program) => RunnableProgram.imageOf(program).access;
const hotEnv = (options) => new Env({ generateAccessors: 3, ...options });

/** Runs the programs in turn until all are hot, and gives each one's value or error code. It must never change. */
function outcomesOf(programs, variables) {
  const rounds = Array.from({ length: 25 }, () =>
    programs.map((program) => program.tryEvaluate(variables)).map(({ value, error }) => error?.code ?? value),
  );
  for (const round of rounds) expect(round).toEqual(rounds[0]);
  return rounds[0];
}

test("one accessor serves many programs, each with its own literals", () => {
  const roles = Array.from({ length: 50 }, (_, i) => `role${i}`);
  const programs = roles.map((role) =>
    hotEnv().compile(`user.role == '${role}' || user.groups.exists(g, g in ['${role}', 'all'])`),
  );
  expect(new Set(programs.map(planOf)).size).toBe(1);
  const generated = generatedBy(() => {
    const outcomes = outcomesOf(programs, { user: { role: "role7", groups: ["x", "role30"] } });
    expect(roles.filter((_, i) => outcomes[i])).toEqual(["role7", "role30"]);
  });
  // One reads the variables, and one the loop's elements.
  expect(generated).toHaveLength(2);
});

test("literals that repeat in one program do not confuse another", () => {
  const programs = ["a == 'x' && b == 'x'", "a == 'x' && b == 'y'", "a == 'y' && b == 'x'", "a == 'x' && b == 1"].map(
    (source) => hotEnv().compile(source),
  );
  expect(outcomesOf(programs, { a: "x", b: "y" })).toEqual([false, true, false, false]);
  expect(outcomesOf(programs, { a: "x", b: "x" })).toEqual([true, false, false, false]);
});

test("each program keeps the types and the numbers of its own Env", () => {
  const envs = [{}, { numbers: "whole" }, ...["int", "double", "string"].map((n) => ({ variables: { n } }))];
  const programs = envs.map((options) => hotEnv(options).compile("[n][0]"));
  expect(outcomesOf(programs, { n: 2 })).toEqual([2, 2n, 2n, 2, "invalid_input"]);
});

test("a field that one Env hides stays hidden while another reads it", () => {
  const withFields = (fields) => hotEnv({ types: { User: { fields } }, variables: { users: "list(User)" } });
  const envs = [hotEnv(), withFields({ name: "string" }), withFields({ name: "string", hash: "string" })];
  const programs = envs.map((env) => env.compile("users.map(u, dyn(u).hash)"));
  const generated = generatedBy(() =>
    expect(outcomesOf(programs, { users: [{ name: "a", hash: "h" }] })).toEqual([["h"], "no_such_key", ["h"]]),
  );
  expect(generated).toHaveLength(6);
});

test("an object that one Env's type claims is a plain map to another", () => {
  const types = { Token: { is: (value) => value?.kind === "token", fields: { kind: "string" } } };
  const programs = [hotEnv(), hotEnv({ types })].map((env) => env.compile("t.secret"));
  expect(outcomesOf(programs, { t: { kind: "token", secret: "s" } })).toEqual(["s", "no_such_field"]);
});

test("the results of host functions keep their own types", () => {
  const rows = () => [{ name: "a", hash: "h" }];
  const types = { User: { fields: { name: "string" } } };
  const env = hotEnv({ types, functions: { "users(): list(User)": rows, "anything(): list(dyn)": rows } });
  const programs = ["users", "anything"].map((name) => env.compile(`${name}().map(u, dyn(u).hash)`));
  expect(outcomesOf(programs)).toEqual(["no_such_key", ["h"]]);
});

test("a stored program shares a plan too, and one that reads JSON disturbs no other", () => {
  const [first, second] = ["p", "q"].map((literal) => new Env().compile(`doc.kind == '${literal}'`));
  const stored = load(second.serialize());
  expect(planOf(stored)).toBe(planOf(first));
  expect(first.evaluateJson('{"doc": {"kind": "p"}}')).toBe(true);
  expect(outcomesOf([first, second, stored], { doc: { kind: "q" } })).toEqual([false, true, true]);
  expect(stored.evaluateJson('{"doc": {"kind": "p"}}')).toBe(false);
});

test("a program that forbids generated code gets none from another", () => {
  const [allowed, forbidden] = [3, false].map((generateAccessors) =>
    new Env({ generateAccessors }).compile("only.here"),
  );
  expect(planOf(allowed)).not.toBe(planOf(forbidden));
});
