const MAX_DELAY_MS = 2 ** 31 - 1;

/** The real timers behind one plugin's `setTimeout`. */
export class Timers {
  readonly #pending = new Map<number, NodeJS.Timeout>();
  readonly #limit: number;
  readonly #fire: (id: number, call: number) => void;

  constructor(limit: number, fire: (id: number, call: number) => void) {
    this.#limit = limit;
    this.#fire = fire;
  }

  /** False if the plugin has too many, which the guest allows only if it was tampered with. */
  set(id: number, call: number, delayMs: number): boolean {
    this.clear(id);
    if (this.#pending.size >= this.#limit) return false;
    const fire = (): void => {
      this.#pending.delete(id);
      this.#fire(id, call);
    };
    this.#pending.set(id, setTimeout(fire, delayMs > 1 ? Math.min(delayMs, MAX_DELAY_MS) : 1));
    return true;
  }

  clear(id: number): void {
    clearTimeout(this.#pending.get(id));
    this.#pending.delete(id);
  }

  clearAll(): void {
    for (const id of this.#pending.keys()) this.clear(id);
  }
}
