// A Worker may generate code only while its script starts. test/runtimes tries the real one.
import { Env } from "cel-wasm";
import { load } from "cel-wasm/runtime";
import { afterAll, expect, test, vi } from "vitest";
import { HOT } from "../bindings/machine/codegen.js";

const worker = { isServing: false, made: 0, refused: 0, accessorCalls: 0 };

vi.stubGlobal("navigator", { userAgent: "Cloudflare-Workers" });
vi.stubGlobal(
  "Function",
  new Proxy(Function, {
    construct(target, args) {
      if (worker.isServing) {
        worker.refused++;
        throw new EvalError("Code generation from strings disallowed for this context");
      }
      worker.made++;
      return (...given) => {
        const accessor = new target(...args)(...given);
        return (...read) => (worker.accessorCalls++, accessor(...read));
      };
    },
  }),
);
afterAll(() => vi.unstubAllGlobals());

/** How many accessors one call of `run` uses after many others. */
function accessorsWhenHot(run) {
  for (let i = 0; i <= HOT; i++) run();
  const before = worker.accessorCalls;
  run();
  return worker.accessorCalls - before;
}

test("what is made at start-up has generated code later, and what is made later does without", () => {
  const env = new Env();
  const typed = new Env({ variables: { items: "list(Item)" }, types: { Item: { fields: { n: "int" } } } });
  new Env({ generateAccessors: false }).compile("unwanted > 1");
  expect(worker.made).toBe(0);
  const compiled = env.compile("users.exists(u, u.name == 'b')");
  const declared = typed.compile("items.all(i, i.n > 0)");
  const rules = env.compileRules({ big: "size > 1" });
  const stored = load(new Env({ generateAccessors: false }).compile("stored.n").serialize());
  const shaped = env.compile("{'name': name}");
  const made = worker.made;
  env.compile("users.exists(u, u.name == 'another literal')");
  expect(worker.made).toBe(made);

  worker.isServing = true;
  const users = [{ name: "a" }, { name: "b" }];
  expect(accessorsWhenHot(() => compiled.evaluate({ users }))).toBe(2);
  expect(accessorsWhenHot(() => declared.evaluate({ items: [{ n: 1 }] }))).toBe(2);
  // One reads the input, and one builds the result.
  expect(accessorsWhenHot(() => shaped.evaluate({ name: "a" }))).toBe(2);
  expect(accessorsWhenHot(() => rules.match({ size: 2 }))).toBe(1);
  expect(accessorsWhenHot(() => stored.evaluate({ stored: { n: 1 } }))).toBe(1);
  expect([compiled.evaluate({ users }), compiled.evaluate({ users: [users[0]] }), worker.refused]).toEqual([
    true,
    false,
    0,
  ]);

  const late = ["late + 1", "later + 1"].map((source) => env.compile(source));
  for (const program of late) expect(accessorsWhenHot(() => program.evaluate({ late: 1, later: 1 }))).toBe(0);
  expect([late[0].evaluate({ late: 1 }), worker.refused]).toEqual([2, 1]);
});
