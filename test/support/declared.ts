// Compiled by typescript.test.js, and never run.
import {
  Env,
  type EnvOptions,
  type Optional,
  type Program,
  type RunnableProgram,
  type Timestamp,
  type TypeSpec,
  type VariablesOf,
  compile,
} from "../../src/api/index.js";
import { exactly } from "./exactly.js";

const env = new Env({
  functions: {
    "label(string?, number, boolean): bool": (...args) => exactly<[string | null, number, boolean]>()(args),
  },
  variables: {
    user: "User",
    request: { path: "string", at: "timestamp?", tags: "list(string)" },
    price: "number",
    on: "boolean",
    link: "Link",
  },
  types: {
    User: { fields: { name: "string", boss: "User?" } },
    Link: { instanceOf: URL, equals: (a, b) => a.href === b.href },
  },
});
const child = env.extend({ variables: { price: "int", scores: "map(string, optional_type(double))", any: "dyn" } });

declare const input: VariablesOf<typeof env>;
exactly<string | undefined>()(input.user.boss?.boss?.name);
exactly<{ path: string; at: Date | Timestamp | string | null; tags: readonly string[] }>()(input.request);
exactly<[number, boolean, URL]>()([input.price, input.on, input.link] as [
  typeof input.price,
  typeof input.on,
  typeof input.link,
]);
// @ts-expect-error nothing declares it
void input.scores;

declare const more: VariablesOf<typeof child>;
exactly<number | bigint>()(more.price);
exactly<string>()(more.user.name);
exactly<unknown>()(more.any);
more.scores = { a: 1, b: null };
more.scores = new Map<string, Optional<number>>();
// @ts-expect-error a double is no string
more.scores = { a: "1" };
exactly<Record<string, unknown>>()({} as VariablesOf<Env>);
const counting = new Env({ ints: "number", variables: { s: "string" } });
exactly<{ s: string }>()({} as VariablesOf<typeof counting>);
void counting;

exactly<{ allow: boolean; why: string | null; at: { n: bigint[] } }>()(
  env.compile("", { expect: { allow: "bool", why: "string?", at: { n: "list(int)" } } }).evaluate(),
);
exactly<string>()(env.compile("", { expect: "list(User)" }).evaluate()[0].name);
exactly<{ n: number; any: unknown }>()(compile("", { expect: { n: "number", any: "dyn" } }).evaluate());
exactly<unknown>()(env.compile("").evaluate());
exactly<unknown>()(env.compile("", { expect: "bool" as TypeSpec }).evaluate());
exactly<{ digits: string }>()(
  new Env({ types: { number: { fields: { digits: "string" } } } }).compile("", { expect: "number" }).evaluate(),
);

// What compiled before the variables had types still does.
interface Other {
  price: string;
}
declare const other: Other;
declare const unknowns: Record<string, unknown>;
const program = env.compile("");
for (const each of [program, compile("")]) each.evaluate({ extra: 1 });
program.evaluate({ price: "wrong", request: { path: 1, extra: true }, extra: 1 });
program.evaluate(other);
program.evaluate(unknowns);
program.evaluate(new Map());
program.evaluate((name) => name.length);
program.tryEvaluate({});
void program.evaluateAsync({ user: Promise.resolve(null) });
[other].filter(program.toFunction());

/* eslint-disable no-useless-assignment -- each assignment is a test that it compiles */
let any: Env = env;
any = child;
let inferred = new Env({ variables: { a: "int" } });
inferred = inferred.extend({ variables: { b: "string" } });
inferred = new Env({ variables: { a: "string" } });
inferred = new Env();
inferred = any;
let kept = program;
kept = inferred.compile("");
kept = compile("");
const programs: Program[] = [kept, child.compile("")];
const runnable: RunnableProgram<boolean> = env.compile("", { expect: "bool" });
declare const options: EnvOptions;
declare const built: Record<string, TypeSpec>;
new Env(options).extend(options).extend({ variables: built }).compile("").evaluate({ a: 1 });
new Env<string, "number">({ ints: "number", variables: { a: "int" } });
class Mine extends Env {
  constructor() {
    super({ variables: { a: "int" } });
  }
}
void [programs, runnable, new Mine().compile("").evaluate({})];

// An editor is asked at each mark.
program.evaluate({/*variables*/});
program.tryEvaluate({ request: {/*request*/} });
void program.evaluateAsync({ user: { boss: {/*user*/} } });
child.compile("").explain({/*extended*/});
