const MAX_DELAY_MS = 2 ** 31 - 1;

type Fire = (id: number, call: number) => void;

/**
 * The real timers behind one plugin's `setTimeout`. Those that are due fire one turn at a time, so
 * that thousands of them cannot crowd out the other plugins' messages.
 */
export class Timers {
  /** How to cancel each timer that is not due yet, by id. */
  readonly #pending = new Map<number, () => void>();
  readonly #limit: number;
  readonly #fire: Fire;
  /** The call behind each timer that is due, by id. */
  readonly #due = new Map<number, number>();
  #firing = false;

  constructor(limit: number, fire: Fire) {
    this.#limit = limit;
    this.#fire = fire;
  }

  get size(): number {
    return this.#pending.size + this.#due.size;
  }

  /** False if the plugin has too many, which the guest allows only if it was tampered with. */
  set(id: number, call: number, delayMs: number): boolean {
    this.clear(id);
    if (this.size >= this.#limit) return false;
    const fire = (): void => {
      this.#pending.delete(id);
      this.#due.set(id, call);
      if (!this.#firing) this.fired();
    };
    this.#pending.set(id, schedule(fire, delayMs));
    return true;
  }

  clear(id: number): void {
    this.#pending.get(id)?.();
    this.#pending.delete(id);
    this.#due.delete(id);
  }

  clearAll(): void {
    this.#due.clear();
    for (const id of this.#pending.keys()) this.clear(id);
  }

  /** The last timer's turn has ended, so the next may have its own. */
  fired(): void {
    const [next] = this.#due;
    this.#firing = next !== undefined;
    if (!next) return;
    this.#due.delete(next[0]);
    this.#fire(...next);
  }
}

/** A negative delay stands for `setImmediate`. Gives a function that cancels. */
function schedule(fire: () => void, delayMs: number): () => void {
  if (delayMs < 0) {
    const immediate = setImmediate(fire);
    return () => clearImmediate(immediate);
  }
  const timeout = setTimeout(fire, delayMs > 1 ? Math.min(delayMs, MAX_DELAY_MS) : 1);
  return () => clearTimeout(timeout);
}
