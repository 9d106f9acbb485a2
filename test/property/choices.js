// Generators here are plain functions of a stream of choices. fast-check makes and shrinks the stream,
// and a stream that has run out always gives the first, simplest option.
import { inspect } from "node:util";
import fc from "fast-check";

export class Choices {
  #numbers;
  #at = 0;

  constructor(numbers) {
    this.#numbers = numbers;
  }

  below(bound) {
    return (this.#numbers[this.#at++] ?? 0) % bound;
  }

  /** True about once in `times`. */
  oneIn(times) {
    return this.below(times) === times - 1;
  }

  pick(options) {
    return options[this.below(options.length)];
  }

  /** Up to `most` items. */
  many(most, make) {
    return Array.from({ length: this.below(most + 1) }, (_, i) => make(i));
  }

  /** A stream for bulk data. It takes one choice, and runs out after `count`. */
  fork(count) {
    let state = this.below(2 ** 30);
    const next = () => (state = (Math.imul(state, 1664525) + 1013904223) | 0) >>> 8;
    return new Choices(state === 0 ? [] : Array.from({ length: count }, next));
  }
}

/** Leaves out the variables and fields that no text of the case names. */
function show({ variables, text, ...rest }) {
  const words = new Set(JSON.stringify([rest.source, rest.rules]).match(/\w+/g));
  const named = (object) => Object.fromEntries(Object.entries(object).filter(([name]) => words.has(name)));
  const shown = variables ? { ...rest, variables: named({ ...variables, data: named(variables.data) }) } : rest;
  return inspect(
    { ...shown, ...(text !== undefined && { text }) },
    { depth: 6, breakLength: 120, maxArrayLength: 20, maxStringLength: 1000 },
  );
}

/** An arbitrary of the objects that `make` builds from up to `count` choices. */
export function chosen(make, count = 150) {
  return fc.noBias(fc.array(fc.nat(2 ** 30 - 1), { maxLength: count, size: "max" })).map((numbers) => {
    const made = make(new Choices(numbers));
    return Object.defineProperty(made, fc.toStringMethod, { value: () => show(made) });
  });
}
