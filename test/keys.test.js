import { expect, test } from "vitest";
import { Uint } from "../bindings/base/classes.js";
import { Collisions, setCompactly } from "../bindings/base/keys.js";
import { collidingInts } from "./support/keys.js";

const COUNT = 4000;
const range = (make) => Array.from({ length: COUNT }, (_, i) => make(i));

function costOf(keys) {
  const collisions = new Collisions();
  return keys.reduce((sum, key) => sum + collisions.costOf(key), 0);
}

test.each([
  ["ints", range(BigInt)],
  ["round ints", range((i) => BigInt(i) << 32n)],
  ["words", range((i) => `k${i}`)],
])("ordinary %s cost nothing more", (_, keys) => expect(costOf(keys)).toBe(0));

test.each([
  ["ints", collidingInts(COUNT)],
  ["negative ints", collidingInts(COUNT).map((key) => -key)],
  ["uints", collidingInts(COUNT).map((key) => new Uint(key))],
])("colliding %s cost by their pairs", (_, keys) => expect(costOf(keys)).toBeGreaterThan(0.45 * COUNT ** 2));

test("an object that is filled compactly has just its keys", () => {
  const keys = ["4294967294", "1023", "7", "__proto__", "99999999999", "a", ""];
  const object = {};
  for (const key of keys) setCompactly(object, key, key);
  expect(Object.entries(object)).toEqual(Object.entries(Object.fromEntries(keys.map((key) => [key, key]))));
});
