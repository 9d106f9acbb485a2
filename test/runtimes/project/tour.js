// Uses each entry point that needs neither Node nor a peer, and throws at the first wrong answer.
import { CelEvalError, Env, Uint, compile, evaluate } from "cel-wasm";
import { highlight, hover } from "cel-wasm/editor";
import { encoders, kubernetes, strings } from "cel-wasm/ext";
import { registerCel } from "cel-wasm/monaco";
import { compilePolicy, envFromConfig } from "cel-wasm/policy";
import { re2 } from "cel-wasm/re2";
import { load } from "cel-wasm/runtime";
import { fromSchema } from "cel-wasm/schema";
import { toSql } from "cel-wasm/sql";

const CONFIG = "name: ages\nvariables:\n  - name: age\n    type_name: int\n";
const POLICY = `name: ages
rule:
  match:
    - condition: age >= 18
      output: "'adult'"
    - output: "'minor'"
`;

function same(actual, expected) {
  const [got, wanted] = [actual, expected].map((value) => JSON.stringify(value));
  if (got !== wanted) throw new Error(`Expected ${wanted}, and got ${got}`);
}

/** Enough evaluations for a program to count as hot, when it may generate an accessor. */
function countAdults() {
  const isAdult = compile("user.age >= 18 && user.tags.exists(tag, tag.name == 'member')");
  const tags = [{ name: "new" }, { name: "member" }];
  let adults = 0;
  for (let i = 0; i < 30_000; i++) if (isAdult.evaluate({ user: { age: i % 30, tags } })) adults++;
  return adults;
}

export function tour() {
  same(countAdults(), 12_000);
  same(evaluate("1u") instanceof Uint, true);
  same(compile("1 / x").tryEvaluate({ x: 0n }).error instanceof CelEvalError, true);
  same(String(evaluate("timestamp('2026-07-01T12:00:00Z').getHours('Europe/Oslo')")), "14");

  const long = "Zoë 😀 ".repeat(20);
  const env = new Env({ extensions: [strings, encoders, kubernetes] });
  same(env.compile("name.upperAscii()").evaluateJson(JSON.stringify({ name: long })), "ZOë 😀 ".repeat(20));
  same(env.compile("[base64.encode(b'é'), url('/?q=%C3%A9').getQuery().q[0]]").evaluate(), ["w6k=", "é"]);
  const stored = new Env().compile("name.matches(pattern)").serialize();
  same(load(stored, { regex: re2 }).evaluate({ name: long, pattern: "^Zoë" }), true);

  const typed = new Env(fromSchema({ type: "object", properties: { age: { type: "integer" } } }));
  same(hover(typed, "age > 1", 1).type, "int");
  same(highlight("age > 1").at(-1).start, 6);
  same(typeof registerCel, "function");

  const where = toSql(
    compile("doc.owner == me"),
    { me: "ada" },
    { dialect: "postgres", columns: { "doc.owner": "string" } },
  );
  same(where.params, ["ada"]);
  same(compilePolicy(POLICY, { env: envFromConfig(CONFIG) }).evaluate({ age: 21 }), "adult");
  return "toured";
}
