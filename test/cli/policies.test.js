// Policies as operands, and `cel test`.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { cel, folderWith, lines, runs, utf16 } from "./support.js";

const POLICY = `name: approval
rule:
  match:
    - condition: order.total > 1000
      output: "'review'"
      explanation: "'the total is ' + string(order.total)"
    - condition: order.total > 0
      output: "'accept'"
`;
const CONFIG = "variables:\n  - { name: order, type_name: dyn }\n";

describe("a policy as an operand", () => {
  const files = {
    "p/policy.yaml": POLICY,
    "p/config.yaml": CONFIG,
    "big.yaml": "rule:\n  match:\n    - { condition: order.total > 1000, output: 'true' }",
    "rules.yaml": "big: order.total > 1000",
  };
  const input = lines('{"order":{"total":2000}}', '{"order":{"total":0}}');
  const big = lines('{"order":{"total":2000}}');
  runs([
    ["map", ["map", "p/policy.yaml"], { files, input, stdout: '"review"\nnull\n' }],
    ["filter", ["filter", "big.yaml"], { files, input, stdout: big }],
    ["filter needs a bool", ["filter", "p/policy.yaml"], { files, stderr: /bool/, status: 1 }],
    ["eval", ["eval", "big.yaml", "-i", "-", "-e"], { files, input: big, stdout: "true\n" }],
    [
      "a failure has its place",
      ["map", "big.yaml"],
      { files, input: '{"order":{}}', stderr: /condition: order.total.*\n +\^{11}\n/, status: 1 },
    ],
    ["compile", ["compile", "p/policy.yaml", "--format", "module"], { files, stdout: /export default load/ }],
    [
      "the Env beside it",
      ["check", "p"],
      { files: { ...files, "p/config.yaml": "variables: { x: int }" }, stdout: /policy.yaml:4:18: .*order/, status: 1 },
    ],
    ["match", ["match", "big.yaml"], { files, stderr: /is a policy, not a rule file/, status: 2 }],
    ["a rule file", ["filter", "rules.yaml"], { files, stderr: /run it with 'cel match'/, status: 2 }],
    [
      "data in its place",
      ["filter", "a.jsonl", "n > 1"],
      { files: { "a.jsonl": big.repeat(50_000) }, stderr: /the expression comes before the data/, status: 2 },
    ],
    ["a missing file", ["eval", "polcy.yaml"], { stderr: /cannot read polcy.yaml/, status: 2 }],
    ["a missing path", ["filter", "rules/a.yaml"], { stderr: /cannot read rules.a.yaml/, status: 2 }],
    ["a field called yaml", ["map", "body.yaml"], { input: '{"body":{"yaml":1}}', stdout: "1\n" }],
    ["a field called json", ["map", "body.json"], { input: '{"body":{"json":1}}', stdout: "1\n" }],
  ]);
});

describe("cel test", () => {
  const suite = (...tests) =>
    lines("section:", "  - name: orders", "    tests:", ...tests.map((each) => `      - ${each}`));
  const order = (total, output) =>
    `{ name: t${total}, input: { order: { value: { total: ${total} } } }, output: { ${output} } }`;
  const [review, accept] = [order(2000, "value: review"), order(5, `expr: "'accept'"`)];
  const of = (tests, more) => ({ "p/policy.yaml": POLICY, "p/config.yaml": CONFIG, "p/tests.yaml": tests, ...more });
  const passing = of(suite(review, accept, order(0, "expr: optional.none()")));
  const refused = (title, tests, stderr) => [
    title,
    ["test"],
    { files: of(tests), stdout: /1 file could not be run/, stderr, status: 2 },
  ];
  const ofExpression = (title, source, entry, isPassing) => [
    title,
    ["test", "a.cel"],
    {
      files: { "a.cel": source, "a.test.yaml": `tests:\n  - ${entry}` },
      stdout: isPassing ? /1 test passed/ : /1 failed/,
      status: Number(!isPassing),
    },
  ];

  runs([
    ["a directory", ["test", "."], { files: passing, stdout: "ok   p/tests.yaml: 3 tests\n3 tests passed.\n" }],
    [
      "a policy and its tests are run once",
      ["test", "p/policy.yaml", "./p/tests.yaml"],
      { files: passing, stdout: /\n3 tests passed/ },
    ],
    [
      "UTF-16 and CRLF",
      ["test"],
      { files: of(utf16(suite(review, accept).replaceAll("\n", "\r\n"))), stdout: /2 tests passed\.\n/ },
    ],
    [
      "--name",
      ["test", "--name", "orders/t5", "-v"],
      { files: passing, stdout: /t5 \(p.tests.yaml:5\)\n1 test passed\.\n/ },
    ],
    ["--name that fits none", ["test", "--name", "x"], { files: passing, stderr: /no test has 'x'/, status: 2 }],
    [
      "a failure",
      ["test"],
      {
        files: of(suite(order(2000, "value: accept"), accept)),
        stdout:
          /t2000 \(p.tests.yaml:4\)\n +expected: +"accept"\n +got: +optional.of\("review"\)\n +choice: +p.policy.yaml:4: .*\n +explanation: the total is 2000\n[^]*1 test passed, 1 failed/,
        status: 1,
      },
    ],
    [
      "an unreached choice",
      ["test"],
      { files: of(suite(review)), stdout: /No test reached:\n {2}p.policy.yaml:7: if order.total > 0 then 'accept'\n/ },
    ],
    [
      "--require-coverage",
      ["test", "--require-coverage"],
      { files: of(suite(review)), stdout: /not reached/, status: 1 },
    ],
    [
      "coverage adds up",
      ["test", "--require-coverage"],
      { files: of(suite(review), { "p/policy_test.yaml": suite(accept) }), stdout: /2 tests passed\./ },
    ],
    [
      "a source that does not compile",
      ["test"],
      {
        files: of(suite(review), { "p/policy.yaml": POLICY.replace("order", "odrer") }),
        stdout: /does not compile\n +p.policy.yaml:4:18/,
        status: 1,
      },
    ],
    [
      "an error in a test's expression",
      ["test"],
      { files: of(suite(order(5, "expr: 1 +"))), stdout: /in the test: p.tests.yaml:4:/, status: 1 },
    ],
    [
      "merged keys",
      ["test"],
      { files: of(suite(`&a ${review}`, "{ <<: *a, name: again }", accept)), stdout: /3 tests passed\./ },
    ],
    [
      "a rule file",
      ["test"],
      {
        files: {
          "r.yaml": "a: n > 0\nb: n > 1\nc: n > 9",
          "tests.yaml":
            "tests:\n- { input: { n: { value: 2 } }, output: { value: [b, a] } }\n- { input: { n: { value: 1 } }, output: { value: [a, b] } }",
        },
        stdout: /because: +rule "b":[^]*r.yaml:3: rule "c"\n1 test passed, 1 failed/,
        status: 1,
      },
    ],
    [
      "two sources",
      ["test"],
      {
        files: { "a.cel": "1", "b.cel": "2", "tests.yaml": suite(review) },
        stdout: /could not/,
        stderr: /any of a.cel, b.cel/,
        status: 2,
      },
    ],
    [
      "--source",
      ["test", "t/x.yaml", "--source", "p/policy.yaml"],
      { files: { ...passing, "t/x.yaml": suite(review, accept) }, stdout: /2 tests passed/ },
    ],
    [
      "no tests",
      ["test"],
      { files: { "a.cel": "1", "ci-test.yaml": "jobs: {}" }, stderr: /there is no tests.yaml/, status: 2 },
    ],
    refused(
      "a misspelt key",
      suite("{ name: a, ouput: { value: 1 } }"),
      /tests.yaml:4:20: a test has no key "ouput".*output/,
    ),
    refused("a misspelt section", suite(review).replace("section", "sectoin"), /no key "sectoin"/),
    refused("no output", suite("{ name: a }"), /has no output/),
    refused("two outputs", suite(order(1, "value: 1, expr: '1'")), /exactly one of/),
    refused(
      "a bare input",
      suite("{ input: { order: 1 }, output: { value: 1 } }"),
      /the input "order" must be a map, with the keys value, expr/,
    ),
    refused("an empty error", suite(order(1, "error_set: ['']")), /error_set is empty/),
    ofExpression(
      "large integers are exact",
      "n",
      "{ input: { n: { value: 9007199254740993 } }, output: { value: 9007199254740992 } }",
      false,
    ),
    ofExpression("null is a value", "null", "{ output: { value: null } }", true),
    ofExpression("none is not null", "optional.none()", "{ output: { value: null } }", false),
    ofExpression("a string is not a number", "'1'", "{ output: { value: 1 } }", false),
    ofExpression("a name with a dot", "a.b", "{ input: { a.b: { expr: 1u } }, output: { value: 1 } }", true),
    ofExpression("an error by its code", "1 / 0", "{ output: { error_set: [overflow, division_by_zero] } }", true),
    ofExpression("an error in cel-go's words", "{'a': 1}.b", "{ output: { error_set: ['no such key: b'] } }", true),
    ofExpression("about another name", "x + 1", `{ output: { error_set: ["undeclared reference to 'y'"] } }`, false),
    ofExpression("another error", "1 +", "{ output: { error_set: [no matching overload] } }", false),
    ofExpression("no error", "1", "{ output: { error_set: [overflow] } }", false),
  ]);

  const broken = {
    "incompatible output types: block has output type int":
      "match: [{ condition: a, output: '1' }, { output: 'true' }]",
    "match creates unreachable outputs": "match: [{ output: '1' }, { output: '2' }]",
    "condition is always false": "aggregate: [{ condition: 'false', output: '1' }]",
    "nested aggregate rules are not allowed": "aggregate: [{ rule: { aggregate: [{ output: '1' }] } }]",
    "overlapping identifier for name 'variables.v'":
      "variables: [{ name: v, expression: '1' }, { name: v, expression: '2' }], match: [{ output: '1' }]",
  };
  test("each of cel-go's phrases for a broken policy fits that fault, and no other", async () => {
    const phrases = Object.keys(broken);
    const tests = JSON.stringify({
      tests: phrases.map((phrase, i) => ({
        name: `n${i}`,
        input: { a: { value: true } },
        output: { error_set: [phrase] },
      })),
    });
    const files = phrases.flatMap((phrase, i) => [
      [`${i}/policy.yaml`, `rule: { ${broken[phrase]} }`],
      [`${i}/tests.json`, tests],
    ]);
    const { stdout } = await cel(["test", "-v"], { files: Object.fromEntries(files) });
    expect(stdout.match(/(?<=ok {3})n\d \(\d/g)).toEqual(phrases.map((_, i) => `n${i} (${i}`));
  });

  test("JUnit XML keeps names and values as text, and counts a file that cannot be run", async () => {
    const hostile = order(5, 'value: "]]><b>"').replace("t5", '"<a> \\"&\\0"');
    const cwd = folderWith(of(suite(review, hostile), { "q/a.cel": "1", "q/tests.yaml": "tests: 1" }));
    expect((await cel(["test", "--junit", "out/r.xml"], { cwd })).status).toBe(2);
    const xml = readFileSync(join(cwd, "out/r.xml"), "utf8");
    expect(xml).toContain('<testsuites name="cel test" tests="3" failures="1" errors="1"');
    expect(xml).toContain('<testcase name="&#60;a&#62; &#34;&#38;\ufffd" classname="orders"');
    expect(xml).toContain('expected: "]]&#62;&#60;b&#62;"');
    expect(xml).toMatch(/<error message="q.tests.yaml:1:8: /);
  });
});
