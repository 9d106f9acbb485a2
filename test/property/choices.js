// Generators here are plain functions of a stream of choices. fast-check makes and shrinks the stream,
// and a stream that has run out always gives the first, simplest option.
import { inspect } from "node:util";
import fc from "fast-check";

export class Choices {
  #next;

  constructor(next) {
    this.#next = next;
  }

  /** A stream of `count` choices, or of none for the seed 0. */
  static seeded(seed, count) {
    let state = seed;
    let left = seed === 0 ? 0 : count;
    return new Choices(() => (left-- > 0 ? (state = (Math.imul(state, 1664525) + 1013904223) | 0) >>> 8 : 0));
  }

  below(bound) {
    return this.#next() % bound;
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
    return Choices.seeded(this.below(2 ** 30), count);
  }
}

/** Leaves out the variables and fields that no text of the case names. */
function show({ variables, text, ...rest }) {
  const words = new Set(JSON.stringify([rest.source, rest.rules]).match(/\w+/g));
  const named = (object) => Object.fromEntries(Object.entries(object).filter(([name]) => words.has(name)));
  const shown = variables ? { ...rest, variables: named({ ...variables, data: named(variables.data) }) } : rest;
  return inspect(
    { ...shown, ...(text !== undefined && { text }) },
    { depth: 6, breakLength: 160, compact: 4, maxArrayLength: 40, maxStringLength: 1000 },
  );
}

/** An arbitrary of the objects that `make` builds from up to `count` choices. */
export function chosen(make, count = 150) {
  return fc.noBias(fc.array(fc.nat(2 ** 30 - 1), { maxLength: count, size: "max" })).map((numbers) => {
    let at = 0;
    const made = make(new Choices(() => numbers[at++] ?? 0));
    return Object.defineProperty(made, fc.toStringMethod, { value: () => show(made) });
  });
}
