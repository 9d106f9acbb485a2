// Keys that V8 handles badly.
const MASK = 2n ** 64n - 1n;
const repeated = (start, step) => Array.from({ length: 6 }).reduce(step, start);
const inverseOf = (odd) => repeated(odd, (x) => (x * (2n - odd * x)) & MASK);
const unshifted = (hash, bits) => repeated(hash, (x) => hash ^ (x >> bits));

/** Ints that share one hash in a `Map`, found by running V8's hash backwards. */
export function collidingInts(count) {
  const [by65, by21, byFirst] = [65n, 21n, 2n ** 18n - 1n].map(inverseOf);
  const keys = [];
  for (let hash = 2n ** 30n; keys.length < count; hash += 2n ** 30n) {
    const mixed = (unshifted((unshifted(hash, 22n) * by65) & MASK, 11n) * by21) & MASK;
    const key = ((unshifted(mixed, 31n) + 1n) * byFirst) & MASK;
    if (key < 2n ** 63n) keys.push(key);
  }
  return keys;
}

/** Strings that V8 hashes by their length alone. They differ only at the end. */
export const longKeys = (count, letter = "k") =>
  Array.from({ length: count }, (_, i) => letter.repeat(16_384) + String(i).padStart(5, "0"));
