/**
 * The exact form of a value loses nothing on a trip through JavaScript. Constants have it, and so do the
 * arguments and results of the library functions that ask for it.
 *
 * It differs from the public form in three classes. A bare number, array or object in it is the host's
 * own data, and is read as input is.
 */

export class Double {
  readonly value: number;
  readonly isAdaptive: boolean;

  constructor(value: number, isAdaptive = false) {
    this.value = value;
    this.isAdaptive = isAdaptive;
  }
}

/** A list that the VM built or is to own. */
export class ExactList extends Array<unknown> {}

/** A map that the VM built or is to own. Keys are strings, bigints, `Uint`s and booleans. */
export class ExactMap extends Map<unknown, unknown> {}

export function exactList(items: Iterable<unknown>): ExactList {
  const list = new ExactList();
  for (const item of items) list.push(item);
  return list;
}
