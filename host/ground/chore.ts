import type { Work } from './work.ts';

const RETRY_MS = 250;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Upkeep that runs only when asked for, never beside itself, and again if it fails. */
export class Chore {
  readonly #work: Work;
  readonly #task: () => Promise<void>;
  #dueAt = Infinity;
  #cancel: (() => void) | undefined;
  #running = false;

  constructor(work: Work, task: () => Promise<void>) {
    this.#work = work;
    this.#task = task;
  }

  /** Has a run begin after at most this delay. Of several requests, only the earliest is kept. */
  within(delayMs: number): void {
    const dueAt = performance.now() + delayMs;
    if (dueAt >= this.#dueAt) return;
    this.#dueAt = dueAt;
    if (!this.#running) this.#plan();
  }

  #plan(): void {
    this.#cancel?.();
    const delayMs = Math.min(Math.ceil(this.#dueAt - performance.now()), LONGEST_TIMER_MS);
    this.#cancel = this.#work.later(Math.max(0, delayMs), () => this.#run());
  }

  async #run(): Promise<void> {
    this.#dueAt = Infinity;
    this.#running = true;
    await this.#task().catch(() => this.within(RETRY_MS));
    this.#running = false;
    if (this.#dueAt < Infinity) this.#plan();
  }
}
