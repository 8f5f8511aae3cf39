/** Gives each isolate that has mail its turn, in order, after the other messages of this tick. */
import { stayAwake } from './stay-awake.ts';

/** After this long, the socket, timers and threads are heard before the next turn. */
const SLICE_MS = 5;

export interface Runnable {
  run(now: number): void;
}

export class RunQueue {
  readonly #flush: () => void;
  readonly #waiting: Runnable[] = [];
  #scheduled = false;

  /** `flush` sends what the turns have answered. */
  constructor(flush: () => void) {
    this.#flush = flush;
  }

  add(runnable: Runnable): void {
    this.#waiting.push(runnable);
    if (!this.#scheduled) process.nextTick(this.#drain);
    this.#scheduled = true;
  }

  readonly #drain = (): void => {
    let now = performance.now();
    for (const until = now + SLICE_MS; now < until; now = performance.now()) {
      const next = this.#waiting.shift();
      if (!next) break;
      next.run(now);
    }
    this.#flush();
    this.#scheduled = this.#waiting.length > 0;
    if (this.#scheduled) setImmediate(this.#drain);
    else stayAwake();
  };
}
