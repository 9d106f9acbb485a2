// The ways in which the search hands an expression to the package.
import { NestedTestAllTypesSchema } from "@bufbuild/cel-spec/cel/expr/conformance/proto3/test_all_types_pb.js";
import { createRegistry } from "@bufbuild/protobuf";
import { Env, cel, format, toJson, unparse } from "cel-wasm";
import * as extensions from "cel-wasm/ext";
import { protobuf } from "cel-wasm/protobuf";
import { re2 } from "cel-wasm/re2";
import { load } from "cel-wasm/runtime";

const HOST = {
  extensions: [...Object.values(extensions), protobuf(createRegistry(NestedTestAllTypesSchema))],
  functions: { "same(dyn): dyn": (value) => value, "later(dyn): dyn": async (value) => value },
  types: { Row: { fields: { id: "int", a: "string" } } },
};

export const baseEnv = new Env({ ...HOST, container: "cel.expr.conformance.proto3" });

function asJson(variables) {
  try {
    return JSON.stringify(toJson(variables));
  } catch {
    return "{}";
  }
}

function running(prepare, act, compile = (env, source) => env.compile(source)) {
  return (env, source, limits) => {
    const compiled = compile(env, source, limits);
    return (variables) => {
      const input = prepare(variables);
      return () => act(compiled, input);
    };
  };
}

const asIs = (variables) => variables;
const evaluated = (program, variables) => program.evaluate(variables);
const stored = (env, source, limits) => load(env.compile(source).serialize(), { ...HOST, regex: re2, limits });

const rendering = (template, options) =>
  running(
    asIs,
    (compiled, variables) => compiled.render(variables),
    (env, source) => env.compileTemplate(template(source), options),
  );

function explained(program, variables) {
  const explanation = program.explain(variables);
  if (explanation.error?.code === "limit") throw explanation.error;
  return [explanation, String(explanation)];
}

function matched(rules, variables) {
  const { errors } = rules.match(variables);
  if (errors.length > 0) throw errors[0].error;
}

/** Each compiles a source, then takes the variables, and then gives the work that is measured. */
export const EVALUATING = {
  evaluate: running(asIs, evaluated),
  evaluateJson: running(asJson, (program, json) => program.evaluateJson(json)),
  evaluateAsync: running(asIs, (program, variables) => program.evaluateAsync(variables)),
  explain: running(asIs, explained),
  partial: running(asIs, (program, variables) => program.partial(variables, { unknown: ["u"] })),
  match: running(asIs, matched, (env, source) => env.compileRules({ rule: `dyn(${source}) == null` })),
  load: running(asIs, evaluated, stored),
  textTemplate: rendering((source) => `a{{ ${source} }}`, { escape: "html" }),
  valueTemplate: rendering((source) => ({ a: `{{ ${source} }}` }), { escape: "url" }),
};

/** Each works on a long source itself. */
export const READING = {
  compile: (env, source) => env.compile(source),
  unchecked: (env, source) => env.compile(source, { check: false }),
  serialize: stored,
  estimateCost: (env, source) => env.compile(source).estimateCost({ "*": 1000 }),
  references: (env, source) => env.compile(source).references,
  unparse: (env, source) => unparse(env.parse(source)),
  format: (_, source) => format(source),
  complete: (env, source) => env.complete(`${source}.`),
  compileTemplate: (env, source) => env.compileTemplate(`{{ ${source.replaceAll("\n", " }}{{ ")} }}`),
  tag: (_, source) => cel({ raw: source.split(/\bj\b/) }),
};
