import { setTimeout as sleep } from 'node:timers/promises';
import { PlugpenError } from '../../sdk/errors.ts';

/** The pauses between attempts at a lock that another process holds. */
export class Patience {
  readonly #waitMs: number;
  readonly #longestPauseMs: number;
  readonly #startedAt = performance.now();
  #pauseMs = 1;

  constructor(waitMs: number, longestPauseMs: number) {
    this.#waitMs = waitMs;
    this.#longestPauseMs = longestPauseMs;
  }

  /** Each pause is about twice the last. Rejects once `waitMs` have passed. */
  async pause(): Promise<void> {
    if (performance.now() - this.#startedAt > this.#waitMs) {
      const message = `Another process held the store for ${this.#waitMs} ms.`;
      throw new PlugpenError('STORE_FAILED', message, {
        hint: 'Let that process finish, then try again.',
      });
    }
    await sleep(this.#pauseMs * (0.5 + Math.random()));
    this.#pauseMs = Math.min(2 * this.#pauseMs, this.#longestPauseMs);
  }
}
