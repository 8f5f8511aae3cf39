import { setTimeout as sleep } from 'node:timers/promises';
import { PlugpenError } from '../../../sdk/errors.ts';

/** What an attempt gives while another process holds the lock that it needs. */
export const BUSY = Symbol('busy');

const LONGEST_PAUSE_MS = 20;

/** Repeats `attempt`, with each pause about twice the last. Rejects once `waitMs` have passed. */
export async function withBackoff<T>(
  waitMs: number,
  attempt: () => Promise<T | typeof BUSY>,
): Promise<T> {
  const end = performance.now() + waitMs;
  for (let pauseMs = 1; ; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
    const result = await attempt();
    if (result !== BUSY) return result;
    if (performance.now() > end) {
      throw new PlugpenError('STORE_FAILED', `Another process held the store for ${waitMs} ms.`, {
        hint: 'Let that process finish, then try again.',
      });
    }
    await sleep(pauseMs * (0.5 + Math.random()));
  }
}
