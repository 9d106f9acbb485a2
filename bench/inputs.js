// Seeded input. Every input goes through JSON.parse, as a service's does.

let state = 1;

export function reseed() {
  state = 1;
}

/** A whole number from 0 up to `bound`. */
export function below(bound) {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return Math.floor((state / 2 ** 32) * bound);
}

export const oneOf = (...choices) => choices[below(choices.length)];
export const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
export const word = (length = 4 + below(6)) => times(length, () => String.fromCharCode(97 + below(26))).join("");

export function inputsOf(make, count = 64) {
  reseed();
  return times(count, (i) => JSON.parse(JSON.stringify(make(i))));
}
