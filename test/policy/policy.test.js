import { CelLimitError, Env, Optional } from "cel-wasm";
import { compilePolicy } from "cel-wasm/policy";
import { load } from "cel-wasm/runtime";
import { describe, expect, test } from "vitest";
import { issuesOf } from "./support.js";

const env = new Env({ variables: { x: "int", user: "map(string, dyn)" } });
const issuesIn = (text, options) => issuesOf(() => compilePolicy(text, { env, ...options }));
const ruleOf = (rule, options) => compilePolicy(JSON.stringify({ name: "p", rule }), { env, ...options });
const summariesOf = (rule) => issuesOf(() => ruleOf(rule)).map((issue) => issue.replace(/^\S+ /, ""));
const NONE = new Optional();

const ACCESS = `name: access
description: Who may read.
rule:
  variables:
    - name: is_admin
      expression: user.role == 'admin'
  match:
    - condition: variables.is_admin
      output: "'allow'"
    - condition: x > 10
      explanation: "'large: ' + string(x)"
      rule:
        id: large
        match:
          - condition: user.team == 'ops'
            output: "'review'"
            explanation: "'ops'"
          - output: "'deny'"
    - output: "'allow'"
`;

describe("a policy is a program", () => {
  const policy = compilePolicy(ACCESS, { env });
  const guest = { x: 11, user: { role: "guest", team: "web" } };

  test("it describes itself", () => {
    expect([policy.name, policy.description, String(policy.type), policy.source]).toEqual([
      "access",
      "Who may read.",
      "string",
      ACCESS,
    ]);
    expect(policy.references.paths).toEqual(["user.role", "user.team", "x"]);
    expect(
      policy.choices.map(({ line, column, rule, condition, output }) => [line, column, rule, condition, output]),
    ).toEqual([
      [8, 7, undefined, "variables.is_admin", "'allow'"],
      [15, 13, "large", "user.team == 'ops'", "'review'"],
      [18, 13, "large", undefined, "'deny'"],
      [19, 7, undefined, undefined, "'allow'"],
    ]);
  });

  test("it takes objects, JSON and promises, within limits", async () => {
    expect(policy.evaluate(guest)).toBe("deny");
    expect(policy.evaluateJson(JSON.stringify(guest))).toBe("deny");
    expect(await policy.evaluateAsync({ ...guest, x: Promise.resolve(1) })).toBe("allow");
    expect(() => policy.evaluate(guest, { limits: { cost: 3 } })).toThrow(CelLimitError);
    expect(policy.estimateCost({ "user.role": 10, "user.team": 10 }).max).toBeGreaterThanOrEqual(
      policy.tryEvaluate(guest).cost,
    );
  });

  test("its errors point into the file, also once it is stored", () => {
    for (const program of [policy, load(policy.serialize())])
      expect(program.tryEvaluate({ x: 11, user: { role: "guest" } }).error).toMatchObject({
        code: "no_such_key",
        line: 15,
        column: 24,
      });
  });

  test("it explains itself by the file's expressions", () => {
    const text = String(policy.explain(guest));
    expect(text).toMatch(/^name: access {2}→ {2}"deny"/);
    expect(text).toContain("├─ variables.is_admin  →  false");
    expect(text).toContain('id: large  →  "deny"');
  });

  test("partial evaluation gives an expression", () => {
    expect(policy.partial({ user: { role: "admin" } }, { unknown: ["x"] })).toEqual({ known: true, value: "allow" });
    expect(policy.partial({ user: guest.user }, { unknown: ["x"] }).residual).toBe('x > 10 ? "deny" : "allow"');
  });

  test("a residual that cannot be simplified is an expression too", () => {
    const small = new Env({ variables: { x: "int" }, limits: { sourceLength: 150 } });
    const match = [
      ...Array.from({ length: 9 }, (_, i) => ({ condition: `variables.v == ${i}`, output: `${i}` })),
      { output: "-1" },
    ];
    const rule = { variables: [{ name: "v", expression: "x + 1" }], match };
    const large = ruleOf(rule, { env: small });
    const { residual } = large.partial({}, { unknown: ["x"] });
    const ofDecisions = large.decisions.partial({}, { unknown: ["x"] }).residual;
    expect(policy.env.compile(ofDecisions).evaluate({ x: 4 })).toMatchObject([{ choice: 5, output: 5n }]);
    expect(residual.length).toBeGreaterThan(150);
    expect(policy.env.compile(residual).evaluate({ x: 4 })).toBe(5n);
  });

  test("its decisions tell which choice matched, and why", () => {
    const decide = (variables) => load(policy.decisions.serialize()).evaluate(variables);
    expect(decide(guest)).toEqual([{ choice: 2, line: 18, rule: "large", output: "deny", explanation: "large: 11" }]);
    expect(decide({ x: 11, user: { role: "", team: "ops" } })).toMatchObject([{ choice: 1, explanation: "ops" }]);
    expect(decide({ ...guest, x: 0 })).toStrictEqual([{ choice: 3, line: 19, output: "allow" }]);
  });

  test("an explanation is evaluated only for decisions", () => {
    const broken = ruleOf({ match: [{ output: "1.5", explanation: "user.missing" }] });
    expect(broken.evaluate({ user: {} })).toBe(1.5);
    expect(broken.decisions.tryEvaluate({ user: {} }).error.code).toBe("no_such_key");
    expect(broken.decisions.tryEvaluate({ user: { missing: 1 } }).error.code).toBe("type_mismatch");
  });

  test("it takes the options of compile", () => {
    const rule = { match: [{ output: "duration('7d') > duration('1s')" }] };
    expect(ruleOf(rule).warnings).toMatchObject([{ code: "invalid_literal" }]);
    expect(() => ruleOf(rule, { warnings: "error" })).toThrow(/always fails/);
    expect(() => ruleOf(rule, { expect: "string" })).toThrow(/must be string, not bool/);
    expect(
      ruleOf({ match: [{ condition: "y", output: "1" }, { output: "'a'" }] }, { check: false }).evaluate({ y: false }),
    ).toBe("a");
    expect(() => compilePolicy(ACCESS, { environment: env })).toThrow(/no option "environment"/);
    expect(() => compilePolicy(ACCESS, { env: {} })).toThrow(/must be an Env/);
    expect(() => compilePolicy({ rule: {} })).toThrow(/takes YAML or JSON text/);
  });
});

describe("variables", () => {
  const output = (expression, ...variables) => ({
    variables: variables.map(([name, expression]) => ({ name, expression })),
    match: [{ output: expression }],
  });

  test("each is computed once, and only if it is read", () => {
    const calls = [];
    const counting = env.extend({ functions: { "note(int): int": (n) => (calls.push(n), n) } });
    const rule = output("variables.a + variables.a", ["a", "note(x)"], ["b", "note(2) / 0"]);
    expect(ruleOf(rule, { env: counting }).evaluate({ x: 4 })).toBe(8n);
    expect(calls).toEqual([4n]);
  });

  test("an inner one hides an outer one, which its own expression still sees", () => {
    const rule = { ...output("", ["a", "x"]), match: [{ rule: output("variables.a", ["a", "variables.a * 2"]) }] };
    expect(ruleOf(rule).evaluate({ x: 4 })).toBe(8n);
  });

  test("they neither hide nor are hidden by other names", () => {
    const rule = output(
      "[{'a': 5}].map(variables, variables.a) + [1].map(variables_a, variables.a) + [x, variables.x]",
      ["a", "7"],
      ["x", "9"],
    );
    expect(ruleOf(rule).evaluate({ x: 4 })).toEqual([5n, 7n, 4n, 9n]);
    expect(
      ruleOf(output("variables.a + variables_a", ["a", "1"]), { env: undefined }).evaluate({ variables_a: 2n }),
    ).toBe(3n);
  });

  test.each([
    [output("1", ["a", "variables.b"], ["b", "1"]), /'variables.b' is used before it is defined/],
    [output("1", ["a", "variables.a"]), /used before it is defined/],
    [output("1", ["a", "1"], ["a", "1"]), /defined twice/],
    [output("variables.totl", ["total", "1"]), /undeclared name 'variables.totl'; did you mean 'total'/],
    [output("has(variables.a)", ["a", "1"]), /'variables' is not a value/],
    [output("1", ["a-b", "1"]), /cannot be 'a-b'/],
    [output("variables.a + 1", ["a", "'s'"]), /no overload/],
    [{ match: [{ condition: "x > 0", rule: output("1", ["a", "1"]) }, { output: "variables.a" }] }, /undeclared name/],
  ])("%j is refused, in an open Env too", (rule, reason) => {
    expect(() => ruleOf(rule)).toThrow(reason);
    expect(() => ruleOf(rule, { env: undefined })).toThrow(reason);
  });
});

describe("imports", () => {
  const typed = new Env({
    types: { "acme.v1.Order": { fields: { id: "int" } } },
    constants: { "acme.v1.Level.HIGH": 3n },
    variables: {},
  });
  const importing = (names, output) =>
    compilePolicy(JSON.stringify({ imports: names.map((name) => ({ name })), rule: { match: [{ output }] } }), {
      env: typed,
    });

  test("shorten types and constants, but not a macro's variable", () => {
    const output = "[Order{id: Level.HIGH}.id] + [1].map(Level, Level)";
    expect(importing(["acme.v1.Order", " acme.v1.Level\n"], output).evaluate()).toEqual([3n, 1n]);
  });

  test("must be qualified, and unambiguous", () => {
    expect(() => importing(["Order"], "1")).toThrow(/a qualified name/);
    expect(() => importing(["a.Order", "b.Order"], "1")).toThrow(/imported already, as 'a.Order'/);
  });
});

describe("the checks", () => {
  const when = (output) => ({ condition: "x > 0", output });
  test.each([
    [
      { match: [when("1"), { output: "'a'" }] },
      "incompatible output types: this one is string, but an earlier one is int",
    ],
    [{ match: [when("user.a"), when("1"), when("'a'")] }, /this one is string, but an earlier one is int/],
    [{ aggregate: [when("1"), { rule: { match: [when("1u")] } }] }, /this one is uint, but an earlier one is int/],
    [{ match: [{ condition: "x > 0", rule: { aggregate: [when("1")] } }, when("1")] }, /earlier one is list\(int\)/],
    [{ match: [{ output: "1" }, when("2")] }, /unreachable/],
    [{ match: [{ condition: "true", rule: { aggregate: [when("1")] } }, when("[2]")] }, /unreachable/],
    [{ aggregate: [{ condition: "false", output: "1" }] }, /always false/],
    [{ aggregate: [{ rule: { match: [{ rule: { aggregate: [when("1")] } }] } }] }, /cannot be nested in an aggregate/],
    [{ match: [{ condition: "x", output: "1" }] }, "a condition must be bool, not int"],
    [{ match: [{ output: "1", explanation: "x" }] }, "an explanation must be string, not int"],
    [{ match: [{ output: "deny" }] }, /write "'deny'", with both pairs of quotes/],
    [{ match: [{ conditon: "x > 0", output: "1" }] }, "a choice has no key 'conditon'; did you mean 'condition'?"],
    [{ match: [{ condition: "", output: "1" }] }, "'condition' is empty"],
    [{ match: [{ condition: "x > 0" }] }, "a choice needs 'output' or 'rule'"],
    [{ match: [{ output: "1", rule: {} }] }, /not both/],
    [{ match: [when("1")], aggregate: [when("1")] }, /not both/],
    [{ match: [] }, /at least one choice/],
    [{ match: when("1") }, /is a list, not a map/],
    [{ match: ["x > 0"] }, /a choice is a map/],
    [{ match: [{ output: [1] }] }, /YAML reads a list; put it in quotes/],
    [{}, /needs 'match' or 'aggregate'/],
  ])("refuse %j", (rule, reason) => {
    expect(summariesOf(rule)).toEqual([
      expect.stringMatching(typeof reason === "string" ? `^${reason.replace("?", "\\?")}$` : reason),
    ]);
  });

  test("invariants are accepted, and not proved", () => {
    const verified = (invariant) => issuesIn(`${ACCESS}verification:\n  invariants: [${invariant}]`);
    expect(verified("{ id: a, assert: ['false'] }")).toEqual([]);
    expect(verified("{ id: a }")).toEqual(["21:18 an invariant needs 'assert'"]);
  });
});

describe("the YAML", () => {
  const withOutput = (scalar) => `rule:\n  match:\n    - output: ${scalar}\n`;

  test.each([
    "1 + HERE",
    "1 +\n        2 +\n\n\n        HERE",
    `"size('\\u00e9\\U0001F600\\x41\\\\n😀\\"') +\\t HERE"`,
    '"1 + \\\n        2 + \n\n        \\ HERE"',
    "'size(''a  b'') +   \n        HERE'",
    "|\n        1 +\n          HERE",
    ">-  # a comment\n        1 +\n\n        2 + HERE\n",
    "&anchor !!str 1 + HERE",
  ])("an issue or an error inside %j has its place", (scalar) => {
    for (const lineEnd of ["\n", "\r\n", "\r"]) {
      const text = `\ufeff# é😀\n${withOutput(scalar)}`.replaceAll("\n", lineEnd);
      const lines = text.slice(0, text.indexOf("HERE")).split(lineEnd);
      const place = { line: lines.length, column: lines.at(-1).length + 1 };
      expect(issuesIn(text)).toEqual([`${place.line}:${place.column} undeclared name 'HERE'`]);
      expect(issuesIn(text.replace("HERE", ")"))[0]).toMatch(`${place.line}:${place.column} expected an expression`);
      const { error } = compilePolicy(text).tryEvaluate({});
      expect(error).toMatchObject(place);
      expect(text.slice(error.start, error.end)).toBe("HERE");
    }
  });

  test.each([
    ["1.0", 1],
    ["10", 10n],
    ["true", true],
    ["null", null],
    ["|+\n        1\n\n    # A comment of YAML's.\n", 1n],
    [">\n        1 // one\n        + 2", 3n],
    ["\"'http://a' +\n        'b' // last\"", "http://ab"],
  ])("%j is read as CEL", (scalar, value) => {
    expect(compilePolicy(withOutput(scalar)).evaluate()).toBe(value);
  });

  test.each([
    ["! user.banned", /^3:15 YAML reads a leading '!' as a tag/],
    ["!user.banned", /leading '!'/],
    ["!has(user.a) && x > 0", /leading '!'/],
    ["!(x in [1, 2])", /leading '!'/],
    ["x > 0 ? 1 : 2", /put the whole expression in quotes/],
    ["'a' + 'b'", /put the whole expression in quotes/],
    ["true // always\n        && x > 0", /^3:20 YAML joins these lines/],
    ["", /'output' is empty/],
    ["1\n      output: 2", /^4:7 the key 'output' is there twice/],
    ["1\n---\nname: other", /^5:1 a second document/],
    ["*nothing", /has no anchor/],
  ])("%j is refused rather than misread", (scalar, reason) => {
    expect(issuesIn(withOutput(scalar))).toEqual([expect.stringMatching(reason)]);
  });

  test("aliases and merges repeat a part", () => {
    const text =
      "---\nrule:\n  aggregate:\n    - &first { condition: x > 0, output: &one '1' }\n    - { <<: *first, output: '2' }\n    - output: *one\n---\n";
    expect([0, 1].map((x) => compilePolicy(text, { env }).evaluate({ x }))).toEqual([[1n], [1n, 2n, 1n]]);
  });
});

describe("size", () => {
  const choices = (count, kind = "match") =>
    `rule:\n  ${kind}:\n` +
    Array.from(
      { length: count },
      (_, i) =>
        `    - condition: x == ${i} && user.name.startsWith('team')\n      output: "'route-${i}'"\n      explanation: "'x is ${i}, for ' + user.name"\n`,
    ).join("");
  const user = { name: "team" };

  test("1,000 choices compile, load and run at the default limits, at a linear cost", () => {
    const policy = compilePolicy(choices(1000), { env });
    expect(policy.source.length).toBeGreaterThan(100_000);
    const stored = load(load(policy.serialize()).serialize());
    for (const x of [0, 15, 16, 500, 999]) expect(stored.evaluate({ x, user })).toEqual(new Optional(`route-${x}`));
    expect(stored.evaluate({ x: 1000, user })).toEqual(NONE);
    const cost = (x) => policy.tryEvaluate({ x, user }).cost;
    expect(cost(999) / cost(499)).toBeCloseTo(2, 1);
    expect(cost(0)).toBeLessThan(30);
    expect(policy.decisions.evaluate({ x: 999, user })).toMatchObject([
      { choice: 999, explanation: "x is 999, for team" },
    ]);
    expect(String(policy.explain({ x: 700, user }))).toContain("x == 700 && user.name.startsWith('team')  →  true");
    const { residual } = policy.partial({ user }, { unknown: ["x"] });
    expect(policy.env.compile(residual).evaluate({ x: 999 })).toEqual(new Optional("route-999"));
    expect(compilePolicy(choices(1000, "aggregate"), { env }).evaluate({ x: 999, user })).toEqual(["route-999"]);
  });

  test("1,000 choices may each have a pattern", () => {
    const match = Array.from({ length: 1000 }, (_, i) => ({
      condition: `user.path.matches('^/api/v[0-9]+/tenants/t${i}/[a-z0-9-]{1,16}$')`,
      output: `${i}`,
    }));
    expect(ruleOf({ match }).evaluate({ user: { path: "/api/v1/tenants/t999/a" } })).toEqual(new Optional(999n));
  });

  const laughs = Array.from(
    { length: 40 },
    (_, i) => `- rule: &r${i + 1} { match: [{ rule: *r${i} }, { rule: *r${i} }] }`,
  );
  const variables = Array.from({ length: 5000 }, (_, i) => `{ name: v${i}, expression: '1' }`);
  test.each([
    ["a long file", choices(5000), /the file is longer than 5 times limits.sourceLength/],
    ["a long expression", `rule: { match: [{ output: "'${"a".repeat(100_000)}'" }] }`, /expression is too long/],
    [
      "aliases",
      `rule:\n match:\n - rule: &r0 { match: [{ condition: x > 0, output: x }] }\n ${laughs.join("\n ")}`,
      /aliases written out/,
    ],
    ["many small values", `rule: [${"1,".repeat(200_000)}]`, /too many YAML tokens/],
    ["an alias of itself", "rule: &r { match: [{ rule: *r }] }", /holds itself/],
    ["brackets", `rule: ${"[".repeat(20_000)}`, /nested too deeply|invalid YAML/],
    ["closed brackets", `rule: ${"[".repeat(20_000)}${"]".repeat(20_000)}`, /nested too deeply/],
    [
      "nested rules",
      `rule: ${"{ match: [{ condition: x > 0, rule: ".repeat(300)}{}${"}] }".repeat(300)}`,
      /nested too deeply/,
    ],
    ["variables", `rule: { variables: [${variables}], match: [{ output: x }] }`, /nested too deeply/],
  ])("the limits hold for %s", (_, text, reason) => {
    expect(issuesIn(text)).toEqual([expect.stringMatching(reason)]);
  });

  test("100 nested rules, the most that cel-go takes, compile", () => {
    const text = `rule: ${"{ match: [{ condition: x > 0, rule: ".repeat(100)}{ match: [{ output: x }] }${"}] }".repeat(100)}`;
    expect(compilePolicy(text, { env }).evaluate({ x: 1 })).toEqual(new Optional(1n));
  });
});
