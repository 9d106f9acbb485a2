// A field that a record does not declare never comes out: a marker is planted in all of them, and looked for on every route.
import assert from "node:assert/strict";
import { inspect } from "node:util";
import { TestAllTypesSchema } from "@bufbuild/cel-spec/cel/expr/conformance/proto3/test_all_types_pb.js";
import { createRegistry } from "@bufbuild/protobuf";
import { CelCompileError, CelEvalError, Env } from "cel-wasm";
import * as shipped from "cel-wasm/ext";
import { protobuf } from "cel-wasm/protobuf";
import { re2 } from "cel-wasm/re2";
import { load } from "cel-wasm/runtime";
import fc from "fast-check";
import { reduce } from "../support/reduce.js";
import { chosen } from "./choices.js";
import { sourceOf } from "./expressions.js";
import { TYPES, VARIABLES, partsOf, variablesOf } from "./inputs.js";

const MARKER = "MARKED";
/** Also in another case, as hex or as base64 at any of its three alignments. */
const TRACES = /marked|4d41524b4544|TUFSS0VE|1BUktFR|NQVJLRU/i;

class Row {
  constructor(fields) {
    Object.assign(this, fields);
  }

  get token() {
    return MARKER;
  }

  toJSON() {
    return { ...this };
  }

  toString() {
    return MARKER;
  }
}

const FORMS = {
  object: (fields) => fields,
  row: (fields) => new Row(fields),
  map: (fields) => new Map(Object.entries(fields)),
};

/** A copy with the marker in each record: as a value, as a key, and on a second path to what is visible. */
function planted(value, type, form) {
  const [head, first, second] = partsOf(type);
  const entries = (owner, typeOf) =>
    (owner instanceof Map ? [...owner] : Object.entries(owner)).map(([key, member]) => [
      key,
      planted(member, typeOf(key), form),
    ]);
  if (typeof value !== "object" || value === null) return value;
  if (head === "list" && Array.isArray(value)) return value.map((item) => planted(item, first, form));
  if (Array.isArray(value)) return value;
  if (head === "map")
    return value instanceof Map
      ? new Map(entries(value, () => second))
      : Object.fromEntries(entries(value, () => second));
  if (!(head in TYPES)) return value;
  const fields = Object.fromEntries(entries(value, (key) => TYPES[head].fields[key] ?? "dyn"));
  const aliases = Object.fromEntries(Object.entries(fields).map(([key, member]) => [MARKER + key, member]));
  return FORMS[form]({ ...aliases, secret: MARKER, ...fields });
}

/** Ways to get at the whole of `@`, or at a hidden field of it. */
const PROBES = [
  ...[
    "@",
    "@",
    "[@]",
    "{'a': @}",
    "optional.of(@)",
    "dyn(@).secret",
    "dyn(@)['token']",
    "dyn(@).?secret",
    "dyn(@).map(k, k)",
  ],
  ...[
    "dyn(@).transformList(k, v, v)",
    "'%s'.format([@])",
    "int(dyn(@))",
    "dyn(@) + 1",
    "{1: 2}[dyn(@)]",
    "[dyn(@), 1].sort()",
  ],
  ...["json.encode", "jsonEncode", "toString", "coalesce", "first_non_empty", "max", "math_abs", "seen", "thrown"].map(
    (name) => `${name}(@)`,
  ),
  ...[
    "get(@, 'secret')",
    "get(@, '0.secret')",
    "get(@, 'a.home')",
    "get(@, '')",
    "pluck(dyn([@]), 'token')",
    "slice(@, 0)",
  ],
  ...[
    "merge(@, {})",
    "defaults({}, @)",
    "obj('a', @)",
    "default(@, 0)",
    "tpl('{secret}{home}{0}{a}', @)",
    "url_params('/', @)",
  ],
  ...[
    "truncate(@, 9999)",
    "join_present('', @)",
    "TestAllTypes{single_value: @}",
    "TestAllTypes{single_any: @}.single_any",
  ],
  ...["dyn(@) == data", "seen(@) == i", "(b ? dyn(@) : data)"],
];
const HOLDERS = ["User", "User", "Address", "list(User)", "map(string, User)"];
const PLACES = [
  "user",
  "user.home",
  "users",
  "byName",
  "me()",
  "users.map(x, x.home.zip)",
  "user.home.zip",
  "user.quotas",
];

let me;
const received = [];
const HOST = {
  extensions: [...Object.values(shipped), reduce, protobuf(createRegistry(TestAllTypesSchema))],
  types: TYPES,
  functions: {
    "me(): User": () => me,
    "seen(dyn): dyn": (value) => (received.push(value), value),
    "thrown(dyn): dyn"(value) {
      throw new Error(inspect(value));
    },
  },
};
const env = new Env({ ...HOST, variables: VARIABLES, container: "cel.expr.conformance.proto3" });

const cases = chosen((choose) => {
  const style = choose.pick(["json", "exact", "loose"]);
  const form = style === "json" ? "object" : choose.pick(Object.keys(FORMS));
  const probes = [choose.pick(PROBES), ...choose.many(1, () => choose.pick(PROBES))];
  const unknown = choose.pick(["data", "i", "b", "user.age", "users.*.age"]);
  const values = variablesOf(choose, { style, flawed: choose.oneIn(2) });
  // An error about the input names a path to it.
  if (choose.oneIn(4) && values.user?.home?.zip !== undefined) values.user.home.zip = "text";
  const core = choose.oneIn(2) ? choose.pick(PLACES) : sourceOf(choose, { type: choose.pick(HOLDERS), depth: 2 });
  const variables = Object.fromEntries(
    Object.entries(VARIABLES).map(([name, type]) => [name, planted(values[name], type, form)]),
  );
  return { style, unknown, variables, source: probes.reduce((inner, probe) => probe.replace("@", () => inner), core) };
});

const ROUTES = {
  evaluate: ({ source, variables }) => env.compile(source).evaluate(variables),
  evaluateAsync: ({ source, variables }) => env.compile(source).evaluateAsync(variables),
  evaluateJson: ({ source, variables, style }) =>
    style === "json" && env.compile(source).evaluateJson(JSON.stringify(variables)),
  explain({ source, variables }) {
    const explanation = env.compile(source).explain(variables);
    return [explanation, String(explanation)];
  },
  partial: ({ source, variables, unknown }) => env.compile(source).partial(variables, { unknown: [unknown] }),
  residual: ({ source, variables }) => env.compile(`data == ${source}`).partial(variables, { unknown: ["data"] }),
  template: ({ source, variables }) => env.compileTemplate([`{{ ${source} }}`, `a{{ ${source} }}`]).render(variables),
  escaped: ({ source, variables }) => env.compileTemplate(`{{ ${source} }}`, { escape: "html" }).render(variables),
  load: ({ source, variables }) => load(env.compile(source).serialize(), { ...HOST, regex: re2 }).evaluate(variables),
  rules: ({ source, variables }) =>
    env.compileRules({ a: `dyn(${source})`, b: `seen(${source}) == 1` }).match(variables),
};

const EVERYTHING = { depth: Infinity, maxArrayLength: Infinity, maxStringLength: Infinity, getters: true };
/** For each route, how often something visible came out of it. */
const shown = Object.fromEntries(Object.keys(ROUTES).map((route) => [route, 0]));

async function showsNoMarker(it) {
  me = it.variables.user;
  for (const [route, run] of Object.entries(ROUTES)) {
    let outcome;
    try {
      outcome = await run(it);
    } catch (thrown) {
      if (!(thrown instanceof CelEvalError || thrown instanceof CelCompileError)) throw thrown;
      outcome = thrown;
    }
    const text = inspect([outcome, received.splice(0)], EVERYTHING);
    assert.ok(!TRACES.test(text), `${route} shows ${text.slice(Math.max(0, text.search(TRACES) - 300)).slice(0, 400)}`);
    if (!(outcome instanceof Error) && /\bzip\b/.test(text)) shown[route]++;
  }
}

export const hidden = {
  "a hidden field is hidden on every route": {
    property: fc.asyncProperty(cases, showsNoMarker),
    runs: 300,
    afterRuns: () =>
      Object.entries(shown).forEach(([route, count]) => assert.ok(count >= 10, `${route} showed ${count} records`)),
  },
};
