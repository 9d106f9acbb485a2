// The tools take only the options that they know, and none from a polluted prototype.
import { Env, cel, format } from "cel-wasm";
import { workflow } from "cel-wasm/ext";
import { afterEach, expect, test } from "vitest";

const env = new Env({ extensions: [workflow], functions: { "id(dyn): dyn": (value) => value } });
const program = env.compile("id(getRoot() == null ? 'none' : getRoot())");
const template = env.compileTemplate("<{{ getRoot() }}");
const rules = env.compileRules({ clean: "getRoot() == null" });

const TOOLS = [
  ["render", (options) => template.render({}, options), "<null"],
  ["renderAsync", (options) => template.renderAsync({}, options), "<null"],
  ["compileTemplate", (options) => env.compileTemplate("a{{ '<' }}", options).render(), "a<"],
  [
    "explain",
    (options) => program.explain({}, options).steps.map(({ value }) => value),
    ["none", "none", true, null, "none"],
  ],
  ["partial", (options) => program.partial({}, { unknown: [], ...options }).value, "none"],
  [
    "a residual",
    (options) => env.compile("u == getRoot()").partial({}, { unknown: ["u"], ...options }).residual,
    "u == null",
  ],
  ["match", (options) => rules.match({}, options), { matched: ["clean"], errors: [] }],
  ["matchJson", (options) => rules.matchJson("{}", options), { matched: ["clean"], errors: [] }],
  ["matchFirst", (options) => rules.matchFirst({}, options), { id: "clean", errors: [] }],
  ["format", (options) => format("a+b", options), "a + b"],
  ["the tag", (options) => cel`a + ${1}`.evaluate({ a: 1 }, options), 2],
  ["the tag as a function", (options) => cel`a + ${1}`.toFunction(options)({ a: 1 }), 2],
];

const POLLUTION = {
  context: { root: "polluted" },
  limits: { cost: 0, sourceLength: 0 },
  escape: "html",
  width: 1,
  as: "b",
  costs: true,
  signal: AbortSignal.abort(),
};

afterEach(() => Object.keys(POLLUTION).forEach((name) => delete Object.prototype[name]));

test.each(TOOLS)("%s refuses an option that it does not take", async (_, run) => {
  await expect(async () => run({ limit: { cost: 1 } })).rejects.toThrow(TypeError);
});

test.each(TOOLS)("%s reads no option from a prototype", async (_, run, expected) => {
  for (const [name, value] of Object.entries(POLLUTION))
    Object.defineProperty(Object.prototype, name, { value, configurable: true, writable: true });
  const results = [await run({}), await run(undefined)];
  for (const name of Object.keys(POLLUTION)) delete Object.prototype[name];
  expect(results).toEqual([expected, expected]);
});

test("escape is an option of compileTemplate, which render refuses", () => {
  expect(() => template.render({}, { escape: "html" })).toThrow(/no option "escape"/);
});
