import { storeError } from './errors.ts';

export const POOL_SIZE = 16;
/** With the listener and the session for locks, a single host opens at most nine connections. */
const MOST_FOR_ONE = 7;
/** The last of the pool go only to borrowers that have none, so a few stuck ones block no others. */
const RESERVED = 6;
const WAIT_MS = 30_000;

interface Waiter {
  admit(): void;
  refuse(error: Error): void;
}

/** Decides who gets the pool's next connection. Borrowers take turns, however much each asks for. */
export class LendingQueue {
  /** In the order of their turns. None has an empty set. */
  readonly #waiting = new Map<object, Set<Waiter>>();
  readonly #lent = new WeakMap<object, number>();
  #total = 0;

  /** Runs `work` once the borrower may have one more connection. */
  async run<T>(borrower: object, work: () => Promise<T>): Promise<T> {
    if (this.#hasRoom(borrower)) this.#count(borrower, 1);
    else await this.#wait(borrower);
    try {
      return await work();
    } finally {
      this.#count(borrower, -1);
      this.#admitNext();
    }
  }

  /** For a server that cannot be reached, so that each need not find that out in its turn. */
  refuseAll(error: Error): void {
    for (const waiters of this.#waiting.values()) for (const one of waiters) one.refuse(error);
  }

  #hasRoom(borrower: object): boolean {
    const lent = this.#lent.get(borrower) ?? 0;
    return lent < MOST_FOR_ONE && this.#total < POOL_SIZE - (lent > 0 ? RESERVED : 0);
  }

  #count(borrower: object, more: number): void {
    this.#lent.set(borrower, (this.#lent.get(borrower) ?? 0) + more);
    this.#total += more;
  }

  #wait(borrower: object): Promise<void> {
    const waiters = this.#waiting.get(borrower) ?? new Set();
    this.#waiting.set(borrower, waiters);
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        clearTimeout(timer);
        waiters.delete(waiter);
        if (waiters.size === 0) this.#waiting.delete(borrower);
      };
      const waiter: Waiter = {
        admit() {
          leave();
          resolve();
        },
        refuse(error) {
          leave();
          reject(error);
        },
      };
      const late = (): void =>
        waiter.refuse(storeError(new Error(`no connection came free in ${WAIT_MS} ms`)));
      const timer = setTimeout(late, WAIT_MS);
      waiters.add(waiter);
    });
  }

  #admitNext(): void {
    for (const [borrower, waiters] of this.#waiting) {
      if (this.#total === POOL_SIZE) return;
      if (!this.#hasRoom(borrower)) continue;
      this.#count(borrower, 1);
      const [first] = waiters;
      first?.admit();
      if (this.#waiting.delete(borrower)) this.#waiting.set(borrower, waiters);
    }
  }
}
