// Runs the CEL Policy conformance suite and cel-go's environment files, if CEL_SUITES names a folder with copies.
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { getTestRegistry } from "@bufbuild/cel-spec/testdata/registry.js";
import { Env, Optional } from "cel-wasm";
import { optionals } from "cel-wasm/ext";
import { compilePolicy, contextOf, envFromConfig } from "cel-wasm/policy";
import { protobuf } from "cel-wasm/protobuf";
import { load } from "cel-wasm/runtime";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { suitePath } from "../suites.js";
import { issuesOf } from "./support.js";

const POLICIES = suitePath("cel-policy/testdata");
const ENVIRONMENTS = suitePath("cel-go-environments");

const read = (path) => (existsSync(path) ? readFileSync(path, "utf8") : "");
const namesIn = (folder) => (POLICIES ? readdirSync(folder) : []);

const implementations = {
  locationCode: (ip) => ({ "10.0.0.1": "us", "10.0.0.2": "de" })[ip] ?? "ir",
  hasCreditCard: (map) => "cc" in map,
  hasEmailOrPhone: (map) => "email" in map || "phone" in map,
};
const functions = {
  "locationCode(string): string": implementations.locationCode,
  "hasCreditCard(dyn): bool": implementations.hasCreditCard,
  "hasEmailOrPhone(dyn): bool": implementations.hasEmailOrPhone,
};

describe.skipIf(!POLICIES)("the policy suite", () => {
  const extensions = [protobuf(getTestRegistry())];
  const values = new Env({ extensions: [...extensions, optionals] });
  const valueOf = ({ expr, value }) => values.compile(expr ?? "value").evaluate({ value });
  const unwrapped = (value) => (value instanceof Optional && value.hasValue ? value.value : value);
  const envOf = (folder) => envFromConfig(read(`${folder}/config.yaml`), { implementations, extensions });

  const cases = namesIn(POLICIES)
    .filter((name) => name !== "compile_errors" && name !== "k8s")
    .flatMap((name) => {
      const file = parse(read(`${POLICIES}/${name}/tests.yaml`), { intAsBigInt: true });
      return (file.section ?? file.sections).flatMap(({ tests }) => tests.map((each) => [name, each.name, each]));
    });

  test("has all its evaluation cases but the one of k8s", () => expect(cases).toHaveLength(76));

  test.each(cases)("%s: %s", (name, _, { input = {}, context_expr: context, output }) => {
    const env = envOf(`${POLICIES}/${name}`);
    const policy = compilePolicy(read(`${POLICIES}/${name}/policy.yaml`), { env });
    const given = Object.fromEntries(Object.entries(input).map(([key, value]) => [key, valueOf(value)]));
    const variables = context ? contextOf(env, valueOf({ expr: context })) : given;
    const result = policy.evaluate(variables);
    expect(unwrapped(result)).toEqual(unwrapped(valueOf(output)));
    expect(load(policy.serialize(), { functions, extensions }).evaluate(variables)).toEqual(result);
    expect(policy.explain(variables).value).toEqual(result);
    const outputs = policy.decisions.evaluate(variables).map((decision) => decision.output);
    const alone = result instanceof Optional && !result.hasValue ? [] : [unwrapped(result)];
    expect([alone, result]).toContainEqual(outputs);
    for (const unknown of Object.keys(given)) {
      const partial = policy.partial(given, { unknown: [unknown] });
      expect(partial.known ? partial.value : policy.env.compile(partial.residual).evaluate(given)).toEqual(result);
    }
  });

  const REASONS = [
    [/import/, /an import is a qualified name .*punc\.Import!/],
    [/syntax/, /expected '\)', not 'resource'/],
    [/undeclared/, /undeclared name 'spec'/],
    [/duplicate/, /'want' is defined twice/],
    [/false_condition/, /always false/],
    [/mixed_semantics/, /aggregate cannot be nested/],
    [/unreachable/, /this choice is unreachable/],
    [/outputs|conflicting|_errors/, /incompatible output types/],
  ];

  test.each(namesIn(`${POLICIES}/compile_errors`))("refuses %s", (name) => {
    const folder = `${POLICIES}/compile_errors/${name}`;
    const issues = issuesOf(() => compilePolicy(read(`${folder}/policy.yaml`), { env: envOf(folder) }));
    expect(issues[0]).toMatch(REASONS.find(([names]) => names.test(name))[1]);
  });
});

describe.skipIf(!ENVIRONMENTS)("cel-go's environment files", () => {
  const MESSAGE = "google.expr.proto3.test.TestAllTypes";

  test.each(namesIn(ENVIRONMENTS).filter((name) => name !== "LICENSE"))("%s loads", (name) => {
    const text = read(`${ENVIRONMENTS}/${name}`);
    if (text.includes(MESSAGE)) expect(issuesOf(() => envFromConfig(text))[0]).toContain(`unknown type '${MESSAGE}'`);
    const renamed = text.replaceAll(MESSAGE, "cel.expr.conformance.proto3.TestAllTypes");
    const env = envFromConfig(renamed, { extensions: [protobuf(getTestRegistry())] });
    expect(env.listVariables().length).toBeGreaterThan(1);
    expect(env.compile("1 < 2").evaluate()).toBe(true);
  });
});
