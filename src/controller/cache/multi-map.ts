const NONE: ReadonlySet<never> = new Set();

/** Sets by key. A key goes with its last value, so an index never outlives what it indexes. */
export class MultiMap<Value> {
  private readonly sets = new Map<string, Set<Value>>();

  get(key: string): ReadonlySet<Value> {
    return this.sets.get(key) ?? NONE;
  }

  add(key: string, value: Value): void {
    const set = this.sets.get(key);
    if (set) set.add(value);
    else this.sets.set(key, new Set([value]));
  }

  delete(key: string, value: Value): void {
    const set = this.sets.get(key);
    if (set?.delete(value) && set.size === 0) this.sets.delete(key);
  }
}
