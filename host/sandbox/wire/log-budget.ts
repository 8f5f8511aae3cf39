import type { Limits } from '../../../sdk/limits.ts';
import { TokenBucket } from '../../../sdk/wire/token-bucket.ts';

/** What a line costs besides its text, so that empty ones are limited too. */
const LINE_OVERHEAD = 100;
const BURST_SECONDS = 4;

/** Limits the log lines and stray errors of one plugin. Both sides of the link keep one. */
export class LogBudget {
  readonly #bucket: TokenBucket;

  constructor(limits: Limits, slack = 1) {
    const perSecond = limits.logKbPerSecond * 1024 * slack;
    this.#bucket = new TokenBucket(perSecond * BURST_SECONDS, perSecond);
  }

  admits(length: number): boolean {
    return this.#bucket.take(length + LINE_OVERHEAD, performance.now());
  }
}
