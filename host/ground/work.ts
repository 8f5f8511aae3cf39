import { waitAtMost } from './deadline.ts';
import { hostClosed } from './errors.ts';

/** How long `close` lets calls run on, and then how long it lets them unwind. */
const GRACE_MS = 2000;

/** Counts what the application has asked of the host, so that closing can wait for it. */
export class Work {
  /** Whether new work is refused. */
  closed = false;
  readonly #closing = new AbortController();
  readonly #timers = new Set<NodeJS.Timeout>();
  /** Each ends a pause early. */
  readonly #pauses = new Set<() => void>();
  #running = 0;
  #onIdle: (() => void) | undefined;

  /** Aborts when the host stops waiting for work. */
  get closing(): AbortSignal {
    return this.#closing.signal;
  }

  async run<T>(task: () => T | Promise<T>): Promise<T> {
    if (this.closed) throw hostClosed();
    this.#running++;
    try {
      return await task();
    } finally {
      if (--this.#running === 0) this.#onIdle?.();
    }
  }

  /**
   * Runs a chore after a delay, unless the host closes first. Nobody hears if it fails. Gives a
   * function that calls it off.
   */
  later(delayMs: number, chore: () => Promise<unknown>): () => void {
    if (this.closed) return () => {};
    const cancel = (): void => {
      clearTimeout(timer);
      this.#timers.delete(timer);
    };
    const timer = setTimeout(() => {
      cancel();
      this.run(chore).catch(() => {});
    }, delayMs);
    this.#timers.add(timer.unref());
    return cancel;
  }

  /** Resolves after a delay, or as soon as the host stops waiting for work. */
  pause(delayMs: number): Promise<void> {
    return new Promise((resolve) => {
      if (this.closing.aborted) return resolve();
      const end = (): void => {
        clearTimeout(timer);
        this.#pauses.delete(end);
        resolve();
      };
      const timer = setTimeout(end, delayMs).unref();
      this.#pauses.add(end);
    });
  }

  /** Refuses new work, gives running work and `other` a moment, and has `cutOff` end the rest. */
  async finish(other: () => Promise<void>, cutOff: () => Promise<void>): Promise<void> {
    this.closed = true;
    for (const timer of this.#timers) clearTimeout(timer);
    const idle = new Promise<void>((resolve) => (this.#onIdle = resolve));
    if (this.#running === 0) this.#onIdle?.();
    await waitAtMost(GRACE_MS, idle.then(other));
    this.#closing.abort(hostClosed());
    for (const end of this.#pauses) end();
    await cutOff();
    await waitAtMost(GRACE_MS, idle);
  }
}
