// Keys that make V8's objects and Maps far larger or slower than usual.
import { Uint } from "./classes.js";
import { type Fields, setOwn } from "./objects.js";

const LAST_INDEX = 2 ** 32 - 2;
/** Keys that were not chosen to collide make no longer chain than this. */
const FREE_CHAIN = 32;

/** Whether V8 may take the key for an index into an array of that many elements, most of them holes. */
export function isSparseIndex(key: string): boolean {
  return key.charCodeAt(0) <= 0x39 && /^[1-9]\d{1,3}$/.test(key);
}

/** As `setOwn`. V8 would give `{"1023": 0}` an array of 12 KB, unless the object has once had a very large index. */
export function setCompactly(object: Fields, key: string, value: unknown): void {
  if (isSparseIndex(key) && !Object.hasOwn(object, LAST_INDEX)) {
    setOwn(object, String(LAST_INDEX), 0);
    Reflect.deleteProperty(object, LAST_INDEX);
  }
  setOwn(object, key, value);
}

/** V8's hash of a bigint. It has no seed, so anyone can find keys that share one. */
function hashOfInteger(value: bigint): number {
  let hash = BigInt.asUintN(64, (value < 0n ? -value : value) * 0x3ffffn - 1n);
  hash = BigInt.asUintN(64, (hash ^ (hash >> 31n)) * 21n);
  hash = BigInt.asUintN(64, (hash ^ (hash >> 11n)) * 65n);
  return Number((hash ^ (hash >> 22n)) & 0x3fffffffn);
}

/** Mirrors the buckets of one `Map` as it is filled, to price its collisions alike on every runtime. */
export class Collisions {
  #seen = 0;
  readonly #hashes: number[] = [];
  #chains: Uint32Array | undefined;

  /** The cost of adding this key, beyond the usual: 1 for each earlier key that it must be compared with. */
  costOf(key: unknown): number {
    // `findUintsByValue` puts the value of a uint in a Map too. The hash of a string has a seed.
    const integer = key instanceof Uint ? key.value : key;
    if (typeof integer !== "bigint" || this.#seen++ < FREE_CHAIN) return 0;
    const hash = hashOfInteger(integer);
    let chains = (this.#chains ??= new Uint32Array(8));
    if (this.#hashes.length === 2 * chains.length) {
      chains = this.#chains = new Uint32Array(2 * chains.length);
      for (const earlier of this.#hashes) chains[earlier & (chains.length - 1)]++;
    }
    this.#hashes.push(hash);
    return Math.max(0, chains[hash & (chains.length - 1)]++ - FREE_CHAIN);
  }
}

/** V8's one copy of a property name, which compares by address, and is no slice of a longer string. */
export function internalized(key: string): string {
  // A dictionary makes no hidden class for the key.
  const holder = Object.create(null) as Fields;
  holder[key] = 0;
  return Object.keys(holder)[0];
}
