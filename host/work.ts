import { waitAtMost } from './deadline.ts';
import { hostClosed } from './supervisor/errors.ts';

/** How long `close` lets calls run on, and then how long it lets them unwind. */
const GRACE_MS = 2000;

/** Counts what the application has asked of the host, so that closing can wait for it. */
export class Work {
  readonly #closing = new AbortController();
  readonly #chores = new Set<NodeJS.Timeout>();
  #closed = false;
  #running = 0;
  #onIdle: (() => void) | undefined;

  /** Aborts when the host stops waiting for work. */
  get closing(): AbortSignal {
    return this.#closing.signal;
  }

  async run<T>(task: () => T | Promise<T>): Promise<T> {
    if (this.#closed) throw hostClosed();
    this.#running++;
    try {
      return await task();
    } finally {
      if (--this.#running === 0) this.#onIdle?.();
    }
  }

  /** Runs a chore at intervals until the host closes. One that fails is simply tried again. */
  repeat(intervalMs: number, chore: () => Promise<void>): void {
    const schedule = (): void => {
      if (this.#closed) return;
      const timer = setTimeout(() => {
        this.#chores.delete(timer);
        this.run(chore).then(schedule, schedule);
      }, intervalMs);
      this.#chores.add(timer.unref());
    };
    schedule();
  }

  /** Refuses new work, gives running work a moment, and has `cutOff` end the rest. */
  async finish(cutOff: () => Promise<void>): Promise<void> {
    this.#closed = true;
    for (const timer of this.#chores) clearTimeout(timer);
    const idle = new Promise<void>((resolve) => (this.#onIdle = resolve));
    if (this.#running === 0) this.#onIdle?.();
    await waitAtMost(GRACE_MS, idle);
    this.#closing.abort(hostClosed());
    await cutOff();
    await waitAtMost(GRACE_MS, idle);
  }
}
