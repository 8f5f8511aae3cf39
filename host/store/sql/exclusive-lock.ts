import pLimit from 'p-limit';
import { withBackoff } from './backoff.ts';
import type { Database } from './database.ts';

const WAIT_MS = 600_000;

/** One holder among all who share a store: a queue in this process, and a lock beyond it. */
export class ExclusiveLock {
  readonly #database: Database;
  readonly #queue = pLimit(1);

  constructor(database: Database) {
    this.#database = database;
  }

  hold<T>(work: () => Promise<T>): Promise<T> {
    return this.#queue(() => withBackoff(WAIT_MS, () => this.#database.tryLock(work, false)));
  }

  /** Like `hold`, but does nothing if it would have to wait. */
  async holdIfFree(work: () => Promise<unknown>): Promise<void> {
    if (this.#queue.activeCount + this.#queue.pendingCount > 0) return;
    await this.#queue(() => this.#database.tryLock(work, true));
  }
}
