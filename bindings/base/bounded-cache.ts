/**
 * The same text in memory of its own. V8 makes a substring a view of its parent, and a concatenation a pair of its
 * parts, so a short string can keep a huge one alive. Slicing flattens this concatenation into a new string.
 */
export const detached = (text: string): string => ` ${text}`.slice(1);

/** A longer key is not worth copying, and its value is made anew each time. */
const MAX_KEY_LENGTH = 1 << 20;

/** Keeps values by key up to a total weight, and then drops the oldest. A hit writes nothing, so it is cheap. */
export class BoundedCache<T> {
  private readonly entries = new Map<string, { value: T; weight: number }>();
  private readonly capacity: number;
  private total = 0;

  constructor(capacity: number) {
    this.capacity = capacity;
  }

  /** `create` is given a detached copy of the key. The value must hold that one, and not the caller's. */
  get(key: string, weight: number | ((value: T) => number), create: (key: string) => T): T {
    const known = this.entries.get(key);
    if (known) return known.value;
    if (key.length > MAX_KEY_LENGTH) return create(key);
    key = detached(key);
    const value = create(key);
    if (!this.entries.has(key)) this.entries.set(key, { value, weight: 0 });
    this.addWeight(key, typeof weight === "number" ? weight : weight(value));
    return value;
  }

  /** Counts what a value has come to hold since it was made. One that outweighs the whole cache leaves it alone. */
  addWeight(key: string, weight: number): void {
    const entry = this.entries.get(key);
    if (!entry) return;
    entry.weight += weight;
    this.total += weight;
    for (const dropped of entry.weight > this.capacity ? [key] : this.entries.keys()) {
      if (this.total <= this.capacity) break;
      this.total -= this.entries.get(dropped)?.weight ?? 0;
      this.entries.delete(dropped);
    }
  }
}
