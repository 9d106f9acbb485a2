// What a hostile case may end in, other than a value.
export class Refusal {
  constructor(kinds) {
    this.kinds = kinds;
  }
}

/** The evaluation reaches one of these limits. */
export const limit = (...names) => new Refusal(names.map((name) => `limit: ${name}`));
export const fails = (code) => new Refusal([`fails: ${code}`]);
export const rejected = (code) => new Refusal([`rejected: ${code}`]);
