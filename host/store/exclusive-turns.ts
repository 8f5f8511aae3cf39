import pLimit from 'p-limit';
import { Patience } from './patience.ts';

const TURN_WAIT_MS = 600_000;

/** A dialect's lock between processes. The system releases it when its holder dies. */
export interface TurnLock {
  /** How far apart attempts at it may be. */
  readonly longestPauseMs: number;
  /**
   * Runs `work` under the lock, or gives nothing if another process holds it. Work that is
   * `optional` may also be left out when the lock is out of order.
   */
  attempt<T>(work: () => Promise<T>, optional: boolean): Promise<{ result: T } | undefined>;
}

/** `Database.exclusive` for every dialect: a queue within this process, and a lock beyond it. */
export class ExclusiveTurns {
  readonly #lock: TurnLock;
  readonly #queue = pLimit(1);

  constructor(lock: TurnLock) {
    this.#lock = lock;
  }

  take<T>(work: () => Promise<T>): Promise<T> {
    return this.#queue(async () => {
      const patience = new Patience(TURN_WAIT_MS, this.#lock.longestPauseMs);
      for (;;) {
        const done = await this.#lock.attempt(work, false);
        if (done) return done.result;
        await patience.pause();
      }
    });
  }

  async takeIfFree(work: () => Promise<unknown>): Promise<boolean> {
    if (this.#queue.activeCount + this.#queue.pendingCount > 0) return false;
    return this.#queue(async () => (await this.#lock.attempt(work, true)) !== undefined);
  }
}
