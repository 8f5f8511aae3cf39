/**
 * A map for entries that come and go with every call, mostly oldest first. A long-lived `Map` makes
 * a new table in the old generation each time it empties, which costs a full collection every few
 * thousand calls.
 */
export class ListMap<Key, Value> {
  readonly #keys: Key[] = [];
  readonly #values: Value[] = [];

  get size(): number {
    return this.#keys.length;
  }

  /** Oldest first. Like `values`, it changes with the map. */
  get keys(): readonly Key[] {
    return this.#keys;
  }

  get values(): readonly Value[] {
    return this.#values;
  }

  has(key: Key): boolean {
    return this.#keys.includes(key);
  }

  get(key: Key): Value | undefined {
    const at = this.#keys.indexOf(key);
    return at < 0 ? undefined : this.#values[at];
  }

  /** The key must be new. */
  add(key: Key, value: Value): void {
    this.#keys.push(key);
    this.#values.push(value);
  }

  /** Removes an entry, and gives its value. */
  take(key: Key): Value | undefined {
    const at = this.#keys.indexOf(key);
    if (at < 0) return undefined;
    if (at === 0) return (this.#keys.shift(), this.#values.shift());
    this.#keys.splice(at, 1);
    return this.#values.splice(at, 1)[0];
  }
}
