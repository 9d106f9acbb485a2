import { CelCompileError, CelEvalError, CelLimitError, Env, Optional } from "cel-wasm";
import { optionals } from "cel-wasm/ext";
import { describe, expect, test } from "vitest";
import { thrownBy } from "./support/cases.js";

class Card {
  label = "<gold>";
  secret = "1234";
}

const env = new Env({ extensions: [optionals], types: { Card: { instanceOf: Card, fields: { label: "string" } } } });

/** Optimised and not. */
function render(template, variables, options) {
  const result = env.compileTemplate(template, options).render(variables);
  expect(env.extend({ optimize: false }).compileTemplate(template, options).render(variables)).toStrictEqual(result);
  return result;
}

describe("rendering", () => {
  const variables = { name: "Zoë", n: 2, trap: "{{ name }}", user: { tags: ["a"] }, card: new Card() };
  test.each([
    ["", ""],
    ["plain } }} {", "plain } }} {"],
    ["Hi {{ name }}, {{n}}{{n + 1}}!", "Hi Zoë, 23!"],
    ["{{ 1 + 1 }}", 2n],
    [" \n{{ [n, null] }}\t", [2, null]],
    ["{{ {1: 2}.filter(k, false) }}", []],
    ["{{ user.?none }}", Optional.none()],
    ["{{ n }} {{ n }}", "2 2"],
    ["{{ '}}' }}|{{ \"{{\" }}|{{ '''\n}}''' }}", "}}|{{|\n}}"],
    ["{{{'a': {'b': 1}}}}", { a: { b: 1n } }],
    ['{"n":{{n}}}', '{"n":2}'],
    ["{{ n // not }} yet\n}}", 2],
    ["it's {{ n }} o'clock // {{ n }}", "it's 2 o'clock // 2"],
    ["{{ trap }}!", "{{ name }}!"],
    ["{{ null }} {{ true }} {{ 1.5 }} {{ 7u }} {{ b'é' }} {{ int }}", "null true 1.5 7 é int"],
    ["{{ timestamp(0) }} {{ duration('90s') }}", "1970-01-01T00:00:00Z 90s"],
    ["{{ user }} {{ [9007199254740993] }}", '{"tags":["a"]} [9007199254740993]'],
    ["[{{ user.?none }}{{ user.?tags[0] }}]", "[a]"],
    ["={{ card }}", '={"label":"<gold>"}'],
    [
      { a: ["{{ n }}", "n={{ n }}", 1, true, null], "{{ name }}": { b: "{{ trap }}" }, c: undefined },
      { a: [2, "n=2", 1, true, null], "{{ name }}": { b: "{{ name }}" } },
    ],
    [5, 5],
  ])("%j", (template, expected) => {
    expect(render(template, variables)).toStrictEqual(expected);
  });

  test("each render is a new copy of the data as it was compiled", () => {
    const data = { list: [1], user: "{{ user }}" };
    const template = env.compileTemplate(data);
    data.list.push(2);
    template.render(variables).list.push(3);
    expect(template.render(variables).list).toStrictEqual([1]);
    expect(template.render(variables).user).toBe(variables.user);
  });

  test("__proto__ is an ordinary key", () => {
    const result = render(JSON.parse('{"__proto__": {"a": "{{ 1 }}"}}'));
    expect(Object.entries(result)).toStrictEqual([["__proto__", { a: 1n }]]);
  });

  test("declared types apply", () => {
    const typed = new Env({ variables: { user: { age: "int" } }, ints: "number" });
    const template = typed.compileTemplate(["{{ user }}", "={{ user }}", "={{ 9007199254740993 }}"]);
    expect(template.render({ user: { age: 3, hidden: 1 } })).toStrictEqual([
      { age: 3 },
      '={"age":3}',
      "=9007199254740993",
    ]);
  });

  test("a render is one evaluation", async () => {
    let ticks = 0;
    const asked = [];
    function tick() {
      return this.once("tick", () => `${this.context}${++ticks}`);
    }
    const template = new Env({ functions: { tick } }).compileTemplate(["{{ tick() }}", "{{ x }}{{ tick() }}{{ x }}"]);
    const resolve = (name) => asked.push(name);
    expect(template.render(resolve, { context: "t" })).toStrictEqual(["t1", "1t11"]);
    expect(await template.renderAsync(async (name) => resolve(name), { context: "t" })).toStrictEqual(["t2", "2t22"]);
    expect(asked).toStrictEqual(["x", "x"]);
  });

  test("thousands of placeholders", () => {
    expect(render("{{n}},".repeat(2000), variables)).toBe("2,".repeat(2000));
  });
});

describe("escape", () => {
  const variables = { x: `<a b="c">&'`, card: new Card() };
  const X = "&lt;a b=&quot;c&quot;&gt;&amp;&#39;";
  test.each([
    ["<p>{{ x }}</p>", `<p>${X}</p>`],
    ["<p>{{ ['<'] }}</p>", "<p>[&quot;&lt;&quot;]</p>"],
    ["{{ x }}", X],
    ["{{ bytes(x) }}", X],
    ["{{ [x, 1, 2.5, true, null] }}", [X, 1n, 2.5, true, null]],
    ["{{ {x: [optional.of(x)]} }}", { [X]: [Optional.of(X)] }],
    ["{{ {1: x} }}", new Map([[1n, X]])],
    ["{{ card }}", "{&quot;label&quot;:&quot;&lt;gold&gt;&quot;}"],
    ["{{ 1 < 2 }}", true],
  ])("html: %s", (template, expected) => {
    expect(render(template, variables, { escape: "html" })).toStrictEqual(expected);
  });

  test("url", () => {
    expect(render("/s?q={{ q }}&n=1", { q: "a&b /é😀" }, { escape: "url" })).toBe(
      "/s?q=a%26b%20%2F%C3%A9%F0%9F%98%80&n=1",
    );
    expect(render("{{ q }}", { q: "../x" }, { escape: "url" })).toBe("..%2Fx");
  });

  test("the caller's data is not changed", () => {
    const data = { list: ["<"] };
    expect(render("{{ data }}", { data }, { escape: "html" })).toStrictEqual({ list: ["&lt;"] });
    expect(data).toStrictEqual({ list: ["<"] });
  });

  test("a misspelling is an error", () => {
    expect(() => env.compileTemplate("", { escape: "HTML" })).toThrow(/"html" or "url"/);
    expect(() => env.compileTemplate("", { escaped: "html" })).toThrow(/no option "escaped"/);
  });
});

describe("errors", () => {
  const issuesOf = (template, from = env) => {
    const error = thrownBy(() => from.compileTemplate(template));
    expect(error).toBeInstanceOf(CelCompileError);
    return error.issues;
  };

  test("every issue has its place in the data and its position in the string", () => {
    const issues = issuesOf({ steps: [{ url: "a {{ 1 }}\nb {{ 1 + 'x' }}" }], "x y": "{{ * }}" });
    expect(issues).toMatchObject([
      { path: "steps[0].url", code: "no_such_overload", start: 15, end: 22, line: 2, column: 6 },
      { path: "x y", code: "syntax", start: 3 },
    ]);
    expect(issues[0].message).toMatch(/^steps\[0\]\.url: .*\(2:6\)\n {2}b \{\{ 1 \+ 'x' \}\}\n {7}\^{7}$/s);
  });

  test.each([
    ["a {{ b", /has no '}}'/, 2],
    ["{{ {'a': 1}}", /has no '}}'/, 0],
    ["{{ a // b }}", /a comment runs to the end/, 0],
    ["{{ 'a }}", /no closing '/, 3],
    ["a{{ }}", /expected an expression/, 4],
    ["{{ a } }}", /closes nothing/, 5],
    ["{{1}} {{ x.matches('(a{1000}){1000}') }}", /limits.regexSize/, 19],
  ])("%s", (template, message, start) => {
    expect(issuesOf(template)).toMatchObject([{ message: expect.stringMatching(message), start, path: "" }]);
  });

  test("so has an error of a render", async () => {
    const template = env.compileTemplate({ a: "{{ n }}", b: ["x {{ n }} {{ 1 / n }}"] });
    const error = thrownBy(() => template.render({ n: 0n }));
    expect(error).toBeInstanceOf(CelEvalError);
    expect(error).toMatchObject({ path: "b[0]", code: "division_by_zero", start: 13, end: 18, column: 14 });
    expect(error.message).toMatch(/^b\[0\]: /);
    expect(thrownBy(() => template.render())).toMatchObject({ path: "a", code: "no_such_variable", start: 3 });
    await expect(template.renderAsync({ n: 0n })).rejects.toMatchObject({ path: "b[0]", start: 13 });
  });

  test("a host function's error is the cause", () => {
    const cause = new Error("down");
    const fail = () => {
      throw cause;
    };
    const template = new Env({ functions: { fail } }).compileTemplate("={{ fail() }}");
    expect(thrownBy(() => template.render())).toMatchObject({ code: "host_function", cause });
  });

  test("a value with no text", () => {
    const error = thrownBy(() => render({ a: "={{ b'\\xff' }}" }));
    expect(error).toMatchObject({ path: "a", code: "invalid_conversion", start: 4 });
    expect(error.message).toMatch(/not valid UTF-8/);
  });

  test("data that is not JSON", () => {
    expect(() => env.compileTemplate({ a: [new Map()] })).toThrow(/^a\[0\]: .*not an instance of Map/);
    expect(() => env.compileTemplate()).toThrow(/a string or JSON data, not undefined/);
  });

  test("data that is deep, cyclic or enormous", () => {
    const cyclic = { a: [] };
    cyclic.a.push(cyclic);
    const nest = (depth, wrap) => Array.from({ length: depth }).reduce(wrap, "x");
    const deep = nest(100_000, (inner) => [inner]);
    const doubled = nest(60, (inner) => [inner, inner]);
    expect(issuesOf(cyclic)).toMatchObject([{ path: "a[0]", summary: expect.stringMatching(/contains itself/) }]);
    expect(issuesOf(deep)[0].message).toMatch(/limits.dataDepth is 1000/);
    expect(issuesOf(deep, new Env({ limits: { dataDepth: Infinity } }))[0].message).toMatch(/call stack/);
    expect(issuesOf(doubled, new Env({ limits: { memory: 1e6 } }))[0].message).toMatch(/limits.memory/);
    expect(issuesOf(Array(20_000).fill("{{12345}}"))[0].message).toMatch(/limits.sourceLength/);
  });
});

describe("one budget", () => {
  function limitOf(template, variables, limits, options) {
    const error = thrownBy(() => env.compileTemplate(template, options).render(variables, { limits }));
    expect(error).toBeInstanceOf(CelLimitError);
    return error.limit;
  }

  test("of cost", () => {
    const [one, variables, limits] = ["{{ l.all(x, x > 0) }}", { l: Array(100).fill(1) }, { cost: 2000 }];
    expect(env.compileTemplate(one).render(variables, { limits })).toBe(true);
    expect(limitOf(Array(50).fill(one), variables, limits)).toBe("cost");
  });

  test("of memory, which counts the text", () => {
    const [s, limits] = ["<".repeat(100_000), { memory: 1e6 }];
    expect(env.compileTemplate("{{s}}{{s}}{{s}}").render({ s }, { limits })).toHaveLength(300_000);
    expect(limitOf("{{s}}{{s}}{{s}}", { s }, limits, { escape: "html" })).toBe("memory");
    expect(limitOf("{{s}}".repeat(20), { s }, limits)).toBe("memory");
    expect(limitOf(`${s.repeat(20)}{{ 1 }}`, {}, limits)).toBe("memory");
  });

  test.each(["={{ v }}", "{{ v }}"])("%s ends on values that are cyclic or shared", (template) => {
    const cyclic = [];
    cyclic.push(cyclic);
    const doubled = Array.from({ length: 60 }).reduce((inner) => [inner, inner], 1);
    expect(limitOf(template, { v: cyclic }, {}, { escape: "url" })).toBe("dataDepth");
    expect(limitOf(template, { v: doubled }, { cost: 10_000 }, { escape: "url" })).toBe("cost");
  });
});

test("a placeholder is read no further than the limit", () => {
  const short = new Env({ limits: { sourceLength: 20 } });
  const codeOf = (template) => thrownBy(() => short.compileTemplate(template)).issues[0].code;
  // What follows the limit would be another error, if it were read.
  for (const start of ["a + ", "'", "// "]) expect(codeOf(`{{ ${start}${"a".repeat(30)}\n => }}`)).toBe("limit");
  expect(codeOf("{{ 12345678 }}{{ 12345678 }}")).toBe("limit");
  expect(codeOf("{{ a")).toBe("incomplete");
  expect(short.compileTemplate(`{{ 12345678 }}{{ 1234567 }}${".".repeat(50)}`).render()).toHaveLength(65);
});

test("the keys of a template count as its size", () => {
  const small = new Env({ limits: { memory: 1 << 20 } });
  const shared = { ["k".repeat(10_000)]: 1 };
  expect(() => small.compileTemplate(Array(200).fill(shared))).toThrow(/limits.memory/);
});
