// Compiled by extensions.test.js, and never run.
import { Env, type Optional, type Timestamp, type Uint, defineExtension } from "../../src/api/index.js";
import { exactly } from "./exactly.js";

const env = new Env({
  functions: {
    "scalars(int, uint, double, bool, string, bytes): bool": (...args) =>
      exactly<[bigint, Uint, number, boolean, string, Uint8Array]>()(args),
    "method(this string, timestamp): bool": (...args) => exactly<[string, Timestamp]>()(args),
    "lists(list(int), list<list<string>>): bool": (...args) => exactly<[bigint[], string[][]]>()(args),
    "others(map(string, double), optional_type(int), wrapper(bool)): bool": (...args) =>
      exactly<[Record<string, number>, Optional<bigint>, boolean | null]>()(args),
    "variadic(string, ...int): bool": (first, ...rest) => exactly<string>()(first) && exactly<bigint[]>()(rest),
    "generic<T>(list(T), int): T": (list, index) => exactly<bigint>()(index) && list[0],
    "_+_(string, int): bool": (...args) => exactly<[string, bigint]>()(args),
    "row(int): bool": { pure: true, cost: (n) => Number(exactly<bigint>()(n)), impl: (n) => exactly<bigint>()(n) },
    "context(): bool"() {
      return exactly<unknown>()(this.context);
    },
    untyped: (a, b) => a + b,
  },
});

env.extend({ functions: { "more(list(double), int): bool": (...args) => exactly<[number[], bigint]>()(args) } });
env.extend({ ints: "number", functions: { "more(int): bool": (n) => exactly<number>()(n) } });

new Env({ ints: "number", functions: { "f(int, list(int)): bool": (...args) => exactly<[number, number[]]>()(args) } })
  .extend({ container: "acme" })
  .extend({ functions: { "g(int): bool": (n) => exactly<number>()(n) } });

const extension = defineExtension({
  name: "typed",
  functions: {
    "f(this list(string), int): bool": (...args) => exactly<[string[], bigint]>()(args),
    "g(double): bool": { impl: (n) => exactly<number>()(n) },
  },
  macros: { "m(a)": (macro) => macro.list(macro.args) },
});
new Env({ extensions: [extension, defineExtension({ name: "empty" })] });

// @ts-expect-error an int is no string
new Env({ functions: { "f(int): int": (n: string) => n } });
// @ts-expect-error there is no second argument
env.extend({ functions: { "f(int): int": (a: bigint, b: bigint) => a + b } });
// @ts-expect-error a double is no bigint
defineExtension({ name: "wrong", functions: { "f(double): double": (n) => n + 1n } });
