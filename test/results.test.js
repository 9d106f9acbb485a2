// The value classes in JavaScript's own operations.
import { CelType, Duration, Optional, Timestamp, Uint, evaluate, toJson } from "cel-wasm";
import { expect, test } from "vitest";

test("JSON.stringify maps them as toJson does", () => {
  const result = evaluate(
    "[3u, 18446744073709551615u, timestamp(1), duration('-1.5s'), int, optional.none(), optional.of([1, b'hi'])]",
  );
  expect(JSON.stringify(result)).toBe(
    '[3,"18446744073709551615","1970-01-01T00:00:01Z","-1.5s","int",null,[1,"aGk="]]',
  );
  expect(JSON.parse(JSON.stringify(result))).toEqual(toJson(result));
  expect(JSON.stringify({ a: Optional.of(Optional.of(new CelType("list", "list(int)"))) })).toBe('{"a":"list(int)"}');
});

test.each([
  [
    "uints",
    [0n, 9n, 10n, 2n ** 53n - 1n, 2n ** 53n, 2n ** 53n + 1n, 10n ** 19n, 2n ** 64n - 1n].map((n) => new Uint(n)),
  ],
  [
    "durations",
    [[-9e9, -2], [-9e9, -1], [-10], [-9], [0], [0, 1], [9], [10], [9e9], [9e9, 1]].map((p) => new Duration(...p)),
  ],
  [
    "timestamps",
    [[-6e10], [-6e10, 1], [-1], [-1, 1], [0], [0, 1], [0, 5e8], [9], [1.8e9], [1.8e9, 1], [2e11]].map(
      (p) => new Timestamp(...p),
    ),
  ],
])("%s order under <", (_, ascending) => {
  for (const [i, a] of ascending.entries())
    for (const [j, b] of ascending.entries()) expect([a < b, a >= b], `${a} and ${b}`).toEqual([i < j, i >= j]);
});

test("a timestamp compares with RFC 3339 text, and a uint with any number", () => {
  const texts = ["1969-12-31T23:59:59Z", "2026-01-01", "2027-01-15T08:00:00Z", "2027-01-15T08:00:01.000Z"];
  expect(texts.map((text) => new Timestamp(1.8e9) >= text)).toEqual([true, true, true, false]);
  expect(texts.map((text) => new Timestamp(1.8e9) <= text)).toEqual([false, false, true, true]);
  expect(texts.map((text) => new Timestamp(1.8e9, 5e6) > text)).toEqual([true, true, true, false]);
  expect([new Uint(10n) > 9, new Uint(2n ** 53n + 1n) > 2n ** 53n, new Uint(5n) * 2]).toEqual([true, true, 10]);
});

test("they are still their text in a string", () => {
  const [at, span, n] = [new Timestamp(0n), new Duration(90n), new Uint(2n ** 60n)];
  expect(at + " " + span + " " + n + ` ${at}`).toBe(
    "1970-01-01T00:00:00Z 90s 1152921504606846976 1970-01-01T00:00:00Z",
  );
  expect(new Date(at).getTime()).toBe(0);
});

test("toJson gives the contents of the platform's collections that were passed through", () => {
  const given = {
    roles: new Set(["admin"]),
    readings: Float32Array.of(1.5),
    headers: new Headers({ "X-A": "1" }),
    query: new URLSearchParams("page=2&page=3"),
  };
  expect(toJson(evaluate("given", { given }))).toEqual({
    roles: ["admin"],
    readings: [1.5],
    headers: { "x-a": "1" },
    query: { page: "2" },
  });
});
