// What the tests of the helper libraries have in common.
import { Env, Timestamp } from "cel-wasm";
import * as shipped from "cel-wasm/ext";
import { describe, expect, test } from "vitest";
import { cases, fails } from "./cases.js";

export const at = (time) => Timestamp.fromDate(new Date(time));

/** What a library function that runs on the host fails with. */
export const wrong = (pattern) => fails("host_function", pattern);

/** Every function and macro that an expression can name must have a description, and an example that is true. */
export function examples(extension) {
  const named = Object.entries({ ...extension.functions, ...extension.macros }).filter(([key]) =>
    /^(?:\w|@in\()/.test(key),
  );
  const sources = named.map(([key, row]) => (row.description && row.example) || `undocumented: ${key}`);
  const rows = [...new Set(sources)].map((source) => [source, true]);
  describe("examples", () => cases({ extensions: [extension] }, rows));
  describe("examples, with every extension on", () => cases({ extensions: Object.values(shipped) }, rows));
}

/** Each call must fail, and name its function, when `x` is null and when it is a bool. */
export function refusals(options, calls) {
  const env = new Env(options);
  test.each(calls)("null and a wrong type in %s", (call) => {
    const [, name] = /(\w+)\(/.exec(call);
    for (const x of [null, true])
      expect(env.compile(call).tryEvaluate({ x }).error?.summary).toMatch(new RegExp(`^${name}: |of ${name} takes`));
  });
}
