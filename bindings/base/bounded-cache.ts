/** Keeps values by key up to a total weight, and then drops the oldest. A hit writes nothing, so it is cheap. */
export class BoundedCache<T> {
  private readonly entries = new Map<string, { value: T; weight: number }>();
  private room: number;

  constructor(capacity: number) {
    this.room = capacity;
  }

  get(key: string, weight: number, create: (key: string) => T): T {
    const known = this.entries.get(key);
    if (known) return known.value;
    const value = create(key);
    this.entries.set(key, { value, weight });
    this.room -= weight;
    for (const [oldest, entry] of this.entries) {
      if (this.room >= 0) break;
      this.entries.delete(oldest);
      this.room += entry.weight;
    }
    return value;
  }
}
