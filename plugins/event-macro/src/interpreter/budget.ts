/** Milliseconds of work that refill over time. Work may overdraw it, and must then rest. */
export class Budget {
  readonly #burstMs: number;
  readonly #share: number;
  #leftMs: number;
  #at = Date.now();

  constructor(burstMs: number, share: number) {
    this.#burstMs = this.#leftMs = burstMs;
    this.#share = share;
  }

  /** Gives the milliseconds to rest before working again. */
  spend(ms: number): number {
    const now = Date.now();
    const refill = Math.max(0, now - this.#at) * this.#share;
    this.#at = now;
    // Work is timed by the clock, so a suspended machine must not leave a debt of hours.
    this.#leftMs = Math.min(this.#burstMs, this.#leftMs + refill) - Math.min(ms, this.#burstMs);
    return Math.max(0, -this.#leftMs / this.#share);
  }
}

/** What a timer or a request to the host is taken to cost, since that work cannot be timed. */
export const WAIT_COST_MS = 0.5;

/** For all macros and checks together: half of the default `backgroundCpuPercent`. */
export function sharedBudget(): Budget {
  return new Budget(650, 0.12);
}

/** For a macro that a call waits for: it totals 750 ms of the default `cpuMs` by the deadline. */
export function callBudget(deadlineMs: number): Budget {
  return new Budget(600, 150 / deadlineMs);
}
