// An error names the likely cause, and the remedy that it names works.
import { Env, evaluate } from "cel-wasm";
import { kubernetes, math, optionals } from "cel-wasm/ext";
import { describe, expect, test } from "vitest";
import { cases, fails, rejected } from "./support/cases.js";

const headers = { "content-type": "a", "x-forwarded-for": "b", user: "c" };

describe("with no declarations", () =>
  cases({ extensions: [optionals] }, [
    [
      "headers.content-type == 'a'",
      fails("no_such_key", /for the key content-type write \['content-type'\]/),
      { headers },
    ],
    ["headers.user-agent", fails("no_such_variable", /user-agent/), { headers }],
    ["headers.x-forwarded-for", rejected("syntax", /for the key x-forwarded-for/)],
    ["headers.user-agent.contains('curl')", rejected("no_such_overload", /for the key user-agent/)],
    ["has(headers.content-type)", rejected("invalid_macro", /for the key content-type/)],
    ["[headers['content-type'], has(headers.`content-type`)]", ["a", true], { headers }],
    ["headers.total-1", fails("no_such_key", /^no such key: "total" \(/), { headers }],
    ["headers.total - tax", fails("no_such_key", /^no such key: "total" \(/), { headers }],

    ["timestamp(s)", fails("invalid_conversion", /RFC 3339 text with a time and a zone/), { s: "2026-03-01" }],
    ["duration(s)", fails("invalid_conversion", /units h, m, s/), { s: "7d" }],
    ["timestamp(0).getHours(s)", fails("invalid_argument", /IANA name/), { s: "BST" }],
    ["items.length", fails("no_such_field", /CEL writes size\(x\)/), { items: [] }],
    ["name.length", fails("no_such_field", /CEL writes size\(x\)/), { name: "" }],
    ["Math.max(a, b)", rejected("undeclared_reference", /math\.greatest\(a, b\), with the math extension/)],
    ["Math.floor(a)", rejected("undeclared_reference", /math\.floor\(x\)/)],
    ["Object.keys(a)", rejected("undeclared_reference", /m\.map\(key, key\)/)],

    ["has(a.b) && a.b.c", fails("no_such_field", /with != null.*nulls: "absent"/), { a: { b: null } }],
    ["a.?b.?c.orValue(1)", fails("no_such_field", /nulls: "absent"/), { a: { b: null } }],
    ["a.?b.orValue(1) + 1", fails("no_such_overload", /nulls: "absent"/), { a: { b: null } }],
    ["a.b.exists(x, x)", fails("no_such_overload", /with != null/), { a: { b: null } }],
    ["a.b.orValue(1)", fails("no_such_overload", /x == null \? fallback : x/), { a: { b: null } }],
    ["a.b != null && a.b.c", false, { a: { b: null } }],
  ]));

describe("with declarations", () =>
  cases(
    {
      extensions: [optionals, math, kubernetes],
      variables: {
        headers: "map(string, string)",
        row: { at: "timestamp", note: "string?", box: { n: "int" } },
        n: "int",
      },
    },
    [
      ["headers.content-type == 'a'", rejected("no_such_overload", /for the key content-type/)],
      ["headers.user-agent", rejected("no_such_overload", /for the key user-agent/)],
      ["row.created-at", rejected("no_such_field", /for the key created-at/)],
      ["row.note.length", rejected("no_such_field", /size\(x\)/)],
      ["Math.max(n, 1)", rejected("undeclared_reference", /CEL writes math\.greatest\(a, b\) \(/)],
      ["n == null", rejected("no_such_overload", /declare it as "int\?"/)],
      ["row.note.orValue('')", rejected("no_such_overload", /x == null \? fallback : x/)],
      [
        "n",
        fails("invalid_input", /n is null, but its type is int; to allow null, declare it as "int\?"/),
        { n: null },
      ],
      ["row.box.n", fails("invalid_input", /declare the record under `types`/), { row: { box: null } }],
      ["row.at", fails("invalid_input", /RFC 3339/), { row: { at: "2026-03-01" } }],
    ],
  ));

test('under nulls: "absent" the remedy is has or .?', () => {
  const program = new Env({ nulls: "absent" }).compile("a.b.c");
  expect(program.tryEvaluate({ a: { b: null } }).error.summary).toMatch(/with has\(\) or != null, or select with \.\?/);
});

test("a rule set does not suggest evaluateAsync, which it lacks", () => {
  const env = new Env({ functions: { "ask(): bool": async () => true } });
  const [{ error }] = env.compileRules({ a: "ask()" }).match({}).errors;
  expect([error.code, error.summary]).toEqual(["needs_async", expect.stringMatching(/a rule set cannot await it/)]);
  expect(env.compile("ask()").tryEvaluate().error.summary).toMatch(/evaluateAsync/);
});

test("what is suggested for JavaScript's functions works", () => {
  expect(evaluate("[math.greatest(a, b), m.map(key, key), type(m) == list]", { a: 1, b: 2, m: { k: 1 } })).toEqual([
    2,
    ["k"],
    false,
  ]);
});
